select
    case when $by_authority then authority else line end as grouped_by,
    sum(trains)::bigint as trains,
    sum(train_km) as day_train_km,
    sum(train_hours) as day_train_hours,
    sum(yearly_train_km) as yearly_train_km,
    sum(yearly_train_hours) as yearly_train_hours,
    arg_max(year_source, list_position(['computed', 'derived', 'assumed'], year_source))
        as year_source,
    sum(yearly_cost) as yearly_cost,
    sum(unmeasured_runs)::bigint as unmeasured_runs
from train_kilometres
where scenario = $scenario
group by grouped_by
order by sum(yearly_train_km) desc, grouped_by asc
