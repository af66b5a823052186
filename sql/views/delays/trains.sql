-- Ranked by the delay that they cause, or without $causing by what they suffer.
with section_facts as (
    select
        scenario,
        section_id,
        more_tracks_suspected
    from sections
)

select
    train,
    category,
    track_name(from_point, to_point, both_directions) as section,
    entry_s,
    caused_min,
    suffered_min,
    timetable_min,
    main_cause_train,
    headway_source
from train_delays
inner join section_facts
    using (scenario, section_id)
inner join windows on in_window(entry_s, start_s, length_s)
where
    scenario = $scenario
    and window_name = $window
    and if($causing, caused_min, suffered_min) > 0
    and ($line = '' or section_id in (
        select section_id from line_sections
        where scenario = $scenario and line = $line
    ))
order by
    more_tracks_suspected asc, if($causing, caused_min, suffered_min) desc, train_id asc, seq asc
