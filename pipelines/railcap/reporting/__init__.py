"""Results for people: summaries, charts and exported files."""
