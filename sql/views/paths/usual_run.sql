-- The runs that take the most time in all. A train from a depot counts from its first stop.
with runs as (
    select
        coalesce(arg_min(point, seq) filter (where serves_passengers), arg_min(point, seq))
            as origin,
        coalesce(arg_max(point, seq) filter (where serves_passengers), arg_max(point, seq))
            as destination,
        max(arrival_s) - min(departure_s) as run_s
    from train_events
    where scenario = $scenario
    group by train_id
)

select
    origin,
    destination
from runs
where origin <> destination
group by origin, destination
order by sum(run_s) desc, origin, destination asc
