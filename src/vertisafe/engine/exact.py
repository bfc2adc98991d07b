"""One closure time as an integer program: for recovery, and where the search exhausts its budget."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from vertisafe.engine import moves
from vertisafe.engine.program import Program
from vertisafe.engine.state import State
from vertisafe.engine.tables import ANYWHERE, BOOKING, DEMAND, DORMANT, FOREVER, HALT, aircraft_of
from vertisafe.model.time import NEVER

_ONE = -1
_Sum = dict[int, int]
"""Factors by variable. That of `_ONE` is a constant."""


def rows_using(s: State, places: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Per row, whether it books one of the places, or is a demand that may go to one."""
    kinds = s.arcs["kind"][places[s.arcs["place"]]]
    return np.where(s.rows["role"] == DEMAND, np.isin(s.rows["kind"], kinds), places[s.rows["place"]])


class Instant:
    """Adds to `program` the constraints of the closure time that `s` stands at, with its moves made.

    `extra(place)` gives the variable for the capacity added at a place, and `stranded()` the one for a
    demand that is let off; either may give None for none. With a `halt_cost`, the program chooses halts too.
    Only the instants in `checked` are, as `[since, until)`. If `watched` says for each place whether it is
    checked, a program with halts is a relaxation, and leaves out the aircraft that use no watched place.
    """

    def __init__(
        self,
        s: State,
        program: Program,
        extra: Callable[[int], int | None] = lambda place: None,
        stranded: Callable[[], int | None] = lambda: None,
        halt_cost: float | None = None,
        checked: tuple[int, int] = (0, NEVER),
        watched: NDArray[np.bool_] | None = None,
    ) -> None:
        self._s, self._program, self._stranded, self._checked = s, program, stranded, checked
        self._open: dict[int, _Sum] = {}
        """Whether a booking counts, for those where that depends on the program."""
        self._terms: dict[int, list[tuple[int, int, int, int]]] = defaultdict(list)
        """Per place, (variable, factor, start, end) of what is added to its load in those periods."""
        self._checks: dict[int, int] = {}
        """Per closed place, whether some demand is sent there."""
        self.halts: dict[int, int] = {}
        """Per halt row, whether it or an earlier one of its stint is taken."""
        self.let_off: dict[int, int] = {}
        """Per demand row, its `stranded` variable."""
        self.peaks: dict[int, int] = {}
        """The places that could be overloaded, each with a period in which it peaks."""
        self.expiry = NEVER
        """When the first period with a constraint has passed."""
        moves.drop_ended(s)
        live = s.live[: s.run[0].live_size].tolist()
        if halt_cost is not None:
            rows = np.flatnonzero((s.spans[:, 0] <= s.run[0].now) & (s.run[0].now < s.spans[:, 1]))
            if watched is not None:
                aircraft = aircraft_of(s.stints, s.rows[rows])
                rows = rows[np.isin(aircraft, aircraft[rows_using(s, watched)[rows]])]
                live = np.intersect1d(live, rows).astype(int).tolist()
            self._add_halts(rows, halt_cost)
        for own in dict.fromkeys(moves.own_rows(s, row) for row in live):
            self._add_aircraft(own)
        self._add_bookings()
        for number, place in enumerate(s.places):
            is_watched = number != ANYWHERE and (watched is None or watched[number])
            if is_watched and (number in self._checks or place.pinned or not place.closed):
                self._add_place(number, extra)

    def _add_halts(self, rows: NDArray[np.intp], cost: float) -> None:
        s = self._s
        roles, stints = s.rows["role"][rows], s.rows["stint"][rows]
        halts = rows[roles == HALT].tolist()
        self.halts = dict(zip(halts, self._program.variables(len(halts), cost), strict=True))
        halted: list[int] = []  # The variables of the halts so far in the stint in hand.
        in_hand = None
        for row, role, stint in zip(rows.tolist(), roles.tolist(), stints.tolist(), strict=True):
            if stint != in_hand:
                halted, in_hand = [], stint
            if role == HALT:
                if halted:
                    self._program.require({halted[-1]: 1, self.halts[row]: -1}, most=0)
                halted.append(self.halts[row])
            elif role == DORMANT:
                self._open[row] = {halted[-1]: 1} | dict.fromkeys(halted[-2:-1], -1)
            elif role == BOOKING and halted:
                self._open[row] = {_ONE: 1, halted[-1]: -1}

    def _add_aircraft(self, own: range) -> None:
        s, program = self._s, self._program
        counting = [row for row in own if moves.counts(s, row)]
        taken = {row: program.variable() for row in own if moves.applies(s, row) and moves.may_take(s, row)}
        any_taken = dict.fromkeys(taken.values(), 1)
        pads: dict[int, int] = {}
        if taken:
            program.require(any_taken, most=1)
        for row in counting:
            if moves.is_booking(s, row):
                self._open.setdefault(row, {_ONE: 1} | dict.fromkeys(any_taken, -1))
            else:
                program.require(self._ways(row, own, pads) | any_taken, 1, 1)
        for row, variable in taken.items():
            program.require(self._ways(row, own, pads) | {variable: -1}, 0, 0)
            self._open |= {
                other: {variable: 1} for other in moves.dormant_rows(s, row) if moves.applies(s, other)
            }
        for row in own:
            if row in self._open and (pad := pads.get(moves.owner_of(s, row))) is not None:
                self._open[row] = self._unless(self._open[row], pad)

    def _unless(self, counts: _Sum, pad: int) -> _Sum:
        """A booking does not count where its aircraft has taken a pad for good."""
        if counts == {_ONE: 1}:
            return {_ONE: 1, pad: -1}
        still = self._program.variable()
        variables = {variable: factor for variable, factor in counts.items() if variable != _ONE}
        self._program.require(variables | {pad: -1, still: -1}, most=-counts.get(_ONE, 0))
        return {still: 1}

    def _ways(self, row: int, own: range, pads: dict[int, int]) -> _Sum:
        """The variables of the ways to meet a demand. `pads` are those that its aircraft takes, by place."""
        s, program, ways = self._s, self._program, {}
        if (stranded := self._stranded()) is not None:
            self.let_off[row], ways[stranded] = stranded, 1
        for place in (s.arcs[arc].place for arc in moves.arcs_of(s, row)):
            choice = program.variable()
            ways[choice] = 1
            if place == ANYWHERE or any(moves.is_pinned_at(s, other, place) for other in own):
                continue
            if place not in pads:
                pads[place] = program.variable()
                for taken in (place, s.places[place].twin):
                    self._terms[taken].append((pads[place], 1, 0, FOREVER))
            program.require({pads[place]: 1, choice: -1}, 0)
            if s.places[place].closed and not s.places[place].pinned:
                if place not in self._checks:
                    self._checks[place] = program.variable()
                program.require({self._checks[place]: 1, choice: -1}, 0)
        return ways

    def _add_bookings(self) -> None:
        """Replace each open booking's part in the state's load by what the program makes it."""
        rows = np.fromiter(self._open, np.intp)
        fields, status = self._s.rows[rows], self._s.marks["status"][rows]
        in_load = np.where(status == moves.AS_WRITTEN, fields["role"] == BOOKING, status == moves.TAKEN)
        places = fields[["place", "start", "end"]].tolist()
        for counts, (place, start, end), counted in zip(
            self._open.values(), places, in_load.tolist(), strict=True
        ):
            self._terms[place] += [(variable, factor, start, end) for variable, factor in counts.items()]
            if counted:
                self._terms[place].append((_ONE, -1, start, end))

    def _add_place(self, number: int, extra: Callable[[int], int | None]) -> None:
        s, place = self._s, self._s.places[number]
        if place.peak + len(self._terms[number]) <= place.capacity:
            return
        since, until = max(self._checked[0], s.run[0].now), self._checked[1]
        time = s.time[place.first_period : place.last_period]
        first = place.first_period + int(np.searchsorted(time, since, "right")) - 1
        last = place.first_period + int(np.searchsorted(time, max(until, since + 1)))
        change = s.change[first + place.shift : place.last_period + place.shift].astype(np.int64)
        load = (place.staying - change.sum() + change.cumsum())[: last - first]

        # Between two edges of terms, only the period with the highest load needs a constraint.
        variable, factor, *ends = np.array([(_ONE, 0, first, last), *self._terms[number]]).T
        edges, edge = np.unique(np.clip(ends, first, last) - first, return_inverse=True)
        variables, column = np.unique(variable, return_inverse=True)
        steps = np.zeros((len(edges), len(variables)), np.int64)
        np.add.at(steps, (edge.reshape(2, -1), column), [factor, -factor])
        factors = steps.cumsum(axis=0)[:-1]
        booked = np.maximum.reduceat(load, edges[:-1])
        is_highest = load == np.repeat(booked, np.diff(edges))
        at = np.maximum.reduceat(np.where(is_highest, np.arange(len(load)), 0), edges[:-1])  # The last such.
        booked, factors, variables = booked + factors[:, 0], factors[:, 1:], variables[1:]
        most = booked + np.maximum(factors, 0).sum(axis=1)
        binding = most > place.capacity
        if not binding.any():
            return

        factors, most, periods = factors[binding], most[binding], first + at[binding]
        left = place.capacity - booked[binding]
        if number in self._checks:
            factors, variables = np.column_stack((factors, most)), np.append(variables, self._checks[number])
            left += most
        if (added := extra(number)) is not None:
            factors, variables = np.column_stack((factors, -np.ones_like(most))), np.append(variables, added)
        self._program.require_all(factors, variables, left)
        self.expiry = min(self.expiry, int(s.time[periods[0] + 1]))
        self.peaks[number] = int(periods[most == most.max()][-1])


