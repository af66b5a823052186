"""Designing the service: line plans, edits, clock-face checks, through running, platforms."""
