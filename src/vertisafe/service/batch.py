"""Several changes as one: their steps, what follows from them, and whether the end state can be flown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from vertisafe.model.codes import Code
from vertisafe.model.facts import Report
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.rotations import check_rotations, with_gaps
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import HOUR, to_ticks
from vertisafe.remedies.departed import departed
from vertisafe.service import fact_changes, flight_changes, naming
from vertisafe.service.draft import Draft, Step, report_of
from vertisafe.service.refusals import Conflict, NotFound, not_found
from vertisafe.service.store import Change

_SUSPECT = 2 * HOUR
"""A report this long after both now and its flight's departure is more likely mistyped than true."""
_KINDS: dict[str, Callable[[Draft, Change], Iterator[Step]]] = {
    "book": flight_changes.book,
    "move": flight_changes.move,
    "delay": flight_changes.delay,
    "swap": flight_changes.swap,
    "cancel": flight_changes.cancel,
    "restore": flight_changes.restore,
    "remove_flight": flight_changes.remove_flight,
    "report": fact_changes.report,
    "withdraw": fact_changes.withdraw,
    "now": fact_changes.now,
    "set_aircraft": fact_changes.set_aircraft,
    "remove_aircraft": fact_changes.remove_aircraft,
    **{
        f"{verb}_{noun}": fact_changes.span
        for verb in ("add", "change", "remove")
        for noun in ("shutdown", "outage")
    },
}


class Made(NamedTuple):
    draft: Draft
    schedule: Schedule
    steps: list[Step]


def make(
    start: Draft, before: Schedule, changes: Sequence[Change], *, fact: bool, number: int, leaps: bool
) -> Made:
    """The day after `changes`. Raises `InputError` if it cannot be, whatever the pads.

    A new flight without an id is named after `number`. Unless `leaps`, no report may move now by hours.
    """
    draft, steps, notices = start.copy(), list[Step](), Notices()
    now, rows = draft.now or 0, dict[Report, int]()
    for row, change in enumerate(changes, 1):
        if change["kind"] == "book" and change.get("flight") is None:
            change = change | {"flight": flight_changes.new_id(draft, number)}
        try:
            for step in _KINDS[change["kind"]](draft, change):
                if step["kind"] == "report":
                    rows[report_of(step)] = row
                    if not leaps:
                        _refuse_leap(draft, step, max(now, draft.posted or 0))
                draft.take(step)
                steps.append(step)
        except (Conflict, NotFound) as error:
            if len(changes) == 1 or isinstance(error, Conflict):
                raise
            notices.absorb(in_row(error, row))
        except InputError as error:
            notices.absorb(in_row(error, row) if len(changes) > 1 or change["kind"] == "report" else error)
    notices.raise_if_any()
    if changes and all(change["kind"] in ("move", "delay", "swap") for change in changes):
        flight = naming.flight(draft, changes[-1]["flight"])
        if flight in draft.cancelled and len({change["flight"] for change in changes}) == 1:
            raise not_found("flight: it is cancelled, so restore it first", "flight", flight)
    if not steps:
        return Made(start, before, [])
    try:
        schedule = _settle(draft, steps, before, fact, rows)
    except InputError as error:
        if fact or rows:
            raise
        raise Conflict(Code.UNSAFE, f"{error.problems[0].message}.") from None
    if not fact and (reason := _not_possible(start, before, draft, schedule, steps)):
        raise Conflict(Code.UNSAFE, reason)
    return Made(draft, schedule, steps)


def is_plain(steps: Sequence[Step]) -> bool:
    """Whether they only tell the time, and of take-offs and landings without a place."""
    return all(
        step["kind"] == "now"
        or (
            step["kind"] == "report" and step["event"] in ("takeoff", "landing") and not step.get("vertiport")
        )
        for step in steps
    )


def in_row(error: InputError, row: int) -> InputError:
    return InputError(replace(problem, row=row) for problem in error.problems)


def _refuse_leap(draft: Draft, report: Step, now: int) -> None:
    time, departure = to_ticks(report["time"]), draft.planned.departure[draft.planned.rows[report["flight"]]]
    if time > max(now, departure) + _SUSPECT:
        message = "is over two hours after now and after the departure; if it is right, post now first"
        raise refusal(Code.BAD_TIME, message, field="time", value=draft.planned.notation.format(time))


def _settle(
    draft: Draft, steps: list[Step], before: Schedule, fact: bool, rows: dict[Report, int]
) -> Schedule:
    """Add the steps that must follow, and give what then flies."""

    def follow(more: list[Step]) -> Schedule:
        for step in more:
            draft.take(step)
        steps.extend(more)
        return draft.schedule(rows)

    schedule = follow(_left_behind(draft, steps))
    if before.live and is_plain(steps):  # Most changes are such, and they put no aircraft elsewhere.
        return schedule
    while more := _lost_flights(draft, steps, before, schedule, fact):
        schedule = follow(more)
    for flight in _placed(steps) & set(schedule.stranded):
        row = draft.planned.rows[flight]
        origin, aircraft = draft.route_of(row).stops[0], draft.planned.aircraft_id(row)
        raise refusal(Code.BROKEN_ROTATION, f"aircraft {aircraft} is not at {origin} for {flight}")
    if not schedule.live and fact and _rotation_faults(draft, schedule).total:
        # Only on a day that has begun may a flight be due before its aircraft is.
        schedule = follow([{"kind": "now", "now": 0.0}])
    _rotation_faults(draft, schedule).raise_if_any()
    return schedule


