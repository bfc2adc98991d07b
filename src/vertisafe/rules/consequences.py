"""Who may have to hold or divert, and who is cancelled, at every closure time of one closure."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import kernel, record
from vertisafe.engine import HALT, NO_PLAN, NONE, NOT_TAKEN, intervals
from vertisafe.model.time import NEVER
from vertisafe.rules.itinerary import Itinerary, follows
from vertisafe.rules.outcomes import (
    DIVERTS,
    HOLDS,
    UNTOUCHED,
    diverts_during,
    goes_on_from,
    holds_during,
    surely_goes_on_from,
)
from vertisafe.rules.rulebook import Rulebook
from vertisafe.rules.tables import ClosureTables

ORDER = record(start="i8", end="i8", flight="i8", leg="i8", action="i8", port="i8")
"""At closure times `[start, end)`, a flight of the itinerary `HOLDS` after a leg, `DIVERTS` from it, or is
`CANCELLED`. A plan diverts it to `port`, which is `NONE` where there is no plan."""


class Cancellations(NamedTuple):
    """A closure before `sure` cancels the flight in schedule row `row`.

    From then until `possible` it may: that depends on how far it, or an earlier flight of its aircraft, has
    got.
    """

    row: NDArray[np.int64]
    sure: NDArray[np.int64]
    possible: NDArray[np.int64]


def possible_orders(
    itinerary: Itinerary, rulebook: Rulebook, since: int = 0, until: int = NEVER
) -> NDArray[Any]:
    """Every hold and diversion that is possible at some closure time in `[since, until)`, with no `port`."""
    routes = itinerary.routes
    found = np.empty(2 * len(itinerary.stops), ORDER)
    size = _list_orders(
        itinerary.flights, itinerary.stops, routes.legs, routes.first_leg, rulebook.last_closed,
        rulebook.first_stage, since, until, found,
    )  # fmt: skip
    return found[:size].copy()


def planned_orders(tables: ClosureTables, steps: NDArray[Any]) -> NDArray[Any]:
    """The engine's plan in terms of flights. Holds and cancellations are in it only in the best case."""
    steps = steps[steps["arc"] != NOT_TAKEN]
    itinerary, rows = tables.timeline.itinerary, tables.rows[steps["row"]]
    ports = np.array([port for port, _ in tables.rulebook.arcs])
    orders = np.empty(len(steps), ORDER)
    orders["start"], orders["end"], orders["action"] = steps["start"], steps["end"], rows["label"]
    orders["flight"] = itinerary.flights_at(rows["source"])
    orders["leg"] = rows["source"] - itinerary.flights["origin"][orders["flight"]]
    orders["port"] = np.where(steps["arc"] == NO_PLAN, NONE, ports[np.maximum(steps["arc"], 0)])
    # With no plan, the best case has picked no outcome.
    is_moot = (steps["arc"] == NO_PLAN) & (tables.rulebook.options.case == "best")
    return orders.compress(~is_moot)


def cancellations(itinerary: Itinerary, rulebook: Rulebook) -> Cancellations:
    """Every flight that the closure can cancel, by departure."""
    flights = itinerary.flights
    sure, possible, cause = np.empty((3, len(flights)), np.int64)
    _find_cancellations(flights, itinerary.stops, rulebook.last_closed, sure, possible, cause)
    hit = np.flatnonzero(cause != NONE)
    hit = hit[np.argsort(itinerary.stops["leave_min"][flights["origin"][hit]], kind="stable")]
    rows = flights["row"].astype(np.int64)
    return Cancellations(rows[hit], sure[hit], possible[hit])


def grounded_flights(tables: ClosureTables, halted: NDArray[Any]) -> NDArray[np.int64]:
    """Rows of (start, end, schedule row), by start: the maximal closure times at which a flight is grounded.

    A halt grounds its own flight and those after it, up to the first that is cancelled anyway.
    """
    halts = tables.rows[tables.rows["role"] == HALT]
    rows, firsts = (
        tables.timeline.rows_of(halts["source"]),
        np.searchsorted(halts["source"], halted["source"]),
    )
    lasts = np.searchsorted(halts["stint"], halts["stint"][firsts], "right")
    times: dict[int, list[tuple[int, int]]] = {}
    for (start, end, _), first, last in zip(halted.tolist(), firsts, lasts, strict=True):
        for row in rows[first:last].tolist():
            times.setdefault(row, []).append((start, end))
    found = [(start, end, row) for row, some in times.items() for start, end in intervals(some).tolist()]
    return np.array(sorted(found), np.int64).reshape(-1, 3)


def may_happen_after(itinerary: Itinerary, rulebook: Rulebook, event: Any, time: int) -> bool:
    """Whether a flight that is not cancelled may make a take-off or landing after a closure at `time`.

    `event` has the `flight`, its `leg`, and whether it is the `landing`.
    """
    flight, stops = itinerary.flights[event.flight], itinerary.stops
    last, routes = int(rulebook.last_closed[flight.route]), itinerary.routes
    if last == UNTOUCHED:
        return True
    if event.leg > last:  # It does unless it is stopped at or before its last closed stop.
        is_cancelled = event.leg == 1 and not event.landing
        return not is_cancelled and time >= goes_on_from(stops, flight.origin + last)
    if not event.landing or routes.stops[flight.route][event.leg] in rulebook.closed:
        return False
    return bool(time >= holds_during(stops, flight.origin + event.leg, False)[0])


def later_flights(itinerary: Itinerary, flight: int) -> range:
    """Once an aircraft holds, diverts or is cancelled, these flights of it are cancelled too."""
    last = flight + 1
    while follows(itinerary.flights, last):
        last += 1
    return range(flight + 1, last)


@kernel
def _list_orders(
    flights: NDArray[Any],
    stops: NDArray[Any],
    legs: NDArray[Any],
    first_leg: NDArray[np.int64],
    last_closed: NDArray[np.int32],
    first_stage: NDArray[np.int32],
    since: int,
    until: int,
    found: NDArray[Any],
) -> int:
    size = 0
    for number in range(len(flights)):
        flight = flights[number]
        last = int(last_closed[flight.route])
        for leg in range(1, last + 1):
            stop, is_closed = (
                flight.origin + leg,
                first_stage[legs[first_leg[flight.route] + leg].link] != UNTOUCHED,
            )
            for action, applies, (start, end) in (
                (DIVERTS, is_closed, diverts_during(stops, stop)),
                (HOLDS, leg < last, holds_during(stops, stop, is_closed)),
            ):
                if applies and max(start, since) < min(end, until):
                    order = found[size]
                    order.start, order.end, order.action = start, end, action
                    order.flight, order.leg, order.port = number, leg, NONE
                    size += 1
    return size


@kernel
def _find_cancellations(
    flights: NDArray[Any],
    stops: NDArray[Any],
    last_closed: NDArray[np.int32],
    sure: NDArray[np.int64],
    possible: NDArray[np.int64],
    cause: NDArray[np.int64],
) -> None:
    touched = closed_stop = NONE
    for number in range(len(flights)):
        flight = flights[number]
        if last_closed[flight.route] != UNTOUCHED:
            touched, closed_stop = number, flight.origin + int(last_closed[flight.route])
        elif not follows(flights, number):
            touched = NONE
        cause[number] = touched
        if touched != NONE:
            # A flight with a closed stop flies if it has left. A later one flies if that one goes on.
            deciding = flight.origin if touched == number else closed_stop
            sure[number], possible[number] = (
                goes_on_from(stops, deciding),
                surely_goes_on_from(stops, deciding),
            )
