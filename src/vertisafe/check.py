"""Check a vertisafe certificate: `python check.py day.json`. Exit 0 if it holds, 1 if not, 2 if unreadable.
docs/certificate.md gives the format and docs/model.md the rules. Ids are printed by `repr`, which escapes."""

import json
import sys
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace as Row
from typing import Any, NamedTuple

FOREVER = 10**40  # Later than any sum of a certificate's times, which are whole microseconds.
Span = tuple[int, int]  # An interval [start, end), or an event's earliest and latest time.
Resource = tuple[str, str]  # A vertiport, and "pads" or "landings".


class Malformed(ValueError):
    """The file is no certificate, or contradicts itself."""


@dataclass(eq=False)
class Refuted(Exception):
    closure: dict[str, int] | None  # None if the day fails with nothing closed.
    time: int
    vertiport: str
    aircraft: list[str]
    reason: str

    def __str__(self) -> str:
        what = f"Closure of {spell(self.closure)}" if self.closure else "Infeasible with nothing closed,"
        when = f"{clock(self.time)} (minute {self.time / 60e6:.10g}, microsecond {self.time})"
        return f"{what} at {when}: vertiport {self.vertiport!r} {self.reason}. Aircraft: {self.aircraft}."


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Malformed(fault)


# 1. The file. Each key has a kind: "a?" may be null, "[a]" is a list, and "{a}" maps vertiports to values.
LEAST = {"whole": 0, "positive": 1, "signed": -(2**62)}
WORDS = {"event": {"takeoff", "landing", "divert", "hold"}, "action": {"divert", "ground"}}
SHAPES = {
    "certificate": "version:whole inputs:[input] notes:[text] time_zero:text? horizon:whole? now:whole?"
    " allowance:positive divert_time:whole? longest_route_leg:whole vertiports:[site] links:[link]"
    " flights:[plan] fleet:[start] outages:[outage] shutdowns:[shutdown] reports:[report] closures:[closure]",
    "input": "name:text sha256:text",
    "site": "id:new-vertiport pads:whole? ground_time:positive max_landings:whole? landing_window:positive?",
    "link": "origin:vertiport destination:vertiport type:text? max_time:whole backups:[vertiport]"
    " turn_back:flag reach:{positive}",
    "plan": "id:new-flight aircraft:text? type:text? departure:whole max_late:whole cancelled:flag"
    " origin:vertiport legs:[leg]",
    "leg": "destination:vertiport min_time:whole max_time:whole ground_time:whole",
    "start": "aircraft:new-aircraft vertiport:vertiport",
    "outage": "vertiport:vertiport start:signed end:signed? pads:whole",
    "shutdown": "vertiport:vertiport start:signed end:signed?",
    "report": "flight:flight leg:positive event:event time:whole vertiport:vertiport?",
    "closure": "closed:{whole} unclaimed:[interval] orders:[order]",
    "interval": "start:whole end:whole?",
    "order": "action:action flight:flight leg:positive alternate:vertiport start:whole end:whole?",
    "grounding": "action:action flight:flight leg:null? alternate:null? start:whole end:whole?",
}
KEYS = {kind: dict(key.split(":") for key in keys.split()) for kind, keys in SHAPES.items()}


def load(path: str | Path) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object has a key twice")
        return dict(pairs)

    try:
        return json.loads(Path(path).read_text(encoding="utf-8"), object_pairs_hook=unique)
    except (OSError, ValueError, RecursionError, MemoryError) as error:
        raise Malformed(f"cannot read {str(path)!r} as JSON: {error}") from None


