"""Schedules, reports and timetables."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.live import Live
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import UNNAMED, UNSET, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, HOUR, MINUTE, format_minutes

Numbers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Pair = tuple[str, str]
"""A flight's origin and destination."""


# The schedule

_WEEK = 7
_LATE_CLOCK = 3 * DAY
"""A night's flights run past 24:00, and a weekend's past 48:00."""
_STRAY_SHARE = 5
"""Rows that stand apart are strays if they are one in so many at most. More are a day of their own."""
_OWN_TIME_FACTOR = 5
"""No aircraft is so many times as fast as a link's fastest. Hours that are read as minutes are."""
_CHANCE_SHARE = 10
"""Among many flights without an aircraft, one in so many may continue the row above by chance."""
_FEW_BLANKS = 20
"""Among more flights without an aircraft, some fit between two flights of an aircraft by chance."""


def check_schedule(
    network: Network, schedule: Schedule, rows: Numbers, notices: Notices, meant_blank: Mask
) -> None:
    """`rows` has each flight's row in its table. Every route and departure must have been read.

    The rows that are `meant_blank` say that they have no aircraft.
    """
    if not len(schedule):
        return
    if not any(doubt.field == "departure" for doubt in notices.doubts):  # That one names the cause.
        _check_span(schedule, rows, notices)
    if schedule.own_times is not None:
        _check_own_times(network, schedule, rows, notices)
    _check_blank_tails(network, schedule, rows, notices, meant_blank)


