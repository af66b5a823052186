-- Each line's ends: those between which its trains make the most stops for passengers.
with rides as (
    select
        t.line,
        arg_min(e.point, e.seq) as origin,
        arg_max(e.point, e.seq) as destination,
        count(*) as calls
    from train_events as e
    inner join trains as t using (scenario, train_id)
    where scenario = $scenario and e.serves_passengers and t.line is not null
    group by t.line, train_id
)

select
    line,
    least(origin, destination) as from_point,
    greatest(origin, destination) as to_point
from rides
group by line, from_point, to_point
qualify row_number() over (partition by line order by sum(calls) desc, from_point, to_point asc) = 1
order by try_cast(line as bigint), line
