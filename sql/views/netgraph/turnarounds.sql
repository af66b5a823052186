-- Units that go back as a train of the same line, the most usual turnaround first.
select
    coalesce(t.line, t.category, '') as line,
    coalesce(t.category, '') as category,
    t.destination as point,
    r.turnaround_min
from rotations as r
inner join trains as t on r.scenario = t.scenario and r.train_id = t.train_id
inner join trains as n on r.scenario = n.scenario and r.next_train_id = n.train_id
where
    r.scenario = $scenario and r.turnaround_min is not null and n.origin = t.destination
    and coalesce(n.line, n.category, '') = coalesce(t.line, t.category, '')
group by all
order by count(*) desc, r.turnaround_min asc
