-- Only CZPTT's lines are codes. In another format, line 7 is called 7.
select distinct t.line
from trains as t
inner join timetables as f on starts_with(t.file, f.file)
where f.format = 'czptt' and t.line is not null
order by t.line
