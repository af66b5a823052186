-- By point, or with $by_train by train: the waits of other trains, and their main cause.
with by_cause as (
    select
        if($by_train, train_id, point) as holder_id,
        cause,
        min(if($by_train, train, point)) as holder,
        sum(passed_min) as cause_min
    from passed_delays
    where scenario = $scenario
    group by all
)

select
    min(holder) as holder,
    sum(cause_min) as passed_min,
    first(cause order by cause_min desc, cause asc) as wait_cause
from by_cause
group by holder_id
order by passed_min desc, holder_id asc
