with observed as (
    select
        name as point,
        on_time_share as observed_on_time_share
    from observed_totals
    where scenario = $scenario and grouped_by = 'station'
)

select
    point,
    count(*) as arrivals,
    avg(on_time_share) as on_time_share,
    any_value(observed_on_time_share) as observed_on_time_share,
    avg(mean_delay_min) as mean_delay_min,
    sum(lost_passenger_min) as lost_passenger_min
from punctuality
left join observed using (point)
where scenario = $scenario and is_counted
group by point
order by sum(1 - punctuality.on_time_share) desc, point asc
