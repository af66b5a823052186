"""Compares names in files that need not agree with the network's."""

from collections.abc import Callable, Mapping

from railcap import names

Key = Callable[[str | None], str]


def name_keys(aliases: Mapping[str, str]) -> Key:
    """What all spellings and aliases of a name have in common."""
    meant = {names.key(alias): names.key(name) for alias, name in aliases.items()}
    return lambda name: meant.get(own := names.key(name or ""), own)
