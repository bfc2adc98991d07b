"""Closures by the method asked for, on this machine."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import PASSED, UNLIMITED, Deadline, stop_if_abandoned
from vertisafe._threads import run_all
from vertisafe.analysis.question import Question
from vertisafe.analysis.recovery import find_recoverable
from vertisafe.engine import (
    ANYWHERE,
    HALTED,
    Deadlines,
    Intervals,
    Pulse,
    has_compiled,
    intervals,
    union,
    verdicts,
    without,
)
from vertisafe.model.closure import Closure

Progress = Callable[[float, int], None]
"""Told now and then how many closures are done, of how many."""

_WORTH_THREADS = 20_000
"""Windows. Below this, a closure is mostly Python, and threads only queue for the GIL."""
_FEW = 64
_FIRST_TURN = 1.0
"""Seconds."""


@dataclass(frozen=True)
class Sweep:
    """What was found about one closure. It is small enough to come back from a cluster."""

    unsafe: Intervals
    spare: int | None = None
    """The fewest pads to spare; if negative, the most missing. None if no pad can be missed."""
    spare_at: int = 0
    spare_port: int | None = None
    searches: int = 0
    fallbacks: int = 0
    grounding: Intervals = field(default_factory=intervals)
    undecided: Intervals = field(default_factory=intervals)
    spare_landings: tuple[int, int, int] | None = None
    """If the closure is safe, the fewest landings to spare, where and when."""
    short_of_landings: bool = False
    """Whether a negative `spare` is at a vertiport's landings."""
    halted: NDArray[Any] = field(default_factory=lambda: np.empty(0, HALTED))
    """If the question `keeps_halts`, those that make the times of `grounding` safe."""


Round = Mapping[int, Sweep | None]
"""The closures to examine, by number, each with what the round before found."""


def examine(
    question: Question,
    closure: Closure,
    earlier: Sweep | None,
    deadline: Deadline,
    pulse: Pulse | None = None,
) -> Sweep:
    """At first the sweep and the quick search for groundings; given what those left, the integer program."""
    if question.options.recover and question.sweep_by.passed:
        return earlier or Sweep(
            intervals(), undecided=intervals([question.times]), spare_at=question.times[0]
        )
    if earlier is None:
        return _recovered(
            question, closure, _as_planned(question, closure, pulse), Deadlines(deadline, PASSED), pulse
        )
    if deadline.passed:
        return earlier
    return _recovered(question, closure, earlier, Deadlines(deadline, deadline), pulse)


def _as_planned(question: Question, closure: Closure, pulse: Pulse | None) -> Sweep:
    """With nothing grounded, the unsafe times of a closure, or with `question.at`, the interval around it."""
    if question.method != "sweep":
        return _by_the_paper(question, closure, pulse)
    tables = question.tables(closure, *question.times)
    found = verdicts(tables, margin=True, pulse=pulse if question.at is None else None)
    sweep = Sweep(found.unsafe, searches=found.searches, fallbacks=found.fallbacks)
    for spare, time, place in found.margins:
        port = None if place == ANYWHERE else tables.rulebook.ports[place]
        of_landings = port is not None and bool(tables.rulebook.is_landings[place])
        if spare >= 0 and port is not None and of_landings:
            sweep = replace(sweep, spare_landings=(spare, port, time))
        else:
            sweep = replace(sweep, spare=spare, spare_at=time, spare_port=port, short_of_landings=of_landings)
    if question.at is not None and len(found.unsafe):
        sweep = replace(
            sweep, unsafe=_around(question.at, verdicts(question.tables(closure), pulse=pulse).unsafe)
        )
    if question.options.recover and len(sweep.unsafe):
        return replace(sweep, unsafe=intervals(), undecided=sweep.unsafe, spare=None, spare_port=None)
    return sweep


def _recovered(
    question: Question, closure: Closure, sweep: Sweep, deadlines: Deadlines, pulse: Pulse | None
) -> Sweep:
    """`sweep` with as many of its undecided times settled as the deadlines allow."""
    if not len(sweep.undecided):
        return sweep
    found = find_recoverable(question, closure, sweep.undecided, deadlines, pulse)
    mended = without(sweep.undecided, np.concatenate([found.unsafe, found.undecided]))
    kinds = [
        union(sweep.unsafe, found.unsafe),
        union(sweep.grounding, mended),
        found.undecided,
    ]
    unsafe, grounding, undecided = (
        kinds if question.at is None else (_around(question.at, some) for some in kinds)
    )
    worst = next(some for some in (unsafe, undecided, grounding) if len(some))
    time = int(worst[np.diff(worst).argmax(), 0]) if question.at is None else question.at
    sweep = replace(sweep, unsafe=unsafe, grounding=grounding, undecided=undecided, spare_at=time)
    halted = np.concatenate([sweep.halted, found.halted])
    return replace(sweep, fallbacks=sweep.fallbacks + found.programs, halted=halted)


