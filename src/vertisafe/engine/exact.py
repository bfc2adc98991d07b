"""One closure time as an integer program, for the rare times that exhaust the search's budget."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from vertisafe.engine.program import Program
from vertisafe.engine.state import NONE, State
from vertisafe.model.time import NEVER
from vertisafe.rules.rulebook import ANYWHERE, CHOICE, STANDBY
from vertisafe.rules.timeline import FOREVER

_Term = tuple[int, int, int, int]
"""A variable adds a factor times itself to cells `[start, end)`: (variable, factor, start, end)."""


class Answer(NamedTuple):
    missing: int
    expiry: int
    """Until when at least as many are missing, events apart."""
    arcs: dict[int, int]
    """Per demand row, its arc, or `NONE` if it goes on or finds no pad."""
    short: dict[int, int]
    """The places that could be full, each with a cell at which it peaks; first those found to lack a pad."""


class Instant:
    """Adds to `program` the constraints of the closure time that `s` stands at.

    `extra(place)` gives the variable for the pads added at a place, and `stranded()` the one for a
    demand that is let off; either may give None for none.
    """

    def __init__(
        self,
        s: State,
        program: Program,
        extra: Callable[[int], int | None],
        stranded: Callable[[], int | None],
        preference: float = 0.0,
    ) -> None:
        self._s, self._program, self._now = s, program, int(s.run["now"][0])
        self._terms: dict[int, list[_Term]] = defaultdict(list)
        self._checks: dict[int, int] = {}
        self._pads: dict[tuple[int, int], int] = {}
        self.choices: dict[int, dict[int, int]] = {}
        """Per demand row, the variable of each of its arcs."""
        self.peaks: dict[int, int] = {}
        self.expiry = NEVER
        rows = s.demands["row"][: s.run["demands"][0]]
        for row in rows[s.spans[rows, 1] > self._now].tolist():
            self._add_demand(row, stranded(), preference)
        for place in range(1, len(s.places)):
            if place in self._checks or not s.places["closed"][place]:
                self._add_place(place, extra)

    def _bookings(self, row: int) -> list[Any]:
        """The bookings that the aircraft of a demand has now."""
        s, flight, first, last = self._s, self._s.rows["flight"], row, row
        while first > 0 and flight[first - 1] == flight[row]:
            first -= 1
        while last < len(flight) and flight[last] == flight[row]:
            last += 1
        own, (since, until) = s.rows[first:last], s.spans[first:last].T
        return list(own[(own["role"] < CHOICE) & (since <= self._now) & (self._now < until)])

    def _add_demand(self, row: int, stranded: int | None, preference: float) -> None:
        s, program, demand = self._s, self._program, self._s.rows[row]
        kind, own = s.kinds[demand["kind"]], self._bookings(row)
        arcs = range(kind["first_arc"], kind["last_arc"])
        self.choices[row] = {arc: program.variable(preference * (rank + 1)) for rank, arc in enumerate(arcs)}
        ways = [*self.choices[row].values(), *([] if stranded is None else [stranded])]
        if demand["role"] == STANDBY:
            for way in ways:
                for booking in own:
                    self._terms[booking["place"]].append((way, -1, booking["start"], booking["end"]))
            own = []
        program.require(dict.fromkeys(ways, 1), int(demand["role"] == CHOICE), 1)

        for number, choice in self.choices[row].items():
            arc = s.arcs[number]
            place = int(arc["place"])
            if place == ANYWHERE:
                continue
            if arc["holds"]:
                start = s.windows["start"][demand["window"] + arc["stop"]] if arc["on_arrival"] else 0
                self._terms[place].append((choice, 1, start, FOREVER))
                continue
            if (key := (int(demand["flight"]), place)) not in self._pads:
                pad = self._pads[key] = program.variable()
                self._terms[place].append((pad, 1, 0, FOREVER))
                self._terms[place] += [(pad, -1, b["start"], b["end"]) for b in own if b["place"] == place]
            program.require({self._pads[key]: 1, choice: -1}, 0)
            if s.places["closed"][place]:
                if place not in self._checks:
                    self._checks[place] = program.variable()
                program.require({self._checks[place]: 1, choice: -1}, 0)

    def _add_place(self, number: int, extra: Callable[[int], int | None]) -> None:
        s, place, terms = self._s, self._s.places[number], self._terms[number]
        if place["peak"] + len(terms) <= place["pads"]:
            return
        time = s.time[place["first_cell"] : place["last_cell"]]
        first, last = (place["first_cell"] + np.searchsorted(time, [self._now + 1, NEVER]) - [1, 0]).tolist()
        change = s.change[first + place["shift"] : last + place["shift"]].astype(np.int64)
        load = place["staying"] - change.sum() + change.cumsum()
        edges = sorted(
            {first, last, *(int(cell) for term in terms for cell in term[2:] if first < cell < last)}
        )
        highest = -1
        for start, end in pairwise(edges):
            cell = end - 1 - int(load[start - first : end - first][::-1].argmax())
            booked, factors = int(load[cell - first]), defaultdict[int, float](float)
            for variable, factor, since, until in terms:
                factors[variable] += factor * (since <= cell < until)
            most = booked + int(sum(factor for factor in factors.values() if factor > 0))
            if most <= place["pads"]:
                continue
            left = int(place["pads"]) - booked
            if number in self._checks:
                factors[self._checks[number]] = most
                left += most
            if (added := extra(number)) is not None:
                factors[added] = -1
            self._program.require(factors, most=left)
            self.expiry = min(self.expiry, int(s.time[cell + 1]))
            if most >= highest:
                highest, self.peaks[number] = most, cell


def solve_instant(s: State, *, plan: bool = False) -> Answer:
    """The fewest pads missing at the closure time that `s` stands at; with `plan`, early options first."""
    program, extras = Program(), dict[int, int]()
    shortfalls: list[int] = []
    # All preferences together must weigh less than one missing pad.
    weight = 1 + int(s.run["demands"][0]) * len(s.arcs) if plan else 1

    def shortfall(most: float = 1) -> int:
        shortfalls.append(program.variable(weight, most))
        return shortfalls[-1]

    def extra(place: int) -> int:
        if place not in extras:
            extras[place] = shortfall(np.inf)
        return extras[place]

    instant = Instant(s, program, extra, shortfall, preference=float(plan))
    solution = program.solve()
    if solution.status != "optimal":
        raise RuntimeError(f"the program for one closure time is {solution.status}")
    arcs = {
        row: next((arc for arc, choice in choices.items() if solution.values[choice]), NONE)
        for row, choices in instant.choices.items()
    }
    lacking = {place for place, added in extras.items() if solution.values[added]}
    for row, choices in instant.choices.items():
        if arcs[row] == NONE and s.rows["role"][row] == CHOICE:
            lacking.update(s.arcs["place"][list(choices)].tolist())
    short = dict(sorted(instant.peaks.items(), key=lambda item: item[0] not in lacking))
    return Answer(int(solution.values[shortfalls].sum()), instant.expiry, arcs, short)
