"""Where each flight can land on each leg, and until when. Whether a pad is free there is for `verify`."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from vertisafe.analysis.bridge import Result
from vertisafe.analysis.question import Question, ask
from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network
from vertisafe.model.phrases import interval
from vertisafe.model.problems import is_whole, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER, to_minutes
from vertisafe.rules.outcomes import diverts_during, in_reach_until
from vertisafe.rules.shutdowns import barred_events

_HEADERS = (
    *("flight", "aircraft", "leg", "from", "to", "earliest_takeoff", "latest_landing"),
    *("alternate", "in_reach_until", "only_destination_from", "fewest_places"),
)


class Alternate(NamedTuple):
    """`vertiport` is surely in reach before `until`, in microseconds; if that is None, on the whole leg."""

    vertiport: str
    until: int | None


class Shut(NamedTuple):
    """A shutdown makes `vertiport` no backup in `[start, end)`, in microseconds."""

    vertiport: str
    start: int
    end: int


class _Leg(NamedTuple):
    flight: str
    aircraft: str | None
    leg: int
    origin: str
    destination: str
    start: int
    end: int
    alternates: tuple[Alternate, ...]
    """In order of preference, without the destination, and without any that is `shut` all the while."""
    destination_counts: bool
    """Whether the destination is a place to land."""


class LegAlternates(_Leg):
    """One leg of one flight, which may be in the air in `[start, end)`. Times are in microseconds."""

    shut: tuple[Shut, ...] = ()
    """The parts of the leg in which a backup is in reach, but shut or about to be.

    It is no item of the tuple, which released programs unpack.
    """

    @property
    def only_destination_from(self) -> int | None:
        """The first time with no alternate. None if there is one at all times."""
        return next((time for time in self._changes() if not self._alternates_at(time)), None)

    def _changes(self) -> list[int]:
        """The start of the leg, and each time at which it loses an alternate."""
        out_of_reach = (one.until for one in self.alternates if one.until is not None)
        return sorted({self.start, *out_of_reach, *(one.start for one in self.shut)})

    def _alternates_at(self, time: int) -> int:
        in_reach = {one.vertiport for one in self.alternates if one.until is None or time < one.until}
        return len(in_reach - {one.vertiport for one in self.shut if one.start <= time < one.end})

    def places_at(self, time: int) -> int:
        """The places to land at one time, the destination included."""
        return self._alternates_at(time) + (1 if self.destination_counts else 0)

    @property
    def fewest_places(self) -> int:
        return min(map(self.places_at, self._changes()))

    def fewer_from(self, places: int) -> int | None:
        """The first time with fewer than so many places to land, if there is one."""
        return next((time for time in self._changes() if self.places_at(time) < places), None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "flight": self.flight,
            "aircraft": self.aircraft,
            "leg": self.leg,
            "from": self.origin,
            "to": self.destination,
            "start": to_minutes(self.start),
            "end": to_minutes(self.end),
            "alternates": [{"vertiport": port, "until": _minutes(until)} for port, until in self.alternates],
            "shut": [
                {"vertiport": port, "start": to_minutes(start), "end": to_minutes(end)}
                for port, start, end in self.shut
            ],
            "only_destination_from": _minutes(self.only_destination_from),
            "fewest_places": self.fewest_places,
        }


def _minutes(ticks: int | None) -> float | None:
    return None if ticks is None else to_minutes(ticks)


@dataclass(frozen=True, eq=False, repr=False)
class Alternates(Result):
    """Every leg's alternates. It is true unless some leg has fewer than `at_least` places to land."""

    legs: tuple[LegAlternates, ...]
    """In the schedule's order."""
    at_least: int | None
    short: tuple[LegAlternates, ...]
    """The legs that at some point have fewer than `at_least` places to land, the destination included."""
    question: Question

    def __bool__(self) -> bool:
        return not self.short

    @property
    def verdict(self) -> str:
        """Never `safe`, as no pads are counted."""
        if self.at_least is None:
            return "listed"
        return "too_few" if self.short else "enough"

    @property
    def listed(self) -> tuple[LegAlternates, ...]:
        """The legs that were asked for."""
        return self.legs if self.at_least is None else self.short

    def to_dict(self) -> dict[str, Any]:
        short = [
            {"flight": leg.flight, "leg": leg.leg, "start": _minutes(leg.fewer_from(self.at_least or 0))}
            for leg in self.short
        ]
        found = {"at_least": self.at_least, "legs": [leg.to_dict() for leg in self.legs], "short": short}
        return self.question.to_dict(self.verdict) | found

    def to_columns(self) -> dict[str, list[Any]]:
        """The table that `alternates -o` writes: a row for each alternate, and for each leg with none."""
        notation, rows = self.question.schedule.notation, []
        for leg in self.listed:
            which = (leg.flight, leg.aircraft, leg.leg, leg.origin, leg.destination)
            flying = (notation.format(leg.start), notation.format(leg.end))
            last = None if leg.only_destination_from is None else notation.format(leg.only_destination_from)
            choices: list[tuple[str | None, str | None]] = [
                (port, "landing" if until is None else notation.format(until))
                for port, until in leg.alternates
            ]
            for choice in choices or [(None, None)]:
                shut = [interval(notation, start, end) for port, start, end in leg.shut if port == choice[0]]
                rows.append((*which, *flying, *choice, last, leg.fewest_places, ", ".join(shut) or None))
        headers = (*_HEADERS, "shut") if self.question.schedule.shutdowns else _HEADERS
        return {header: [row[column] for row in rows] for column, header in enumerate(headers)}


