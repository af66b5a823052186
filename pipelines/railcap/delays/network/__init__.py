"""Delay through the whole network: the day as a graph of events, run many times."""
