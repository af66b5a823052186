with directions as (
    select
        scenario,
        from_point,
        to_point,
        section_id,
        true as forward
    from links
    union all
    select
        scenario,
        to_point,
        from_point,
        section_id,
        false as forward
    from links
),

-- A passage begins at a section's end, or where the train starts or uncouples inside it.
steps as (
    select
        r.scenario,
        r.train_id,
        r.seq,
        d.section_id,
        d.forward,
        p.bounds_section or lag(r.seq, 1, -2) over journey != r.seq - 1 as begins
    from link_runs as r
    inner join directions as d
        on r.scenario = d.scenario and r.from_point = d.from_point and r.to_point = d.to_point
    inner join points as p on r.scenario = p.scenario and r.from_point = p.point
    where r.coupled_to is null
    window journey as (partition by r.scenario, r.train_id order by r.seq)
),

numbered as (
    select
        scenario,
        train_id,
        seq,
        section_id,
        forward,
        count_if(begins) over (partition by scenario, train_id order by seq) as passage
    from steps
),

passages as (
    select
        scenario,
        train_id,
        section_id,
        min(seq) as seq,
        max(seq) + 1 as exit_seq,
        arg_min(forward, seq) as forward,
        arg_max(forward, seq) as leaves_forward
    from numbered
    group by scenario, train_id, section_id, passage
),

-- A train that starts or ends inside a section holds it while it stands there, too.
timed as (
    select
        p.scenario,
        p.train_id,
        p.seq,
        way_in.train,
        way_in.category,
        p.section_id,
        p.forward,
        p.leaves_forward,
        way_in.point as entry_point,
        way_out.point as exit_point,
        if(start_point.bounds_section, way_in.departure_s, way_in.arrival_s) as entry_s,
        if(end_point.bounds_section, way_out.arrival_s, way_out.departure_s) as exit_s,
        p.exit_seq,
        start_point.bounds_section
        and end_point.bounds_section
        and p.forward = p.leaves_forward as is_through,
        way_in.uncertainty_s as entry_uncertainty_s,
        way_out.uncertainty_s as exit_uncertainty_s,
        if(way_in.stops, 'Z', 'P') || if(way_out.stops, 'Z', 'P') as pattern
    from passages as p
    inner join train_events as way_in
        on p.scenario = way_in.scenario and p.train_id = way_in.train_id and p.seq = way_in.seq
    inner join train_events as way_out
        on
            p.scenario = way_out.scenario
            and p.train_id = way_out.train_id
            and p.exit_seq = way_out.seq
    inner join points as start_point
        on p.scenario = start_point.scenario and way_in.point = start_point.point
    inner join points as end_point
        on p.scenario = end_point.scenario and way_out.point = end_point.point
)

select
    r.scenario,
    r.train_id,
    r.seq,
    r.train,
    r.category,
    r.section_id,
    r.forward,
    r.leaves_forward,
    r.entry_point,
    r.exit_point,
    r.entry_s,
    r.exit_s,
    r.exit_seq,
    r.is_through,
    r.entry_uncertainty_s,
    r.exit_uncertainty_s,
    coalesce(t.headway_class, c.headway_class, 'stopping') as headway_class,
    r.pattern
from timed as r
inner join trains as t on r.scenario = t.scenario and r.train_id = t.train_id
left join categories as c on lower(r.category) = lower(c.category)
where r.entry_s between 0 and 86399
