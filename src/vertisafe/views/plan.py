"""What is said of the plan for one closure time: what it costs, and each aircraft's orders."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from vertisafe.analysis.losses import Fate
from vertisafe.analysis.orders import Diversion, Hold
from vertisafe.analysis.plan import Plan
from vertisafe.analysis.recovery import Grounding
from vertisafe.model.phrases import brief, closing, count, listing
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import MINUTE
from vertisafe.views.advice import advice
from vertisafe.views.answer import Answer, Block, Export, Prose, Table, columns_as_rows
from vertisafe.views.barred import barred_table, barring
from vertisafe.views.cost import breakdown, not_as_planned
from vertisafe.views.shortage import fault_blocks, infeasible, overbooking, shortage_table

_ROWS = 40
_OVERLOADS = 12


class Order(NamedTuple):
    """What to tell the aircraft of `flight`, and where it then stays."""

    aircraft: str | None
    flight: str
    departure: int
    order: str
    stays_at: str | None


def describe_plan(plan: Plan) -> Answer:
    orders = Export("Orders", lambda: columns_as_rows(plan.to_columns()), first=True)
    if plan.verdict == "infeasible" and not plan.still_barred:
        return infeasible(plan, lambda: [*fault_blocks(plan, _OVERLOADS), Prose(advice(plan)), orders])
    return Answer(plan.question, _outcome(plan), lambda: [*_details(plan), orders], lambda: _cost(plan))


def _outcome(plan: Plan) -> str:
    if plan.shortage:
        return f"UNSAFE: no plan. {plan.shortage.reason}"
    event = f"{closing(plan.closed)} at {plan.question.schedule.notation.format(plan.question.at or 0)}"
    if plan.verdict == "infeasible":
        bars = barring(plan.still_barred, brief(plan.question.schedule.notation))
        return f"INFEASIBLE: {bars}. Apart from that, these orders give every aircraft a pad if {event}."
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
    if plan.still_barred:
        yield barred_table(plan.still_barred, plan.question.schedule.notation, _OVERLOADS)
    elif plan.barred:
        bars = barring(plan.barred, brief(plan.question.schedule.notation))
        yield Prose([f"Without these orders the day is infeasible: {bars}."], "Bear in mind")
    if plan.overloads:
        overloaded = f"With nothing closed, the day is overloaded: {overbooking(plan.overloads, listing)}."
        yield Prose([f"{overloaded} This answer covers only this closure, from its time on."], "Bear in mind")
    if plan.shortage and plan.shortage.crowds:
        yield shortage_table(plan.shortage, _ROWS)
    if plan.safe and not plan.diversions and not plan.holds:
        yield Prose(["No flight under way has to hold or divert."])
    orders = orders_by_aircraft(plan)
    headers, *rows = _order_rows(plan, orders)
    caption = (
        ""
        if plan.safe or plan.verdict == "infeasible"
        else "These orders do not give every aircraft a place:"
    )
    yield Table(headers, rows[:_ROWS], len(rows), "orders", caption, rest="-o FILE.xlsx writes them all")
    yield Prose(_flight_lists(plan))
    yield Prose(advice(plan))
    if plan.question.schedule.names_aircraft:
        yield Export("By aircraft", lambda: [headers, *rows])


def _order_rows(plan: Plan, orders: Sequence[Order]) -> list[Sequence[str]]:
    """The header first. An aircraft's first row counts its flights that are cancelled or grounded."""
    schedule = plan.question.schedule
    show = brief(schedule.notation).format
    if not schedule.names_aircraft:
        return [("Flight", "Departure", "Order"), *((o.flight, show(o.departure), o.order) for o in orders)]
    not_flown = Counter(map(schedule.aircraft_id, plan.losses.not_flown))
    rows: list[Sequence[str]] = [("Aircraft", "Flight", "Departure", "Order", "Stays at", "Not flown")]
    for aircraft, flight, departure, order, stays_at in orders:
        lost = f"{not_flown.pop(aircraft):,}" if aircraft and aircraft in not_flown else ""
        rows.append((aircraft or "-", flight, show(departure), order, stays_at or "-", lost))
    return rows


def orders_by_aircraft(plan: Plan) -> list[Order]:
    """Each aircraft's orders together, as its day goes. Those under way come first, then those to ground.

    An aircraft has several if its position is uncertain. A flight that it cannot get to needs none.
    """
    schedule = plan.question.schedule
    row_of, under_way, grounded = schedule.rows, _under_way(plan), set(plan.grounded)
    hit = {*under_way, *grounded, *plan.cancelled, *plan.may_be_cancelled}
    rows = sorted((row_of[flight] for flight in hit), key=lambda row: (schedule.departure[row], row))
    ground = _OnTheGround(plan)
    each = [list(_orders_of(ground, under_way, some)) for some in by_aircraft(schedule, rows)]

    def urgency(orders: list[Order]) -> tuple[bool, bool]:
        flights = {one.flight for one in orders}
        return flights.isdisjoint(under_way), flights.isdisjoint(grounded)

    return [order for orders in sorted(each, key=urgency) for order in orders]