def read(value: Any, kind: str, where: str, known: dict[str, set[str]]) -> Any:
    """`value`, if it is of that kind. `known` holds the words and ids that may be used, and gains new ids."""
    if kind.endswith("?"):
        return None if value is None else read(value, kind[:-1], where, known)
    if kind in LEAST and type(value) is int:
        require(LEAST[kind] <= value <= 2**62, f"{where} must be from {LEAST[kind]} to 2^62")
    elif kind.startswith("[") and type(value) is list:
        return [read(item, kind[1:-1], f"{where}[{at}]", known) for at, item in enumerate(value)]
    elif kind.startswith("{") and isinstance(value, dict):
        for key, item in value.items():
            read(item, kind[1:-1], f"{where}[{read(key, 'vertiport', where, known)!r}]", known)
    elif kind in KEYS and isinstance(value, dict):
        if kind == "order" and value.get("action") == "ground":
            kind, value = "grounding", {"leg": None, "alternate": None} | value
        odd = sorted(value.keys() ^ KEYS[kind].keys(), key=str)
        require(not odd, f"{where} has missing or unknown keys: {odd}")
        row = Row(**{key: read(value[key], of, f"{where}.{key}", known) for key, of in KEYS[kind].items()})
        if "end" in value:
            row.end = FOREVER if row.end is None else row.end
            require(row.start <= row.end, f"{where} ends before it starts")
        return row
    elif kind.startswith("new-") and type(value) is str:
        require(value not in known[kind.removeprefix("new-")], f"{where} repeats {value!r}")
        known[kind.removeprefix("new-")].add(value)
    elif kind in ("vertiport", "flight", *WORDS) and type(value) is str:
        require(value in known[kind], f"{where} has the unknown {kind} {value!r}")
    elif (kind, type(value)) not in (("text", str), ("flag", bool)):
        raise Malformed(f"{where} is of the wrong type: {type(value).__name__}")
    return value


# 2. The day: windows, flights that end early, the times of a live day, reach and shutdowns.
@dataclass
class Stop:
    """A place in an aircraft's day, with the leg that leads there. Its window is [landing[0], leaves)."""

    vertiport: str
    flight: Row
    leg: int = 0  # 0 where the aircraft starts its day.
    reach: dict[str, int] = field(default_factory=dict)  # For each backup, from take-off.
    reported: dict[str, int] = field(default_factory=dict)  # Times, by event.
    ends_early: bool = False
    flight_end: int = 0  # The position of its flight's last stop among the aircraft's.
    takeoff: Span = (0, 0)
    landing: Span = (0, 0)
    leaves: int = FOREVER


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with intervals that touch or overlap as one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


