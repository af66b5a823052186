"""How long work tells its caller how far it is."""

from collections.abc import Callable

# Called with the name of what is going on, the parts that are done, and their total.
Progress = Callable[[str, int, int], None]
