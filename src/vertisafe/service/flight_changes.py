"""The steps of each change to flights. Each step is taken as it is yielded, and the draft then shows it."""

import itertools
from collections.abc import Iterator
from dataclasses import asdict, replace

from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import UNSET
from vertisafe.model.time import SECOND, to_minutes
from vertisafe.remedies.booking.trips import read_own_times
from vertisafe.service import naming
from vertisafe.service.draft import OWN, Draft, Step
from vertisafe.service.records import own_minutes, report_record
from vertisafe.service.refusals import Conflict
from vertisafe.service.store import Change


def book(draft: Draft, change: Change) -> Iterator[Step]:
    """The id of a cancelled flight may be used again."""
    flight = change["flight"]
    if flight in draft.planned.rows and flight not in draft.cancelled:
        raise Conflict(Code.DUPLICATE, f"another flight has the id {flight}", earliest_departure=None)
    step = {field: value for field, value in change.items() if value is not None}
    if "type" in step:
        step["type"] = naming.aircraft_type(draft, step["type"])
    if "aircraft" in step:
        name = step["aircraft"] = naming.aircraft(draft, step["aircraft"])
        type = draft.type_for(name, step.get("type"))
        if step.get("type", type) != type:
            has = f"type '{type}'" if type else "no type"
            raise refusal(Code.CONTRADICTION, f"aircraft {name} has {has}", field="type")
        if type:
            step["type"] = type
    route = draft.finder.route(step.get("route") or (step["origin"], step["destination"]), step.get("type"))
    for field, stop in (("origin", route.stops[0]), ("destination", route.stops[-1])):
        if field in step and naming.vertiport(draft, step[field], field) != stop:
            runs = f"route {route.id} runs from {route.stops[0]} to {route.stops[-1]}"
            raise refusal(Code.CONTRADICTION, runs)
    read_own_times(draft.network, route, {field: step.get(field) for field in OWN})
    if flight in draft.cancelled:
        yield from keep_in_place(draft, draft.planned.aircraft_id(draft.planned.rows[flight]))
        yield {"kind": "remove_flight", "flight": flight}
    if not draft.rotation(step.get("aircraft")):
        yield from keep_in_place(draft, step.get("aircraft"))
    yield step


def move(draft: Draft, change: Change) -> Iterator[Step]:
    flight = naming.flight(draft, change["flight"])
    row, step = draft.planned.rows[flight], change | {"flight": flight}
    route, own, was = draft.route_of(row), own_minutes(draft.planned, row), draft.planned.aircraft_id(row)
    if step.get("aircraft") is not None:
        step["aircraft"] = naming.aircraft(draft, step["aircraft"])
        if (type := draft.type_for(step["aircraft"], route.type)) != route.type:
            step["type"], route = type, replace(route, type=type)
            draft.network.legs(route)  # Raises if that type cannot fly it.
    read_own_times(draft.network, route, {field: step.get(field, own[field]) for field in OWN})
    present = own | {"departure": to_minutes(draft.planned.departure[row]), "aircraft": was}
    present |= {"kind": "move", "flight": flight}
    if draft.planned.passengers is not None:
        present["passengers"] = int(draft.planned.passengers[row])
    if step.items() <= present.items() and not (flight in draft.pushed and "departure" in step):
        return
    if step.get("aircraft", was) != was:
        yield from keep_in_place(draft, was)
        yield from keep_in_place(draft, step["aircraft"])
    yield step


def delay(draft: Draft, change: Change) -> Iterator[Step]:
    """A move that the aircraft's later flights follow as far as they must, and follow back if it is less."""
    flight = naming.flight(draft, change["flight"])
    row = draft.planned.rows[flight]
    rotation = draft.rotation(draft.planned.aircraft_id(row))
    yield from move(draft, change | {"kind": "move"})
    day, gone = draft.planned, _left(draft, rotation)
    taken, ready, following = durations(draft.network, day), 0, False
    after_last = 0  # Flights that do not fly take no time, but must keep their place in the order.
    idle = {*draft.cancelled, *draft.stranded}
    for other in rotation:
        id, departure = day.flight_id(other), int(day.departure[other])
        if other != row and other not in gone and (following or id in draft.pushed):
            planned, own_late = draft.pushed.get(id, (departure, draft.own_late(other)))
            due = max(planned, after_last, 0 if id in idle else ready)
            if due != departure:
                departure = due
                yield _pushed(draft, id, planned, own_late, due, flight)
        following, after_last = following or other == row, departure + SECOND
        if id not in idle and other not in gone:
            ready = departure + int(taken.soonest_ready[other])


