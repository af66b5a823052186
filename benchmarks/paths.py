"""A path search over a corridor of about 100 km of the national timetable."""

from collections.abc import Iterator
from pathlib import Path

import railcap
from benchmarks.measure import Figure, call, compare
from benchmarks.national import national_result
from railcap.capacity.paths import PathRequest, find_paths


def figures(scratch: Path) -> Iterator[Figure]:
    request = PathRequest("Praha hlavní nádraží", "Tábor")
    with railcap.open_result(national_result()) as result:
        yield compare(
            "Free paths, Praha – Tábor in the morning peak",
            call(lambda: find_paths(result, request)),
            "loading `occupations` and `train_events`",
            call(lambda: (result.table("occupations"), result.table("train_events"))),
            target=None,
        )
