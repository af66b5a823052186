select
    c.scenario,
    c.train_id,
    c.seq,
    r.train,
    r.from_point,
    r.to_point,
    r.entry_s,
    c.passengers,
    c.seats,
    c.passengers / nullif(c.seats, 0) as load_factor,
    c.is_synthetic
from counted_runs as c
inner join link_runs as r on c.scenario = r.scenario and c.train_id = r.train_id and c.seq = r.seq
where not c.is_repeat
