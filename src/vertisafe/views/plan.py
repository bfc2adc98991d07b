"""What is said of the plan for one closure time: what it costs, and each aircraft's orders."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vertisafe.analysis.losses import Fate, has_closed_stop, rows_by_id
from vertisafe.analysis.plan import Plan
from vertisafe.analysis.recovery import Grounding
from vertisafe.model.phrases import brief, closing, count, listing
from vertisafe.model.time import MINUTE
from vertisafe.views.answer import Answer, Block, Export, Prose, Table, columns_as_rows
from vertisafe.views.cost import breakdown, not_as_planned
from vertisafe.views.recovery import advice
from vertisafe.views.shortage import infeasible, overbooking, overloads_table, shortage_table

_ROWS = 40
_OVERLOADS = 12


class Order(NamedTuple):
    """What to tell the aircraft of `flight`, and where it then stays."""

    aircraft: str | None
    flight: str
    order: str
    stays_at: str | None


def describe_plan(plan: Plan) -> Answer:
    orders = Export("Orders", lambda: columns_as_rows(plan.to_columns()), first=True)
    if plan.verdict == "infeasible":
        return infeasible(plan, lambda: [overloads_table(plan, _OVERLOADS), Prose(advice(plan)), orders])
    return Answer(plan.question, _outcome(plan), lambda: [*_details(plan), orders], lambda: _cost(plan))


def _outcome(plan: Plan) -> str:
    if plan.shortage:
        return f"UNSAFE: no plan. {plan.shortage.reason}"
    event = f"{closing(plan.closed)} at {plan.question.schedule.notation.format(plan.question.at or 0)}"
    if plan.verdict == "unsafe":
        return f"UNSAFE: no plan exists if {event}."
    if plan.verdict == "undecided":
        return f"UNDECIDED: no plan was found within the time limit if {event}."
    how = " in the best case" if plan.question.options.case == "best" else ""
    if plan.losses.lost:
        how += f", but {not_as_planned(plan.losses)}"
    return f"SAFE{how}: every aircraft has a pad if {event}."


def _cost(plan: Plan) -> list[str]:
    parts = breakdown(plan.losses, plan.optimal)
    if plan.safe or not plan.losses.lost:
        return parts
    return [" ".join([f"Even so, {not_as_planned(plan.losses)}.", *parts])]


def _details(plan: Plan) -> Iterator[Block]:
    if plan.overloads:
        overloaded = f"With nothing closed, the day is overloaded: {overbooking(plan.overloads, listing)}."
        yield Prose([f"{overloaded} This answer covers only this closure, from its time on."], "Bear in mind")
    if plan.shortage and plan.shortage.crowds:
        yield shortage_table(plan.shortage, _ROWS)
    if plan.safe and not plan.diversions and not plan.holds:
        yield Prose(["No flight under way has to hold or divert."])
    orders = orders_by_aircraft(plan)
    headers, *rows = _order_rows(plan, orders)
    caption = "" if plan.safe else "These orders do not give every aircraft a place:"
    yield Table(headers, rows[:_ROWS], len(rows), "orders", caption, rest="-o FILE.xlsx writes them all")
    yield Prose(_flight_lists(plan))
    yield Prose(advice(plan))
    if plan.question.schedule.names_aircraft:
        yield Export("By aircraft", lambda: [headers, *rows])


def _order_rows(plan: Plan, orders: Sequence[Order]) -> list[Sequence[str]]:
    """The header first. An aircraft's first row counts its flights that are cancelled or grounded."""
    schedule = plan.question.schedule
    if not schedule.names_aircraft:
        return [("Flight", "Order"), *((one.flight, one.order) for one in orders)]
    not_flown = Counter(map(schedule.aircraft_id, plan.losses.not_flown))
    rows: list[Sequence[str]] = [("Aircraft", "Flight", "Order", "Stays at", "Flights not flown")]
    for aircraft, flight, order, stays_at in orders:
        lost = f"{not_flown.pop(aircraft):,}" if aircraft and aircraft in not_flown else ""
        rows.append((aircraft or "-", flight, order, stays_at or "-", lost))
    return rows


