-- The routes of trains that never turn back, by the stops made for passengers on each.
with runs as (
    select
        list(e.point order by e.seq) as route,
        count(*) filter (where e.serves_passengers) as calls
    from train_events as e
    inner join trains as t using (scenario, train_id)
    where scenario = $scenario and ($line is null or t.line = $line)
    group by train_id
    having count(distinct e.point) = count(*) and count(*) > 1
)

select least(route, list_reverse(route)) as route
from runs
group by all
order by sum(calls) desc, count(*) desc, route asc
