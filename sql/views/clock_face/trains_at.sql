select
    e.*,
    -- As passengers know the train: without its empty runs from and to the depot.
    coalesce(t.line, arg_min(e.category, e.seq) filter (where e.serves_passengers) over whole, '?')
        as takt_line,
    arg_min(e.point, e.seq) filter (where e.serves_passengers) over whole as origin,
    arg_max(e.point, e.seq) filter (where e.serves_passengers) over whole as destination
from train_events as e
inner join trains as t on e.scenario = t.scenario and e.train_id = t.train_id
where
    e.scenario = $scenario and e.train_id in (
        select train_id from train_events
        where scenario = $scenario and point = $point and serves_passengers
    )
window run as (partition by e.train_id order by e.seq), whole as (partition by e.train_id)
qualify
    $point in (e.point, lag(e.point) over run, lead(e.point) over run) or e.seq in (
        min(e.seq) filter (where e.serves_passengers) over whole,
        max(e.seq) filter (where e.serves_passengers) over whole
    )
order by e.train_id, e.seq