def _around(time: int, intervals: Intervals) -> Intervals:
    return intervals[(intervals[:, 0] <= time) & (time < intervals[:, 1])]


def _by_the_paper(question: Question, closure: Closure, pulse: Pulse | None) -> Sweep:
    from vertisafe.reference import unsafe_times  # It loads HiGHS.

    (port,), at, integer = closure, question.at, question.method == "milp"
    found = unsafe_times(
        question.network, question.schedule, port, case=question.options.case, integer=integer, progress=pulse
    )
    unsafe = np.array(found, np.int64).reshape(-1, 2)
    if at is not None:
        return Sweep(_around(at, unsafe), spare_at=at)
    return Sweep(unsafe, spare_at=found[0][0] if found else 0)


def in_two_rounds(question: Question, examine_each: Callable[[Round], dict[int, Sweep]]) -> list[Sweep]:
    """With recovery, every closure gets the quick search before any gets the integer program."""
    numbers = range(len(question.closures))
    found = examine_each(dict.fromkeys(numbers))
    if undecided := {number: sweep for number, sweep in found.items() if len(sweep.undecided)}:
        found |= examine_each(undecided)
    return [found[number] for number in numbers]


def examine_all(question: Question, deadline: Deadline, progress: Progress) -> list[Sweep]:
    return in_two_rounds(question, lambda asked: _each(question, asked, deadline, progress))


def examine_until_unsafe(question: Question, deadline: Deadline, progress: Progress) -> list[Sweep]:
    """The whole quick search, and then the integer program until one closure time is proven unsafe.

    The closures take ever longer turns at it, so that a hard one does not hide an easy proof.
    """
    found = _each(question, dict.fromkeys(range(len(question.closures))), UNLIMITED, progress)
    turns = deque((number, _FIRST_TURN) for number, sweep in found.items() if len(sweep.undecided))
    is_unsafe = any(len(sweep.unsafe) for sweep in found.values())
    while turns and not is_unsafe and not deadline.passed:
        number, seconds = turns.popleft()
        turn = deadline.within(seconds)
        sweep = found[number] = examine(question, question.closures[number], found[number], turn)
        is_unsafe = len(sweep.unsafe) > 0
        if len(sweep.undecided) and turn.passed:
            turns.append((number, 2 * seconds))
    return [found[number] for number in range(len(found))]


def _each(question: Question, asked: Round, deadline: Deadline, progress: Progress) -> dict[int, Sweep]:
    """On all cores, if that pays."""

    def work(number: int, pulse: Pulse) -> Sweep:
        return examine(question, question.closures[number], asked[number], deadline, pulse)

    numbers = list(asked)
    found: dict[int, Sweep] = {}
    total, least = len(numbers), _WORTH_THREADS // (10 if question.options.recover else 1)
    if question.method != "sweep" or total == 1 or len(question.timeline.windows) < least:
        for number in numbers:
            found[number] = work(number, lambda share: progress(len(found) + share, total))
        return found

    shares: dict[int, float] = {}

    def in_thread(number: int) -> None:
        def pulse(share: float) -> None:
            stop_if_abandoned()
            shares[number] = share

        found[number] = work(number, pulse)
        shares.pop(number, None)

    if total <= _FEW:  # Starting with the largest keeps all cores busy to the end.
        numbers = sorted(numbers, key=lambda number: -_size(question, number))
    if not has_compiled(recovery=question.options.recover):
        # Ctrl-C reaches only this thread, so this is the one that compiles.
        found[numbers[0]] = work(numbers[0], lambda share: progress(share, total))
        numbers = numbers[1:]
    run_all(in_thread, numbers, lambda: progress(len(found) + sum(shares.copy().values()), total))
    return found


def _size(question: Question, number: int) -> int:
    """The stops of the flights that a closure touches."""
    itinerary, touched = question.timeline.itinerary, question.rulebook(question.closures[number]).touched
    return int(itinerary.per_route[touched] @ itinerary.routes.sizes[touched])
