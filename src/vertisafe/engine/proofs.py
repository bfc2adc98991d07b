"""Why closure times are unsafe, in the forms that explanations and remedies need."""

from dataclasses import dataclass

import numpy as np

from vertisafe.engine.exact import Answer, solve_instant
from vertisafe.engine.run import finish, following
from vertisafe.engine.state import UNDECIDED, UNSAFE, State, new_state
from vertisafe.engine.sweep import sweep
from vertisafe.model.time import NEVER
from vertisafe.rules.tables import Tables

_BURST = 1 << 16


@dataclass(frozen=True)
class Blame:
    """Why one closure time is unsafe."""

    time: int
    missing: int
    cells: dict[int, int]
    """The places that are short, each with a cell at which it is full."""
    kinds: set[int]
    """The kinds of demand that have no option elsewhere."""
    direct: bool
    """Whether counting pads in those cells is the whole proof, with no search."""


def _from_state(s: State, time: int, missing: int) -> Blame:
    cells = {place: cell - 1 for place, cell in enumerate(s.places["blamed"].tolist()) if cell}
    kinds = set(np.flatnonzero(s.kinds["blamed"]).tolist())
    return Blame(time, missing, cells, kinds, not s.run["branched"][0])


def _from_answer(tables: Tables, time: int, answer: Answer) -> Blame:
    kinds = tables.rulebook.kinds
    inside = {kind for options, kind in kinds.items() if all(o.place in answer.short for o in options)}
    return Blame(time, answer.missing, answer.short, inside, False)


def blame(tables: Tables) -> Blame | None:
    """The whole shortage at the first closure time of the tables, or None if it is safe."""
    s = new_state(tables)
    run, log = s.run[0], np.empty((2, 2), np.int64)
    if sweep(s, 1, log) != UNDECIDED:
        if not (missing := int(run["missing"])):
            return None
        # Again, now that it is known which proof is the strongest.
        run["now"], run["grew"], run["missing"], run["blames_at"] = tables.since, True, 0, missing - 1
        if sweep(s, 1, log) != UNDECIDED:
            run["branched"] = True
            return _from_state(s, tables.since, missing)
    answer = solve_instant(s)
    return _from_answer(tables, tables.since, answer) if answer.missing else None


def first_failure(tables: Tables) -> Blame | None:
    """One shortage at the first unsafe closure time, or None if all are safe. More pads may be missing."""
    if not len(tables.rows):
        return None
    s = new_state(tables)
    run, log = s.run[0], np.empty((1, 2), np.int64)
    run["stops_if_unsafe"], run["blames_at"] = True, 0
    while run["now"] < tables.until:
        outcome = sweep(s, _BURST, log)
        if outcome == UNSAFE:
            return _from_state(s, int(run["now"]), 1)
        if outcome == UNDECIDED:
            if (answer := solve_instant(s)).missing:
                return _from_answer(tables, int(run["now"]), answer)
            run["now"], run["branched"] = following(s, NEVER), True
    return None


def shortfalls(tables: Tables) -> tuple[int | None, dict[frozenset[int], int]]:
    """The worst closure time if any is unsafe, and sets of places with the pads they lack between them.

    There may be no such set if every unsafe time takes a search to prove.
    """
    s = new_state(tables, keeps_cuts=True)
    swept = finish(s, tables)
    cuts: dict[frozenset[int], int] = {}
    for members, lacks in zip(s.cuts, s.places["lacks"].tolist(), strict=True):
        if lacks:
            places = frozenset(np.flatnonzero(members).tolist())
            cuts[places] = max(lacks, cuts.get(places, 0))
    return swept.spare_at if len(swept.unsafe) else None, cuts


def state_at(tables: Tables) -> State:
    """The state at the first closure time of the tables, from which an `Instant` can be written."""
    s = new_state(tables)
    sweep(s, 1, np.empty((1, 2), np.int64))
    s.run["now"] = tables.since
    return s
