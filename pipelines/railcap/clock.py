"""Times of day, held as whole seconds from midnight."""

DAY_S = 86_400


def format_time(seconds: float) -> str:
    """`06:05`, or `06:05:30` where there are seconds. Other days wrap onto the clock."""
    minutes, second = divmod(round(seconds) % DAY_S, 60)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{second:02d}" if second else text
