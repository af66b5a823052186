select
    point,
    from_train as feeder_train,
    to_train as onward_train,
    arrival_s,
    spare_min as change_spare_min,
    missed_share
from missed_connections
where scenario = $scenario
order by missed_share desc, point asc, arrival_s asc, from_train_id asc, to_train_id asc
