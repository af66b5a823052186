select
    count(*) as services,
    coalesce(sum(trains), 0)::bigint as periodic,
    min(network_symmetry_minute) as symmetry,
    (
        select count(distinct point) from takt_nodes
        where scenario = $scenario
    ) as nodes,
    (
        select count(*)
        from trains
        where
            scenario = $scenario and service_day = 0
            and train_id in (
                select train_id from train_events
                where scenario = $scenario and serves_passengers
            )
    ) as passenger_trains
from services
where scenario = $scenario
