"""How much of the track the trains take."""
