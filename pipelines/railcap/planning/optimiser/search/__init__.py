"""The compiled search that shortens passengers' journeys."""
