"""A proposal of the optimiser, in words and tables."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from railcap.planning.optimiser.design.proposal import Proposal, Retimed
from railcap.planning.optimiser.problem import Answer
from railcap.reporting.shared.language import Language
from railcap.reporting.summary import text_table
from railcap.reporting.views import frontier

_DECIMALS = {
    "passenger_min": 1,
    "unrouted": 0,
    "transfer_min": 2,
    "train_min": 1,
    "units": 0,
    "conflicts": 0,
}
# A smaller gap would be printed as none.
_NO_GAP = 0.00005


def figure_rows(proposal: Proposal, language: Language) -> list[list[str]]:
    """Each known figure: its name, before and after."""
    before, after = asdict(proposal.before), asdict(proposal.after)
    return [
        [
            language.text(f"proposal.figure.{name}"),
            *(language.number(own[name], decimals) for own in (before, after)),
        ]
        for name, decimals in _DECIMALS.items()
        if None not in (before[name], after[name])
    ]


def figure_headers(language: Language) -> list[str]:
    return ["", *(language.text(f"proposal.column.{name}") for name in ("before", "after"))]


def service_rows(proposal: Proposal, language: Language) -> list[list[str]]:
    def minutes(seconds: int) -> str:
        return language.number(seconds / 60, 1)

    def row(own: Retimed) -> list[str]:
        waits = ", ".join(f"{point} {minutes(wait_s)}" for point, wait_s in own.waits_s.items())
        timings = filter(None, (own.before, own.after))
        changes = (" → ".join(map(minutes, pair)) for pair in zip(*timings, strict=True))
        return [
            own.line,
            f"{own.origin} → {own.destination}",
            minutes(own.period_s),
            *changes,
            waits,
        ]

    return [row(own) for own in proposal.services if own.train is None]


def service_headers(language: Language) -> list[str]:
    names = ("line", "route", "period", "minute", "journey", "waits")
    return [language.text(f"proposal.column.{name}") for name in names]


def remarks(proposal: Proposal, language: Language) -> Iterator[str]:
    if odd := sum(own.train is not None for own in proposal.services):
        yield language.text("proposal.odd_trains", count=odd)
    for skip in proposal.skips:
        yield language.text("proposal.skips", line=skip.line, points=skip.points)
    for own in proposal.pairings:
        yield language.text("proposal.pairs", one=own.lines[0], other=own.lines[1], hub=own.hub)
    name = "train_min" if proposal.after.passenger_min is None else "passenger_min"
    if proposal.after.transfer_min is not None:
        name = "with_transfers"
        yield language.text("proposal.assumed_transfers")
    aim = language.text(f"proposal.aim.{name}")
    if proposal.gap is None:
        yield language.text("proposal.gap_unknown")
    elif proposal.gap < _NO_GAP:
        yield language.text("proposal.is_best", aim=aim)
    else:
        yield language.text("proposal.gap", aim=aim, gap=proposal.gap, bound=proposal.lower_bound)
    if proposal.was_interrupted:
        yield language.text("proposal.interrupted")
    if places := proposal.conflicts["from_point"].unique().sort().to_list():
        yield language.text("proposal.conflicts_left", places=places)


def describe(proposal: Proposal) -> Iterator[RenderableType]:
    """For the terminal."""
    language = Language()
    alignment = ["", "", ">", ">", ">", ""]
    yield from text_table(service_headers(language), alignment, service_rows(proposal, language))
    yield from text_table(figure_headers(language), ["", ">", ">"], figure_rows(proposal, language))
    yield Text()
    yield from map(Text, remarks(proposal, language))
    if proposal.frontier:
        yield from frontier.describe(proposal.frontier)


def describe_instance(answer: Answer, out: Path | None) -> str:
    """The answer to a TimPassLib instance, whose times are in its own unit."""
    text, cost, bound = Language().text, answer.cost, answer.lower_bound
    lines = [text("proposal.instance.cost", cost=cost)]
    if answer.is_proved_best:
        lines.append(text("proposal.is_best", aim=text("proposal.aim.passenger_min")))
    else:
        lines.append(text("proposal.instance.gap", bound=bound, gap=(cost - bound) / cost))
    if answer.unserved:
        lines.append(text("proposal.instance.unserved", customers=answer.unserved))
    if answer.was_interrupted:
        lines.append(text("proposal.interrupted"))
    lines.append(text("proposal.instance.wrote" if out else "proposal.instance.unsaved", file=out))
    return "\n".join(lines)