def orders_by_aircraft(plan: Plan) -> list[Order]:
    """Each aircraft's orders together, as its day goes: first those under way, then those to ground.

    An aircraft has several if its position is uncertain. A flight that it cannot get to needs none.
    """
    schedule = plan.question.schedule
    row_of = rows_by_id(schedule)
    under_way = [
        (d.flight, d.leg, f"if between {d.origin} and {d.destination}, {_divert(d.alternate)}", d.alternate)
        for d in plan.diversions
    ]
    under_way += [
        (h.flight, h.leg, f"if bound for or at {h.vertiport}, hold there", h.vertiport) for h in plan.holds
    ]
    found = [(flight, 0, order, stays_at) for flight, order, stays_at in _orders_on_the_ground(plan, row_of)]
    found = sorted(found + under_way, key=lambda one: (schedule.departure[row_of[one[0]]], *one[:2]))
    by_aircraft: dict[tuple[str | None, str | None], list[Order]] = {}
    for flight, _, order, stays_at in found:
        aircraft = schedule.aircraft_id(row_of[flight])
        key = (aircraft, None if aircraft else flight)
        by_aircraft.setdefault(key, []).append(Order(aircraft, flight, order, stays_at))
    flying, grounded = {one[0] for one in under_way}, set(plan.grounded)

    def urgency(orders: list[Order]) -> tuple[bool, bool, str]:
        flights = [one.flight for one in orders]
        return flying.isdisjoint(flights), grounded.isdisjoint(flights), orders[0].aircraft or ""

    return [order for orders in sorted(by_aircraft.values(), key=urgency) for order in orders]


def _divert(alternate: str | None) -> str:
    return "no plan" if alternate is None else f"divert to {alternate}"


def _orders_on_the_ground(plan: Plan, row_of: dict[str, int]) -> Iterator[tuple[str, str, str]]:
    """Each flight at whose origin an aircraft may be left, with the order and that origin."""
    schedule, itinerary = plan.question.schedule, plan.question.timeline.itinerary
    leaves = np.empty(len(schedule), np.int64)
    leaves[itinerary.flights["row"]] = itinerary.stops["leave_min"][itinerary.flights["origin"]]
    closed_stop = has_closed_stop(schedule, plan.closed)
    groundings = {row_of[one.flight]: one for one in plan.groundings}
    cancelled = {row_of[flight] for flight in plan.cancelled}
    perhaps = {row_of[flight] for flight in plan.may_be_cancelled}
    stopped: set[str] = set()
    for row in sorted({*groundings, *cancelled, *perhaps}, key=lambda row: (leaves[row], row)):
        aircraft = schedule.aircraft_id(row)
        if aircraft in stopped:
            continue
        may_have_left = row not in cancelled and leaves[row] <= (plan.question.at or 0)
        unless = " if it has not left" if may_have_left else ""
        origin = schedule.routes[schedule.route[row]].stops[0]
        if row in groundings:
            yield schedule.flight_id(row), f"ground{unless}{_why(plan, groundings[row])}", origin
        elif aircraft and closed_stop[row]:
            yield schedule.flight_id(row), f"cancel{unless}", origin
        if aircraft and not may_have_left and row not in perhaps:
            stopped.add(aircraft)


def _why(plan: Plan, grounding: Grounding) -> str:
    if grounding.at is None:
        return ""
    when = brief(plan.question.schedule.notation).format(round(grounding.at * MINUTE))
    return f", to keep a {'landing' if grounding.of_landings else 'pad'} at {grounding.protects} for {when}"


def _flight_lists(plan: Plan) -> list[str]:
    def named(fate: Fate) -> list[str]:
        return [plan.question.schedule.flight_id(row) for row in plan.losses.rows[fate]]

    lists: dict[str, Sequence[str]] = {
        "Cancelled by the closure": named("cancelled"),
        "Cancelled by knock-on, as their aircraft does not come": named("knock_on"),
        "Grounded": plan.grounded,
        "May be cancelled, depending on where their aircraft is by then": plan.may_be_cancelled,
    }
    said = [
        f"{title} ({count(len(flights), 'flight')}): {listing(flights, _ROWS)}."
        for title, flights in lists.items()
        if flights
    ]
    return ["No flight is cancelled."] if plan.safe and not said else said
