"""One closure time that no grounding makes safe, which is all that a search for a remedy needs."""

from typing import NamedTuple

import numpy as np

from vertisafe._deadline import PASSED, UNLIMITED, Deadline
from vertisafe.engine import Deadlines, Tables, intervals, recoverable, verdicts


class Failing(NamedTuple):
    time: int
    proven: bool
    """If not, it is undecided, and so does not count as safe either."""


def unrecoverable_time(tables: Tables, deadline: Deadline = UNLIMITED) -> Failing | None:
    """Of tables with halts; None only if every closure time is shown to be safe with recovery."""
    if not len(needed := verdicts(tables).unsafe):
        return None
    quick = recoverable(tables, needed, Deadlines(deadline, PASSED))
    if len(quick.unsafe):
        return Failing(int(quick.unsafe[0, 0]), True)
    # The longer the local search fails, the likelier that nothing works. One instant takes one program.
    doubtful = quick.undecided[np.argsort(-np.diff(quick.undecided)[:, 0], kind="stable")].tolist()
    for since, until in doubtful:
        middle = (since + until) // 2
        for times in ((middle, middle + 1), (since, until)):
            found = recoverable(tables, intervals([times]), Deadlines(deadline, deadline))
            if len(found.unsafe):
                return Failing(int(found.unsafe[0, 0]), True)
            if len(found.undecided):
                return Failing(int(found.undecided[0, 0]), False)
    return None
