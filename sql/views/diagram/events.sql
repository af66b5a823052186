select
    train_id,
    seq,
    train,
    category,
    coalesce(kind, $usual) as kind,
    point,
    arrival_s,
    departure_s,
    is_interpolated,
    stops,
    serves_passengers,
    may_board,
    may_alight,
    on_request,
    coupled_to
from train_events
left join inputs.categories using (category)
where scenario = $scenario and point in (select unnest($points))
order by train_id, seq
