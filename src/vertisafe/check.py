"""Check a vertisafe certificate: `python check.py day.json`. Exit 0 if it holds, 1 if not, 2 if unreadable.

docs/certificate.md gives the format, and docs/model.md the rules. Part 1 reads the file, part 2 works out
the day, part 3 says what an aircraft books after a closure, and part 4 counts that at every closure time.
"""

import json
import sys
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

VERSION = 1
FOREVER = 10**40  # Later than any sum of a certificate's times, which are whole microseconds.
Span = tuple[int, int]  # An interval [start, end), or an event's earliest and latest time.
Row = SimpleNamespace  # An object of the certificate, with its keys as attributes.


class Malformed(ValueError):
    """The file is no certificate, or contradicts itself."""


@dataclass(eq=False)
class Refuted(Exception):
    """The certificate does not hold. `closure` is None if the day fails with nothing closed."""

    closure: dict[str, int] | None
    time: int
    vertiport: str
    aircraft: list[str]
    reason: str

    def __str__(self) -> str:
        what = f"Closure of {spell(self.closure)}" if self.closure else "With nothing closed,"
        when = f"{clock(self.time)} (minute {self.time / 60e6:.10g}, microsecond {self.time})"
        return f"{what} at {when}: {self.reason}. Aircraft: {names(self.aircraft) or 'none'}."


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Malformed(fault)


# 1. The file. A kind that ends in "?" may be null, and a pair of kinds is a mapping.

LEAST = {"whole": 0, "positive": 1, "signed": -(2**62)}
WORDS = {"event": {"takeoff", "landing", "divert", "hold"}, "action": {"divert", "ground"}}
SHAPES = {
    "certificate": "version:whole inputs:[input] time_zero:text? horizon:whole? now:whole? allowance:positive"
    " divert_time:whole? longest_route_leg:whole vertiports:[site] links:[link] flights:[planned]"
    " fleet:[start] outages:[outage] shutdowns:[shutdown] reports:[report] closures:[closure]"
    " notes:[text]",
    "input": "name:text sha256:text",
    "site": "id:new-vertiport pads:whole? ground_time:positive max_landings:whole? landing_window:positive?",
    "link": "origin:vertiport destination:vertiport type:text? max_time:whole backups:[vertiport]"
    " turn_back:flag reach:{positive}",
    "planned": "id:new-flight aircraft:text? type:text? departure:whole max_late:whole cancelled:flag"
    " origin:vertiport legs:[leg]",
    "leg": "destination:vertiport min_time:whole max_time:whole ground_time:whole",
    "start": "aircraft:new-aircraft vertiport:vertiport",
    "outage": "vertiport:vertiport start:signed end:signed? pads:whole",
    "shutdown": "vertiport:vertiport start:signed end:signed?",
    "report": "flight:flight leg:positive event:event time:whole vertiport:vertiport?",
    "closure": "closed:{whole} unclaimed:[interval] orders:[order]",
    "interval": "start:whole end:whole?",
    "order": "action:action flight:flight leg:whole? alternate:vertiport? start:whole end:whole?",
}
KEYS = {kind: dict(key.split(":") for key in keys.split()) for kind, keys in SHAPES.items()}


