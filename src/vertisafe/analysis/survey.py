"""One closure over the whole day, in the detail that pictures need."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.plan import Instruction, instructions_from
from vertisafe.analysis.question import Question
from vertisafe.engine.planning import plan_and_tally
from vertisafe.engine.run import sweep_tables
from vertisafe.model.closure import Closure
from vertisafe.rules.rulebook import Rulebook

Steps = NDArray[np.int64]


@dataclass(frozen=True)
class Usage:
    """A vertiport's pads at its busiest instant from the closure on, as steps that start at `time`.

    The parts add up to that peak. A diverting aircraft that has a pad there anyway is not counted again,
    and where there is no plan, nobody is diverted.
    """

    pads: int
    time: Steps
    planned: Steps
    held: Steps
    """Holding, or parked because their flight is cancelled."""
    diverted: dict[tuple[str, str], Steps]
    """By the link that they leave."""


@dataclass(frozen=True)
class Survey:
    unsafe: NDArray[np.int64]
    tight: NDArray[np.int64]
    usage: dict[str, Usage]
    """For each vertiport with limited pads that the closure can send aircraft to."""
    instructions: tuple[Instruction, ...]


def verdicts(question: Question, closure: Closure) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The unsafe closure times, and the tight ones: safe, but not with one pad fewer somewhere."""
    swept = sweep_tables(question.tables(closure), tight=True)
    return swept.unsafe, swept.tight


def survey(question: Question, closure: Closure) -> Survey:
    """The schedule must be feasible."""
    tables = question.tables(closure, complete=True)
    planned, tally = plan_and_tally(tables)
    ports = sorted(enumerate(tables.rulebook.ports), key=lambda item: item[1])[1:]
    vertiports = question.network.vertiports
    usage = {vertiports[port].id: _usage(tables.rulebook, place, tally) for place, port in ports}
    return Survey(*verdicts(question, closure), usage, instructions_from(question, tables, planned))


def _usage(rulebook: Rulebook, place: int, tally: list[NDArray[Any]]) -> Usage:
    options = [option for kind in rulebook.kinds for option in kind]
    inbound = [(arc, o.link) for arc, o in enumerate(options) if o.place == place and o.link is not None]
    series = [
        tally[2 * place],
        tally[2 * place + 1],
        *(tally[2 * len(rulebook.ports) + arc] for arc, _ in inbound),
    ]
    time = np.unique(np.concatenate([[0], *(changes[:, 0] for changes in series)]))
    total, held, *arcs = (np.append(0, c[:, 1])[np.searchsorted(c[:, 0], time, "right")] for c in series)
    diverted: dict[tuple[str, str], Steps] = {}
    for (_, link), counts in zip(inbound, arcs, strict=True):
        diverted[link] = diverted.get(link, 0) + counts
    return Usage(rulebook.pads(rulebook.ports[place]) or 0, time, total - held - sum(arcs), held, diverted)
