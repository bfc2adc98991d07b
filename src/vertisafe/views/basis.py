"""What a verdict rests on: its options, its input and the doubts about that."""

import re

import numpy as np

from vertisafe.analysis.inputs import Inputs
from vertisafe.analysis.lateness import own_max_late
from vertisafe.analysis.question import Question
from vertisafe.model.reading import IN_DOUBT, ColumnAccount
from vertisafe.model.schedule import UNSET
from vertisafe.model.time import format_minutes
from vertisafe.views.layout import brief
from vertisafe.views.phrases import count, listing

_VERDICT = re.compile(r"[A-Z]{2,}(?: [A-Z]{2,})*")
"""In a headline, the first words in capitals."""


_MOST_BESIDE = 3
_MOST_OVERDUE = 12
_MOST_IGNORED = 5
_MOST_UNREAD = 40
_LONGEST_HEADER = 24


def qualified(headline: str, question: Question) -> str:
    """`headline` with doubts and overdue flights beside its verdict, so that no line break parts them."""
    if question.overdue:
        flights = listing([event.flight for event in question.overdue], _MOST_BESIDE)
        # The report splits a headline at its first colon.
        headline = beside_verdict(headline, f"{flights.replace(': ', ' ')} overdue")
    if doubts := len(question.inputs.warnings):
        headline = beside_verdict(headline, f"{count(doubts, 'doubt')} about the input")
    return headline


def beside_verdict(headline: str, caveat: str) -> str:
    bracket = f" ({caveat})"
    verdict = _VERDICT.search(headline)
    end = verdict.end() if verdict else len(headline)
    return headline[:end] + bracket + headline[end:].removeprefix(bracket)


def basis(question: Question) -> str:
    """What the verdict rests on, in one line."""
    flights, named = len(question.schedule), len(question.schedule.aircraft_ids)
    parts = [count(flights, "flight"), f"{question.options.case} case"]
    parts.append(
        f"{question.options.rules} rules"
        + ("" if question.method == "sweep" else f" by {question.method.upper()}")
    )
    if live := question.schedule.live:
        parts.append(
            f"now {question.schedule.notation.format(live.now)}, {count(len(live.events), 'report')}"
        )
    if question.options.recover:
        parts.append("recovery allowed")
    if question.options.horizon is not None:
        parts.append(f"{format_minutes(question.options.horizon)}-minute horizon")
    if question.options.area is not None:
        parts.append(f"areas of {question.options.area:g} km")
    if question.options.together is not None:
        parts.append(f"up to {question.options.together} at once")
    parts += _day(question)
    if links := sum(bool(link.reach) for link in question.network.links):
        parts.append(f"reach on {count(links, 'link')}")
    if rates := len(question.network.landing_windows):
        parts.append(f"landing rates at {count(rates, 'vertiport')}")
    if not question.schedule.names_aircraft:
        return "; ".join([*parts, "flights only, so parked aircraft are not counted"]) + "."
    parts.append(f"{named:,} named aircraft, counted also while parked")
    if unnamed := int(np.count_nonzero(question.schedule.aircraft < 0)):
        parts.append(f"{unnamed:,} without an aircraft, not counted while parked")
    return "; ".join(parts) + "."


def _day(question: Question) -> list[str]:
    """The lateness, own times, types and outages, if there are any."""
    schedule, max_late, parts = question.schedule, question.network.max_late, []
    own = own_max_late(schedule)
    if len(own) < len(schedule) and (max_late or question.options.max_late is not None):
        parts.append(
            f"leaving up to {format_minutes(max_late)} min late" if max_late else "no lateness of their own"
        )
    if len(own):
        parts.append(f"{count(len(own), 'flight')} with own max_late, up to {format_minutes(own.max())} min")
    if schedule.own_times is not None:
        given = [schedule.own_times[name] != UNSET for name in ("min_time", "max_time", "ground_time")]
        if timed := int(np.any(given, axis=0).sum()):
            parts.append(f"{count(timed, 'flight')} with own travel or ground times")
    flown = [schedule.routes[number] for number in np.flatnonzero(np.bincount(schedule.route))]
    if timed := len({route.id for route in flown if route.legs}):
        parts.append(f"{count(timed, 'route')} with own times")
    if types := {route.type for route in flown if route.type}:
        parts.append(count(len(types), "aircraft type"))
    if schedule.outages:
        parts.append(count(len(schedule.outages), "outage"))
    return parts