def find_alternates(
    network: Network, schedule: Schedule, *, at_least: int | None = None, max_late: float | None = None
) -> Alternates:
    """Each flight's alternates, leg by leg, and until when each is surely in reach.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        at_least: Find the legs that at some point have fewer places to land. The destination counts.
        max_late: As for `verify`.

    Returns:
        The `legs`, and those that are `short` of places.

    Raises:
        InputError: If an argument is not valid.
    """
    return alternates_for(ask(network, schedule, max_late=max_late), at_least)


alternates = find_alternates
"""Its public name."""


def alternates_for(question: Question, at_least: int | None = None) -> Alternates:
    if at_least is not None:
        if isinstance(at_least, bool) or not is_whole(at_least) or at_least < 1:
            raise refusal(Code.BAD_OPTION, f"at_least must be a whole number from 1, not {at_least!r}")
        at_least = int(at_least)
    schedule, itinerary, legs = question.schedule, question.timeline.itinerary, []
    routes, stops = itinerary.routes, itinerary.stops
    usable = {port.id for port in question.network.vertiports if port.pads != 0 and port.max_landings != 0}
    backups = [_backups(link, usable) for link in routes.links]
    barred = barred_events(itinerary, schedule)
    cannot_land = set(barred[barred["landing"]][["row", "leg"]].tolist())
    for row, route, origin in sorted(itinerary.flights[["row", "route", "origin"]].tolist()):
        for leg, number in enumerate(routes.links_of[route], 1):
            link, found, shut = routes.links[number], [], []
            start, end = diverts_during(stops, origin + leg)
            if schedule.live and end <= schedule.now:
                continue
            start = max(start, schedule.now)
            for port, reach in backups[number].items():
                until = in_reach_until(stops, origin + leg, reach, False)
                if schedule.live and until <= schedule.now:
                    continue
                in_reach = int(start), int(min(until, end))
                gaps = _shut_during(question, port, *in_reach)
                shut += gaps
                if gaps != [(port, *in_reach)]:
                    found.append(Alternate(port, None if until == NEVER else int(until)))
            legs.append(
                LegAlternates(
                    schedule.flight_id(row),
                    schedule.aircraft_id(row),
                    leg,
                    link.origin,
                    link.destination,
                    int(start),
                    int(end),
                    tuple(found),
                    link.destination in usable and (row, leg) not in cannot_land,
                )
            )
            legs[-1].shut = tuple(shut)
    short = () if at_least is None else tuple(leg for leg in legs if leg.fewest_places < at_least)
    return Alternates(tuple(legs), at_least, short, question)


def _shut_during(question: Question, port: str, start: int, end: int) -> list[Shut]:
    spans = question.off_limits.get(question.network.index[port], ())
    cut = (Shut(port, max(since, start), min(until, end)) for since, until in spans)
    return [one for one in cut if one.start < one.end]


def _backups(link: Link, usable: set[str]) -> dict[str, int]:
    """Each with its reach."""
    reach = dict(link.reach)
    others = (port for port in link.alternates if port in usable and port != link.destination)
    return {port: reach.get(port, NEVER) for port in others}
