"""What a verdict rests on: its options, its input and the doubts about that."""

import re

import numpy as np

from vertisafe.analysis.lateness import own_max_late
from vertisafe.analysis.question import Question
from vertisafe.model.phrases import count, listing
from vertisafe.model.schedule import UNSET
from vertisafe.model.time import format_minutes

_VERDICT = re.compile(r"[A-Z]{2,}(?: [A-Z]{2,})*")
"""In a headline, the first words in capitals."""


_MOST_BESIDE = 3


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
