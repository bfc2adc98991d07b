"""Orders as a day that the ordinary verifier reads."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.derivation import derive
from vertisafe.model.durations import durations
from vertisafe.model.facts import FleetAircraft
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import OWN_TIMES, UNNAMED, UNSET, Schedule
from vertisafe.model.time import SECOND
from vertisafe.replanning.orders import Orders
from vertisafe.replanning.situation import Situation, as_report
from vertisafe.replanning.trips import ferry_route

CANCELLED_BECAUSE = "replanned"


def new_day(situation: Situation, orders: Orders) -> Schedule:
    """Planned flights keep their rows, and the ferries follow them."""
    record, now = situation.record, situation.now
    cancelled = {one.flight: CANCELLED_BECAUSE for one in orders.flights if one.ticks is None}
    diverted = {one.flight for one in orders.diversions}
    # Of two diversions at one time, it would not be clear which stands.
    reports = [
        one
        for one in record.reports
        if (one.event, one.time) != ("divert", now) or one.flight not in diverted
    ]
    reports += [as_report(order, now) for order in (*orders.holds, *orders.diversions)]
    record = replace(
        record,
        planned=_with_ferries(situation, orders),
        cancelled={**record.cancelled, **cancelled},
        reports=tuple(reports),
    )
    return derive(_keeping_starts(situation, _retimed(situation, record, orders)), situation.network)


def _with_ferries(situation: Situation, orders: Orders) -> Schedule:
    """The planned flights, a row for each ferry, and every aircraft in the fleet."""
    day, added = situation.record.planned, len(orders.ferries)
    ways = [
        ferry_route(situation.network, one.stops, situation.aircraft[str(one.aircraft)].type)
        for one in orders.ferries
    ]
    routes = (*day.routes, *(way for way in dict.fromkeys(ways) if way not in day.routes))
    own = np.full(len(day) + added, UNSET, OWN_TIMES)
    if day.own_times is not None:
        own[: len(day)] = day.own_times
    flying = orders.by_aircraft()
    return replace(
        day,
        routes=routes,
        route=np.append(day.route, [routes.index(way) for way in ways]).astype(np.int32),
        departure=np.append(day.departure, np.zeros(added, np.int64)),
        aircraft=np.append(day.aircraft, np.full(added, UNNAMED, np.int32)),
        aircraft_ids=tuple(dict.fromkeys((*day.aircraft_ids, *flying))),
        flight_ids=(*day.rows, *(one.flight for one in orders.ferries)),
        own_times=own,
        passengers=None if day.passengers is None else np.append(day.passengers, np.zeros(added, np.int64)),
        parked=tuple(one for one in day.parked if one.aircraft not in flying),
        fleet=tuple(FleetAircraft(a.name, a.start, a.type, a.night) for a in situation.aircraft.values()),
        source=None,
    )


def _retimed(situation: Situation, record: DayRecord, orders: Orders) -> DayRecord:
    """A flight is timetabled no sooner than its aircraft can be ready, and keeps the end of its span."""
    day = record.planned
    assert day.own_times is not None
    departure, aircraft, own = day.departure.copy(), day.aircraft.copy(), day.own_times.copy()
    takes, as_flown = durations(situation.network, day), durations(situation.network, situation.flights)
    for planned, ended in zip(takes, as_flown, strict=True):
        planned[: len(ended)] = ended  # A flight that is to hold is shorter.
    soonest_ready = takes.soonest_ready
    standing, last = situation.standing(orders.diversions), situation.last_departed()
    numbers = {name: number for number, name in enumerate(day.aircraft_ids)}
    rotations = [*orders.by_aircraft().values(), *([one] for one in orders.flights if one.aircraft is None)]
    for rotation in rotations:
        name, soonest, surely = rotation[0].aircraft, 0, 0
        if name is not None:
            _, _, soonest, surely = standing[name].times
            soonest = max(soonest, last[name].after if name in last else 0)
        for one in rotation:
            if one.ticks is None:
                continue
            (start, end), row = one.ticks, day.rows[one.flight]
            leaves = departure[row] = max(start, soonest)
            aircraft[row] = UNNAMED if name is None else numbers[name]
            # A later replan counts only the knock-on that the day has without its reports.
            knock_on = 0 if one.changed and record.now is not None else surely
            if situation.span_end(max(leaves + takes.max_late[row], knock_on), 0) != end:
                own["max_late"][row] = end - leaves
            soonest, surely = leaves + soonest_ready[row], end + takes.slowest[row] + takes.ground_time[row]
    _keep_order(situation, orders, day.rows, departure)
    has_own = situation.record.planned.own_times is not None or (own["max_late"] != UNSET).any()
    day = replace(day, departure=departure, aircraft=aircraft, own_times=own if has_own else None)
    return replace(record, planned=day)


def _keep_order(
    situation: Situation, orders: Orders, rows: Mapping[str, int], departure: NDArray[np.int64]
) -> None:
    """A flight that left early is timetabled anew if its aircraft flies again before it was due."""
    following = {name: departure[rows[flown[0].flight]] for name, flown in orders.by_aircraft().items()}
    for one in reversed(situation.departed):
        if one.aircraft in following:
            row = rows[one.flight]
            if departure[row] >= following[one.aircraft]:
                departure[row] = min(one.after, following[one.aircraft]) - SECOND
            following[one.aircraft] = departure[row]


def _keeping_starts(situation: Situation, record: DayRecord) -> DayRecord:
    """An aircraft starts where its first flight does, so a cancelled one from elsewhere loses its tail."""
    day, aircraft = record.planned, record.planned.aircraft.copy()
    for rotation in day.rotations:
        start = situation.aircraft[day.aircraft_ids[day.aircraft[rotation[0]]]].start
        for row in rotation.tolist():
            if day.routes[day.route[row]].stops[0] == start:
                break
            aircraft[row] = UNNAMED
    return replace(record, planned=replace(day, aircraft=aircraft))