def load(path: str | Path) -> Any:
    """The JSON in a file. No object may have a key twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object has a key twice")
        return dict(pairs)

    try:
        return json.loads(Path(path).read_text(encoding="utf-8"), object_pairs_hook=unique)
    except (OSError, ValueError, RecursionError, MemoryError) as error:
        raise Malformed(f"cannot read {str(path)!r} as JSON: {error}") from None


def read(value: Any, kind: str, where: str, known: dict[str, set[str]]) -> Any:
    """`value`, if it is of that kind. `known` holds the words and ids that may be used, and gains new ids."""
    if value is None and kind.endswith("?"):
        return None
    kind = kind.removesuffix("?")
    if kind in LEAST:
        in_range = type(value) is int and LEAST[kind] <= value <= 2**62
        require(in_range, f"{where} must be a whole number from {LEAST[kind]} to 2^62")
    elif kind == "flag":
        require(type(value) is bool, f"{where} must be true or false")
    elif kind.startswith("["):
        require(isinstance(value, list), f"{where} must be a list")
        return [read(item, kind[1:-1], f"{where}[{at}]", known) for at, item in enumerate(value)]
    elif kind.startswith("{"):
        require(isinstance(value, dict), f"{where} must be an object")
        for key, item in value.items():
            read(item, kind[1:-1], f"{where}[{read(key, 'vertiport', where, known)!r}]", known)
    elif kind in KEYS:
        require(isinstance(value, dict), f"{where} must be an object")
        if kind == "order" and value.get("action") == "ground":
            value = {"leg": None, "alternate": None} | value
        if odd := value.keys() ^ KEYS[kind].keys():
            raise Malformed(f"{where} has missing or unknown keys: {names(sorted(odd, key=str))}")
        row = Row(**{key: read(value[key], of, f"{where}.{key}", known) for key, of in KEYS[kind].items()})
        if "end" in value:
            row.end = FOREVER if row.end is None else row.end
            require(row.start <= row.end, f"{where} ends before it starts")
        return row
    else:
        require(isinstance(value, str), f"{where} must be text")
        if kind.startswith("new-"):
            ids = known[kind.removeprefix("new-")]
            require(value not in ids, f"{where} repeats {value!r}")
            ids.add(value)
        elif kind != "text":
            require(value in known[kind], f"{where} has the unknown {kind} {value!r}")
    return value


# 2. The day: windows, reach, shutdowns, flights that end early, and live times.


@dataclass
class Stop:
    """A place in an aircraft's day, with the leg that leads there. Its window is [landing[0], leaves)."""

    vertiport: str
    flight: Row = field(default_factory=Row)
    leg: int = 0  # 0 where the aircraft starts.
    plan: Row = field(default_factory=Row)  # The leg's min_time, max_time and ground_time.
    reach: dict[str, int] = field(default_factory=dict)  # By backup, from take-off.
    reported: dict[str, int] = field(default_factory=dict)  # Times, by event.
    ends_early: bool = False
    diverted: bool = False
    flight_end: int = 0  # The position of its flight's last stop among the aircraft's.
    takeoff: Span = (0, 0)
    landing: Span = (0, 0)
    leaves: int = FOREVER


@dataclass(eq=False)
class Aircraft:
    name: str  # For one that is not named, its flight's id.
    named: bool
    stops: list[Stop]


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with intervals that touch or overlap as one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        else:
            found.append((start, end))
    return found


