with ends as (
    select
        scenario,
        train_id,
        origin,
        destination,
        departure_s
    from trains
)

select
    arg_min(train, seq) as train,
    link_name(origin, destination) as train_run,
    departure_s,
    avg(on_time_share) as on_time_share,
    avg(mean_delay_min) as mean_delay_min,
    arg_max(mean_delay_min, seq) as last_delay_min,
    sum(lost_passenger_min) as lost_passenger_min
from punctuality
inner join ends using (scenario, train_id)
where scenario = $scenario and is_counted
group by train_id, origin, destination, departure_s
order by avg(punctuality.on_time_share) asc, train_id asc
