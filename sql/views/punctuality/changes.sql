-- Where most delay is gained, or with $sign at -1 where most is recovered.
select
    if(stage = 'run', link_name(from_point, to_point), from_point) as delay_place,
    stage as delay_stage,
    $sign * (gained_min - recovered_min) as net_change_min,
    gained_min,
    recovered_min,
    mean_change_min,
    passages
from observed_delay_changes
where scenario = $scenario and $sign * (gained_min - recovered_min) > 0
order by net_change_min desc, delay_place asc, stage asc