class Day:
    """What flies and when, worked out from what the certificate tells."""

    def __init__(self, told: Row) -> None:
        self.told, self.start = told, told.now or 0
        self.sites = {site.id: site for site in told.vertiports}
        self.links = {(link.origin, link.destination, link.type): link for link in told.links}
        require(len(self.links) == len(told.links), "two links have the same ends and type")
        self.windows = {one.id: one.landing_window for one in told.vertiports if one.max_landings is not None}
        require(all(self.windows.values()), "max_landings needs a landing_window")
        require(not self.windows or told.divert_time is not None, "max_landings needs a divert_time")
        legs = [*told.links, *(leg for flight in told.flights for leg in flight.legs)]
        longest = max([told.longest_route_leg, *(leg.max_time for leg in legs)])
        self.divert_time = longest if told.divert_time is None else told.divert_time
        self.shutdowns = {
            site: merged((one.start, one.end) for one in told.shutdowns if one.vertiport == site)
            for site in self.sites
        }
        self.reports: dict[tuple[str, int], list[Row]] = defaultdict(list)  # Those not yet used.
        for report in sorted(told.reports, key=lambda report: report.time):
            require(told.now is not None and report.time <= told.now, f"{report.flight!r}: report after now")
            self.reports[report.flight, report.leg].append(report)

        starts = {one.aircraft: one.vertiport for one in told.fleet}
        rotations: dict[tuple[str, bool], list[Row]] = {(name, True): [] for name in starts}
        for flight in sorted(told.flights, key=lambda flight: flight.departure):
            named = flight.aircraft is not None
            rotations.setdefault((flight.aircraft if named else flight.id, named), []).append(flight)
        self.aircraft = []
        for (name, named), flights in rotations.items():
            origin = flights[0].origin if flights else starts[name]
            require(not named or starts.get(name, origin) == origin, f"{name!r} starts at two vertiports")
            self.aircraft.append(self.fly(Aircraft(name, named, [Stop(origin)]), flights))
        for (flight, leg), unused in self.reports.items():
            require(all(one.event == "hold" for one in unused), f"{flight!r} does not fly reported leg {leg}")
        for aircraft in self.aircraft:
            self.set_times(aircraft)

    def fly(self, aircraft: Aircraft, flights: list[Row]) -> Aircraft:
        """After a cancellation or an early end, an aircraft waits for its next flight from where it is."""
        stops, waiting = aircraft.stops, False
        for flight in flights:
            require(flight.legs, f"{flight.id!r} has no legs")
            if flight.cancelled or (waiting and flight.origin != stops[-1].vertiport):
                waiting = True
                continue
            if flight.origin != stops[-1].vertiport:
                reason = f"{flight.id!r} leaves {flight.origin!r}, but its aircraft is elsewhere"
                raise Refuted(None, flight.departure, flight.origin, [aircraft.name], reason)
            for leg in range(1, len(flight.legs) + 1):
                stops.append(self.stop(flight, leg, stops[-1].vertiport))
                if waiting := stops[-1].ends_early:
                    break
            for stop in stops[-stops[-1].leg :]:
                stop.flight_end = len(stops) - 1
        return aircraft

    def stop(self, flight: Row, leg: int, origin: str) -> Stop:
        """Where a leg leads, as planned or as reported, and its backups."""
        plan, where = flight.legs[leg - 1], f"leg {leg} of {flight.id!r}"
        ends = origin, plan.destination
        link = self.links.get((*ends, flight.type)) or self.links.get((*ends, None))
        if link is None or plan.min_time > plan.max_time:
            raise Malformed(f"{where} has no link, or a min_time above its max_time")
        backups = [name for name in (*link.backups, *ends) if link.turn_back or name != origin]
        stop = Stop(plan.destination, flight, leg, plan, {to: link.reach.get(to, FOREVER) for to in backups})
        places: dict[str, str] = {}
        for report in self.reports.pop((flight.id, leg), []):
            event, place = report.event, report.vertiport
            first = {"takeoff": origin, "hold": plan.destination}.get(event, places.get(event))
            if event == "divert":  # A later one replaces an earlier one.
                require(place is not None, f"{where} diverts to no vertiport")
            elif None not in (place, first):
                require(place == first, f"{where} has its {event} at two vertiports")
            same_time = stop.reported.get(event, report.time) == report.time
            require(same_time or event in ("divert", "hold"), f"{where} has its {event} at two times")
            stop.reported[event] = report.time
            if place is not None:
                places[event] = place
        stop.vertiport = places.get("landing", places.get("divert", plan.destination))
        stop.diverted = stop.vertiport != plan.destination
        stop.ends_early = stop.diverted or "hold" in stop.reported
        if stop.diverted:
            stop.plan = Row(min_time=0, max_time=0, ground_time=self.sites[stop.vertiport].ground_time)
            stop.reach = {stop.vertiport: FOREVER}
        return stop

    def set_times(self, aircraft: Aircraft) -> None:
        """Along the aircraft's day, give each take-off and landing its earliest and latest time."""
        stops, now = aircraft.stops, self.told.now
        events = ("takeoff", "divert", "landing")
        to_come = [stop.reported[event] for stop in stops for event in events if event in stop.reported]
        require(to_come == sorted(to_come), f"the reports of {aircraft.name!r} are out of order")
        to_come.reverse()

        def happens(stop: Stop, event: str, earliest: int, latest: int) -> Span:
            if event in stop.reported:
                return stop.reported[event], to_come.pop()
            if to_come:  # It has happened, since a later event is reported.
                return min(earliest, to_come[-1]), to_come[-1]
            if now is None:
                return earliest, latest
            return max(earliest, now), (latest if latest > now else now + self.told.allowance)

        earliest = latest = 0  # When the aircraft is ready to leave.
        for before, stop in pairwise(stops):
            flight, plan = stop.flight, stop.plan
            if stop.leg == 1:
                if now is None and flight.departure < earliest:
                    reason = f"{flight.id!r} leaves {flight.origin!r} before its aircraft can be ready"
                    raise Refuted(None, flight.departure, flight.origin, [aircraft.name], reason)
                earliest = max(earliest, flight.departure)
                latest = max(latest, flight.departure + flight.max_late)
            stop.takeoff = happens(stop, "takeoff", earliest, latest)
            earliest, latest = stop.takeoff[0] + plan.min_time, stop.takeoff[1] + plan.max_time
            if "divert" in stop.reported:
                ordered = to_come.pop()
                if stop.diverted:
                    earliest, latest = ordered, ordered + self.divert_time
            stop.landing = happens(stop, "landing", earliest, latest)
            if now is None or latest > now:  # Unless it is overdue, a reach of the whole leg always holds.
                stop.reach = {to: FOREVER if far >= plan.max_time else far for to, far in stop.reach.items()}
            before.leaves = stop.takeoff[1]
            earliest, latest = stop.landing[0] + plan.ground_time, stop.landing[1] + plan.ground_time
            for site, (first, last) in ((before.vertiport, stop.takeoff), (stop.vertiport, stop.landing)):
                for start, end in self.shutdowns[site]:
                    if first < end and last > start and (now is None or last > now):
                        reason = f"{flight.id!r} is barred by a shutdown of {site!r}"
                        raise Refuted(None, max(first, start), site, [aircraft.name], reason)
        if not aircraft.named and not stops[-1].ends_early:
            stops[-1].leaves = latest

    def no_backup(self, site: str) -> list[Span]:
        """The closure times at which shutdowns rule a vertiport out as a backup."""
        return [(start - self.divert_time, end) for start, end in self.shutdowns[site]]


