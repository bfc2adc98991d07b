"""A playbook as the replay follows it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

DiversionRow = tuple[int, int, int, int, int]
"""Start, end, flight, leg and alternate. Flights and vertiports go by position."""
GroundRow = tuple[int, int, int]
"""Start, end and the flight to keep on the ground."""
Stretch = tuple[int, int]


class Stretches:
    """A set of times, as sorted half-open intervals."""

    def __init__(self, spans: Iterable[Sequence[int]] = ()) -> None:
        self.edges: list[int] = []
        for start, end in sorted(map(tuple, spans)):
            if self.edges and start <= self.edges[-1]:
                self.edges[-1] = max(end, self.edges[-1])
            elif start < end:
                self.edges += [start, end]

    def __contains__(self, time: int) -> bool:
        return bisect_right(self.edges, time) % 2 == 1

    def __bool__(self) -> bool:
        return bool(self.edges)

    def __iter__(self) -> Iterator[Stretch]:
        return zip(self.edges[::2], self.edges[1::2], strict=True)


class Briefing:
    def __init__(
        self, rows: Iterable[DiversionRow], no_plan: Stretches, ground: Iterable[GroundRow] = ()
    ) -> None:
        self.no_plan = no_plan
        self.ground = np.array(list(ground), np.int64).reshape(-1, 3)
        self.rows: dict[tuple[int, int], list[tuple[int, int, int]]] = defaultdict(list)
        for start, end, flight, leg, alternate in rows:
            self.rows[flight, leg].append((start, end, alternate))

    def alternate(self, flight: int, leg: int, time: int) -> int | None:
        rows = self.rows.get((flight, leg), ())
        return next((port for start, end, port in rows if start <= time < end), None)

    def grounded(self, time: int) -> list[int]:
        if not len(self.ground):
            return []
        starts, ends, flights = self.ground.T
        found: list[int] = flights[(starts <= time) & (time < ends)].tolist()
        return found

    def _ground_times(self) -> dict[int, Stretches]:
        spans = defaultdict(list)
        for start, end, flight in self.ground.tolist():
            spans[flight].append((start, end))
        return {flight: Stretches(own) for flight, own in spans.items()}

    def edges(self) -> list[int]:
        diverting = [time for rows in self.rows.values() for row in rows for time in row[:2]]
        return [*diverting, *self.ground[:, :2].ravel().tolist(), *self.no_plan.edges]

    def differences(self, other: "Briefing") -> list[Stretch]:
        """The stretches of closure time in which the two tell some flight different things."""
        found = []
        for key in sorted(self.rows.keys() | other.rows.keys()):
            mine, theirs = self.rows.get(key, []), other.rows.get(key, [])
            if mine != theirs:
                edges = sorted({time for row in mine + theirs for time in row[:2]})
                found += [
                    (start, end)
                    for start, end in pairwise(edges)
                    if self.alternate(*key, start) != other.alternate(*key, start)
                ]
        my_ground, their_ground = self._ground_times(), other._ground_times()
        for flight in sorted(my_ground.keys() | their_ground.keys()):
            here, there = my_ground.get(flight, Stretches()), their_ground.get(flight, Stretches())
            edges = sorted({*here.edges, *there.edges})
            found += [(start, end) for start, end in pairwise(edges) if (start in here) != (start in there)]
        return found
