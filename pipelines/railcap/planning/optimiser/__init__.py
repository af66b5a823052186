"""Designs a periodic timetable: the minutes, waits and works that serve passengers best."""
