"""What a verdict rests on, and how much lateness it can take."""

import numpy as np

from vertisafe.analysis.lateness import own_max_late
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Limit, Tolerance
from vertisafe.model.phrases import count
from vertisafe.model.schedule import UNSET
from vertisafe.model.time import format_minutes


def basis(question: Question, as_planned: bool = False) -> str:
    """What the verdict rests on, in one line. `as_planned` also counts the flights that no longer fly."""
    flights, named = len(question.schedule), len(question.schedule.aircraft_ids)
    parts = [count(flights, "flight"), f"{question.options.case} case"]
    if as_planned and (planned := len(question.schedule.record.planned)) > flights:
        parts[0] = f"{count(planned, 'flight')}, {planned - flights:,} of them cancelled or stranded so far"
    parts.append(
        f"{question.options.rules} rules"
        + ("" if question.method == "sweep" else f" by {question.method.upper()}")
    )
    if live := question.schedule.live:
        reports = sum(map(len, live.tables().values()))
        parts.append(f"now {question.schedule.notation.format(live.now)}, {count(reports, 'report')}")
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
    """The lateness, own times, types, outages and shutdowns, if there are any."""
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
    flown = [route.ending.planned if route.ending else route for route in flown]
    if timed := len({route.id for route in flown if route.legs}):
        parts.append(f"{count(timed, 'route')} with own times")
    if types := {route.type for route in flown if route.type}:
        parts.append(count(len(types), "aircraft type"))
    if schedule.outages:
        parts.append(count(len(schedule.outages), "outage"))
    if schedule.shutdowns:
        parts.append(count(len(schedule.shutdowns), "shutdown"))
    return parts


def tolerance_notes(tolerance: Tolerance | None) -> list[str]:
    if tolerance is None:
        return []
    feasible, safe = tolerance.feasible, tolerance.safe
    if (feasible.status, feasible.ticks) == (safe.status, safe.ticks):
        notes = [_tolerance(safe, "feasible" if safe.status == "none" else "feasible and safe")]
    else:
        notes = [_tolerance(feasible, "feasible"), _tolerance(safe, "safe")]
    if own := tolerance.own_max_late:
        notes.append(f"A flight's own max_late is kept throughout, which applies to {count(own, 'flight')}.")
    return notes


def _tolerance(limit: Limit, what: str) -> str:
    if limit.status == "unlimited":
        return f"Tolerance: {what} however late flights leave."
    if limit.status == "undecided":
        known = ""
        if limit.ticks is not None:
            known = (
                f" It is {what} with a max_late of up to {format_minutes(limit.ticks)} min, and perhaps more."
            )
        return f"Tolerance: undecided. {limit.reason}{known}"
    if limit.ticks is None:
        return f"Tolerance: not {what} even with a max_late of 0. {limit.reason}"
    if limit.ticks == 0:
        return f"Tolerance: {what} only with a max_late of 0. Beyond that: {limit.reason}"
    most = format_minutes(limit.ticks)
    return f"Tolerance: {what} with a max_late of up to {most} min. Beyond that: {limit.reason}"
