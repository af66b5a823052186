-- Brands of long-distance and regional trains count as the Czech category nearest to them.
with kinds (kind, headway_class, brands) as (
    values
    ('Os', 'stopping', ['Os']),
    ('Sp', 'fast', ['Sp', 'REX', 'RE', 'Zr', 'TLX']),
    ('Sv', 'fast', ['Sv']),
    ('R', 'fast', ['R', 'Rx', 'RR', 'IR', 'IRN']),
    ('Ex', 'fast', ['Ex', 'EC', 'IC', 'ICE', 'SC', 'EN', 'NJ', 'ES']),
    ('Ex', 'fast', ['rj', 'RJX', 'LE', 'AEx', 'TGV']),
    ('Nex', 'freight_medium', ['Nex']),
    ('Pn', 'freight_medium', ['Pn']),
    ('Mn', 'freight_slow', ['Mn']),
    ('Lv', 'light_engine', ['Lv'])
)

select
    unnest(brands) as category,
    kind,
    headway_class
from kinds