class Day:
    def __init__(self, told: Row) -> None:
        self.told, self.sites = told, {site.id: site for site in told.vertiports}
        self.links = {(link.origin, link.destination, link.type): link for link in told.links}
        require(len(self.links) == len(told.links), "two links have the same ends and type")
        self.windows = {one.id: one.landing_window for one in told.vertiports if one.max_landings is not None}
        for window in self.windows.values():
            require(None not in (window, told.divert_time), "max_landings needs landing_window, divert_time")
        legs = [*told.links, *(leg for flight in told.flights for leg in flight.legs)]
        longest = max([told.longest_route_leg, *(leg.max_time for leg in legs)])
        self.divert_time = longest if told.divert_time is None else told.divert_time
        self.shutdowns, self.no_backup = {}, {}
        for site in self.sites:
            self.shutdowns[site] = merged((x.start, x.end) for x in told.shutdowns if x.vertiport == site)
            self.no_backup[site] = [(start - self.divert_time, end) for start, end in self.shutdowns[site]]
        self.reports: dict[tuple[str, int], list[Row]] = defaultdict(list)  # Those not yet used.
        last_leg = {flight.id: len(flight.legs) for flight in told.flights}
        for report in sorted(told.reports, key=lambda report: report.time):
            require(report.leg <= last_leg[report.flight], f"{report.flight!r} has no leg {report.leg}")
            require(told.now is not None and report.time <= told.now, f"{report.flight!r}: report after now")
            self.reports[report.flight, report.leg].append(report)
        self.starts = {(one.aircraft, True): one.vertiport for one in told.fleet}
        rotations: dict[tuple[str, bool], list[Row]] = {aircraft: [] for aircraft in self.starts}
        for flight in sorted(told.flights, key=lambda flight: flight.departure):
            named = flight.aircraft is not None  # If not, the aircraft goes by its flight's id.
            rotations.setdefault((flight.aircraft if named else flight.id, named), []).append(flight)
        self.aircraft = {aircraft: self.stops(*aircraft, flights) for aircraft, flights in rotations.items()}
        for (flight, leg), unused in self.reports.items():
            require(all(one.event == "hold" for one in unused), f"{flight!r} does not fly reported leg {leg}")
        for (name, named), stops in self.aircraft.items():
            self.set_times(name, named, stops)

    def stops(self, name: str, named: bool, flights: list[Row]) -> list[Stop]:
        """After a cancellation or an early end, an aircraft waits for its next flight from where it is."""
        origin = flights[0].origin if flights else self.starts[name, named]
        require(self.starts.get((name, named), origin) == origin, f"{name!r} starts at two vertiports")
        stops, waiting = [Stop(origin, Row())], False
        for flight in flights:
            require(flight.legs, f"{flight.id!r} has no legs")
            if flight.cancelled or (waiting and flight.origin != stops[-1].vertiport):
                waiting = True
                continue
            if flight.origin != stops[-1].vertiport:
                reason = f"is the origin of {flight.id!r}, whose aircraft is at {stops[-1].vertiport!r}"
                raise Refuted(None, flight.departure, flight.origin, [name], reason)
            for leg in range(1, len(flight.legs) + 1):
                stops.append(self.stop(flight, leg, stops[-1].vertiport))
                if waiting := stops[-1].ends_early:
                    break
            for stop in stops[-stops[-1].leg :]:
                stop.flight_end = len(stops) - 1
        return stops

    def stop(self, flight: Row, leg: int, origin: str) -> Stop:
        """Where a leg leads, as planned or as reported, and its backups. The latest `divert` stands."""
        plan, where = flight.legs[leg - 1], f"leg {leg} of {flight.id!r}"
        ends = origin, plan.destination
        link = self.links.get((*ends, flight.type)) or self.links.get((*ends, None))
        if link is None or plan.min_time > plan.max_time:
            raise Malformed(f"{where} has no link, or a min_time above its max_time")
        places = {"takeoff": origin, "hold": plan.destination}
        times: dict[str, int] = {}
        for report in self.reports.pop((flight.id, leg), []):
            event, time, place = report.event, report.time, report.vertiport
            if event == "divert":
                require(place is not None, f"{where} diverts to no vertiport")
                times[event], places[event] = time, place
            require(times.setdefault(event, time) == time or event == "hold", f"{where}: two {event} times")
            require(place is None or places.setdefault(event, place) == place, f"{where}: two {event} places")
        site = places.get("landing", places.get("divert", plan.destination))
        if site != plan.destination:
            return Stop(site, flight, leg, {site: FOREVER}, times, ends_early=True)
        backups = [to for to in (*link.backups, *ends) if link.turn_back or to != origin]
        reach = {to: link.reach.get(to, FOREVER) for to in backups}
        return Stop(site, flight, leg, reach, times, ends_early="hold" in times)

    def set_times(self, name: str, named: bool, stops: list[Stop]) -> None:
        """Along an aircraft's day, give each take-off and landing its earliest and latest time."""
        now, events = self.told.now, ("landing", "divert", "takeoff")
        to_come = [stop.reported[one] for stop in reversed(stops) for one in events if one in stop.reported]
        require(to_come == sorted(to_come, reverse=True), f"the reports of {name!r} are out of order")

        def happens(stop: Stop, event: str, earliest: int, latest: int) -> Span:
            if event in stop.reported:
                return stop.reported[event], to_come.pop()
            if to_come:  # It has happened, since a later event is reported.
                return min(earliest, to_come[-1]), to_come[-1]
            overdue = now is not None and latest <= now
            return max(earliest, now or 0), (now + self.told.allowance if overdue else latest)

        earliest = latest = 0  # When the aircraft is ready for what comes next.
        for before, stop in pairwise(stops):
            flight, plan = stop.flight, stop.flight.legs[stop.leg - 1]
            if stop.leg == 1:
                if now is None and flight.departure < earliest:
                    reason = f"is the origin of {flight.id!r}, whose aircraft cannot be ready by then"
                    raise Refuted(None, flight.departure, flight.origin, [name], reason)
                earliest = max(earliest, flight.departure)
                latest = max(latest, flight.departure + flight.max_late)
            stop.takeoff = happens(stop, "takeoff", earliest, latest)
            earliest, latest = stop.takeoff[0] + plan.min_time, stop.takeoff[1] + plan.max_time
            ground_time = plan.ground_time
            ordered = to_come.pop() if "divert" in stop.reported else 0
            if stop.vertiport != plan.destination:  # With no `divert`, its landing is reported.
                earliest, latest = ordered, ordered + self.divert_time
                ground_time = self.sites[stop.vertiport].ground_time
            stop.landing, before.leaves = happens(stop, "landing", earliest, latest), stop.takeoff[1]
            if now is None or latest > now:  # Unless it is overdue, a reach of the whole leg always holds.
                stop.reach = {to: FOREVER if far >= plan.max_time else far for to, far in stop.reach.items()}
            earliest, latest = stop.landing[0] + ground_time, stop.landing[1] + ground_time
            for site, (first, last) in ((before.vertiport, stop.takeoff), (stop.vertiport, stop.landing)):
                for start, end in self.shutdowns[site]:
                    if first < end and last > start and (now is None or last > now):
                        reason = f"has a shutdown, so {flight.id!r} is barred"
                        raise Refuted(None, max(first, start), site, [name], reason)
        if not named and not stops[-1].ends_early:
            stops[-1].leaves = latest


