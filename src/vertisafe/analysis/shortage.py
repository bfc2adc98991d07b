"""Why one closure time is unsafe: who competes for which pads."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.question import Question
from vertisafe.analysis.recovery import hopeless_tables
from vertisafe.engine import ALTERNATIVE, BOOKING, DEMAND, worst_failure
from vertisafe.model.closure import Closure
from vertisafe.model.facts import Shutdown
from vertisafe.model.phrases import brief, closing, count, listing
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.time import Notation, to_minutes
from vertisafe.rules.outcomes import CANCELLED, GOES_ON, GROUNDED, HOLDS
from vertisafe.rules.shutdowns import is_off_limits
from vertisafe.rules.tables import ClosureTables

Doing = Literal["holding", "cancelled", "grounded", "planned", "spare", "diverted"]
_DOING: dict[int, Doing] = {
    HOLDS: "holding",
    CANCELLED: "cancelled",
    GROUNDED: "grounded",
    GOES_ON: "planned",
}
_NAMED = 4
"""Flights or vertiports in one clause of a reason."""


class Occupant(NamedTuple):
    """A flight that is booked on a pad. A cancelled aircraft is known by the flight that it does not make.

    A spare has its own name for a flight.
    """

    flight: str
    aircraft: str | None
    doing: Doing
    may_have_left: bool = False
    """Whether a flight that is cancelled if it has not left may be in the air already."""
    since: int | None = None
    """From when it needs the place, in microseconds. None if it starts the day there."""


class Crowd(NamedTuple):
    """Who is booked at a vertiport when it is fullest."""

    vertiport: str
    pads: int
    occupants: tuple[Occupant, ...]
    outages: int
    """The pads that outages take."""
    of_landings: bool
    """Whether it is landings that ran out. `pads` then holds landings: prefer `limit`."""
    tick: int
    """When it is fullest, in microseconds."""
    landing_window: int | None = None

    @property
    def limit(self) -> int:
        """The vertiport's pads, or with `of_landings` its `max_landings`."""
        return self.pads


class Seeker(NamedTuple):
    """A flight that may have to divert from the leg between two vertiports."""

    flight: str
    aircraft: str | None
    origin: str
    destination: str
    out_of_reach: tuple[str, ...]
    """The open backups of that leg which it may no longer reach."""
    shut: tuple[str, ...] = ()
    """The backups of that leg which it cannot use because they are shut, or soon will be."""


class Claim(NamedTuple):
    """A row of a shortage's table: who needs a place, where, and since when."""

    flight: str
    aircraft: str | None
    vertiport: str | None
    """None for a flight that has to divert."""
    doing: Doing | Literal["diverting", "stranded"]
    since: int | None
    """In microseconds. None for an aircraft that starts the day there."""


@dataclass(frozen=True)
class Shortage:
    """If `closed` shuts at `tick`, `flights` lack `missing_pads` pads or landings at `vertiports`."""

    closed: Closure
    tick: int
    flights: tuple[str, ...]
    missing_pads: int
    crowds: tuple[Crowd, ...]
    seeking: tuple[Seeker, ...]
    """Those whose backups are all among `vertiports`."""
    stranded: tuple[Seeker, ...]
    """Those that have no open backup in reach."""
    notation: Notation = field(repr=False)
    despite_recovery: bool = False
    """Whether this is what remains when flights may be grounded."""
    shutdowns: tuple[Shutdown, ...] = ()
    """Those that take a backup from a flight that is `seeking` or `stranded`."""

    @property
    def vertiports(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crowd.vertiport for crowd in self.crowds))

    @property
    def ran_out(self) -> tuple[str, ...]:
        """Some of `pads`, `landings`, `reach`, and `backups` if a leg has none that is open."""
        causes = {
            "pads": any(not crowd.of_landings for crowd in self.crowds),
            "landings": any(crowd.of_landings for crowd in self.crowds),
            "reach": any(seeker.out_of_reach for seeker in self.stranded),
            "backups": any(not seeker.out_of_reach for seeker in self.stranded),
        }
        return tuple(cause for cause, applies in causes.items() if applies)

    @property
    def reason(self) -> str:
        """One sentence: what runs out, where and when. `table` says who needs it."""
        return _reason(self)

    def table(self) -> tuple[Claim, ...]:
        """Who is at each vertiport when it is fullest, in order of arrival; then who has to divert.

        An aircraft can have several rows: the vertiports are fullest at different times, and the worst
        case keeps a pad wherever the aircraft may be.
        """
        rows = [
            Claim(one.flight, one.aircraft, crowd.vertiport, one.doing, one.since)
            for crowd in self.crowds
            for one in crowd.occupants
        ]
        rows += [Claim(one.flight, one.aircraft, None, "diverting", self.tick) for one in self.seeking]
        rows += [Claim(one.flight, one.aircraft, None, "stranded", self.tick) for one in self.stranded]
        return tuple(rows)

    def to_dict(self) -> dict[str, Any]:
        return {
            "vertiports": list(self.vertiports),
            "flights": list(self.flights),
            "missing_pads": self.missing_pads,
            "ran_out": list(self.ran_out),
            "outages": {crowd.vertiport: crowd.outages for crowd in self.crowds if crowd.outages},
            "shut": [shutdown.vertiport for shutdown in self.shutdowns],
            "reason": self.reason,
            "table": [
                row._asdict() | {"since": None if row.since is None else to_minutes(row.since)}
                for row in self.table()
            ],
        }


