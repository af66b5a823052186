"""Adds a scenario to a study, in files that a planner can edit. Nothing is overwritten."""
