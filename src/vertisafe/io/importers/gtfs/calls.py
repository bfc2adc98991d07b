"""A trip's rows of stop_times.txt as its calls at vertiports, in order and with every time filled in."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from vertisafe.io.importers.columns import Row
from vertisafe.io.importers.gtfs.feed import parse_time, parse_whole
from vertisafe.io.importers.gtfs.stops import Stops
from vertisafe.model.geography import distance_km
from vertisafe.model.time import SECOND

_TIMES = ("arrival_time", "departure_time")


class Call(NamedTuple):
    port: str
    arrive: int
    leave: int


class CallReader:
    def __init__(self, stops: Stops) -> None:
        self._stops = stops
        self._lengths: dict[tuple[str, str], float] = {}
        self.repeated = self.interpolated = self.merged = 0

    def read(self, rows: Sequence[Row]) -> list[Call] | None:
        """None if a row is at fault."""
        ordered = self._ordered(rows)
        times = None if ordered is None else self._times(ordered)
        if ordered is None or times is None:
            return None
        calls: list[Call] = []
        for row, (arrive, leave) in zip(ordered, times, strict=True):
            port = self._stops.station(row["stop_id"])
            if calls and calls[-1].port == port:
                self.merged += 1
                arrive = calls.pop().arrive
            calls.append(Call(port, arrive, leave))
        return calls

    def _ordered(self, rows: Sequence[Row]) -> list[Row] | None:
        by_sequence: dict[int, Row] = {}
        sound = True
        for row in rows:
            sequence, stop = row.get("stop_sequence", parse_whole), row["stop_id"]
            first = row if sequence is None else by_sequence.setdefault(sequence, row)
            if not stop:
                row.fault("stop_id", "is empty; choose routes with fixed stops with --route")
            elif stop not in self._stops.names.ids:
                row.fault("stop_id", f"unknown stop '{stop}'", self._stops.names.near(stop))
            elif first is not row and any(first[name] != row[name] for name in ("stop_id", *_TIMES)):
                message = (
                    f"trip '{row['trip_id']}' has another call numbered {sequence} in row {first.number}"
                )
                row.fault("stop_sequence", f"{message}, so their order is unknown; renumber one")
            elif sequence is not None:
                self.repeated += first is not row
                continue
            sound = False
        return [by_sequence[sequence] for sequence in sorted(by_sequence)] if sound else None

    def _times(self, rows: Sequence[Row]) -> list[tuple[int, int]] | None:
        times: dict[int, tuple[int, int]] = {}
        latest = 0
        for position, row in enumerate(rows):
            given = []
            for name in _TIMES:
                if not row[name]:
                    continue
                if (ticks := row.get(name, parse_time)) is None:
                    return None
                if ticks < latest:
                    message = f"trip '{row['trip_id']}' goes back in time; past midnight, write 24:10:00"
                    row.fault(name, message)
                    return None
                given.append(latest := ticks)
            if given:
                times[position] = given[0], given[-1]
            elif position in (0, len(rows) - 1):
                row.fault("arrival_time", "is empty, but a trip's first and last stops need a time")
                return None
        for before, after in pairwise(list(times)):
            if after > before + 1:
                start, end = times[before][1], times[after][0]
                along = self._along(rows[before : after + 1])
                for step in range(1, after - before):
                    ticks = start + round((end - start) * along[step] / along[-1] / SECOND) * SECOND
                    times[before + step] = ticks, ticks
                    self.interpolated += 1
        return [times[position] for position in range(len(rows))]

    def _along(self, rows: Sequence[Row]) -> Sequence[float]:
        """How far each row is from the first: by the shape, else in straight lines, else in equal steps."""
        try:
            shape = [float(row["shape_dist_traveled"]) for row in rows]
            if all(0 <= one < other < 1e12 for one, other in pairwise(shape)):
                return [distance - shape[0] for distance in shape]
        except ValueError:
            pass
        hops = (self._length(one["stop_id"], other["stop_id"]) for one, other in pairwise(rows))
        straight = list(accumulate(hops, initial=0.0))
        return straight if straight[-1] > 0 else range(len(rows))

    def _length(self, one: str, other: str) -> float:
        if (one, other) not in self._lengths:
            start, end = self._stops.place(one), self._stops.place(other)
            self._lengths[one, other] = distance_km(*start, *end) if start and end else math.nan
        return self._lengths[one, other]
