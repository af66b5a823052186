"""The tracks of each stretch, from what the trains show."""

import math
from dataclasses import dataclass

import polars as pl

from railcap.clock import format_time
from railcap.network import evidence
from railcap.network.graph import chains
from railcap.network.published import Published
from railcap.network.routing import both_ways
from railcap.network.tracks import odds
from railcap.network.tracks.signs import read_signs
from railcap.phrases import Phrase, phrase
from railcap.settings.network import TrackInference
from railcap.tables import Row

_NOTHING_SEEN = dict.fromkeys(
    ("meetings", "near_meetings", "overtakings", "abreast", "side_by_side", "two_way_hours"), 0
)
_MOST_TRACKS = 4
# Trains a day that change their order, within the uncertainty too, to leave more tracks open.
_DAILY_SWAPS = 2
# Trains an hour in one direction that few double tracks carry.
_DENSE_TRAINS = 20


@dataclass(frozen=True)
class TrackCount:
    """The likeliest count, and the range that the evidence allows.

    `proved` is the count that the timetable cannot do without, whatever a map says.
    `more_suspected` is set if trains of one direction run side by side.
    `may_hide_loop` is set if the stretch is long enough for trains to pass at an unlisted loop.
    """

    tracks: int
    low: int
    high: int
    evidence: Phrase
    more_suspected: bool
    proved: int = 1
    has_meetings: bool = False
    is_plainly_single: bool = False
    may_hide_loop: bool = False

    @property
    def source(self) -> str:
        is_shown = self.high == 1 or 1 < self.tracks == max(self.low, self.proved)
        return "inferred" if is_shown else "assumed"


def infer_tracks(
    stretches: list[list[Row]],
    events: pl.DataFrame,
    published: Published | None,
    rules: TrackInference,
) -> list[TrackCount]:
    """A count for each stretch of links, from all the published dates or else from the day."""
    rows = [
        (link["from_point"], link["to_point"], index, len(stretch))
        for index, stretch in enumerate(stretches)
        for link in stretch
    ]
    schema = {"from_point": str, "to_point": str, "stretch": int, "links": int}
    stretch_links = both_ways(pl.DataFrame(rows, schema, orient="row"))
    runs = evidence.passages(events, stretch_links)
    shown = evidence.count_pairs(evidence.near_pairs(runs, "stretch", "entry_s", "exit_s"))
    by_stretch = shown.rows_by_key("stretch", named=True, unique=True)
    today = [by_stretch.get(index, _NOTHING_SEEN) for index in range(len(stretches))]
    if published is None:
        return _needed_by_proposal(stretches, today)
    signs = _judge(stretches, evidence.passages(published.events, stretch_links), published, rules)
    dense = _dense(runs)
    # A timetable that times trains where they do not stop lists every loop that they use.
    guessed = published.events["is_interpolated"]
    lists_loops = (~published.events["stops"] & ~guessed).sum() > guessed.sum()
    return [
        _learnt(own, day, index in dense, lists_loops, rules)
        for index, (own, day) in enumerate(zip(signs.to_dicts(), today, strict=True))
    ]


def _judge(
    stretches: list[list[Row]], runs: pl.DataFrame, published: Published, rules: TrackInference
) -> pl.DataFrame:
    """Each stretch's signs, whether they prove a second track, and the log `odds` of one.

    `shown_odds` leave out what its traffic and speed suggest.
    """
    calendars = published.calendars
    runs = runs.with_columns(
        daily=pl.Series(calendars.days(runs["train_id"]) / calendars.full_days)
    )
    facts = pl.DataFrame(
        [(index, length_km(run), mapped_tracks(run[0])) for index, run in enumerate(stretches)],
        {"stretch": int, "length_km": float, "mapped": int},
        orient="row",
    )
    signs = read_signs(runs, calendars)
    recurs = pl.col("timed_meeting_days") >= min(rules.recurring_days, calendars.period_days / 2)
    # One pair of trains that meets where double track would show many is a fault in their times.
    is_lone = (pl.col("meetings") == 1) & (pl.col("daily_meetings") < pl.col("chance_meetings") / 4)
    judged = (
        facts.join(signs, on="stretch", how="left", maintain_order="left")
        .with_columns(pl.col(signs.select(pl.selectors.numeric()).columns).fill_null(0))
        .with_columns(
            speed_kmh=pl.when(pl.col("fast_s") > 0).then(
                pl.col("length_km") / pl.col("fast_s") * 3600
            ),
            recurs=recurs,
            is_double=recurs & ~is_lone,
        )
    )
    ties = odds.ties(runs)

    def spread(open_odds: pl.Expr) -> pl.Series:
        own = (
            pl.when(pl.col("mapped") > 1)
            .then(odds.CERTAIN)
            .when(pl.col("mapped") == 1)
            .then(-odds.CERTAIN)
            .otherwise(open_odds)
        )
        return pl.Series(odds.spread(judged.select(own).to_series().to_numpy(), ties))

    return judged.with_columns(
        odds=spread(odds.sign_odds() + odds.prior_odds(rules)),
        shown_odds=spread(odds.sign_odds()),
    )