# 3. Closures: the outcomes of one aircraft, and what they book.


class Outcomes(NamedTuple):
    """All possible outcomes of an aircraft together. Stops are positions in its day."""

    stays: set[int]  # Where it may remain: held, cancelled, or done for the day.
    alternates: set[str]  # Where it may be diverted to.
    furthest: int  # The last stop that it may reach.


def last_stops(stops: list[Stop], closed: dict[str, int]) -> list[int]:
    """From each stop, how far the aircraft goes on before it holds or a flight is cancelled."""
    last, closed_ahead = list(range(len(stops))), False
    for at in reversed(range(len(stops) - 1)):
        is_origin = stops[at + 1].leg == 1
        closed_ahead = closed_ahead or stops[at + 1].vertiport in closed
        if not closed_ahead and not (is_origin and stops[at].vertiport in closed):
            last[at] = last[at + 1]
        closed_ahead = closed_ahead and not is_origin
    return last


class Rotation:
    """One aircraft under one closure."""

    def __init__(self, day: Day, aircraft: Aircraft, closed: dict[str, int]) -> None:
        self.day, self.aircraft, self.stops, self.closed = day, aircraft, aircraft.stops, closed
        self.last = last_stops(self.stops, closed)
        self.orders: dict[int, tuple[Row, int]] = {}  # Those in force, each with its flight's origin.
        self.counted = Outcomes(set(), set(), -1)
        self.booked: set[tuple[str, str, Span]] = set()

    def change_points(self) -> Iterable[int]:
        """Every time with which `outcomes` and `alternate` compare t."""
        for stop in self.stops[1:]:
            yield from stop.takeoff
            if stop.vertiport in self.closed:
                yield from stop.landing
                edges = [stop.takeoff[0] + reach for reach in stop.reach.values()]
                edges += [edge for site in stop.reach for span in self.day.no_backup(site) for edge in span]
                yield from (edge for edge in edges if stop.takeoff[0] < edge < stop.landing[1])

    def outcomes(self, t: int) -> Outcomes:
        """It may be at, or bound for, any stop that it may have set out for and need not have left."""
        stops, stays, alternates = self.stops, set(), set()
        slowest = bisect_right(stops, t, hi=len(stops) - 1, key=lambda stop: stop.leaves)
        fastest = bisect_right(stops, t, key=lambda stop: stop.takeoff[0]) - 1
        origins = [origin for order, origin in self.orders.values() if order.action == "ground"]
        grounded = min((origin for origin in origins if t < stops[origin].leaves), default=len(stops))
        for at in range(slowest, fastest + 1):
            stop = stops[at]
            if stop.vertiport in self.closed and t < stop.landing[1]:
                alternates.add(self.alternate(stop, t))
            if stop.vertiport not in self.closed or t >= stop.landing[0]:
                stays.add(min(self.last[at], max(grounded, stop.flight_end)))
        return Outcomes(stays, alternates, max([fastest - 1, *stays]))

    def alternate(self, stop: Stop, t: int) -> str:
        """The one usable backup to which the orders send a flight that may have to divert on this leg."""
        diverts = [order for order, _ in self.orders.values() if order.action == "divert"]
        given = {one.alternate for one in diverts if (one.flight, one.leg) == (stop.flight.id, stop.leg)}
        site: str = min(given, default=stop.vertiport)
        if len(given) != 1:
            fault = f"it has several alternates: {names(sorted(given))}" if given else "it has no order"
        elif site not in stop.reach:
            fault = f"{site!r} is no backup of that leg"
        elif t >= stop.takeoff[0] + stop.reach[site]:
            fault = f"{site!r} is out of reach"
        elif self.closed.get(site) == 0 or any(start <= t < end for start, end in self.day.no_backup(site)):
            fault = f"{site!r} is closed, or has a shutdown"
        else:
            return site
        reason = (
            f"{stop.flight.id!r} may have to divert on leg {stop.leg}, to {stop.vertiport!r}, but {fault}"
        )
        raise Refuted(self.closed, t, site, [self.aircraft.name], reason)

    def bookings(self, outcomes: Outcomes, t: int) -> set[tuple[str, str, Span]]:
        """Its pads and landings, merged so that it never counts twice. They are right from t on.

        Each window up to the furthest stop is over, or is booked by some outcome. A diversion is booked for
        all time: `sweep` looks at no instant before t, and at no landings after t + E + W.
        """
        windows, spans = self.day.windows, defaultdict(list)
        first = bisect_right(self.stops, t - max(windows.values(), default=0), key=lambda stop: stop.leaves)
        for at in range(max(first, 0 if self.aircraft.named else 1), outcomes.furthest + 1):
            stop = self.stops[at]
            for_good = at in outcomes.stays and at < len(self.stops) - 1
            spans["pads", stop.vertiport].append((stop.landing[0], FOREVER if for_good else stop.leaves))
            if stop.leg and stop.vertiport in windows:
                until = stop.landing[1] + windows[stop.vertiport]
                spans["landings", stop.vertiport].append((stop.landing[0], until))
        for site in outcomes.alternates:
            spans["pads", site] = spans["landings", site] = [(-FOREVER, FOREVER)]
        return {(kind, site, span) for (kind, site), found in spans.items() for span in merged(found)}


