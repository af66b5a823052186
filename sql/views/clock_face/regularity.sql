with calls as (
    select
        *,
        lead(point) over (partition by train_id order by seq) as to_point,
        max(if(serves_passengers, seq, null)) over (partition by train_id) as last_stop
    from train_events
    where scenario = $scenario
),

departures as (
    select
        e.point as from_point,
        e.to_point,
        coalesce(t.line, e.category, '?') as line,
        into_window(e.departure_s, w.start_s) as time_s
    from calls as e
    inner join trains as t on e.scenario = t.scenario and e.train_id = t.train_id
    inner join windows as w
        on
            w.window_name = $window and e.departure_s between 0 and 86399
            and in_window(e.departure_s, w.start_s, w.length_s)
    where e.serves_passengers and e.seq < e.last_stop and e.coupled_to is null
),

gaps as (
    select
        *,
        time_s - lag(time_s) over (partition by from_point, to_point order by time_s) as s
    from departures
)

select
    from_point,
    to_point,
    count(*) as takt_trains,
    min(s) / 60 as takt_shortest_gap,
    avg(s) / 60 as takt_mean_gap,
    max(s) / 60 as takt_longest_gap,
    (sum(s * s) / sum(s) - avg(s)) / 120 as takt_extra_wait,
    string_agg(distinct line, ', ' order by line) as takt_lines
from gaps
group by from_point, to_point
having count(distinct line) > 1 and count(s) > 1 and sum(s) > 0
order by takt_extra_wait / takt_mean_gap desc, from_point, to_point asc
