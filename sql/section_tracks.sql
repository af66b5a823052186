with numbered as (
    select
        scenario,
        section_id,
        from_point,
        to_point,
        tracks,
        unnest(generate_series(1, tracks)) as track
    from sections
)

select
    scenario,
    section_id,
    track,
    track = tracks and tracks % 2 = 1 as both_directions,
    if(track % 2 = 1, from_point, to_point) as from_point,
    if(track % 2 = 1, to_point, from_point) as to_point
from numbered
