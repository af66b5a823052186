"""The block sections of each section: from its signals, its block posts or a count."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

import polars as pl

from railcap.findings import Log
from railcap.network.points import match_columns
from railcap.phrases import phrase
from railcap.separation.mapped_signals import LINK_KM, Signal, along_sections, usable
from railcap.settings.openstreetmap import OpenStreetMapSettings
from railcap.settings.signalling import SignallingSettings
from railcap.tables import Row
from railcap.tables.signals import BLOCK_SECTIONS, DECLARED_SIGNALS

_CLOSE_KM = 1e-6
_EXAMPLES = 3


def block_sections(
    declared_signals: pl.DataFrame,
    mapped_signals: pl.DataFrame,
    named_points: pl.DataFrame,
    points: pl.DataFrame,
    links: pl.DataFrame,
    sections: pl.DataFrame,
    aliases: Mapping[str, str],
    signalling: SignallingSettings,
    openstreetmap: OpenStreetMapSettings,
    log: Log,
) -> pl.DataFrame:
    """Only sections with signals, block posts or a count of blocks get rows, in that order.

    A map's signals, with the block posts among them, count where no signals or count are declared.
    """
    ends = ["from_point", "to_point"]
    declared = match_columns(declared_signals, ends, DECLARED_SIGNALS, named_points, aliases, log)
    signals = _place(declared, sections, log)
    mapped = along_sections(mapped_signals, links)
    posts = dict(points.filter(kind="block", bounds_section=False)["point", "kind_source"].rows())
    known = (
        pl.col("blocks").is_not_null()
        | pl.col("to_point").is_in(list(posts))
        | pl.col("section_id").is_in([section for section, _ in (*signals, *mapped)])
    )
    chains: dict[str, list[Row]] = defaultdict(list)
    wanted = links.filter(known.any().over("section_id")).with_columns(km=LINK_KM)
    for link in wanted.sort("section_id", "position").to_dicts():
        chains[link["section_id"]].append(link)

    rows: list[Row] = []
    unused, filled = [], []
    for section, chain in chains.items():
        length = sum(link["km"] for link in chain)
        for forward in (True, False):
            labels = {link["length_source"] or "assumed" for link in chain}
            way = section, forward
            drawn = _with_posts(mapped.get(way, []), chain, posts, forward)
            shown = usable(drawn, length, openstreetmap)
            if drawn and not shown and way not in signals:
                unused.append(section)
            if own := signals.get(way, shown):
                basis = "signals"
            elif found := _without_signals(chain, posts):
                basis, places = found
                own = [Signal(km if forward else length - km) for km in places]
                labels |= {posts.get(link["to_point"]) for link in chain}
            else:
                if (section, not forward) in signals:
                    log.warning("signals_one_way", section=section)
                elif not drawn and (section, not forward) in mapped:
                    unused.append(section)
                continue
            source = next((weak for weak in ("assumed", "inferred") if weak in labels), "computed")
            rows += [
                block | {"section_id": section, "basis": basis, "source": block["source"] or source}
                for block in _blocks(own, length, forward, signalling)
            ]
            if own is shown and any(signal.source == "assumed" for signal in own):
                filled.append(section)
    for variant, found_on in (("unused", unused), ("filled", filled)):
        if named := list(dict.fromkeys(found_on)):
            values = {"sections": named[:_EXAMPLES], "km": openstreetmap.longest_block_km}
            log.info(f"signals_incomplete.{variant}", amount=len(named), **values)
    return BLOCK_SECTIONS.rows(rows)


def _with_posts(
    mapped: Sequence[Signal], chain: Sequence[Row], posts: Mapping[str, str], forward: bool
) -> list[Signal]:
    """A direction's mapped signals and block posts. None where a count of blocks is declared."""
    if not mapped or any(link["blocks"] for link in chain):
        return []
    ends = list(accumulate(link["km"] for link in chain))
    at = [km for km, link in zip(ends, chain, strict=True) if link["to_point"] in posts]
    return [*mapped, *(Signal(km if forward else ends[-1] - km) for km in at)]