# 4. Whether the bookings fit, at every closure time.


class Load:
    """How many pads, or landings, are booked at one vertiport over time.

    Leaf `size + i` of a binary tree holds the change in that number at `times[i]`. Each node has the `total`
    of the changes below it, and the `peak` of their running sum.
    """

    def __init__(self, times: set[int], limit: int, horizon: int) -> None:
        self.times, self.limit, self.horizon = sorted(times | {-FOREVER, FOREVER}), limit, horizon
        self.size = 2 ** len(self.times).bit_length()
        self.leaf = {time: self.size + at for at, time in enumerate(self.times)}
        self.total, self.peak = [0] * 2 * self.size, [0] * 2 * self.size

    def add(self, span: Span, count: int) -> None:
        total, peak = self.total, self.peak
        for node, change in ((self.leaf[span[0]], count), (self.leaf[span[1]], -count)):
            total[node] = peak[node] = total[node] + change
            while node := node // 2:
                left, right = 2 * node, 2 * node + 1
                total[node] = total[left] + total[right]
                peak[node] = max(peak[left], total[left] + peak[right])

    def first_excess(self, t: int) -> int | None:
        """The first instant from t on at which more than the limit is booked."""
        since = bisect_right(self.times, t) - 1
        pending = [(1, 0, self.size, 0)]  # A node, its range of times, and the sum of the changes before it.
        while pending:
            node, low, high, before = pending.pop()
            if high > since and before + self.peak[node] > self.limit:
                if node >= self.size:
                    return max(t, self.times[low])
                middle = (low + high) // 2
                pending.append((2 * node + 1, middle, high, before + self.total[2 * node]))
                pending.append((2 * node, low, middle, before))
        return None


