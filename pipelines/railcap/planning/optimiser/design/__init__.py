"""From a study to a timetabling problem, and from its answer to a scenario."""
