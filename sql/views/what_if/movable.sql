-- The categories, and then the lines, that the optimiser can be told to free.
with names as (
    select
        category as name,
        0 as place
    from trains
    where scenario = $scenario
    union
    select
        line as name,
        1 as place
    from trains
    where scenario = $scenario
)

select name
from names
where name is not null
group by name
order by min(place), name
