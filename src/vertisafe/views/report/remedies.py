"""What would help: remedies for a day that is not safe, and precautions for one that is."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from vertisafe._deadline import Deadline
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.analysis.verify import answer
from vertisafe.engine import union
from vertisafe.model.phrases import count, listing
from vertisafe.model.time import HOUR, format_minutes
from vertisafe.views.day import operating_day
from vertisafe.views.report.grid import Grid
from vertisafe.views.report.wording import Wording

_ABSURD_DELAY = 3 * HOUR
_GRACE = 2
"""A search that is still checking its answer after this many times its share is given up."""
_NONE_IN_TIME = "None found in the time allowed"


@dataclass(frozen=True)
class Remedy:
    title: str
    answer: str
    words: str
    works: bool = False
    """Whether it makes the day safe and is of a size that one could act on."""
    headers: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()


class _OutOfTimeError(Exception):
    pass


def may_recover(result: Verification) -> bool:
    """Whether grounding flights is defined for the question, and has not been tried."""
    options = result.question.options
    defined = options.case == "worst" and options.rules != "published" and options.method == "sweep"
    return result.verdict == "unsafe" and defined and not options.recover


def find_remedies(result: Verification, seconds: float, wording: Wording) -> list[Remedy]:
    """Each remedy stands alone, and has an equal share of `seconds`."""
    if result.verdict not in ("unsafe", "infeasible") or not seconds:
        return []
    searches: dict[str, Callable[[_Search, str], Remedy]] = {}
    if may_recover(result):
        searches["Keep flights on the ground"] = _Search.grounding
    if not result.barred:
        searches["Add pads"] = _Search.pads
    searches["Delay flights"] = _Search.delays
    remedies = []
    for title, find in searches.items():
        try:
            remedies.append(find(_Search(result, seconds / len(searches), wording), title))
        except _OutOfTimeError:
            remedies.append(_not_found(title))
    return remedies


def _not_found(title: str) -> Remedy:
    return Remedy(title, _NONE_IN_TIME, "That does not rule it out: a longer search may find an answer.")


@dataclass(frozen=True)
class _Search:
    result: Verification
    seconds: float
    wording: Wording

    @property
    def _question(self) -> Question:
        question = self.result.question
        return replace(question, options=replace(question.options, method="sweep", time_limit=None))

    def _watch(self) -> Progress:
        deadline = Deadline.after(_GRACE * self.seconds)

        def progress(done: float, total: int) -> None:
            if done < total and deadline.passed:
                raise _OutOfTimeError

        return progress

    def _effect(self, after: int = 0) -> str:
        question = self.result.question
        before = operating_day(question).minutes_at_risk(self.result)
        if question.at is not None or not before:
            return "" if after else "The verdict becomes safe."
        return f"Minutes at risk: {before:,} before, {after:,} after."

    def grounding(self, title: str) -> Remedy:
        question = self._question
        options = replace(question.options, recover=True, time_limit=self.seconds)
        after, day = answer(replace(question, options=options), self._watch()), operating_day(question)
        if after.verdict == "undecided":
            return _not_found(title)
        changes = [
            (day.minutes_in(union(now.ticks, now.undecided_ticks)), day.minutes_in(was.ticks), was.closed)
            for was, now in zip(self.result.closures, after.closures, strict=True)
            if not was.safe and question.at is None
        ]
        rows = tuple(
            (self.wording.closure(closed).name, f"{before:,} min", f"{left:,} min")
            for left, before, closed in sorted(changes, key=lambda change: change[:2], reverse=True)
        )
        headers = ("Closure", "At risk", "After")
        if after.safe:
            words = "When a vertiport closes, some flights that could still leave stay on the ground."
            return Remedy(title, "Enough on its own", f"{words} {self._effect()}", True, headers, rows)
        unsafe = sum(len(closure.ticks) > 0 for closure in after.closures)
        words = f"It leaves {count(unsafe, 'closure')} unsafe."
        if question.at is not None:
            return Remedy(title, "Not enough", words)
        doubtful = union(*(union(one.ticks, one.undecided_ticks) for one in after.closures))
        if minutes := day.minutes_in(doubtful):
            words += f" {self._effect(minutes)}"
        if any(len(closure.undecided_ticks) for closure in after.closures):
            words += " Times that were not settled count as at risk."
        return Remedy(title, "Not enough", words, False, headers, rows)

    def pads(self, title: str) -> Remedy:
        from vertisafe.remedies.pads.fewest import pads_for

        question = self._question
        network = question.network
        found = pads_for(question, network, {}, {}, False, self.seconds, self._watch())
        if found.undecided:
            return _not_found(title)
        if not found:
            return Remedy(title, "No number of pads helps", self._reason(found.reason))
        has, total = {port.id: port.pads or 0 for port in network.vertiports}, found.total or 0
        rows = tuple(
            (self.wording.names[port], f"{has[port]:,}", f"{has[port] + more:,}")
            for port, more in sorted(found.extra.items(), key=lambda pair: -pair[1])
        )
        words = f"{self._effect()} {'Proven the fewest.' if found.optimal else 'Best found; fewer may do.'}"
        absurd = total > max(sum(has.values()) / 2, 2)
        if absurd:
            words = f"Hardly practical: the network has {count(sum(has.values()), 'pad')} today. {words}"
        headers = ("Vertiport", "Pads now", "Needed")
        return Remedy(title, count(total, "more pad"), words, not absurd, headers, rows)

    def delays(self, title: str) -> Remedy:
        from vertisafe.remedies.repair.driver import repair_for

        found = repair_for(self._question, None, 1, (), False, self.seconds, self._watch())
        if found.status == "out_of_time":
            return _not_found(title)
        if not found:
            return Remedy(
                title, "No delay helps", self._reason(found.reason).removeprefix("no delay helps. ")
            )
        planned, time = found.planned, self.wording.time
        delays = {row: delay for row, delay in found.changes() if delay is not None}
        rows = tuple(
            (planned.flight_id(row), *(time(int(planned.departure[row]) + by) for by in (0, delay)))
            for row, delay in sorted(delays.items(), key=lambda pair: -pair[1])
        )
        proof = "Proven the least." if found.status == "proven" else "Best found; less may do."
        words = f"{self._effect()} {proof}"
        longest = max(delays.values(), default=0)
        absurd = longest >= _ABSURD_DELAY or bool(found.next_day)
        if absurd:
            beyond = ", and flights move to a later day" if found.next_day else ""
            words = f"Hardly practical: the longest delay is {format_minutes(longest)} min{beyond}. {words}"
        size = f"{count(len(delays), 'flight')}, by {format_minutes(sum(delays.values()))} min in all"
        return Remedy(title, size, words, not absurd, ("Flight", "Planned", "Would leave"), rows)

    def _reason(self, reason: str | None) -> str:
        return self.wording.undated(reason or "")


def precautions(result: Verification, grid: Grid | None, wording: Wording) -> list[Remedy]:
    """They are read from what the page has worked out anyway."""
    found = [_grounding(result), *([_costliest(grid, wording), _replanning(grid)] if grid else [])]
    return [remedy for remedy in found if remedy]


def _grounding(result: Verification) -> Remedy | None:
    needing = sum(len(closure.grounding_ticks) > 0 for closure in result.closures)
    if not needing:
        return None
    return Remedy(
        "Have the grounding orders ready",
        f"{needing:,} of {count(len(result.closures), 'closure')} need{'s' if needing == 1 else ''} them",
        "The day is safe only if the right flights are kept on the ground as soon as a vertiport closes.",
    )


def _costliest(grid: Grid, wording: Wording) -> Remedy | None:
    """Only where every cell has a cost, since a share of some would mislead."""
    costs = dict.fromkeys(grid.rows, 0.0)
    for case in grid.impact.cases:
        if case.added is None:
            return None
        costs[case.shutdowns[0].vertiport] += case.added.cost
    most, total = max(costs.values()), sum(costs.values())
    first = [wording.names[port] for port, cost in costs.items() if cost == most]
    if len(first) == len(costs):
        return None
    return Remedy(
        "Guard against a shutdown first at",
        listing(first, 3),
        f"{'It' if len(first) == 1 else 'Each'} loses most over the whole day: {most / total:.0%} of the "
        "grid's total.",
    )


def _replanning(grid: Grid) -> Remedy | None:
    pairs = [(case.toll, case.kept.waiting) for case in grid.impact.cases if case.toll and case.kept.waiting]
    replanned, waiting = (sum(pair[side].cost for pair in pairs) for side in (0, 1))
    if replanned >= 0.99 * waiting:
        return None
    return Remedy(
        "Replan, rather than wait it out",
        f"{1 - replanned / waiting:.0%} less is lost",
        f"Over {count(len(pairs), 'shutdown')}, against each aircraft flying its own flights when it can.",
    )