def _overdue(question: Question) -> list[str]:
    if not question.overdue:
        return []
    events = [
        f"{event.flight} to {'land at' if event.event == 'landing' else 'leave'} {event.vertiport}"
        for event in question.overdue
    ]
    until = brief(question.schedule.notation).format(question.overdue[0].until)
    return [f"Overdue: {listing(events, _MOST_OVERDUE)}. The verdict assumes that each does so by {until}."]


def _knock_on(question: Question) -> list[str]:
    flights, ticks, latest = question.knock_on
    if not flights:
        return []
    whose = "it waits for its" if flights == 1 else "they wait for their"
    return [
        f"{count(flights, 'flight')} can leave late because {whose} aircraft, "
        f"at most {format_minutes(ticks)} min after the departure time ({latest})."
    ]


def _unnamed_flights(question: Question) -> list[str]:
    schedule = question.schedule
    if not question.options.recover or not len(schedule):
        return []
    if schedule.names_aircraft and (schedule.aircraft >= 0).all():
        return []
    return ["A grounded flight with no named aircraft takes no pad, which flatters a real fleet."]


def remarks(question: Question) -> list[str]:
    """What a reader of the verdict must know besides."""
    if len(question.schedule):
        empty = []
    elif question.schedule.parked:
        empty = ["No flight is left, so only the parked aircraft were checked."]
    elif question.inputs.departures is not None:
        empty = ["No flight is left."]
    else:
        empty = ["The schedule has no flights, so there was nothing to check."]
    notes = [f"Note: {sentence}" for sentence in question.inputs.notes]
    assumed = (sentence for sentence in question.network.assumptions if not sentence.startswith(IN_DOUBT))
    return (
        empty
        + _overdue(question)
        + _unnamed_flights(question)
        + _knock_on(question)
        + notes
        + [f"Assumed: {sentence}" for sentence in assumed]
    )


def summary(inputs: Inputs) -> str:
    """One line, which stays short however many columns there are."""
    parts = [_span(inputs)]
    flights, others = inputs.schedule.columns[:1], inputs.schedule.columns[1:]
    for account in flights:
        parts += [f"columns {_used(account)}", f"{_ignored(account) or 'none'} ignored"]
    for account in (*others, *inputs.network.columns):
        if account.ignored:
            parts.append(f"{_ignored(account)} ignored in {account.table}")
    for noun in ("sheet", "file", "list"):
        if names := list(dict.fromkeys(s.name for s in inputs.unread if s.noun == noun)):
            quoted = ", ".join(f"'{name}'" for name in names[:_MOST_UNREAD])
            more = f" and {len(names) - _MOST_UNREAD:,} more" if len(names) > _MOST_UNREAD else ""
            parts.append(f"{noun}{'s' if len(names) > 1 else ''} {quoted}{more} not read")
    return f"Read: {'; '.join(parts)}."


def _span(inputs: Inputs) -> str:
    if inputs.departures is None:
        return "no departures"
    start, end = inputs.departures
    first, last = inputs.notation.format(start), brief(inputs.notation).format(end)
    unit = "minute " if inputs.notation.kind == "minutes" else ""
    if start == end:
        return f"departures at {unit}{first} only"
    return f"departures from {unit}{first} to {last}"


def _used(account: ColumnAccount) -> str:
    return ", ".join(
        header if header.casefold() == field else f"{_short(header)} as {field}"
        for field, header in account.used.items()
    )


def _ignored(account: ColumnAccount) -> str:
    return listing([_short(header) for header in account.ignored], _MOST_IGNORED)


def _short(header: str) -> str:
    header = " ".join(header.split())
    return header if len(header) <= _LONGEST_HEADER else header[: _LONGEST_HEADER - 3] + "..."
