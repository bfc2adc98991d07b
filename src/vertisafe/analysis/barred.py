"""The flights that may take off or land during a shutdown. They make a schedule infeasible."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from vertisafe.model.facts import Shutdown
from vertisafe.model.network import Network
from vertisafe.model.phrases import brief, interval
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import Notation, to_minutes
from vertisafe.rules.consequences import cancellations, may_happen_after
from vertisafe.rules.itinerary import Itinerary, build_itinerary
from vertisafe.rules.routes import flown_routes
from vertisafe.rules.shutdowns import barred_events
from vertisafe.rules.tables import ClosureTables


@dataclass(frozen=True, slots=True)
class Barred:
    """The first take-off or landing of `flight` that may fall within a shutdown. Legs count from 1."""

    flight: str
    aircraft: str | None
    leg: int
    event: Literal["takeoff", "landing"]
    vertiport: str
    ticks: tuple[int, int]
    """Its earliest and latest time, in microseconds."""
    shutdown: Shutdown

    def to_dict(self) -> dict[str, Any]:
        found = {key: getattr(self, key) for key in ("flight", "aircraft", "leg", "event", "vertiport")}
        start, end = self.shutdown.start, self.shutdown.end
        return found | {
            "earliest": to_minutes(self.ticks[0]),
            "latest": to_minutes(self.ticks[1]),
            "shutdown": {"start": to_minutes(start), "end": None if end is None else to_minutes(end)},
        }


def barred_flights(network: Network, schedule: Schedule) -> tuple[Barred, ...]:
    """In the schedule's order. It works out the flights' times, and counts no pads."""
    if not schedule.shutdowns:
        return ()
    return find_barred(schedule, build_itinerary(schedule, flown_routes(network, schedule)))


def find_barred(schedule: Schedule, itinerary: Itinerary) -> tuple[Barred, ...]:
    return _first_of_each_flight(schedule, barred_events(itinerary, schedule))


def find_still_barred(
    schedule: Schedule, tables: ClosureTables, grounded: Collection[int]
) -> tuple[Barred, ...]:
    """Those that the orders at the one closure time of `tables` do not stop. `grounded` are rows."""
    itinerary, time = tables.timeline.itinerary, tables.since
    events = barred_events(itinerary, schedule)
    if not len(events):
        return ()
    every = cancellations(itinerary, tables.rulebook)
    stay = {*every.row[time < every.sure].tolist(), *grounded}

    def may_happen(event: Any) -> bool:
        shut_from = schedule.shutdowns[event.shutdown].start
        if schedule.live:  # It is not reported, so it has not happened yet.
            shut_from = max(shut_from, schedule.now)
        if event.earliest <= time and shut_from < time:  # The orders may come too late for it.
            return True
        return event.row not in stay and may_happen_after(itinerary, tables.rulebook, event, time)

    return _first_of_each_flight(schedule, filter(may_happen, events))


def _first_of_each_flight(schedule: Schedule, events: Iterable[Any]) -> tuple[Barred, ...]:
    found: dict[int, Barred] = {}
    for event in events:
        row, _, leg, landing, earliest, latest, number = event.item()
        if row not in found:
            shutdown = schedule.shutdowns[number]
            found[row] = Barred(
                schedule.flight_id(row),
                schedule.aircraft_id(row),
                leg,
                "landing" if landing else "takeoff",
                shutdown.vertiport,
                (earliest, latest),
                shutdown,
            )
    return tuple(found.values())


def barred_dict(barred: Collection[Barred]) -> dict[str, Any]:
    """The keys of a JSON result."""
    return {"barred": [one.flight for one in barred], "barred_by": [one.to_dict() for one in barred]}


def barred_sentence(barred: Barred, notation: Notation) -> str:
    notation = brief(notation)
    earliest, latest = map(notation.format, barred.ticks)
    when = f"at {earliest}" if earliest == latest else f"between {earliest} and {latest}"
    does = "lands at" if barred.event == "landing" else "takes off from"
    shut = interval(notation, barred.shutdown.start, barred.shutdown.until)
    return f"{barred.flight} {does} {barred.vertiport} {when}, but {barred.vertiport} is shut from {shut}."