def _check_span(schedule: Schedule, rows: Numbers, notices: Notices) -> None:
    """A flight that is moved to another week meets no other, which makes the day look safe."""
    notation, departure = schedule.notation, schedule.departure
    if departure.max() < _LATE_CLOCK:
        return
    odd, cause = np.zeros(len(schedule), np.bool_), ""
    if notation.kind == "clock" and notation.time_format != "days":
        odd, cause = _typed_as_days(departure), "as a spreadsheet takes 8.15 or 815 for days; type 08:15"
    if not odd.any() and (notation.kind != "minutes" or notation.time_format is None):
        remedy = {
            "clock": "give every flight its date",
            "dated": f"take one day with {Fix('day', 'DATE')}",
            "minutes": f"give {Fix('time_format', 'minutes')}",
        }[notation.kind]
        odd, cause = _strays(departure // DAY), f"a week or more from the others; correct it, or {remedy}"
    if odd.any():
        message = f"is read as {notation.format(departure[odd.argmax()])}, {cause}"
        notices.doubt(Code.IMPLAUSIBLE, message, rows=rows[odd], field="departure")


def _typed_as_days(departure: Numbers) -> Mask:
    """The clock times from 72:00 on, if all are days with two decimals, or none is in the first week."""
    late = departure >= _LATE_CLOCK
    in_hundredths = not (departure[late] % (DAY // 100)).any()
    return late if in_hundredths or departure.min() >= _WEEK * DAY else np.zeros_like(late)


def _strays(days: Numbers) -> Mask:
    """The few flights that an empty week parts from the rest."""
    flown = np.flatnonzero(np.bincount(days))
    starts = flown[1:][np.diff(flown) >= _WEEK]
    if not len(starts):
        return np.zeros(len(days), np.bool_)
    stretch = starts.searchsorted(days, side="right")
    apart: Mask = stretch != np.bincount(stretch).argmax()
    return apart if apart.sum() <= max(len(days) // _STRAY_SHARE, 1) else np.zeros_like(apart)


def _check_own_times(network: Network, schedule: Schedule, rows: Numbers, notices: Notices) -> None:
    assert schedule.own_times is not None
    most = schedule.own_times["max_time"]
    given = most != UNSET
    if not given.any():
        return
    usual = durations(network, replace(schedule, own_times=None))
    quick = given & (most * _OWN_TIME_FACTOR < usual.fastest)
    if quick.any():
        first = int(quick.argmax())
        message = (
            f"is read as {format_minutes(most[first])} min, but the network's min_time is "
            f"{format_minutes(usual.fastest[first])}; check its unit, or lower the link's min_time"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, rows=rows[quick], field="max_time")
    longer = most > usual.slowest
    check_travel_times(most[longer], rows[longer], "max_time", notices)


def check_travel_times(taken: Numbers, rows: Numbers, field: str, notices: Notices) -> None:
    """No aircraft stays up for a day, so such a flight has a wrong date or unit."""
    long = taken >= DAY
    if long.any():
        message = (
            f"makes the flight take {format_minutes(taken[long.argmax()])} min, which is a day or more; "
            "check its date, time zone and unit"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, rows=rows[long], field=field)


class _Hops(NamedTuple):
    """Per flight, where and when it starts, and where and when it ends at the soonest."""

    origin: Numbers
    leaves: Numbers
    end: Numbers
    lands: Numbers

    def lead_to(self, first: Numbers | slice | int, second: Numbers | slice | int) -> Mask:
        """Whether one aircraft could fly `first` and then `second`."""
        return np.asarray(
            (self.end[first] == self.origin[second]) & (self.lands[first] <= self.leaves[second])
        )


def continued_flights(network: Network, schedule: Schedule) -> Numbers:
    """Per flight that has no aircraft but seems to carry on from a named one, that one. Else -1."""
    if not 0 < np.count_nonzero(schedule.aircraft == UNNAMED) < len(schedule):
        return np.full(len(schedule), -1)
    stops = [(network.index[route.stops[0]], network.index[route.stops[-1]]) for route in schedule.routes]
    origin, end = np.array(stops, np.int64)[schedule.route].T
    hops = _Hops(origin, schedule.departure, end, schedule.departure + durations(network, schedule).fastest)
    blank = schedule.aircraft == UNNAMED
    carries_on = blank & np.append(False, hops.lead_to(slice(-1), slice(1, None)))
    by_chance = blank.sum() / _CHANCE_SHARE
    if blank.sum() > _FEW_BLANKS and carries_on.sum() < by_chance:
        return np.full(len(schedule), -1)  # Which saves sorting a large table.
    named, following = schedule.rotations.order, schedule.rotations.next
    typed_once = np.isin(schedule.aircraft, np.flatnonzero(np.bincount(schedule.aircraft[named]) == 1))

    continued = _under_a_tail(hops, carries_on, following, typed_once)
    if np.count_nonzero(continued >= 0) < by_chance:
        continued[:] = -1
    if blank.sum() <= min(_FEW_BLANKS, len(named)):
        continued = np.maximum(continued, _between_flights(hops, blank, following))
    return continued


def _check_blank_tails(
    network: Network, schedule: Schedule, rows: Numbers, notices: Notices, meant_blank: Mask
) -> None:
    """A flight without an aircraft takes no pad while parked, so a forgotten tail can hide an overload."""
    continued = continued_flights(network, schedule)
    if (found := (continued >= 0) & ~meant_blank).any():
        before = int(continued[found.argmax()])
        name = schedule.aircraft_id(before)
        message = (
            f"is empty, so the flight has no aircraft, but it carries on where '{name}' has landed in row "
            f"{rows[before]}; name the aircraft in every row that it flies"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, rows=rows[found], field="aircraft")


def _under_a_tail(hops: _Hops, carries_on: Mask, following: Numbers, typed_once: Mask) -> Numbers:
    """Per blank flight, the named one whose rotation it carries on from row to row, or -1.

    Where a table repeats an aircraft's name, the last row that has it is believed to end its day.
    """
    head = np.maximum.accumulate(np.where(carries_on, 0, np.arange(len(carries_on))))
    last = head.searchsorted(head, side="right") - 1
    back_in_time = (following[head] >= 0) & hops.lead_to(last, following[head])
    return np.where(carries_on & (typed_once[head] | back_in_time), head, -1)


def _between_flights(hops: _Hops, blank: Mask, following: Numbers) -> Numbers:
    """Per blank flight, a named one that it links to that aircraft's next, maybe with other blanks, or -1."""
    continued = np.full(len(blank), -1)
    blanks = sorted(np.flatnonzero(blank).tolist(), key=lambda flight: hops.leaves[flight])
    has_next = np.flatnonzero(following >= 0)
    for position, first in enumerate(blanks):
        waiting = has_next[hops.lead_to(has_next, first)]
        chains = {first: [first]}
        for later in blanks[position + 1 :]:
            if chain := next((chain for last, chain in chains.items() if hops.lead_to(last, later)), None):
                chains[later] = [*chain, later]
        for last, chain in chains.items():
            if len(linked := waiting[hops.lead_to(last, following[waiting])]):
                continued[chain] = linked[0]
    return continued


# Reports


def check_reports(
    network: Network,
    schedule: Schedule,
    live: Live,
    places: Mapping[tuple[int, int, bool], tuple[str | None, int]],
    notices: Notices,
) -> None:
    """A landing in under half the leg's least time: no wind does that, but a tracker's glitch does.

    `places` has the file and row of each new report, by its flight, leg and whether it is a landing.
    """
    events = live.events[np.isin(live.events["flight"], [flight for flight, _, _ in places])]
    times = {(flight, leg, landing): time for flight, leg, landing, time in events.tolist()}
    own = schedule.own_times
    least_times: dict[int, list[int]] = {}
    early = []
    for (flight, leg, landing), landed in times.items():
        place = places.get((flight, leg, True)) or places.get((flight, leg, False))
        if not landing or place is None:
            continue
        if (route := int(schedule.route[flight])) not in least_times:
            least_times[route] = [one.min_time for one in network.legs(schedule.routes[route])]
        least = least_times[route][leg - 1]
        if own is not None and own["min_time"][flight] != UNSET:
            least = int(own["min_time"][flight])
        left = times.get((flight, leg, False), int(schedule.departure[flight]))
        if 2 * (landed - left) < least:
            early.append((place, flight, left, landed, least))
    if early:
        (file, _), flight, left, landed, least = early[0]
        name, show = schedule.flight_id(flight), schedule.notation.format
        message = (
            f"'{name}' is reported to land at {show(landed)}, but leaves at {show(left)} "
            f"and needs at least {format_minutes(least)} min; it counts as landed, so check the report"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, file=file, rows=[one[0][1] for one in early], field="time")


# The clocks of a timetable

_LOPSIDED = HOUR - 10 * MINUTE
"""The least difference of zones is half an hour, which counts twice, less what the wind does."""


def check_guessed_clocks(
    pairs: Sequence[Pair], rows: Numbers, offsets: Mapping[str, int], remedy: str, notices: Notices
) -> None:
    """Clocks that were worked out from block times. A time in the air, or a slip, looks like a zone too."""
    flights = Counter(frozenset(pair) for pair in pairs)
    neighbours = defaultdict(set)
    for one, other in flights:
        neighbours[one].add(other)
        neighbours[other].add(one)
    weak = {}
    for row, (origin, end) in zip(rows.tolist(), pairs, strict=True):
        ahead = offsets[end] - offsets[origin]
        if ahead % HOUR:
            weak[row] = origin, end, ahead, "that is no whole hour"
        elif ahead and flights[frozenset((origin, end))] == 1 and not _has_detour(neighbours, origin, end):
            weak[row] = origin, end, ahead, "no other row confirms it"
    if weak:
        origin, end, ahead, why = next(iter(weak.values()))
        by = f"{format_minutes(abs(ahead))} min {'ahead of' if ahead > 0 else 'behind'}"
        message = (
            f"differs from the block time, so the clock of '{end}' is taken to be {by} "
            f"that of '{origin}', but {why}; {remedy}"
        )
        notices.doubt(Code.IMPLAUSIBLE, message, rows=list(weak), field="arrival")


def _has_detour(neighbours: Mapping[str, set[str]], origin: str, end: str) -> bool:
    seen, front = {origin}, neighbours[origin] - {end}
    while front and end not in front:
        seen |= front
        front = set().union(*(neighbours[place] for place in front)) - seen
    return bool(front)


def lopsided(pairs: Sequence[Pair], taken: Numbers) -> str | None:
    """A pair whose two directions differ as they do across a zone's border, if there is one."""
    times = defaultdict(list)
    for pair, ticks in zip(pairs, taken.tolist(), strict=True):
        times[pair].append(ticks)
    usual = {pair: int(median(all_times)) for pair, all_times in times.items()}
    for (origin, end), out in usual.items():
        if out - (back := usual.get((end, origin), out)) >= _LOPSIDED:
            return (
                f"{origin} to {end} takes {format_minutes(out)} min and the way back {format_minutes(back)}"
            )
    return None