def find_shortage(question: Question, closure: Closure, time: int) -> Shortage | None:
    """The shortage if `closure` happens at `time`, or None if that is safe, with recovery if asked."""
    recover = question.options.recover
    tables = hopeless_tables(question, closure, time) if recover else question.tables(closure, time, time + 1)
    proof = worst_failure(tables)
    if proof is None:
        return None
    schedule, rulebook, itinerary = question.schedule, tables.rulebook, tables.timeline.itinerary
    rows, everyone = tables.rows[tables.rows_at(time)], set[int]()

    crowds, vertiports = [], question.network.vertiports
    may_have_left = np.zeros(len(schedule) + len(schedule.parked), bool)
    may_have_left[itinerary.flights["row"]] = (
        itinerary.stops["leave_min"][itinerary.flights["origin"]] <= time
    )
    for place in sorted(proof.periods, key=rulebook.ports.__getitem__):
        port, booked = rulebook.ports[place], _booked(tables, rows, place, proof.periods[place])
        taken, booked = len(booked), [one for one in booked if one[0] < len(schedule) + len(schedule.parked)]
        everyone.update(row for row, _, _ in booked)
        occupants = tuple(
            Occupant(
                schedule.flight_id(row),
                schedule.aircraft_id(row),
                _doing(schedule, row, doing, vertiports[port].id),
                doing == "cancelled" and bool(may_have_left[row]),
                since,
            )
            for row, doing, since in booked
        )
        full_at = int(tables.time[proof.periods[place]])
        if taken == len(booked):  # With no outage, it is this full as soon as the last has come.
            full_at = min(full_at, max((one.since or 0 for one in occupants), default=0))
        crowds.append(
            Crowd(
                vertiports[port].id,
                rulebook.capacities[place],
                occupants,
                taken - len(booked),
                rulebook.is_landings[place],
                max(time, full_at),
                question.network.landing_windows.get(vertiports[port].id),
            )
        )

    seeking, stranded = list[Seeker](), list[Seeker]()
    demands = rows[(rows["role"] == DEMAND) & np.isin(rows["kind"], list(proof.kinds))]
    # In the best case, a flight with no backup may have another outcome that needs none.
    flexible = np.isin(demands["stint"], rows["stint"][rows["role"] == ALTERNATIVE])
    kinds = tables.graph.kinds[demands["kind"]]
    demands = demands[~flexible | (kinds["first_arc"] < kinds["last_arc"]) | flexible.all()]
    flights = itinerary.flights[itinerary.flights_at(demands["source"])]
    for demand, flight in sorted(zip(demands, flights, strict=True), key=lambda pair: pair[1].row):
        everyone.add(flight.row)
        leg, kind = demand.source - flight.origin, tables.graph.kinds[demand.kind]
        ends = schedule.routes[flight.route].stops[leg - 1 : leg + 1]
        in_reach = {port for port, _ in rulebook.arcs[kind.first_arc : kind.last_arc]}
        backups = rulebook.backups(itinerary.routes.links_of[flight.route][leg - 1])
        lost = {vertiports[port].id: port for port in backups if port not in in_reach}
        shut = tuple(name for name in lost if is_off_limits(rulebook.off_limits, lost[name], time))
        too_far = tuple(name for name in lost if name not in shut)
        seeker = Seeker(
            schedule.flight_id(flight.row), schedule.aircraft_id(flight.row), ends[0], ends[1], too_far, shut
        )
        (stranded if kind.first_arc == kind.last_arc else seeking).append(seeker)

    ids = tuple(map(schedule.flight_id, sorted(everyone)))
    return Shortage(
        closure,
        time,
        ids,
        proof.missing,
        tuple(crowds),
        tuple(seeking),
        tuple(stranded),
        schedule.notation,
        recover,
        _next_shutdowns(schedule.shutdowns, {port for one in seeking + stranded for port in one.shut}, time),
    )


def _doing(schedule: Schedule, row: int, under_closure: Doing, vertiport: str) -> Doing:
    """What the closure makes a flight do, unless the day's facts have put it at `vertiport` already."""
    if row >= len(schedule):
        return "spare" if schedule.parked[row - len(schedule)].spare else under_closure
    route = schedule.routes[schedule.route[row]]
    if under_closure == "planned" and route.ending and vertiport == route.stops[-1]:
        return "diverted" if route.diverted else "holding"
    return under_closure


def _next_shutdowns(shutdowns: Iterable[Shutdown], ports: set[str], time: int) -> tuple[Shutdown, ...]:
    """For each of `ports`, the first that has not ended at `time`."""
    found: dict[str, Shutdown] = {}
    for shutdown in shutdowns:
        if shutdown.vertiport in ports and time < shutdown.until:
            found.setdefault(shutdown.vertiport, shutdown)
    return tuple(found.values())


