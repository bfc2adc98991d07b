"""A trip's rows of stop_times.txt as its calls at vertiports, in order and with every time filled in."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from vertisafe.io.importers.gtfs.files import AREAS, CONTINUOUS, TIMES, WINDOW
from vertisafe.io.importers.gtfs.stops import Stops
from vertisafe.io.tables.match import Row
from vertisafe.model.codes import Code
from vertisafe.model.geography import distance_km
from vertisafe.model.spelling import Fix
from vertisafe.model.time import SECOND, Notation

_CLOCK = Notation("clock")

Timing = dict[int, tuple[int, int]]
"""The arrival and the leaving at positions of a trip."""


class Call(NamedTuple):
    port: str
    arrive: int
    leave: int
    slack: int = 0
    """How much later both times may be, where the feed gives a window."""


class CallReader:
    def __init__(self, stops: Stops) -> None:
        self._stops = stops
        self._length = cache(self._measure)
        self.repeated = self.interpolated = 0
        self.assumed: dict[str, list[str]] = defaultdict(list)
        """For each assumption, the calls that it is made for."""
        self.platforms: dict[str, set[str]] = defaultdict(set)
        """For each station, its stops that are called at."""

    def read(self, rows: Sequence[Row]) -> list[Call] | None:
        """None if a row is at fault."""
        ordered = self._ordered(rows)
        if ordered is None:
            if all(row.faulty <= {"stop_id"} and row["stop_sequence"] is not None for row in rows):
                _given_times(sorted(rows, key=lambda row: row["stop_sequence"]))  # For its errors.
            return None
        if (timed := self._timed(ordered)) is None:
            return None
        calls: list[Call] = []
        assumed = []
        for row, call in zip(ordered, timed, strict=True):
            self.platforms[call.port].add(row["stop_id"])
            why = list(_assumptions(row, passing=row is not ordered[0] and row is not ordered[-1]))
            if calls and calls[-1].port == call.port:
                before = calls.pop()
                if not calls and call.arrive > before.leave:
                    why.append("Left out, as a landing back at the trip's first station")
                elif call.arrive > before.leave:
                    why.append("On a pad, not in the air, since the call before at the same station")
                calls.append(call._replace(arrive=before.arrive, slack=max(before.slack, call.slack)))
            else:
                calls.append(call)
            assumed += [(text, row, call) for text in why]
            if calls[0].slack:
                row.error(
                    Code.NOT_SUPPORTED,
                    WINDOW[0],
                    f"a flight needs a fixed departure; choose other routes with {Fix('route').name}",
                )
                return None
        if len(calls) > 1:
            for text, row, call in assumed:
                self.assumed[text].append(f"{row['trip_id']} at {call.port} {_CLOCK.format(call.arrive)}")
        return calls

    def _ordered(self, rows: Sequence[Row]) -> list[Row] | None:
        by_sequence: dict[int, Row] = {}
        sound = True
        for row in rows:
            sequence, stop = row["stop_sequence"], row["stop_id"]
            first = row if sequence is None else by_sequence.setdefault(sequence, row)
            if zone := next((name for name in AREAS if row[name] and not stop), None):
                row.error(
                    Code.NOT_SUPPORTED,
                    zone,
                    f"is an area, not a vertiport; choose routes with fixed stops with {Fix('route').name}",
                )
            elif not stop:
                row.error(
                    Code.MISSING_VALUE,
                    "stop_id",
                    f"is empty; choose routes with fixed stops with {Fix('route').name}",
                )
            elif stop not in self._stops.names.ids:
                row.error(Code.UNKNOWN_ID, "stop_id", f"unknown stop '{stop}'", self._stops.names.near(stop))
            elif first is not row and any(first[name] != row[name] for name in ("stop_id", *TIMES, *WINDOW)):
                message = "its trip has another call of that number, so their order is unknown; renumber one"
                row.error(Code.DUPLICATE, "stop_sequence", message)
            elif row.ok:
                self.repeated += first is not row
                continue
            sound = False
        return [by_sequence[sequence] for sequence in sorted(by_sequence)] if sound else None

    def _timed(self, rows: Sequence[Row]) -> list[Call] | None:
        """A call for each row, from the trip's earliest and latest timings."""
        if (given := _given_times(rows)) is None:
            return None
        early, late = given
        self.interpolated += len(rows) - len(early)
        windowed = early != late
        self._fill(early, rows)
        if windowed:
            self._fill(late, rows)
        else:
            late = early
        return [
            Call(self._stops.station(row["stop_id"]), *early[n], max(late[n][0] - early[n][0], 0))
            for n, row in enumerate(rows)
        ]

    def _fill(self, times: Timing, rows: Sequence[Row]) -> None:
        for before, after in pairwise(sorted(times)):
            if after > before + 1:
                start, end = times[before][1], times[after][0]
                along = self._along(rows[before : after + 1])
                for step in range(1, after - before):
                    ticks = start + round((end - start) * along[step] / along[-1] / SECOND) * SECOND
                    times[before + step] = ticks, ticks

    def _along(self, rows: Sequence[Row]) -> Sequence[float]:
        """How far each row is from the first: by the shape, else in straight lines, else in equal steps."""
        try:
            shape = [float(row["shape_dist_traveled"] or "") for row in rows]
            if all(0 <= one < other < 1e12 for one, other in pairwise(shape)):
                return [distance - shape[0] for distance in shape]
        except ValueError:
            pass
        hops = (self._length(one["stop_id"], other["stop_id"]) for one, other in pairwise(rows))
        straight = list(accumulate(hops, initial=0.0))
        return straight if straight[-1] > 0 else range(len(rows))

    def _measure(self, one: str, other: str) -> float:
        start, end = self._stops.place(one), self._stops.place(other)
        return distance_km(*start, *end) if start and end else math.nan


