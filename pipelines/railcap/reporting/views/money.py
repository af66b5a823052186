"""A comparison's money in sentences."""

from collections.abc import Iterator

from railcap.planning.comparison.money import Money
from railcap.reporting.shared.language import Language, Sentence


def amount(language: Language, value: float, currency: str | None) -> str:
    """A sum as it is spoken of, such as CZK 3.4 bn. Without a currency it is the bare number."""
    if currency is None:
        return language.number(value, 1)
    for size, key in ((1e9, "billions"), (1e6, "millions")):
        if abs(value) >= size:
            decimals = 1 if round(value / size, 2) == round(value / size, 1) else 2
            number = language.number(value / size, decimals)
            return language.text(f"money.{key}", amount=number, currency=currency)
    return language.text("money.plain", amount=language.number(value, 0), currency=currency)


def sentences(money: Money, language: Language) -> Iterator[Sentence]:
    """What the change costs and buys in a year, as far as rates are given."""

    def sum_of(value: float) -> str:
        return amount(language, value, money.currency)

    if money.hours_saved and money.trips_gained is not None:
        gains = {"hours": money.hours_saved, "trips": money.trips_gained}
        shown = {name: language.number(value, 0) for name, value in gains.items()}
        yield "yearly_gain", {**shown, "days": language.number(money.passenger_days, 0)}
    if money.time_value:
        yield "time_value", {"value": sum_of(money.time_value)}
    if money.before is None or money.after is None:
        return
    yield "yearly_cost", {"before": sum_of(money.before), "after": sum_of(money.after)}
    if (change := money.after - money.before) <= 0:
        return
    for key, gain in (("per_trip", money.trips_gained), ("per_hour", money.hours_saved)):
        if gain is not None and gain >= 1:
            yield key, {"cost": sum_of(change / gain)}
    if money.time_value is not None:
        yield "benefit_ratio", {"ratio": language.number(money.time_value / change, 2)}


def cautions(money: Money) -> Iterator[Sentence]:
    if money.is_year_assumed:
        yield "year_assumed", {}
    if not money.has_same_rates:
        yield "other_rates", {}
    if money.change is not None:
        yield from ((f"unpriced.{item}", {}) for item in money.unpriced)
