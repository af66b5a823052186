-- Hours and dates in their order; anything else by its late arrivals.
select
    name as observed_group,
    days as recorded_days,
    arrivals,
    on_time_share,
    mean_delay_min,
    high_delay_min,
    late_arrivals
from observed_totals
where scenario = $scenario and grouped_by = $grouping
order by if(grouped_by in ('hour', 'date'), 0, late_arrivals) desc, name asc
