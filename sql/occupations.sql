with placed as (
    select
        r.*,
        t.track,
        t.both_directions,
        t.from_point,
        t.to_point,
        if(r.forward, s.from_point, s.to_point) as near_end,
        if(r.forward, s.to_point, s.from_point) as far_end,
        if(r.leaves_forward, s.to_point, s.from_point) as leaves_at,
        if(r.leaves_forward, s.from_point, s.to_point) as leaves_from,
        row_number() over (one_track order by r.entry_s, r.exit_s, r.train_id, r.seq) as position,
        count(*) over one_track as trains
    from section_runs as r
    inner join run_tracks as k
        on r.scenario = k.scenario and r.train_id = k.train_id and r.seq = k.seq
    inner join section_tracks as t
        on r.scenario = t.scenario and r.section_id = t.section_id and k.track = t.track
    inner join sections as s on r.scenario = s.scenario and r.section_id = s.section_id
    window one_track as (partition by r.scenario, r.section_id, t.track)
),

-- The day is a cycle: its last train is followed by its first.
paired as (
    select
        p.*,
        n.train_id as next_train_id,
        n.train as next_train,
        n.seq as next_seq,
        n.headway_class as next_class,
        n.pattern as next_pattern,
        n.exit_s - n.entry_s as next_run_s,
        p.both_directions and p.leaves_forward != n.forward as next_is_opposing,
        p.forward = p.leaves_forward and p.forward = n.forward as next_follows,
        n.entry_s - p.entry_s + if(p.position = p.trains, 86400, 0) as gap_s
    from placed as p
    inner join placed as n
        on
            p.scenario = n.scenario
            and p.section_id = n.section_id
            and p.track = n.track
            and p.position % p.trains + 1 = n.position
),

-- The row whose patterns differ in the fewest letters; on a tie, the longer headway.
declared as (
    select
        p.scenario,
        p.train_id,
        p.seq,
        h.minutes
    from paired as p
    inner join headways as h
        on
            p.scenario = h.scenario
            and p.near_end = h.from_point
            and p.far_end = h.to_point
            and lower(p.headway_class) = lower(h.first_class)
            and lower(p.next_class) = lower(h.second_class)
    where p.next_follows
    qualify
        row_number() over (
            partition by p.scenario, p.train_id, p.seq
            order by
                hamming(p.pattern, coalesce(h.first_pattern, p.pattern))
                + hamming(p.next_pattern, coalesce(h.second_pattern, p.next_pattern)),
                h.first_pattern is null or h.second_pattern is null,
                h.minutes desc
        ) = 1
),

crossings as (
    select
        p.scenario,
        p.train_id,
        p.seq,
        arg_max(i.interval_min, (i.towards is not null, i.interval_min)) as interval_min
    from paired as p
    inner join operating_intervals as i on p.scenario = i.scenario and p.leaves_at = i.station
    where
        p.next_is_opposing
        and i.kind = 'arrival_departure'
        and coalesce(i.towards, p.leaves_from) = p.leaves_from
    group by p.scenario, p.train_id, p.seq
)

select
    p.scenario,
    p.train_id,
    p.seq,
    p.train,
    p.category,
    p.section_id,
    p.forward,
    p.leaves_forward,
    p.entry_point,
    p.exit_point,
    p.entry_s,
    p.exit_s,
    p.exit_seq,
    p.is_through,
    p.entry_uncertainty_s,
    p.exit_uncertainty_s,
    p.headway_class,
    p.pattern,
    p.from_point,
    p.to_point,
    p.track,
    p.both_directions,
    p.position,
    p.next_train_id,
    p.next_train,
    p.next_seq,
    p.next_is_opposing,
    p.gap_s,
    case
        when d.minutes is not null then d.minutes
        when p.next_is_opposing
            then (p.exit_s - p.entry_s) / 60 + coalesce(c.interval_min, settings.crossing_min)
        when p.both_directions then (p.exit_s - p.entry_s) / 60 + settings.following_min
        else settings.headway_min + greatest(p.exit_s - p.entry_s - p.next_run_s, 0) / 60
    end as headway_min,
    if(d.minutes is null, 'assumed', 'declared') as headway_source
from paired as p
cross join settings
left join declared as d on p.scenario = d.scenario and p.train_id = d.train_id and p.seq = d.seq
left join crossings as c on p.scenario = c.scenario and p.train_id = c.train_id and p.seq = c.seq
