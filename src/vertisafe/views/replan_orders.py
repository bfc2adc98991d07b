"""A replan's orders: those for now, and then each aircraft's."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from vertisafe.model.phrases import brief
from vertisafe.model.time import format_minutes
from vertisafe.replanning.orders import Landing, Movement
from vertisafe.replanning.result import Replan
from vertisafe.views.answer import Block, Items, Table

_ROWS = 60
_Show = Callable[[int], str]


class _Entry(NamedTuple):
    """What one aircraft is told of one flight."""

    tick: int
    flight: Movement
    order: str
    joins: bool = False
    """Whether it shares a row with the like orders next to it."""


def order_blocks(result: Replan) -> Iterator[Block]:
    day = result.question.schedule
    show = brief(day.notation).format
    # None of these is left out, however many there are: each is due at once.
    now = [_for_now(result, order, show) for order in (*result.diversions, *result.holds)]
    yield Items(f"Now, at {show(day.now)}:" if now else "", now, len(now), "orders")

    rows = [row for name, entries in _by_aircraft(result, show) for row in _rows(name, entries, show)]
    headers, first = ("Aircraft", "Time", "Flight", "Route", "Order"), 0 if day.names_aircraft else 1
    shown = [row[first:] for row in _whole_aircraft(rows)]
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


def _by_aircraft(result: Replan, show: _Show) -> list[tuple[str | None, list[_Entry]]]:
    found: dict[str | None, list[_Entry]] = {}
    for one in (*result.flights, *result.ferries):
        if one.changed:
            found.setdefault(one.aircraft, []).append(_entry(one, show))
        if one.swapped and one.planned_tick is not None:
            given_up = _Entry(one.planned_tick, one, f"leave to {one.aircraft}", joins=True)
            found.setdefault(one.planned_aircraft, []).append(given_up)
    for entries in found.values():
        entries.sort(key=lambda entry: entry.tick)
    landing = {one.aircraft for one in (*result.diversions, *result.holds)} - {None}

    def urgency(name: str | None) -> tuple[bool, int]:
        """A delay is due by the time at which the flight would have left."""
        due = (one.tick - one.flight.delay_ticks * (one.flight.aircraft == name) for one in found[name])
        return name not in landing, min(due)

    return [(name, found[name]) for name in sorted(found, key=urgency)]


def _entry(one: Movement, show: _Show) -> _Entry:
    if one.ticks is None:
        return _Entry(one.planned_tick or 0, one, "cancel")
    if one.planned_tick is None:
        return _Entry(one.ticks[0], one, "fly empty")
    orders = [f"take over from {one.planned_aircraft}"] if one.swapped else []
    if one.delay_ticks:
        orders.append(f"delay {format_minutes(one.delay_ticks)} min from {show(one.planned_tick)}")
    return _Entry(one.ticks[0], one, ", ".join(orders), joins=not one.delay_ticks)


def _rows(name: str | None, entries: list[_Entry], show: _Show) -> list[tuple[str, ...]]:
    """Flights that merely change hands between the same two aircraft share a row."""
    runs: list[list[_Entry]] = []
    handed: dict[str, list[_Entry]] = {}
    for entry in entries:
        if entry.joins and entry.order in handed:
            handed[entry.order].append(entry)
            continue
        runs.append([entry])
        if entry.joins:
            handed[entry.order] = runs[-1]
    rows: list[tuple[str, ...]] = []
    for first, *more in runs:
        flights = ", ".join(entry.flight.flight for entry in (first, *more))
        route = f"from {first.flight.origin}" if more else _route(first.flight)
        who = "-" if name is None else "" if rows else name
        rows.append((who, show(first.tick), flights, route, first.order))
    return rows


def _route(flight: Movement) -> str:
    return f"{flight.origin} to {flight.destination}"


def _whole_aircraft(rows: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The first rows, and the rest of the last aircraft's: half of its orders would mislead."""
    end = _ROWS
    while end < len(rows) and not rows[end][0]:
        end += 1
    return rows[:end]
