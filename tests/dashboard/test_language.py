import datetime as dt
from collections import Counter
from string import Formatter

import pytest

from railcap.phrases import entries
from railcap.reporting.shared import escape
from railcap.reporting.shared.language import LANGUAGES, Language, catalogue

EN, CS = Language("en"), Language("cs")


def test_no_key_is_in_two_files():
    assert [key for key, count in Counter(key for key, _ in entries()).items() if count > 1] == []


def placeholders(template):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(template) if name]


def test_every_text_has_the_same_placeholders_in_every_language():
    def names(template):
        return frozenset(name for name, _ in placeholders(template))

    odd = [
        key
        for key, entry in catalogue().items()
        if len(
            {names(entry[code]) for code in LANGUAGES} | {names(entry.get("shown", entry["en"]))}
        )
        > 1
    ]
    assert odd == []


@pytest.mark.parametrize(("code", "forms"), [("en", 2), ("cs", 3)])
def test_every_plural_has_the_forms_of_its_language(code, forms):
    odd = [
        key
        for key, entry in catalogue().items()
        for _, spec in placeholders(entry[code])
        if "|" in spec and len(spec.split("|")) != forms
    ]
    assert odd == []


@pytest.mark.parametrize(
    ("count", "english", "czech"),
    [
        (0, "0 trains", "0 vlaků"),
        (1, "1 train", "1 vlak"),
        (1.0, "1 train", "1 vlak"),
        (4, "4 trains", "4 vlaky"),
        (5, "5 trains", "5 vlaků"),
        (1001, "1,001 trains", "1\u00a0001 vlaků"),
        ("2", "2 trains", "2 vlaky"),
        (None, "– trains", "– vlaků"),
    ],
)
def test_plurals(count, english, czech):
    assert EN.fill("{n:# train|# trains}", {"n": count}) == english
    assert CS.fill("{n:# vlak|# vlaky|# vlaků}", {"n": count}) == czech


@pytest.mark.parametrize(
    ("value", "spec", "czech"),
    [
        (50.08312, "", "50,08312"),
        (1234.5, ",.2f", "1\u00a0234,50"),
        (-2.5, "g", "−2,5"),
        (2.5, "+.1f", "+2,5"),
        (0.125, ".1%", "12,5\u00a0%"),
        (2026, "d", "2026"),
        ("km 1.5", "", "km 1.5"),
    ],
)
def test_a_phrase_keeps_its_digits_and_takes_czech_marks(value, spec, czech):
    assert CS.value(value, spec) == czech


@pytest.mark.parametrize(
    ("column", "value", "english", "czech"),
    [
        ("occupancy", 67 / 120, "0.56", "0,56"),
        ("occupancy", 0.675, "0.68", "0,68"),
        ("occupancy", 0.495, "0.50", "0,50"),
        ("occupancy", None, "–", "–"),
        ("occupied_min", 1234.56, "1,234.6", "1\u00a0234,6"),
        ("reserve", -5, "−5", "−5"),
        ("load_factor", 1.254, "125%", "125\u00a0%"),
        ("row_number", 12345, "12345", "12345"),
        ("departure_s", 6 * 3600 + 330, "06:05:30", "06:05:30"),
        ("rating", "overloaded", "overloaded", "přetíženo"),
        ("code", "new_kind", "New kind", "New kind"),
        ("unlisted", True, "yes", "ano"),
        ("unlisted", 2.5, "2.5", "2,5"),
        ("unlisted", dt.date(2026, 3, 1), "2026-03-01", "1. 3. 2026"),
    ],
)
def test_cells(column, value, english, czech):
    assert (EN.cell(column, value), CS.cell(column, value)) == (english, czech)


def test_labels_carry_symbol_and_unit():
    assert CS.label("occupied_min") == "Doba obsazení T_obs [min]"
    assert EN.label("not_described") == "Not described"


def test_values_in_markdown_stay_text():
    assert EN.markdown("findings.place", file="**x** <b>", row=3) == r"\*\*x\*\* \<b\>, row 3"
    assert escape.markdown(":smile:") == "\\:\u2060smile\\:"
    assert escape.chart("<b>A & B</b>") == "&lt;b&gt;A &amp; B&lt;/b&gt;"


def test_a_name_that_ends_in_a_full_stop_gets_no_second_one():
    assert EN.fill("Most at **{at}**. Then {at}.", {"at": "Brno hl.n."}) == (
        "Most at **Brno hl.n.** Then Brno hl.n."
    )
    assert EN.fill("Most at {at}.", {"at": "Kolín"}) == "Most at Kolín."