# 3. Closures: the outcomes of one aircraft, with recovery, and what they book.
class Outcomes(NamedTuple):
    stays: set[int]  # The stops where it may remain: held, cancelled, or done for the day.
    alternates: set[str]  # The vertiports to which it may divert.
    furthest: int  # The last stop that it may reach.


class Aircraft:
    def __init__(self, day: Day, name: str, named: bool, closed: dict[str, int]) -> None:
        self.day, self.name, self.named, self.closed = day, name, named, closed
        self.stops = stops = day.aircraft[name, named]
        self.orders: dict[int, tuple[Row, int]] = {}  # Those in force, each with its flight's first stop.
        self.counted = Outcomes(set(), set(), -1)
        self.booked: set[tuple[Resource, Span]] = set()
        self.goes_to = list(range(len(stops)))  # From each stop: where it holds, is cancelled or is done.
        for at in reversed(range(len(stops) - 1)):
            leg = stops[at + 1]
            rest_of_flight = stops[at if leg.leg == 1 else at + 1 : leg.flight_end + 1]  # The origin counts.
            if not any(stop.vertiport in closed for stop in rest_of_flight):
                self.goes_to[at] = self.goes_to[at + 1]

    def change_points(self) -> Iterable[int]:
        """Every time with which `outcomes` and `alternate` compare t."""
        for stop in self.stops[1:]:
            yield from stop.takeoff
            if stop.vertiport in self.closed:
                edges = [*stop.landing, *(stop.takeoff[0] + reach for reach in stop.reach.values())]
                edges += [edge for site in stop.reach for span in self.day.no_backup[site] for edge in span]
                yield from (edge for edge in edges if stop.takeoff[0] < edge <= stop.landing[1])

    def outcomes(self, t: int) -> Outcomes:
        """It may be at, or bound for, any stop that it may have set out for and need not have left."""
        stops, stays, alternates = self.stops, set(), set()
        slowest = bisect_right(stops, t, hi=len(stops) - 1, key=lambda stop: stop.leaves)
        fastest = bisect_right(stops, t, key=lambda stop: stop.takeoff[0]) - 1
        origins = [origin for order, origin in self.orders.values() if order.action == "ground"]
        grounded = min((origin for origin in origins if t < stops[origin].leaves), default=len(stops))
        for at, stop in enumerate(stops[slowest : fastest + 1], slowest):
            if stop.vertiport in self.closed and t < stop.landing[1]:
                alternates.add(self.alternate(stop, t))
            if stop.vertiport not in self.closed or t >= stop.landing[0]:  # Grounding ends no flight begun.
                stays.add(min(self.goes_to[at], max(grounded, stop.flight_end)))
        return Outcomes(stays, alternates, max([fastest - 1, *stays]))

    def alternate(self, stop: Stop, t: int) -> str:
        """The one usable backup to which the orders send a flight that may have to divert on this leg."""
        diverts = [order for order, _ in self.orders.values() if order.action == "divert"]
        given = {one.alternate for one in diverts if (one.flight, one.leg) == (stop.flight.id, stop.leg)}
        site: str = min(given) if len(given) == 1 else stop.vertiport
        if len(given) != 1:
            fault = "is closed, with " + (f"several alternates {sorted(given)}" if given else "no alternate")
        elif site not in stop.reach or t >= stop.takeoff[0] + stop.reach[site]:
            fault = "is out of reach" if site in stop.reach else "is no backup"
        elif self.closed.get(site) == 0 or any(start <= t < end for start, end in self.day.no_backup[site]):
            fault = "is closed or has a shutdown, so is no backup"
        else:
            return site
        raise Refuted(self.closed, t, site, [self.name], f"{fault} for leg {stop.leg} of {stop.flight.id!r}")

    def bookings(self, t: int) -> set[tuple[Resource, Span]]:
        """What the `counted` outcomes book from t on, merged so that the aircraft never counts twice."""
        (stays, alternates, furthest), windows, spans = self.counted, self.day.windows, defaultdict(list)
        first = bisect_right(self.stops, t - max(windows.values(), default=0), key=lambda stop: stop.leaves)
        for at in range(max(first, 0 if self.named else 1), furthest + 1):  # Each is past, or in an outcome.
            stop, for_good = self.stops[at], at in stays and at < len(self.stops) - 1
            site, (earliest, latest) = stop.vertiport, stop.landing
            spans[site, "pads"].append((earliest, FOREVER if for_good else stop.leaves))
            if stop.leg and site in windows:
                spans[site, "landings"].append((earliest, latest + windows[site]))
        for site in alternates:  # For all time: `sweep` sees nothing before t, nor landings after t + E + W.
            spans[site, "pads"] = spans[site, "landings"] = [(-FOREVER, FOREVER)]
        return {(resource, span) for resource, found in spans.items() for span in merged(found)}