def empty_loads(day: Day, closed: dict[str, int]) -> dict[tuple[str, str], Load]:
    """A load, with only the outages, for all that has a limit. Feasibility knows no horizon."""
    times = defaultdict(set)
    for stop in (stop for aircraft in day.aircraft for stop in aircraft.stops):
        landed = stop.landing[1] + day.windows.get(stop.vertiport, 0)
        times[stop.vertiport].update((stop.landing[0], stop.leaves, landed))
    for outage in day.told.outages:
        times[outage.vertiport].update((outage.start, outage.end))
    loads, horizon = {}, day.told.horizon if closed and day.told.horizon is not None else FOREVER
    for name, site in day.sites.items():
        if (pads := closed.get(name, site.pads)) is not None:
            loads["pads", name] = Load(times[name], pads, horizon)
        if name in day.windows:  # Past a diversion's booking, there are only landings that fit as planned.
            booked_for = day.divert_time + day.windows[name] if closed else FOREVER
            loads["landings", name] = Load(times[name], site.max_landings, booked_for)
    for outage in day.told.outages:
        if load := loads.get(("pads", outage.vertiport)):
            load.add((outage.start, outage.end), outage.pads)
    return loads


def sweep(day: Day, closed: dict[str, int], orders: list[Row], claimed: list[Span]) -> None:
    """Raise `Refuted` unless the orders fit at every claimed closure time.

    Between two change points, outcomes and orders stay the same. So all closure times in [t, end) pass if
    nothing is over its limit from t up to the horizon of the last of them, `end - 1`.
    """
    rotations = [Rotation(day, aircraft, closed) for aircraft in day.aircraft]
    changing: dict[int, list[Rotation]] = {edge: [] for span in claimed for edge in span}
    origins = {}
    for one in rotations:
        for t in one.change_points():
            changing.setdefault(t, []).append(one)
        origins |= {stop.flight.id: (one, at) for at, stop in enumerate(one.stops[1:]) if stop.leg == 1}
    switching = defaultdict(list)
    for number, order in enumerate(orders):
        if order.flight in origins:  # Otherwise the flight does not fly.
            switching[order.start].append((number, order))
            switching[order.end].append((number, order))

    loads, stale, diverted = empty_loads(day, closed), dict.fromkeys(rotations), Counter[str]()
    fits_before = dict.fromkeys(loads, 0)  # A load that is not here fits for good, until it gains a booking.
    for t, end in pairwise(sorted({*changing, *switching})):
        stale |= dict.fromkeys(changing.get(t, []))
        for number, order in switching.get(t, []):
            one, origin = origins[order.flight]
            stale[one] = None
            if one.orders.pop(number, None) is None:
                one.orders[number] = order, origin
        latest = bisect_right(claimed, (t, FOREVER)) - 1
        if latest < 0 or t >= claimed[latest][1]:
            continue
        for one in stale:
            if (outcomes := one.outcomes(t)) != one.counted:
                booked = one.bookings(outcomes, t)
                for kind, site, span in booked ^ one.booked:
                    if load := loads.get((kind, site)):
                        load.add(span, 1 if (kind, site, span) in booked else -1)
                        fits_before[kind, site] = 0
                diverted.subtract(one.counted.alternates)
                diverted.update(outcomes.alternates)
                one.counted, one.booked = outcomes, booked
        stale = {}
        for kind, site in sorted(key for key, x in fits_before.items() if x < end + loads[key].horizon):
            load, unchecked = loads[kind, site], kind == "pads" and site in closed and not diverted[site]
            if unchecked or (x := load.first_excess(t)) is None:
                del fits_before[kind, site]
            elif x >= end + load.horizon:
                fits_before[kind, site] = x
            else:
                booking = [(one.aircraft.name, *entry) for one in rotations for entry in one.booked]
                there = [name for name, *key, (a, b) in booking if key == [kind, site] and a <= x < b]
                reason = f"{site!r} has more {kind} taken at {clock(x)} than its limit of {load.limit}"
                raise Refuted(closed or None, max(t, x - load.horizon) if closed else x, site, there, reason)


