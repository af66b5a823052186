select
    here.scenario,
    here.train_id,
    here.seq,
    here.train,
    here.point as from_point,
    there.point as to_point,
    here.departure_s as entry_s,
    there.arrival_s as exit_s,
    here.coupled_to
from train_events as here
inner join train_events as there
    on
        here.scenario = there.scenario
        and here.train_id = there.train_id
        and here.seq + 1 = there.seq
