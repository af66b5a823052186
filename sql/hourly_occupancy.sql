with summed as (
    select
        scenario,
        section_id,
        from_point,
        to_point,
        track,
        both_directions,
        entry_s // 3600 as hour,
        count(*) as trains,
        cast(sum(cast(headway_min * 60 as decimal(18, 6))) as double) / 60 as occupied_min
    from occupations
    group by scenario, section_id, from_point, to_point, track, both_directions, hour
)

select
    scenario,
    section_id,
    from_point,
    to_point,
    track,
    both_directions,
    hour,
    trains,
    occupied_min,
    occupied_min / 60 as occupancy
from summed