def _under_way(plan: Plan) -> dict[str, list[tuple[str, str | None]]]:
    """For each flight that may have to hold or divert, the order on each leg and where it then stays."""
    orders: dict[str, list[tuple[str, str | None]]] = {}
    every: list[Diversion | Hold] = [*plan.diversions, *plan.holds]
    for one in sorted(every, key=lambda one: one.leg):
        if isinstance(one, Diversion):
            orders.setdefault(one.flight, []).append((diversion_order(one), one.alternate))
        else:
            hold = f"if bound for or at {one.vertiport}, hold there"
            orders.setdefault(one.flight, []).append((hold, one.vertiport))
    return orders


def diversion_order(diversion: Diversion) -> str:
    order = "NO PLAN" if diversion.alternate is None else f"divert to {diversion.alternate}"
    return f"if between {diversion.origin} and {diversion.destination}, {order}"


class _OnTheGround:
    """Which flights a plan keeps from leaving, and how far each may have got by the closure."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.schedule = plan, plan.question.schedule
        self._groundings = {one.flight: one for one in plan.groundings}
        self._cancelled, self._perhaps = set(plan.cancelled), set(plan.may_be_cancelled)
        itinerary = plan.question.timeline.itinerary
        self._stops = itinerary.stops
        self._origin = dict(itinerary.flights[["row", "origin"]].tolist())

    def stops(self, row: int) -> Sequence[str]:
        return self.schedule.routes[int(self.schedule.route[row])].stops

    def order(self, row: int) -> str | None:
        """None if the flight leaves, or is lost only because its aircraft does not come."""
        flight = self.schedule.flight_id(row)
        unless = " if it has not left" if self._may_have_left(row) else ""
        if flight in self._groundings:
            return f"ground{unless}{_why(self.plan, self._groundings[flight])}"
        is_cancelled = flight in self._cancelled or flight in self._perhaps
        if is_cancelled and self._closed_stops(row) and self.schedule.aircraft_id(row):
            return f"cancel{unless}"
        return None

    def may_be_completed(self, row: int) -> bool:
        """Whether the aircraft of a flight that is hit may still get to its next one."""
        if self.plan.safe and self.plan.question.options.case == "best":
            return False
        flight = self.schedule.flight_id(row)
        if (closed := self._closed_stops(row)) and closed[-1] > 0:
            return bool(self._stops["arrive_min"][self._origin[row] + closed[-1]] <= self._time)
        if closed or flight in self._groundings:
            return self._may_have_left(row)
        return flight not in self._cancelled

    @property
    def _time(self) -> int:
        return self.plan.question.at or 0

    def _may_have_left(self, row: int) -> bool:
        if self.schedule.flight_id(row) in self._cancelled:
            return False
        return bool(self._stops["leave_min"][self._origin[row]] <= self._time)

    def _closed_stops(self, row: int) -> list[int]:
        return [number for number, stop in enumerate(self.stops(row)) if stop in self.plan.closed]


def _orders_of(
    ground: _OnTheGround, under_way: Mapping[str, list[tuple[str, str | None]]], rows: Sequence[int]
) -> Iterator[Order]:
    """For the `rows` of one aircraft's flights that are hit, in the order of its day."""
    schedule, gets_there = ground.schedule, True
    for row in rows:
        flight = schedule.flight_id(row)
        orders = under_way.get(flight, [])
        if gets_there and (order := ground.order(row)):
            doubt = "" if row == rows[0] else ", if it gets there"
            orders = [(order, ground.stops(row)[0] + doubt), *orders]
        for order, stays_at in orders:
            yield Order(schedule.aircraft_id(row), flight, int(schedule.departure[row]), order, stays_at)
        gets_there = gets_there and ground.may_be_completed(row)


def by_aircraft(schedule: Schedule, rows: Iterable[int]) -> list[list[int]]:
    """The `rows` of each aircraft, in the order given. A flight that names none is on its own."""
    groups: dict[str | int, list[int]] = {}
    for row in rows:
        groups.setdefault(schedule.aircraft_id(row) or row, []).append(row)
    return list(groups.values())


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
        f"{title} ({count(len(flights), 'flight')}): {listing(flights, _ROWS, counted=True)}."
        for title, flights in lists.items()
        if flights
    ]
    return ["No flight is cancelled."] if plan.safe and not said else said
