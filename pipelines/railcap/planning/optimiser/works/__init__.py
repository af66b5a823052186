"""Chooses among the works that a planner lists."""
