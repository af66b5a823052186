"""The train graph, drawn as Czech timetable planners draw it."""