class Claim(NamedTuple):
    """The closure times at which one closure is proven safe, and the others. An end of None is for good."""

    closed: dict[str, int]
    claimed: list[tuple[int, int | None]]
    unclaimed: list[tuple[int, int | None]]


class Proof(NamedTuple):
    claims: list[Claim]
    text: str


def check(certificate: Any) -> Proof:
    """What the parsed JSON of a certificate proves. Raises `Malformed` or `Refuted`."""
    is_known = isinstance(certificate, dict) and certificate.get("version") == VERSION
    require(is_known, f"this is no certificate of version {VERSION}")
    told = read(certificate, "certificate", "certificate", defaultdict(set, WORDS))
    pads = {site.id: FOREVER if site.pads is None else site.pads for site in told.vertiports}
    for closure in told.closures:
        require(closure.closed, "a closure closes nothing")
        closure.closed = {site: min(left, pads[site]) for site, left in closure.closed.items()}
        for order in (order for order in closure.orders if order.action == "divert"):
            require(order.leg and order.alternate is not None, f"{order.flight!r} needs a leg and alternate")
    day, claims = Day(told), []
    sweep(day, {}, [], [(day.start, day.start + 1)])  # Feasibility: with nothing closed, everything goes on.
    for closure in told.closures:
        spans = [(max(one.start, day.start), one.end) for one in closure.unclaimed]
        unclaimed = merged((start, end) for start, end in spans if start < end)
        edges = [day.start, *(edge for span in unclaimed for edge in span), FOREVER]
        claimed = [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
        sweep(day, closure.closed, closure.orders, claimed)
        claims.append(Claim(closure.closed, open_ended(claimed), open_ended(unclaimed)))
    return Proof(claims, summary(day, claims))


def open_ended(spans: list[Span]) -> list[tuple[int, int | None]]:
    return [(start, None if end == FOREVER else end) for start, end in spans]


def summary(day: Day, claims: list[Claim]) -> str:
    told = day.told
    zero = "time 0" if told.time_zero is None else repr(told.time_zero)
    lines = [
        f"The certificate holds. Times are hours:minutes:seconds after {zero}; an interval excludes its end.",
        f"Proven: its day (flights: {len(told.flights)}) is feasible from {clock(day.start)} on.",
        f"Closures: the worst case, {'with no' if told.horizon is None else 'up to the'} horizon"
        + ("." if told.horizon is None else f" of {clock(told.horizon)}."),
    ]
    for claim in claims:
        for verb, spans in (("Proven safe", claim.claimed), ("Not claimed", claim.unclaimed)):
            times = [f"from {clock(a)} " + ("on" if b is None else f"to {clock(b)}") for a, b in spans]
            lines += [f"{verb}: closure of {spell(claim.closed)} {', '.join(times)}."] if times else []
    unlisted = [site for site in day.sites if all(claim.closed != {site: 0} for claim in claims)]
    such_as = f", such as the full closure of any one of {names(unlisted)}" if unlisted else ""
    return "\n".join([*lines, f"Not claimed: any other closure{such_as}.", *map(repr, told.notes)])


def names(ids: Iterable[str]) -> str:
    """Ids are always printed with `repr`, which escapes what a terminal would act on."""
    return ", ".join(map(repr, ids))


def spell(closed: dict[str, int]) -> str:
    return " + ".join(
        f"{site!r} (pads left: {left})" if left else repr(site) for site, left in closed.items()
    )


def clock(time: int) -> str:
    seconds, rest = divmod(time, 10**6)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}" + (f".{rest:06}" if rest else "")


def main(argv: Sequence[str]) -> int:
    try:
        require(len(argv) == 1, "give one file, as in: python check.py day.json")
        status, text = 0, check(load(argv[0])).text
    except Refuted as error:
        status, text = 1, f"The certificate does not hold. {error}"
    except Malformed as error:
        status, text = 2, f"Malformed certificate: {error}"
    stream = sys.stderr if status == 2 else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