def _pushed(draft: Draft, flight: str, planned: int, own_late: int, due: int, cause: str) -> Step:
    step = {"kind": "move", "flight": flight, "departure": to_minutes(due)}
    if due == planned:
        return step | {"max_late": None if own_late == UNSET else to_minutes(own_late)}
    # It may leave as late as before and no later, as if it had just waited for its aircraft.
    latest = planned + (draft.network.max_late if own_late == UNSET else own_late)
    return step | {"max_late": to_minutes(max(latest - due, 0)), "because": cause}


def swap(draft: Draft, change: Change) -> Iterator[Step]:
    """Two aircraft exchange the rest of their days, from a flight of the one on."""
    flight = naming.flight(draft, change["flight"])
    day, row = draft.planned, draft.planned.rows[flight]
    old, new = day.aircraft_id(row), naming.aircraft(draft, change["aircraft"])
    if old == new:
        return
    mine, theirs = draft.rotation(old) or [row], draft.rotation(new)
    origin, gone = draft.route_of(row).stops[0], _left(draft, theirs)
    turn = sum(day.departure[other] < day.departure[row] for other in theirs)
    # The other may itself be late, and still stand here before a flight that was planned earlier.
    waiting = [at for at in range(turn) if theirs[at] not in gone]
    if waiting and draft.route_of(theirs[turn - 1]).stops[-1] != origin:
        turn = next((at for at in reversed(waiting) if draft.route_of(theirs[at]).stops[0] == origin), turn)
    yield from keep_in_place(draft, old)
    yield from keep_in_place(draft, new)
    for rows, aircraft in ((mine[mine.index(row) :], new), (theirs[turn:] if old else [], old)):
        for other in rows:
            yield from move(draft, {"kind": "move", "flight": day.flight_id(other), "aircraft": aircraft})


def cancel(draft: Draft, change: Change) -> Iterator[Step]:
    flight = naming.flight(draft, change["flight"])
    row = draft.planned.rows[flight]
    if flight in draft.cancelled and flight not in draft.lost:
        return
    rotation = draft.rotation(draft.planned.aircraft_id(row)) or [row]
    if row in _left(draft, rotation) and flight not in draft.cancelled and flight not in draft.stranded:
        raise refusal(Code.CONTRADICTION, f"flight {flight} cannot be cancelled: it has already left.")
    yield change | {"flight": flight}


def restore(draft: Draft, change: Change) -> Iterator[Step]:
    flight = naming.flight(draft, change["flight"])
    if flight in draft.cancelled:
        yield {"kind": "restore", "flight": flight}
        yield from restore_lost(draft, flight)


def remove_flight(draft: Draft, change: Change) -> Iterator[Step]:
    """For one that was entered by mistake. Its reports go with it, as does an aircraft that it brought."""
    if not naming.find_flight(draft, change["flight"]) and ("flight", change["flight"]) in draft.gone:
        return
    flight = naming.flight(draft, change["flight"])
    for report in [report for report in draft.reports if report.flight == flight]:
        yield {"kind": "withdraw", **report_record(report)}
    aircraft = draft.planned.aircraft_id(draft.planned.rows[flight])
    if aircraft in draft.first.planned.aircraft_ids:
        yield from keep_in_place(draft, aircraft)
    yield {"kind": "remove_flight", "flight": flight}
    yield from restore_lost(draft, flight)


def restore_lost(draft: Draft, cause: str) -> Iterator[Step]:
    for flight in [flight for flight, because in draft.lost.items() if because == cause]:
        yield {"kind": "restore", "flight": flight, "because": cause}


def keep_in_place(draft: Draft, aircraft: str | None) -> Iterator[Step]:
    """List it in the fleet, so that it is still on its pad when its first flight is no longer its own."""
    if (stand := draft.stand(aircraft)) and stand != draft.fleet.get(stand.aircraft):
        yield {"kind": "set_aircraft", **asdict(stand)}


def new_id(draft: Draft, number: int) -> str:
    names = (f"B{number}" for number in itertools.count(number))
    return next(name for name in names if not naming.find_flight(draft, name))


def _left(draft: Draft, rotation: list[int]) -> set[int]:
    """Those of an aircraft's flights that have left: up to the last with a report that implies a take-off."""
    reported = {report.flight for report in draft.reports if report.event != "hold"}
    turns = [turn for turn, row in enumerate(rotation, 1) if draft.planned.flight_id(row) in reported]
    return set(rotation[: max(turns, default=0)])