def length_km(run: list[Row]) -> float | None:
    """The length of a run of links, if that of each is known."""
    lengths = [link["length_km"] for link in run]
    return None if None in lengths else sum(lengths)


def mapped_tracks(link: Row) -> int | None:
    return link["tracks"] if link["tracks_source"] == "mapped" else None


def _dense(runs: pl.DataFrame) -> set[int]:
    hours = runs.group_by("stretch", "forward", pl.col("entry_s") // 3600).len()
    return set(hours.filter(pl.col("len") > _DENSE_TRAINS)["stretch"])


def _learnt(
    signs: Row, today: Row, is_dense: bool, lists_loops: bool, rules: TrackInference
) -> TrackCount:
    log_odds, sure = signs["odds"], math.log(rules.confidence / (1 - rules.confidence))
    may_hide_loop = (signs["length_km"] or 0) > rules.loop_spacing_km
    plain = _is_plainly_single(signs, rules)
    proved = 2 if signs["is_double"] else 1
    # Where trains never overlap, the meetings on either side may be in loops.
    is_sure = log_odds > (sure if signs["near_meetings"] else 2 * sure)
    tracks, low = (2 if log_odds > 0 else proved), (2 if is_sure else proved)
    if not lists_loops and _loops_would_do(signs, rules):
        low = 1
    # That a line is quiet and slow does not rule out a second track: the trains must show it.
    is_shown = log_odds < -sure and signs["shown_odds"] < -sure / 2
    # A few trains that keep their minutes may cross at one station of a double track by chance.
    is_shown |= plain and signs["shown_odds"] < 0
    is_single = tracks == 1 and not signs["timed_meeting_days"] and is_shown
    high = 1 if is_single else 2
    for more in () if may_hide_loop else range(3, _MOST_TRACKS + 1):
        if tracks > 1 and signs[f"need_{more}"] >= rules.proving_overtakings:
            tracks = more
        if signs[f"timed_need_{more}"] >= rules.proving_overtakings:
            tracks = low = proved = more
    # Such trains may use the opposite track, so they prove no further one.
    if tracks == 2 and not may_hide_loop and today["side_by_side"] >= rules.side_by_side_pairs:
        tracks = 4 if today["two_way_hours"] >= rules.proving_overtakings else 3
        low = max(low, proved)
    more_suspected = today["overtakings"] + today["abreast"] > 0
    is_crowded = more_suspected or is_dense or signs["daily_swaps"] >= _DAILY_SWAPS
    if tracks > 2 or (tracks == 2 and is_crowded):
        high = _MOST_TRACKS
    elif is_crowded:
        high = 2
    # Only the day's trains are coupled, so portions of one train are abreast on other dates.
    sentences = _sentences({**signs, "abreast": today["abreast"]})
    sentences += _learnt_sentences(signs, today, tracks, plain, rules)
    return TrackCount(
        tracks,
        low,
        high,
        phrase("tracks_evidence.sentences", sentences=sentences),
        more_suspected,
        proved,
        has_meetings=signs["recurs"],
        is_plainly_single=plain and signs["daily_waits"] >= rules.plain_crossings,
        may_hide_loop=may_hide_loop,
    )


def _loops_would_do(signs: Row, rules: TrackInference) -> bool:
    """Whether its trains are as few and slow as on many a single track with unlisted loops."""
    return bool(
        signs["daily_trains"] < rules.single_track_trains
        and (signs["speed_kmh"] or 0) < rules.even_odds_kmh
        and signs["ends_apart"] <= signs["ends_shared"]
    )


def _is_plainly_single(signs: Row, rules: TrackInference) -> bool:
    """Many trains cross at its ends, by waiting or far more often than by chance, none inside."""
    crossings = signs["daily_crossings"]
    is_planned = 2 * signs["daily_waits"] >= crossings or crossings >= 3 * signs["chance_crossings"]
    return bool(not signs["meetings"] and crossings >= rules.plain_crossings and is_planned)


def _needed_by_proposal(stretches: list[list[Row]], seen: list[Row]) -> list[TrackCount]:
    """Two tracks where opposing trains meet, else one or two: a proposal proves no single track."""
    gaps = _gaps_in_double_track(
        [(run[0]["from_point"], run[-1]["to_point"]) for run in stretches], seen
    )
    counts = []
    for index, own in enumerate(seen):
        tracks = 2 if own["meetings"] or index in gaps else 1
        more_suspected = own["overtakings"] + own["abreast"] > 0
        counts.append(
            TrackCount(
                tracks,
                low=2 if own["meetings"] else 1,
                high=_MOST_TRACKS if more_suspected and tracks > 1 else 2,
                evidence=phrase("tracks_evidence.sentences", sentences=_sentences(own)),
                more_suspected=more_suspected,
            )
        )
    return counts


def _gaps_in_double_track(ends: list[tuple[str, str]], seen: list[Row]) -> set[int]:
    """Stretches between proven double track, where trains seem to meet but times are too rough."""
    double = {
        point for pair, own in zip(ends, seen, strict=True) if own["meetings"] for point in pair
    }
    doubtful = {
        index: ends[index]
        for index, own in enumerate(seen)
        if not own["meetings"] and own["near_meetings"] > 1
    }
    gaps: set[int] = set()
    for run in chains(doubtful, double.__contains__):
        (first, first_forward), (last, last_forward) = run[0], run[-1]
        if {ends[first][not first_forward], ends[last][last_forward]} <= double:
            gaps.update(index for index, _ in run)
    return gaps


def _sentences(seen: Row) -> list[Phrase]:
    if seen["meetings"]:
        opposing = phrase(
            "tracks_evidence.meetings",
            count=seen["meetings"],
            train=seen["train"],
            other=seen["train_2"],
            time=format_time(seen["entry_s_2"]),
        )
    elif seen["near_meetings"]:
        opposing = phrase("tracks_evidence.near_meetings", count=seen["near_meetings"])
    else:
        opposing = phrase("tracks_evidence.no_meetings")
    following = [
        phrase(f"tracks_evidence.{kind}", count=seen[kind])
        for kind in ("overtakings", "abreast")
        if seen[kind]
    ]
    return [opposing, *following]


def _learnt_sentences(
    signs: Row, today: Row, tracks: int, is_plainly_single: bool, rules: TrackInference
) -> list[Phrase]:
    said = []
    if signs["meetings"]:
        said.append(phrase("tracks_evidence.meeting_days", count=signs["meeting_days"]))
    if is_plainly_single:
        counts = {name: round(signs[f"daily_{name}"]) for name in ("crossings", "waits")}
        said.append(phrase("tracks_evidence.crossings", **counts))
    if tracks > 2 and (count := signs[f"need_{tracks}"]) >= rules.proving_overtakings:
        said.append(phrase("tracks_evidence.at_once", tracks=tracks, count=count))
    elif tracks > 2:
        count = today["side_by_side"]
        said.append(phrase("tracks_evidence.side_by_side", tracks=tracks, count=count))
    elif not signs["is_double"]:
        if signs["ends_apart"] != signs["ends_shared"]:
            apart = signs["ends_apart"] > signs["ends_shared"]
            said.append(phrase(f"tracks_evidence.{'own' if apart else 'shared'}_station_tracks"))
        if signs["mapped"] is None:
            said.append(phrase(f"tracks_evidence.likely_{'double' if tracks > 1 else 'single'}"))
    return said
