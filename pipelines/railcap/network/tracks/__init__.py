"""Infers the number of tracks from what published trains do."""
