"""How many threads are worth starting."""

import os


def cores() -> int:
    """The cores that this process may use, which may be fewer than the machine has."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
