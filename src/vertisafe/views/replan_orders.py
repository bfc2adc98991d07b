"""A replan's orders: those for now, and then each aircraft's."""

import re
from collections.abc import Callable, Collection, Iterator

from vertisafe.model.phrases import brief
from vertisafe.model.time import NEVER, format_minutes
from vertisafe.replanning.orders import FERRY_ID, Landing, Movement
from vertisafe.replanning.result import Replan
from vertisafe.views.answer import Block, Items, Table

_ROWS = 80
_Show = Callable[[int], str]


def order_blocks(result: Replan, every_order: bool) -> Iterator[Block]:
    day = result.question.schedule
    show = brief(day.notation).format
    # None of these is left out, however many there are: each is due at once.
    now = [_for_now(result, order, show) for order in (*result.diversions, *result.holds)]
    yield Items(f"Now, at {show(day.now)}:" if now else "", now, len(now), "orders")

    rows = _aircraft_rows(result, show)
    headers, first = ("Aircraft", "Time", "Flight", "Route", "Order"), 0 if day.names_aircraft else 1
    shown = [row[first:] for row in (rows if every_order else _whole_aircraft(rows))]
    caption = "Orders by aircraft, the most urgent first" if day.names_aircraft else "Orders"
    yield Table(headers[first:], shown, len(rows), "orders", f"{caption}. Other flights go as planned.")


def _for_now(result: Replan, order: Landing, show: _Show) -> str:
    who = f"{order.aircraft} ({order.flight})" if order.aircraft else order.flight
    barred = next((one for one in result.question.barred if one.flight == order.flight), None)
    if order.action == "hold":
        said = f"{who}: hold at {order.vertiport}, where the flight ends."
    else:
        instead = f" instead of {barred.vertiport}" if barred and barred.leg == order.leg else ""
        said = f"{who}: divert to {order.vertiport}{instead}."
    if order.redirected:
        said += f" It is already diverting elsewhere, so that {order.vertiport} is in reach is a guess."
    if barred and barred.shutdown.start > result.question.schedule.now:
        said += (
            f" {barred.vertiport} shuts only at {show(barred.shutdown.start)}, "
            "but the flight may not be clear of it by then."
        )
    return said


def _aircraft_rows(result: Replan, show: _Show) -> list[tuple[str, ...]]:
    flown: dict[str | None, list[Movement]] = {}
    given_up: dict[str | None, list[Movement]] = {}
    due: dict[str | None, int] = {}
    for one in sorted((*result.flights, *result.ferries), key=_time):
        flown.setdefault(one.aircraft, []).append(one)
        if one.swapped:
            given_up.setdefault(one.planned_aircraft, []).append(one)
        if one.changed:
            # An order is due by the time at which the flight would have left.
            for name in (one.aircraft, one.planned_aircraft or one.aircraft):
                due[name] = min(_planned_time(one), due.get(name, NEVER))

    landing = {one.aircraft for one in (*result.diversions, *result.holds)} - {None}
    now, empty = result.question.schedule.now, _empty_flights(result)
    rows: list[tuple[str, ...]] = []
    for name in sorted(due, key=lambda name: (name not in landing, due[name])):
        own = [(_time(run[0]), _cells(run, empty, show)) for run in _runs(flown.get(name, []), empty)]
        for run in _handovers(given_up.get(name, [])):
            order = f"hand over to {run[0].aircraft} at {run[0].origin}"
            own.append((_planned_time(run[0]), (_ids(run), _route(run), order)))
        for number, (tick, cells) in enumerate(sorted(own, key=lambda row: row[0])):
            who = "" if number else name
            rows.append(("-" if name is None else str(who), show(max(tick, now)), *cells))
    return rows


def _empty_flights(result: Replan) -> set[str]:
    """The ferries, and those of an earlier replan, which are flights of the day by now."""
    planned = result.question.schedule.record.planned
    earlier = {
        flight
        for flight, row in planned.rows.items()
        if re.fullmatch(f"{FERRY_ID}[0-9]+", flight)
        and (planned.passengers is None or not planned.passengers[row])
    }
    return earlier | {one.flight for one in result.ferries}


def _handovers(flights: list[Movement]) -> list[list[Movement]]:
    """What one aircraft gives up. Flights that follow on, and go to one other aircraft, are one order."""
    runs: list[list[Movement]] = []
    for one in sorted(flights, key=_planned_time):
        if runs and (runs[-1][-1].aircraft, runs[-1][-1].destination) == (one.aircraft, one.origin):
            runs[-1].append(one)
        else:
            runs.append([one])
    return runs


def _time(one: Movement) -> int:
    return one.ticks[0] if one.ticks else one.planned_tick or 0


def _planned_time(one: Movement) -> int:
    return _time(one) - one.delay_ticks


def _runs(flights: list[Movement], empty: Collection[str]) -> list[list[Movement]]:
    """One aircraft's changes. Successive flights that it merely takes from one other aircraft are one."""
    runs: list[list[Movement]] = []
    giver = None
    for one in flights:
        merely_taken = one.swapped and not one.delay_ticks and one.flight not in empty
        taken_from = one.planned_aircraft if merely_taken else None
        if taken_from is not None and taken_from == giver:
            runs[-1].append(one)
        elif one.changed:
            runs.append([one])
        giver = taken_from
    return runs


def _route(run: list[Movement]) -> str:
    return f"{run[0].origin} {'...' if len(run) > 1 else 'to'} {run[-1].destination}"


def _cells(run: list[Movement], empty: Collection[str], show: _Show) -> tuple[str, str, str]:
    first, route = run[0], _route(run)
    if first.ticks is None:
        return first.flight, route, "cancel"
    orders = ["fly empty"] if first.flight in empty else []
    if first.swapped:
        orders.append(f"take from {first.planned_aircraft}")
    if first.planned_tick is not None and first.delay_ticks:
        orders.append(f"delay {format_minutes(first.delay_ticks)} min (was {show(first.planned_tick)})")
    return _ids(run), route, ", ".join(orders)


def _ids(flights: list[Movement]) -> str:
    return ", ".join(one.flight for one in flights)


def _whole_aircraft(rows: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The first rows, and the rest of the last aircraft's: half of its orders would mislead."""
    end = _ROWS
    while end < len(rows) and not rows[end][0]:
        end += 1
    return rows[:end]
