"""What a train holds in a station: its track, its routes and a platform."""
