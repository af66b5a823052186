"""The route that the trains take, where a shorter one lies beside it."""

from collections import Counter
from itertools import pairwise

import polars as pl

from railcap.network.graph import Graph

# A way that is at most this many times as long as a link runs beside it.
_BESIDE = 1.25


def with_the_trains(path: list[str], graph: Graph, traffic: pl.DataFrame) -> list[str]:
    """Swaps a link for a busier way beside it, as a few trains' shortcut would miss the traffic.

    `traffic` has from_point, to_point and trains.
    """
    trains: Counter[tuple[str, str]] = Counter()
    for one, other, count in traffic.iter_rows():
        trains.update({(one, other): count, (other, one): count})
    found = path[:1]
    for link in pairwise(path):
        km = graph.length(link)
        graph.remove(*link)
        beside = graph.shortest(*link, limit=_BESIDE * km) or []
        graph.add(*link, km)
        fewest = min((trains[leg] for leg in pairwise(beside)), default=0)
        is_new = {*path, *found}.isdisjoint(beside[1:-1])
        found += beside[1:] if fewest > trains[link] and is_new else link[1:]
    return found