def _place(
    declared: pl.DataFrame, sections: pl.DataFrame, log: Log
) -> dict[tuple[str, bool], list[Signal]]:
    """The signals of each section and direction. One that is off its section is an error."""
    placed: dict[tuple[str, bool], list[Signal]] = defaultdict(list)
    for (start, end), group in declared.group_by("from_point", "to_point", maintain_order=True):
        section = _section_between(start, end, sections, group.row(0, named=True), log)
        if section is None:
            continue
        for row in group.to_dicts():
            if 0 <= row["km"] <= section["length_km"] + _CLOSE_KM:
                signal = Signal(row["km"], row["kind"] or "block", row["signal"])
                placed[section["section_id"], section["from_point"] == start].append(signal)
            else:
                log.invalid(
                    "signal_off_section.km",
                    km=row["km"],
                    start=start,
                    end=end,
                    length_km=section["length_km"],
                    file=row["file"],
                    row_number=row["row_number"],
                )
    return placed


def _section_between(
    start: str, end: str, sections: pl.DataFrame, signal: Row, log: Log
) -> Row | None:
    """The one section of known length with these ends. Anything else is an error at `signal`."""
    touching = sections.filter((pl.col("from_point") == start) | (pl.col("to_point") == start))
    found = touching.filter((pl.col("from_point") == end) | (pl.col("to_point") == end))
    values = {
        "start": start,
        "end": end,
        "file": signal["file"],
        "row_number": signal["row_number"],
    }
    if found.is_empty():
        ends = sorted({*touching["from_point"], *touching["to_point"]} - {start})
        hint = phrase("hint.sections_lead_to", start=start, ends=ends) if ends else ""
        log.error("signal_off_section.not_ends", hint=hint, **values)
    elif found.height > 1:
        log.error("signal_off_section.parallel", count=found.height, **values)
    elif found["length_km"][0] is None:
        log.error("signal_off_section.no_length", **values)
    else:
        return found.row(0, named=True)
    return None


def _without_signals(
    chain: Sequence[Row], posts: Mapping[str, str]
) -> tuple[str, list[float]] | None:
    """What gives the blocks, and the km of their borders from the section's start."""
    ends = list(accumulate(link["km"] for link in chain))
    at = [km for km, link in zip(ends, chain, strict=True) if link["to_point"] in posts]
    counts = [link["blocks"] or 0 for link in chain]
    total = sum(counts)
    # If more blocks are declared than the posts make, the list of posts is incomplete.
    if at and total <= len(at) + 1:
        return "block_posts", at
    if not total:
        return None
    if not all(counts):
        return "block_count", [ends[-1] * part / total for part in range(1, total)]
    return "block_count", [
        end - link["km"] * part / count
        for end, link, count in zip(ends, chain, counts, strict=True)
        for part in range(count, 0, -1)
    ][1:]


def _blocks(
    signals: Sequence[Signal], length: float, forward: bool, settings: SignallingSettings
) -> Iterator[Row]:
    """A block runs from its signal to the next, and the last one to the section's end."""
    ordered = sorted((s for s in signals if s.km < length - _CLOSE_KM), key=lambda s: s.km)
    if not ordered or (ordered[0].kind in ("block", "entry") and ordered[0].km > 0):
        ordered.insert(0, Signal(0.0))
    if ordered[0].kind == "block":
        ordered[0] = ordered[0]._replace(kind="exit")
    least, most = settings.approach_m / 1000, settings.longest_approach_m / 1000
    ends = [signal.km for signal in ordered[1:]] + [length]
    for block, (signal, end) in enumerate(zip(ordered, ends, strict=True)):
        behind = signal.km - ordered[block - 1].km if block else 0.0
        yield {
            "forward": forward,
            "block": block,
            "from_km": signal.km if forward else length - signal.km,
            "to_km": end if forward else length - end,
            "signal": signal.name,
            "kind": signal.kind,
            "source": signal.source,
            "signal_km": signal.km,
            "approach_km": max(least, behind) if behind <= most + _CLOSE_KM else least,
        }