# 4. Whether the bookings fit, at every closure time.
class Load:
    """How much of a resource is booked over time. Leaf `size + i` of a binary tree holds the change at
    `times[i]`. Each node has the `total` of the changes below it, and the `peak` of their running sum."""

    def __init__(self, times: set[int], limit: int, horizon: int) -> None:
        self.times, self.limit, self.horizon = sorted(times | {-FOREVER, FOREVER}), limit, horizon
        self.size = 2 ** len(self.times).bit_length()
        self.total, self.peak = [0] * 2 * self.size, [0] * 2 * self.size

    def add(self, span: Span, count: int) -> None:
        total, peak = self.total, self.peak
        for time, change in zip(span, (count, -count), strict=True):
            node = self.size + bisect_right(self.times, time) - 1
            total[node] = peak[node] = total[node] + change
            while node := node // 2:
                left, right = 2 * node, 2 * node + 1
                total[node], right_peak = total[left] + total[right], total[left] + peak[right]
                peak[node] = right_peak if right_peak > peak[left] else peak[left]  # Faster than `max`.

    def first_excess(self, t: int) -> int | None:
        """The first instant from t on at which more than the limit is booked."""
        pending = [(1, 0, self.size, 0)]  # A node, its range of `times`, and the sum of all earlier changes.
        while pending:
            node, low, high, before = pending.pop()
            if before + self.peak[node] > self.limit and high >= bisect_right(self.times, t):
                if node >= self.size:
                    return max(t, self.times[low])
                pending.append((2 * node + 1, (low + high) // 2, high, before + self.total[2 * node]))
                pending.append((2 * node, low, (low + high) // 2, before))
        return None


def empty_loads(day: Day, closed: dict[str, int]) -> dict[Resource, Load]:
    """For each resource with a limit, a load of only its outages. Feasibility knows no horizon."""
    times, outages = defaultdict[str, set[int]](set), day.told.outages
    for stop in (stop for stops in day.aircraft.values() for stop in stops):
        landed = stop.landing[1] + day.windows.get(stop.vertiport, 0)
        times[stop.vertiport].update((stop.landing[0], stop.leaves, landed))
    loads, horizon = {}, day.told.horizon if closed and day.told.horizon is not None else FOREVER
    for name, site in day.sites.items():
        if (pads := closed.get(name, site.pads)) is not None:
            out = [((one.start, one.end), one.pads) for one in outages if one.vertiport == name]
            loads[name, "pads"] = Load(times[name].union(*(span for span, _ in out)), pads, horizon)
            for span, count in out:
                loads[name, "pads"].add(span, count)
        if name in day.windows:  # Past a diversion's booking, there are only landings that fit as planned.
            booked_for = day.divert_time + day.windows[name] if closed else FOREVER
            loads[name, "landings"] = Load(times[name], site.max_landings, booked_for)
    return loads


def sweep(day: Day, closed: dict[str, int], orders: list[Row], claimed: list[Span]) -> None:
    """Raise `Refuted` unless the orders fit at every claimed closure time. Between two change points t and
    `end`, outcomes and orders stay the same, so nothing may be over its limit in [t, end + horizon)."""
    fleet = [Aircraft(day, name, named, closed) for name, named in day.aircraft]
    changing: dict[int, list[Aircraft]] = defaultdict(list)
    switching: dict[int, list[tuple[int, Row, Aircraft, int]]] = defaultdict(list)
    origins: dict[str, tuple[Aircraft, int]] = {}  # For each flight, its aircraft and its first stop.
    for one in fleet:
        for t in one.change_points():
            changing[t].append(one)
        origins |= {stop.flight.id: (one, at) for at, stop in enumerate(one.stops[1:]) if stop.leg == 1}
    for number, order in enumerate(orders):
        if order.flight in origins:  # Otherwise the flight does not fly.
            for t in (order.start, order.end):
                switching[t].append((number, order, *origins[order.flight]))
    edges = [edge for span in claimed for edge in span]
    loads, stale, diverted_to = empty_loads(day, closed), fleet.copy(), Counter[str]()
    fits_before = dict.fromkeys(loads, 0)  # A load that is not here fits for good, until its bookings change.
    for t, end in pairwise(sorted({*changing, *switching, *edges})):
        stale += changing[t]
        for number, order, one, origin in switching[t]:
            stale.append(one)
            if one.orders.pop(number, None) is None:  # It ends if it is in force, and else it starts.
                one.orders[number] = order, origin
        if bisect_right(edges, t) % 2 == 0:  # Not claimed.
            continue
        for one in dict.fromkeys(stale):
            if (outcomes := one.outcomes(t)) != one.counted:
                diverted_to.subtract(one.counted.alternates)
                diverted_to.update(outcomes.alternates)
                one.counted, before = outcomes, one.booked
                one.booked = one.bookings(t)
                for resource, span in one.booked ^ before:
                    if resource in loads:
                        loads[resource].add(span, -1 if (resource, span) in before else 1)
                        fits_before[resource] = 0
        stale = []
        for site, kind in sorted(key for key, x in fits_before.items() if x < end + loads[key].horizon):
            load = loads[site, kind]
            if (site in closed and not diverted_to[site]) or (x := load.first_excess(t)) is None:
                del fits_before[site, kind]
            elif x >= end + load.horizon:
                fits_before[site, kind] = x
            else:
                booked = [(one.name, *booking) for one in fleet for booking in one.booked]
                there = [name for name, key, (a, b) in booked if key == (site, kind) and a <= x < b]
                reason = f"has more {kind} booked at {clock(x)} than its limit of {load.limit}"
                raise Refuted(closed or None, max(t, x - load.horizon) if closed else x, site, there, reason)


# 5. What is claimed.
def check(certificate: Any) -> Row:
    """What parsed JSON proves: `claims`, `complete` and `text`. Raises `Malformed` or `Refuted`."""
    require(isinstance(certificate, dict) and certificate.get("version") == 1, "it is not of version 1")
    told = read(certificate, "certificate", "certificate", defaultdict(set, WORDS))
    pads = {site.id: FOREVER if site.pads is None else site.pads for site in told.vertiports}
    for closed in (closure.closed for closure in told.closures):
        require(closed, "a closure closes nothing")
        require(all(closed[site] <= pads[site] for site in closed), f"{spell(closed)}: too many pads left")
    day, start, claims = Day(told), told.now or 0, []
    sweep(day, {}, [], [(start, start + 1)])  # Feasibility: with nothing closed, every flight goes on.
    zero = "minute 0" if told.time_zero is None else repr(told.time_zero)
    horizon = "no horizon" if told.horizon is None else f"horizon {clock(told.horizon)}"
    flown = sum(stop.leg == 1 for stops in day.aircraft.values() for stop in stops)
    flights = f"flights that fly: {flown}, cancelled: {len(told.flights) - flown}"
    lines = [f"Proven: its day ({flights}) is feasible from {clock(start)} on."]
    lines.append(f"Worst case, {horizon}. Times are hh:mm:ss after {zero}, and intervals exclude their end.")
    for closure in told.closures:
        claimed = gaps(start, [(one.start, one.end) for one in closure.unclaimed])
        sweep(day, closure.closed, closure.orders, claimed)
        unclaimed = gaps(start, claimed)
        plain = gaps(start, unclaimed + [(x.start, x.end) for x in closure.orders if x.action == "ground"])
        grounding = gaps(start, unclaimed + plain)
        claims.append(Row(closed=closure.closed, claimed=claimed, grounding=grounding, unclaimed=unclaimed))
        said = {"Proven safe": plain, "Proven safe by grounding flights": grounding, "Not claimed": unclaimed}
        for verb, spans in said.items():
            times = [f"from {clock(a)} " + ("on" if b == FOREVER else f"to {clock(b)}") for a, b in spans]
            lines += [f"{verb}: closure of {spell(closure.closed)} {', '.join(times)}."] if times else []
    unlisted = [site for site in day.sites if all(claim.closed != {site: 0} for claim in claims)]
    such_as = f", such as the full closure of any one of {unlisted}" if unlisted else ""
    lines += [f"Not claimed: any other closure{such_as}.", *(f"Note, not checked: {x!r}" for x in told.notes)]
    complete = not unlisted and not any(claim.unclaimed for claim in claims)
    but = "" if any(x.claimed for x in claims) else ", but claims no closure time: nothing is proven safe"
    return Row(claims=claims, complete=complete, text="\n".join([f"The certificate holds{but}.", *lines]))


def gaps(start: int, spans: list[Span]) -> list[Span]:
    """The times from `start` on that are in none of the intervals."""
    covered = merged((max(a, start), b) for a, b in spans if max(a, start) < b)
    edges = [start, *(edge for span in covered for edge in span), FOREVER]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def spell(closed: dict[str, int]) -> str:
    return " + ".join(repr(site) + (f" (pads left: {left})" if left else "") for site, left in closed.items())


def clock(time: int) -> str:
    seconds, rest = divmod(time, 10**6)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}" + (f".{rest:06}" if rest else "")


def main(argv: list[str]) -> int:
    try:
        require(len(argv) == 1, "give one file, as in: python check.py day.json")
        status, stream, text = 0, sys.stdout, check(load(argv[0])).text
    except Refuted as error:
        status, stream, text = 1, sys.stdout, f"The certificate does not hold. {error}"
    except Malformed as error:
        status, stream, text = 2, sys.stderr, f"Malformed certificate: {error}"
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