def _left_behind(draft: Draft, steps: list[Step]) -> list[Step]:
    """An aircraft that gives its first flights away is rid of the cancelled ones that it never gets to."""
    found: list[Step] = []
    if draft.cancelled and any("aircraft" in step or step["kind"] == "remove_flight" for step in steps):
        for one in draft.fleet.values():
            for row in draft.rotation(one.aircraft):
                flight = draft.planned.flight_id(row)
                if flight not in draft.cancelled or draft.route_of(row).stops[0] == one.vertiport:
                    break
                found.append({"kind": "move", "flight": flight, "aircraft": None})
    return found


def _rotation_faults(draft: Draft, schedule: Schedule) -> Notices:
    notices = Notices()
    check_rotations(draft.network, schedule, notices)
    return notices


def _placed(steps: list[Step]) -> set[str]:
    """The flights that are meant to fly as the steps say."""
    meant: set[str] = set()
    for step in steps:
        if step["kind"] == "book" or (step["kind"] == "restore" and "because" not in step):
            meant.add(step["flight"])
        elif step["kind"] in ("cancel", "remove_flight"):
            meant.discard(step["flight"])
    return meant


def _lost_flights(
    draft: Draft, steps: list[Step], before: Schedule, schedule: Schedule, fact: bool
) -> list[Step]:
    """Cancellations of the flights that these steps leave without their aircraft.

    Those that a diversion strands are not cancelled: they fly again once their aircraft can.
    """
    planned, meant = draft.planned, _placed(steps)

    def causes(*kinds: str) -> dict[str | None, str]:
        flights = [step["flight"] for step in reversed(steps) if step["kind"] in kinds]
        days = [(planned if flight in planned.rows else before.record.planned, flight) for flight in flights]
        return {day.aircraft_id(day.rows[flight]): flight for day, flight in days if flight in day.rows}

    lost: list[tuple[str, str | None]] = []
    if stranded := set(schedule.stranded) - set(before.stranded):
        because = causes("cancel", "book") if fact else causes("cancel")
        rows = sorted(map(planned.rows.__getitem__, stranded), key=lambda row: (planned.departure[row], row))
        lost += [(planned.flight_id(row), because.get(planned.aircraft_id(row))) for row in rows]
    if fact and len(gaps := with_gaps(schedule)):
        because, left = causes("book", "remove_flight", "report", "withdraw"), departed(schedule)
        for aircraft in gaps.tolist():
            row = _first_gap(schedule, aircraft)
            if not left[row]:
                lost.append((schedule.flight_id(row), because.get(schedule.aircraft_id(row))))
    return [
        {"kind": "cancel", "flight": flight, "because": cause}
        for flight, cause in lost
        if cause is not None and flight not in meant
    ]


def _first_gap(schedule: Schedule, aircraft: int) -> int:
    rows: list[int] = schedule.rotations.of(aircraft).tolist()
    stops = [schedule.routes[schedule.route[row]].stops for row in rows]
    return next(rows[turn] for turn in range(1, len(rows)) if stops[turn][0] != stops[turn - 1][-1])


def _not_possible(
    start: Draft, before: Schedule, draft: Draft, day: Schedule, steps: list[Step]
) -> str | None:
    """What a request cannot ask for, though a fact may state it."""
    had_left, has_left = departed(before), departed(day)
    listed = {step["aircraft"] for step in steps if step["kind"] == "set_aircraft"}
    told = {step["flight"] for step in steps if step["kind"] in ("report", "withdraw")}
    for step in steps:
        flight = step.get("flight", "")
        if step["kind"] not in ("book", "move", "restore") or flight not in day.rows or flight in told:
            continue
        row, aircraft = day.rows[flight], day.aircraft_id(day.rows[flight])
        if flight in before.rows and had_left[before.rows[flight]]:
            if len(steps) > 1 and _goes_back_before_now(step, before):
                continue
            return "it has already left." if len(steps) == 1 else f"{flight} has already left."
        if "departure" in step and "because" not in step and day.departure[row] < day.now:
            return f"it is already {day.notation.format(day.now)}."
        if has_left[row]:
            return f"aircraft {aircraft} has already left on a flight that is planned later."
        stood, stands = start.stand(aircraft), draft.stand(aircraft)
        settled = before.live or any(one.aircraft == aircraft for one in before.parked)
        if settled and stood and stands and stood.vertiport != stands.vertiport and aircraft not in listed:
            return f"aircraft {aircraft} is at {stood.vertiport}."
    if not told and (stranded := [flight for flight in day.stranded if flight not in before.stranded]):
        return f"{stranded[0]} would be left without its aircraft."
    return None


def _goes_back_before_now(step: Step, before: Schedule) -> bool:
    """A flight that left early must be timetabled so, if its aircraft is to fly again before it was due."""
    due = before.departure[before.rows[step["flight"]]]
    only_moves = step.keys() == {"kind", "flight", "departure"}
    return only_moves and to_ticks(step["departure"]) < due and to_ticks(step["departure"]) <= before.now
