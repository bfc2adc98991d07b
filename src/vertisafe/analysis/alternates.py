"""Where each flight can land on each leg, and until when. Whether a pad is free there is for `verify`."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from vertisafe.analysis.bridge import Result
from vertisafe.analysis.question import Question, ask
from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network
from vertisafe.model.problems import is_whole, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import NEVER, to_minutes
from vertisafe.rules.outcomes import diverts_during, in_reach_until

_HEADERS = (
    *("flight", "aircraft", "leg", "from", "to", "earliest_takeoff", "latest_landing"),
    *("alternate", "in_reach_until", "only_destination_from", "fewest_places"),
)


class Alternate(NamedTuple):
    """`vertiport` is surely in reach before `until`, in microseconds; if that is None, on the whole leg."""

    vertiport: str
    until: int | None


class LegAlternates(NamedTuple):
    """One leg of one flight, which may be in the air in `[start, end)`. Times are in microseconds."""

    flight: str
    aircraft: str | None
    leg: int
    origin: str
    destination: str
    start: int
    end: int
    alternates: tuple[Alternate, ...]
    """In order of preference, without the destination."""
    destination_counts: bool
    """Whether the destination is a place to land."""

    @property
    def only_destination_from(self) -> int | None:
        """None if some alternate is in reach on the whole leg."""
        times = [NEVER if one.until is None else one.until for one in self.alternates]
        last = max(times, default=self.start)
        return None if last == NEVER else last

    def places_at(self, time: int) -> int:
        """The places to land at one time, the destination included."""
        in_reach = sum(one.until is None or time < one.until for one in self.alternates)
        return in_reach + 1 if self.destination_counts else in_reach

    @property
    def fewest_places(self) -> int:
        return self.places_at(self.end - 1)

    def fewer_from(self, places: int) -> int | None:
        """The first time with fewer than so many places to land, if there is one."""
        changes = sorted(one.until for one in self.alternates if one.until is not None)
        return next((time for time in (self.start, *changes) if self.places_at(time) < places), None)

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
                rows.append((*which, *flying, *choice, last, leg.fewest_places))
        return {header: [row[column] for row in rows] for column, header in enumerate(_HEADERS)}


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
    for row, route, origin in sorted(itinerary.flights[["row", "route", "origin"]].tolist()):
        for leg, number in enumerate(routes.links_of[route], 1):
            link, found = routes.links[number], []
            start, end = diverts_during(stops, origin + leg)
            if schedule.live and end <= schedule.now:
                continue
            start = max(start, schedule.now)
            for port, reach in backups[number].items():
                until = in_reach_until(stops, origin + leg, reach, False)
                if schedule.live and until <= schedule.now:
                    continue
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
                    link.destination in usable,
                )
            )
    short = () if at_least is None else tuple(leg for leg in legs if leg.fewest_places < at_least)
    return Alternates(tuple(legs), at_least, short, question)


def _backups(link: Link, usable: set[str]) -> dict[str, int]:
    """Each with its reach."""
    reach = dict(link.reach)
    others = (port for port in link.alternates if port in usable and port != link.destination)
    return {port: reach.get(port, NEVER) for port in others}