def _booked(
    tables: ClosureTables, rows: NDArray[Any], place: int, period: int
) -> list[tuple[int, Doing, int | None]]:
    """The schedule row, state and arrival of each flight booked at a place in one period, earliest first."""
    here = rows[(rows["role"] == BOOKING) & (rows["place"] == place)]
    here = here[(here["start"] <= period) & (period < here["end"])]
    standing, timeline = tables.standing_windows(place, period), tables.timeline
    sources = np.concatenate([here["source"], standing])
    labels = [*here["label"].tolist(), *[GOES_ON] * len(standing)]
    if tables.rulebook.is_landings[place]:
        arrivals = tables.time[np.concatenate([here["start"], timeline.windows["start"][standing]])].tolist()
    else:
        arrivals = [_arrival(tables, source) for source in sources.tolist()]
    flown = len(timeline.itinerary.flights)
    booked = [
        (row, _DOING[label if row < flown else CANCELLED], since)
        for row, label, since in zip(timeline.rows_of(sources).tolist(), labels, arrivals, strict=True)
    ]
    return sorted(booked, key=lambda one: (one[2] is not None, one[2] or 0, one[0]))


def _arrival(tables: ClosureTables, stop: int) -> int | None:
    """When an aircraft may be at a stop (in the best case, must be); None if it starts the day there."""
    itinerary = tables.timeline.itinerary
    if stop >= len(itinerary.stops):
        return None
    number = int(itinerary.flights_at(np.array([stop]))[0])
    flights = itinerary.flights
    arrivals = itinerary.stops["arrive_max" if tables.rulebook.options.case == "best" else "arrive_min"]
    if stop > flights["origin"][number]:
        return int(arrivals[stop])
    aircraft = flights["aircraft"]
    if number > 0 and aircraft[number] != UNNAMED and aircraft[number] == aircraft[number - 1]:
        return int(arrivals[stop - 1])
    return None


def _reason(shortage: Shortage) -> str:
    alike: dict[tuple[str, str, tuple[str, ...]], list[Seeker]] = {}
    for seeker in shortage.stranded:
        alike.setdefault((seeker.origin, seeker.destination, seeker.out_of_reach), []).append(seeker)
    clauses = [_stranded(seekers) for seekers in alike.values()]
    if shortage.crowds:
        clauses.append(_crowded(shortage))
    when = brief(shortage.notation).format(shortage.tick)
    despite = "; a shortage remains whatever is grounded" if shortage.despite_recovery else ""
    return f"If {closing(shortage.closed)} at {when}, {', and '.join(clauses)}{_shut(shortage)}{despite}."


def _shut(shortage: Shortage) -> str:
    already = [one.vertiport for one in shortage.shutdowns if one.start <= shortage.tick]
    causes = [f"{listing(already, _NAMED)} {'is' if len(already) == 1 else 'are'} shut"] if already else []
    soon = [one for one in shortage.shutdowns if one.start > shortage.tick]
    if soon:
        which = listing([one.vertiport for one in soon], _NAMED)
        when = brief(shortage.notation).format(max(one.start for one in soon))
        causes.append(
            f"{which} {'shuts at' if len(soon) == 1 else 'shut by'} {when}, too soon to be a backup"
        )
    return f", while {' and '.join(causes)}" if causes else ""


def _stranded(seekers: list[Seeker]) -> str:
    first = seekers[0]
    way = f"on the way from {first.origin} to {first.destination}"
    if first.out_of_reach:
        too_far = listing(first.out_of_reach)
        return f"{_flights(seekers)} would have no backup in reach {way} ({too_far} may be too far by then)"
    return f"{_flights(seekers)} would have no open backup {way}"


def _crowded(shortage: Shortage) -> str:
    missing = max(shortage.missing_pads - len(shortage.stranded), 1)
    if "landings" not in shortage.ran_out:
        short = count(missing, "pad")
    elif "pads" not in shortage.ran_out:
        short = count(missing, "landing")
    else:
        short = count(missing, "pad or landing", "pads or landings")
    ports, crowds = shortage.vertiports, shortage.crowds
    over = [crowd for crowd in crowds if len(crowd.occupants) + crowd.outages > crowd.limit]
    first = max(shortage.tick, min(map(_runs_out, over or crowds)))
    when = brief(shortage.notation).format(first)
    lack = f"{listing(ports, _NAMED)} {'is' if len(ports) == 1 else 'are'} {short} short"
    if all(crowd.tick == first for crowd in crowds):
        return f"{lack} at {when}"
    return f"{lack}, the first by {when}"


def _runs_out(crowd: Crowd) -> int:
    """When the first of those listed finds no place. An outage may begin after they have all come."""
    if crowd.outages or len(crowd.occupants) <= crowd.limit:
        return crowd.tick
    return crowd.occupants[crowd.limit].since or 0


def _flights(some: Iterable[Seeker]) -> str:
    names = (one.flight if one.aircraft is None else f"{one.flight}/{one.aircraft}" for one in some)
    return listing(list(dict.fromkeys(names)), _NAMED)
