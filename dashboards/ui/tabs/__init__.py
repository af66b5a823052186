"""Tabs that are large enough for a file of their own. Each has `show(view)`."""
