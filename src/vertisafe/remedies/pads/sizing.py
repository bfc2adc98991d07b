"""The cheapest pads, by adding shortages as constraints.

An integer program picks pads at least cost. The engine sweeps each closure with them, and every shortage
it finds becomes a constraint that any safe choice must meet. When it finds none, the choice is optimal.

Landing rates are fixed, so in a shortage only the places that are pads can grow.

With recovery, the shortages are those that no grounding avoids. A closure time that fails without one joins
the program whole, with its own choice of groundings.

When there is no time left for a proof, pads are only added, which ends in a few rounds. After the deadline a
greedy rule adds them, and a closure that is not yet shown to be safe gets enough to need no grounding.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question
from vertisafe.engine import ANYWHERE, Solution, require_safe, shortfalls, unavoidable, verdicts
from vertisafe.model.closure import Closure
from vertisafe.remedies.pads.prices import PricedProgram
from vertisafe.remedies.recovery import unrecoverable_time
from vertisafe.rules.tables import ClosureTables

_FOR_PROOF = 0.75
"""The part of the time limit after which the search settles for a safe answer."""
_FOR_ROUND = 0.25
"""The part of the time left that the program then gets in one round."""


class Sized(NamedTuple):
    pads: dict[str, int]
    optimal: bool
    bound: int
    """No safe choice has a lower price for what it adds to the least pads."""


def cheapest(
    question: Question,
    least: Mapping[str, int],
    most: Mapping[str, int],
    prices: Mapping[str, int],
    open_prices: Mapping[str, int],
    deadline: Deadline,
    progress: Progress | None,
) -> Sized:
    """The cheapest safe pads between `least` and `most`. `most` must be safe.

    A vertiport in `open_prices` costs that much more if it gets any pad.
    """
    proving = deadline.share(_FOR_PROOF)
    checks = _Checks(question, most, deadline, progress)
    choices = _Choices(question, least, most, prices, open_prices)
    pads, optimal = dict(least), True
    while lacks := checks.lacks(pads):
        choices.require(lacks, pads)
        proven = choices.cheapest(proving) if optimal and not proving.passed else None
        optimal = proven is not None
        pads = choices.more_than(pads, lacks, deadline) if proven is None else proven
    return Sized(pads, optimal, choices.bound)


class _Instant(NamedTuple):
    closure: int
    """Its number."""
    time: int
    recover: bool


@dataclass
class _Lacks:
    """Why some pads are not safe. It is false if they are."""

    short: dict[frozenset[str], int] = field(default_factory=dict)
    """How many more pads each of these sets of vertiports needs."""
    instants: list[_Instant] = field(default_factory=list)
    """Closure times that fail although no such set is known."""

    def __bool__(self) -> bool:
        return bool(self.short or self.instants)


class _Checks:
    """Sweeps the closures with one choice of pads after another."""

    def __init__(
        self, question: Question, most: Mapping[str, int], deadline: Deadline, progress: Progress | None
    ) -> None:
        self._question, self._deadline, self._progress = question, deadline, progress
        self._richest = _with_pads(question, most)
        self._cleared: dict[int, dict[str, int]] = {}
        """By closure, pads with which it is safe."""
        self._needs_grounding = cache(self._fails_with_most_pads)

    def lacks(self, pads: Mapping[str, int]) -> _Lacks:
        trial, lacks = _with_pads(self._question, pads), _Lacks()
        for number in range(len(trial.closures)):
            if self._progress:
                self._progress(len(self._cleared), len(trial.closures))
            known = self._cleared.get(number)
            if known is None or any(pads[port] < enough for port, enough in known.items()):
                self._cleared.pop(number, None)
                self._check(trial, number, pads, lacks)
        return lacks

    def _check(self, trial: Question, number: int, pads: Mapping[str, int], lacks: _Lacks) -> None:
        """Clear the closure, or add to `lacks`."""
        closure = trial.closures[number]
        recover = trial.options.recover and not self._deadline_for(number).passed
        tables = trial.tables(closure, *trial.times, halts=recover)
        ports = _growing(tables, closure)
        worst, cuts = shortfalls(unavoidable(tables) if recover else tables)
        if worst is None and recover:
            if lacks.short:  # Those pads may mend this closure too, and cost far less to find.
                return
            deadline = self._deadline_for(number)
            if failing := unrecoverable_time(tables, deadline):
                if not failing.proven and deadline.passed:
                    self._check(trial, number, pads, lacks)  # Now without grounding.
                    return
                worst = failing.time
        for places, missing in cuts.items():
            among = frozenset(ports[place] for place in places if place in ports)
            lacks.short[among] = max(lacks.short.get(among, 0), missing)
        if worst is None:
            self._cleared[number] = {port: pads[port] for port in ports.values()}
        elif not cuts:
            lacks.instants.append(_Instant(number, worst, recover))

    def _deadline_for(self, number: int) -> Deadline:
        """For the search for groundings, which cannot be cut short where no pads can take their place."""
        if self._deadline == UNLIMITED or self._needs_grounding(number):
            return UNLIMITED
        return self._deadline

    def _fails_with_most_pads(self, number: int) -> bool:
        richest = self._richest
        return len(verdicts(richest.tables(richest.closures[number], *richest.times)).unsafe) > 0


class _Choices:
    """The program that picks pads, with all that the checks have required of it."""

    def __init__(
        self,
        question: Question,
        least: Mapping[str, int],
        most: Mapping[str, int],
        prices: Mapping[str, int],
        open_prices: Mapping[str, int],
    ) -> None:
        self._poorest = _with_pads(question, least)
        self._least, self._most, self._prices, self._open_prices = least, most, prices, open_prices
        self._program = program = PricedProgram()
        self._added = {
            port: program.priced_variable(prices[port], most[port] - least[port]) for port in least
        }
        self._opens = {port: program.priced_variable(price, 1) for port, price in open_prices.items()}
        for port, is_open in self._opens.items():
            program.require({self._added[port]: 1, is_open: -most[port]}, most=0)
            program.require({self._added[port]: 1, is_open: -1}, 0)
        self._required: set[_Instant] = set()

    @property
    def bound(self) -> int:
        return self._program.bound

    def require(self, lacks: _Lacks, pads: Mapping[str, int]) -> None:
        """That the next choice makes up for what `pads` lack."""
        program, added, opens = self._program, self._added, self._opens
        for instant in lacks.instants:
            self._require_instant(instant)
        for among, missing in lacks.short.items():
            needed = missing + sum(pads[port] - self._least[port] for port in among)
            program.require({added[port]: 1 for port in sorted(among)}, needed)
            if not among.isdisjoint(opens):
                # This follows for whole numbers, but keeps the relaxation from opening a sliver of a site.
                sites = {opens[port]: needed for port in sorted(among) if port in opens}
                program.require(sites | {added[port]: 1 for port in sorted(among - opens.keys())}, needed)

    def _require_instant(self, instant: _Instant) -> None:
        """Where no single inequality captures a shortage, the program takes in that whole closure time."""
        closure = self._poorest.closures[instant.closure]
        if instant in self._required:
            raise RuntimeError(f"the program's pads failed the check of closing {closure.name}")
        self._required.add(instant)
        tables = self._poorest.tables(closure, instant.time, instant.time + 1, halts=instant.recover)
        variables = {place: self._added[port] for place, port in _growing(tables, closure).items()}
        require_safe(tables, self._program, variables.get)

    def cheapest(self, deadline: Deadline) -> dict[str, int] | None:
        """None if there is no proof in time."""
        solution = self._program.solve_exactly(deadline)
        if solution is None:
            return None
        pads = self._pads(solution)
        # The solver's tolerance can let a site have pads without paying to open it.
        is_paid = all(solution.values[is_open] for port, is_open in self._opens.items() if pads[port])
        return pads if is_paid else None

    def more_than(self, pads: Mapping[str, int], lacks: _Lacks, deadline: Deadline) -> dict[str, int]:
        """A cheap choice that keeps all of `pads`, which leaves only a small program for each round."""
        for port, variable in self._added.items():
            self._program.require({variable: 1}, pads[port] - self._least[port])
        found = [] if lacks.instants else [self._greedily(pads, lacks.short)]
        if (
            not deadline.passed
            and (solution := self._program.solve_roughly(deadline.share(_FOR_ROUND))).found
        ):
            found.append(self._pads(solution))
        if not found:
            first = self._program.solve_roughly(UNLIMITED, gap=math.inf)
            if not first.found:
                raise RuntimeError(f"the program for the pads is {first.status}")
            found.append(self._pads(first))
        return min(found, key=self._price)

    def _greedily(self, pads: Mapping[str, int], short: Mapping[frozenset[str], int]) -> dict[str, int]:
        """Add one pad after another, each where it eases the most shortages for its price."""
        ports, chosen = list(pads), dict(pads)
        serves = np.array([[port in among for among in short] for port in ports])
        missing = np.array(list(short.values()))
        bought = []
        while (missing > 0).any():
            prices = [float(self._price_of_next(port, chosen[port])) for port in ports]
            worth = serves[:, missing > 0].sum(axis=1) / np.array(prices)
            best = int(worth.argmax())
            if not worth[best]:
                raise RuntimeError("the most pads allowed leave a shortage")
            chosen[ports[best]] += 1
            missing -= serves[best]
            bought.append(best)
        for number in bought:  # Later pads may have made an earlier one needless.
            if (missing[serves[number]] < 0).all():
                chosen[ports[number]] -= 1
                missing += serves[number]
        return chosen

    def _price_of_next(self, port: str, has: int) -> float:
        if has >= self._most[port]:
            return math.inf
        return self._prices[port] + (0 if has else self._open_prices.get(port, 0))

    def _price(self, pads: Mapping[str, int]) -> int:
        opening = sum(price for port, price in self._open_prices.items() if pads[port])
        return opening + sum(self._prices[port] * count for port, count in pads.items())

    def _pads(self, solution: Solution) -> dict[str, int]:
        return {port: self._least[port] + int(solution.values[more]) for port, more in self._added.items()}


def _with_pads(question: Question, pads: Mapping[str, int]) -> Question:
    return replace(question, network=question.network.with_pads(pads))


def _growing(tables: ClosureTables, closure: Closure) -> dict[int, str]:
    """The places that extra pads enlarge, each with its vertiport."""
    rulebook, vertiports = tables.rulebook, tables.timeline.network.vertiports
    return {
        place: vertiports[port].id
        for place, port in enumerate(rulebook.ports)
        if place != ANYWHERE and not rulebook.is_landings[place] and vertiports[port].id not in closure
    }