class Shortfall:
    """The variables of what is missing at one closure time, each of which costs `cost`."""

    def __init__(self, s: State, program: Program, cost: float = 1) -> None:
        self._s, self._program, self._cost = s, program, cost
        self.extras: dict[int, int] = {}

    def extra(self, place: int) -> int:
        """One more at a place and at its twin count as one."""
        owner = self._s.places[place].owner
        if owner not in self.extras:
            self.extras[owner] = self._program.variable(self._cost, np.inf)
        return self.extras[owner]

    def stranded(self) -> int:
        return self._program.variable(self._cost)


def solve_now(s: State) -> int:
    """The fewest that are missing now. As the search does, it records whom its proof blames."""
    program, run = Program(), s.run[0]
    shortfall = Shortfall(s, program)
    instant, extras = Instant(s, program, shortfall.extra, shortfall.stranded), shortfall.extras
    solution = program.solve()
    if solution.status != "optimal":
        raise RuntimeError(f"the program for one closure time is {solution.status}")
    lacking = [place for place, added in extras.items() if solution.values[added]]
    for row, stranded in instant.let_off.items():
        if solution.values[stranded]:
            lacking += (s.arcs[arc].place for arc in moves.arcs_of(s, row))
    run.short_place = next(iter(lacking), ANYWHERE)
    run.expiry = min(run.expiry, instant.expiry)
    for number, period in instant.peaks.items():
        s.places[number].blamed_in, s.places[number].blamed_period = run.question, period
    full = {s.places[number].owner for number in instant.peaks}
    for kind in s.kinds:
        if all(arc.place in full for arc in s.arcs[kind.first_arc : kind.last_arc]):
            kind.blamed_in = run.question
    return int(solution.values[[*extras.values(), *instant.let_off.values()]].sum())
