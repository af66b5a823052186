select
    scenario,
    train_id,
    train,
    from_point,
    to_point,
    entry_s,
    passengers,
    passengers_source,
    is_synthetic,
    is_partly_counted,
    units,
    seats,
    standing,
    seats_source,
    load_factor,
    standees,
    crowding,
    units_needed,
    units_to_carry,
    count(*) filter (where crowding in ('crowded', 'over_capacity')) over (
        partition by scenario, train_id
    ) as crowded_links
from link_crowding
qualify row_number() over (partition by scenario, train_id order by passengers desc, seq asc) = 1
