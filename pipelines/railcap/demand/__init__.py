"""Who wants to travel where, and how full the trains are."""
