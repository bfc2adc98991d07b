"""What a history of shutdowns would have cost, as an answer."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from vertisafe.impacts.cases import Case
from vertisafe.impacts.comparison import is_settled
from vertisafe.impacts.result import Impact
from vertisafe.model.phrases import count, listing
from vertisafe.model.spelling import Fix
from vertisafe.views import impact_cases as said
from vertisafe.views.answer import Answer, Block, Export, Prose, Table
from vertisafe.views.basis import basis
from vertisafe.views.replan import terms_sentence

FORECAST = (
    "This assumes a perfect forecast: each date's shutdowns are known from midnight. "
    "Shutdowns that come without notice cost more."
)
_MISSING = {"none": "with no replan", "undecided": "undecided", "not reached": "not reached"}
_WORST_DAYS, _MOST_PARTS = 10, 40
_PARTS = ("vertiport", "dates", "hours", "flights_lost", "passengers_lost", "cost", "share")


def describe_history(result: Impact) -> Answer:
    rests_on = f"{basis(result.question, as_planned=True)} {terms_sentence(result.terms)}"
    return Answer(result.question, _outcome(result), lambda: _blocks(result), lambda: _cost(result), rests_on)


def completed(result: Impact) -> str:
    """Rounded down, so that a lost flight never reads as 100%."""
    assert result.completed is not None
    share = f"{math.floor(round(result.completed * 10_000, 6)) / 100:g}%"
    return share if all(map(is_settled, result.cases)) else f"at least {share}"


def span(result: Impact) -> str:
    assert result.history is not None
    return f"{count(len(result.cases), 'day')}, {result.history.first} to {result.history.last}"


def assumed_period(result: Impact) -> list[str]:
    """The ends of a history's period that were taken from its shutdowns."""
    if result.history is None:
        return []
    ends, options = [], []
    if not result.history.first_given:
        ends.append("before the first shutdown")
        options.append(Fix("first_date").name)
    if not result.history.last_given:
        ends.append("after the last shutdown")
        options.append(Fix("last_date").name)
    if not ends:
        return []
    return [
        f"Clear days {listing(ends)} are not counted, which may overstate the share lost. "
        f"Set the period with {listing(options)}."
    ]


def _outcome(result: Impact) -> str:
    outcome = f"COMPLETED: {completed(result)} of flights over {span(result)}"
    verdicts = Counter[str](case.verdict for case in result.cases if case.shutdowns)
    missing = [
        f"{count(verdicts[name], 'day')} {words}" for name, words in _MISSING.items() if verdicts[name]
    ]
    return f"{outcome}, counting none on {listing(missing)}." if missing else f"{outcome}."


def _cost(result: Impact) -> list[str]:
    tolls = [case.added for case in result.cases if case.added]
    shut = sum(bool(case.shutdowns) for case in result.cases)
    lost = f"{count(sum(map(said.flights_lost, tolls)), 'flight')} lost"
    if said.names_passengers(result):
        lost += f" ({count(sum(toll.passengers_lost for toll in tolls), 'passenger')})"
    delayed = (
        f"{sum(toll.delayed for toll in tolls):,} delayed by {sum(toll.delay for toll in tolls):,.0f} min"
    )
    total = f"{lost} and {delayed}, at a cost of {said.whole(sum(toll.cost for toll in tolls))}"
    which = "In all" if len(tolls) == len(result.cases) else "On the days with a replan"
    hurt = sum(toll.cost > 0 for toll in tolls)
    days = f"Something was shut on {count(shut, 'day')}, and it had a cost on {hurt:,}."
    return [
        *assumed_period(result),
        f"{which}: {total}. {days}",
        *_a_year(result),
        *said.lost_anyway(result),
        FORECAST,
    ]


def _a_year(result: Impact) -> list[str]:
    """Less than a year is not scaled up, as weather has seasons."""
    if len(result.cases) <= 366 or not all(map(is_settled, result.cases)):
        return []
    years, losses = len(result.cases) / 365.25, [result.loss(case) for case in result.cases]
    flights, _, cost = (sum(column) / years for column in zip(*losses, strict=True))
    return [f"In an average year: {said.whole(flights)} flights lost, at a cost of {said.whole(cost)}."]


def _blocks(result: Impact) -> Iterator[Block]:
    yield said.reasons(result, "day")
    yield _worst_days(result)
    yield _parts(result)
    yield Prose(said.proof(result, result.cases, "day"), "Proof")
    yield Export("Days", lambda: said.case_sheet(result))
    yield Export("Vertiports", lambda: _parts_sheet(result))


def _worst_days(result: Impact) -> Table:
    cases = [case for case in result.ranked if case.verdict != "not reached"]
    cases = [case for case in cases if case.added is None or case.added.cost > 0]
    rows = [(case.date, _shut(case), *said.loss_cells(result, case)) for case in cases[:_WORST_DAYS]]
    headers, notes = ("Date", "Shut", *said.loss_headers(result)), [said.cost_note(result)]
    rest = "-o FILE.csv writes them all"
    return Table(headers, rows, len(cases), "days", "The worst days:", footnotes=notes, rest=rest)


def _shut(case: Case) -> str:
    return listing(sorted({one.vertiport for one in case.shutdowns}), 4)


def _parts(result: Impact) -> Table:
    named, rows = said.names_passengers(result), []
    for part in result.parts[:_MOST_PARTS]:
        passengers = [part.passengers_lost] if named else []
        figures = map(said.whole, (part.dates, part.hours, part.flights_lost, *passengers, part.cost))
        rows.append((part.vertiport, *figures, f"{part.share:.0%}"))
    lost = ["Flights lost", "Passengers lost"] if named else ["Flights lost"]
    headers = ("Vertiport", "Days shut", "Hours", *lost, "Cost", "Share")
    note = "Where several shut on one day, its loss is split by the passengers due at each meanwhile."
    if any(case.added is None and bool(case.shutdowns) for case in result.cases):
        note += " A day that was not replanned counts as wholly cancelled."
    return Table(headers, rows, len(result.parts), "vertiports", "Each vertiport's part:", footnotes=[note])


def _parts_sheet(result: Impact) -> list[Sequence[object]]:
    return [_PARTS, *([getattr(part, name) for name in _PARTS] for part in result.parts)]
