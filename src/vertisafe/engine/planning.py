"""Drives the compiled playbook in short bursts, and advises it where the search gives up."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.engine.exact import solve_instant
from vertisafe.engine.playbook import play
from vertisafe.engine.run import Pulse
from vertisafe.engine.state import SAFE, UNDECIDED, UNSAFE, new_state
from vertisafe.engine.tally import new_tally
from vertisafe.rules.tables import Tables

_BURST = 1 << 12
_LOG = 1 << 16


def plan_tables(tables: Tables, pulse: Pulse | None = None) -> NDArray[Any]:
    """The preferred plan as rows of (start, end, demand row, arc), by demand row and then time."""
    return _play(tables, False, pulse)[0]


def plan_and_tally(tables: Tables) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    """`plan_tables`, and for each series of a `Tally` its changes as rows of (time, count)."""
    return _play(tables, True, None)


def _play(tables: Tables, tallied: bool, pulse: Pulse | None) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    s = new_state(tables)
    run, tally = s.run[0], new_tally(s, tallied, _LOG)
    log = np.empty((_LOG + len(tables.rows), 3), np.int64)
    changes, counts = [log[:0]], [log[:0]]
    while run["now"] < tables.until:
        run["log"] = tally.sizes[1] = 0
        outcome = play(s, _BURST, log, tally)
        changes.append(log[: run["log"]].copy())
        counts.append(tally.log[: tally.sizes[1]].copy())
        if outcome == UNDECIDED:
            answer = solve_instant(s, plan=True)
            s.demands["advised"][: run["demands"]] = list(answer.arcs.values())
            run["advised"], run["expiry"] = UNSAFE if answer.missing else SAFE, answer.expiry
        if pulse:
            pulse(run["event"] / max(len(s.events), 1))

    start, row, arc = _by_second_column(changes).T
    end = np.minimum(tables.spans[row, 1], tables.until)
    continued = np.flatnonzero(row[1:] == row[:-1])
    end[continued] = start[continued + 1]
    counted = _by_second_column(counts)
    bounds = np.searchsorted(counted[:, 1], np.arange(len(tally.counts) + 1))
    return np.column_stack((start, end, row, arc)), [counted[low:high, ::2] for low, high in pairwise(bounds)]


def _by_second_column(logs: list[NDArray[np.int64]]) -> NDArray[np.int64]:
    logged = np.concatenate(logs)
    return logged[np.argsort(logged[:, 1], kind="stable")]