def _has_any(row: Row, times: Sequence[str]) -> bool:
    return any(row[name] is not None for name in times)


def _has_window(row: Row) -> bool:
    return all(row[name] is not None for name in WINDOW) and not _has_any(row, TIMES)


def _given_times(rows: Sequence[Row]) -> tuple[Timing, Timing] | None:
    """The earliest and the latest timing of the rows with times. The calls around a window may narrow it."""
    early: Timing = {}
    late: Timing = {}
    reached = 0
    for position, row in enumerate(rows):
        window, given = _has_window(row), []
        for name in WINDOW if window else TIMES:
            if (ticks := row[name]) is None:
                continue
            if ticks < reached and name != WINDOW[0]:
                row.error(
                    Code.CONTRADICTION, name, "the trip goes back in time; past midnight, write 24:10:00"
                )
                return None
            given.append(reached := max(ticks, reached))
        if window:
            reached = given[0]
            early[position], late[position] = (given[0], given[0]), (given[1], given[1])
        elif given:
            early[position] = late[position] = given[0], given[-1]
        elif position in (0, len(rows) - 1):
            row.error(
                Code.MISSING_VALUE, "arrival_time", "is empty, but a trip's first and last stops need a time"
            )
            return None
    for after, before in pairwise(reversed(list(late))):
        if late[before][1] > (limit := late[after][0]):
            late[before] = limit, limit
    return early, late


def stops_anywhere(row: Row) -> bool:
    """Whether a row of stop_times.txt or routes.txt lets riders on or off between stops."""
    return any(row[name] in ("0", "2", "3") for name in CONTINUOUS)


def _assumptions(row: Row, passing: bool) -> Iterator[str]:
    """`passing` is whether the trip could go by without landing, as it neither starts nor ends there."""
    service = {row[name] for name in ("pickup_type", "drop_off_type")}
    if passing and service == {"1"}:
        yield "A landing where nobody boards or leaves"
    elif passing and service <= {"1", "2", "3"}:
        yield "A landing where the trip stops only on request"
    if _has_any(row, WINDOW) and not _has_window(row):
        yield "A pickup window is not read, as it is incomplete or beside a fixed time"
    if row["timepoint"] == "0" and _has_any(row, TIMES):
        yield "Approximate times (timepoint 0) hold to the margin"
    if stops_anywhere(row):
        yield "No landing before the next stop, despite continuous stopping"
