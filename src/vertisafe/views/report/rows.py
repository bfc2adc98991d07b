"""The timeline's rows: closures, or the vertiports that make a schedule infeasible."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from vertisafe.analysis.barred import Barred
from vertisafe.analysis.outlook import NO_HURRY, Hurry, Outlook, Recovered, outlooks, proven_within
from vertisafe.analysis.results import ClosureResult, Verification
from vertisafe.engine import union, without
from vertisafe.model.closure import Closure
from vertisafe.model.network import Network
from vertisafe.model.phrases import count, listing
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views.barred import soonest_first
from vertisafe.views.day import OperatingDay, operating_day
from vertisafe.views.report.packing import Ticks, coarsen, fair_share
from vertisafe.views.report.wording import Wording
from vertisafe.views.verdict import worst_first

ROWS = 1_000
INTERVALS = 250_000


@dataclass
class TimelineRow:
    name: str
    failing: bool
    verdict: str
    summary: str
    unsafe: Ticks
    tight: Ticks = field(default_factory=union)
    focus: int = 0
    """The time to show first."""
    closed: Closure = field(default_factory=Closure)
    pooled: bool = False
    """Whether it stands for all the closures that have no row of their own."""
    coarse: bool = False
    """Whether gaps between its unsafe intervals were filled for size."""
    grounding: Ticks = field(default_factory=union)
    undecided: Ticks = field(default_factory=union)
    recovered: Recovered | None = None
    vertiport: str = ""
    """In an infeasible schedule, the one that is overloaded, or whose shutdown bars flights."""
    barred: tuple[Barred, ...] = ()
    of_landings: bool = False
    label: str = ""
    """Its name with the vertiports' names for their ids."""
    minutes: int = 0
    """Of the operating day, those in which it is unsafe."""

    @property
    def outlook(self) -> Outlook:
        return Outlook(self.unsafe, self.tight, self.grounding, self.undecided, self.recovered)


def timeline_rows(result: Verification, omitted: list[str], hurry: Hurry = NO_HURRY) -> list[TimelineRow]:
    """The rows, worst first. Adds to `omitted` what it leaves out."""
    infeasible = result.verdict == "infeasible"
    rows = _barring(result) + _overloaded(result) if infeasible else _closures(result, omitted, hurry)
    day = operating_day(result.question)
    for row in rows:
        row.focus = max(row.focus, result.question.schedule.now)
        row.label, row.minutes = row.label or row.name, day.minutes_in(row.unsafe)
        if row.focus < day.start and result.question.at is None and not infeasible:
            row.focus = _focus_by_day(row, day)
    if rows and rows[0].recovered:
        _prove_opening_plan(result, rows[0], hurry)
    most = fair_share([len(part) for row in rows for part in (row.unsafe, row.tight)], INTERVALS)
    if crowded := [row for row in rows if max(len(row.unsafe), len(row.tight)) > most]:
        omitted.append(
            f"In {count(len(crowded), 'row')} with more than {count(most, 'interval')}, the shortest gaps "
            "are filled in. Such a row can look worse than it is, but never better."
        )
    for row in crowded:
        row.coarse = len(row.unsafe) > most
        row.unsafe, row.tight = coarsen(row.unsafe, most), coarsen(row.tight, most)
    return rows


def _prove_opening_plan(result: Verification, row: TimelineRow, hurry: Hurry) -> None:
    """The page opens on this row's focus, so that plan has time of its own, whatever the others took."""
    question = result.question
    outlook = proven_within(question, row.closed, row.outlook, (row.focus, row.focus + MINUTE), hurry.seconds)
    if outlook.recovered is not row.recovered:
        closure = next(one for one in result.closures if one.closed == row.closed)
        row.recovered = outlook.recovered
        if hurry.plans_until == NEVER:
            row.summary = _closure(result, closure, outlook, Wording(question)).summary


def _focus_by_day(row: TimelineRow, day: OperatingDay) -> int:
    """The first time of the operating day that is as bad as the row gets, if there is one."""
    for intervals in (row.unsafe, row.undecided, row.grounding):
        if len(intervals):
            later = intervals[intervals[:, 1] > day.start]
            return max(int(later[0, 0]), day.start) if len(later) else row.focus
    return day.start


def _closures(result: Verification, omitted: list[str], hurry: Hurry) -> list[TimelineRow]:
    ranked = worst_first(result) if len(result.question.schedule) else []
    if not result.question.options.together:
        day = operating_day(result.question)
        ranked.sort(key=lambda closure: -day.minutes_in(closure.ticks))
    own, wording = ranked[:ROWS], Wording(result.question)
    found = outlooks(result.question, [closure.closed for closure in own], hurry)
    rows = [_closure(result, closure, outlook, wording) for closure, outlook in zip(own, found, strict=True)]
    if hurry.plans_until < NEVER:
        until = wording.time(hurry.plans_until)
        omitted.append(f"To keep up with the day, pad counts and plans cover only closures before {until}.")
        for row, closure in zip(rows, own, strict=True):
            row.grounding = union(row.grounding, closure.grounding_ticks)
            if closure.safe and len(row.grounding) and not len(row.undecided):
                row.summary = "by grounding"  # How many at worst is not known.
    if rest := ranked[ROWS:]:
        failing, at = sum(len(closure.ticks) > 0 for closure in rest), result.question.at
        omitted.append(
            f"The last row pools {count(len(rest), 'closure')}, {failing:,} of them unsafe. It marks "
            + ("every time at which any is unsafe" if at is None else "only the time asked about")
            + ", and no tight times."
        )
        unsafe = union(*(closure.ticks for closure in rest))
        focus = at if at is not None else int(unsafe[0, 0]) if failing else 0
        name, verdict = count(len(rest), "other"), "Unsafe" if failing else "Safe"
        summary = f"{failing:,} unsafe"
        row = TimelineRow(name, bool(failing), verdict, summary, unsafe, focus=focus, pooled=True)
        row.grounding = union(*(closure.grounding_ticks for closure in rest))
        row.undecided = union(*(closure.undecided_ticks for closure in rest))
        if len(row.undecided) and not failing:
            row.failing, row.verdict, row.summary = True, "Undecided", ""
        rows.append(row)
    return rows


def _recovery_summary(closure: ClosureResult, outlook: Outlook, at: int | None) -> str | None:
    """None if the closure needs no recovery."""
    if len(closure.ticks):
        return "whatever is grounded"
    if not closure.safe:
        return "within the time limit"
    if len(outlook.undecided):
        return "but at times no plan was found"
    if outlook.recovered is None or not len(closure.grounding_ticks):
        return None
    if at is not None:
        return "by grounding"
    most = count(int(outlook.recovered.cost.grounded.max()), "flight")
    return f"by grounding {most} at worst, {'best found' if len(outlook.recovered.unproven) else 'proven'}"


def _spare_summary(closure: ClosureResult, names: dict[str, str]) -> str:
    parts = []
    for noun, margin in (("pad", closure.margin), ("landing", closure.landing_margin)):
        if margin:
            spare = count(margin.pads, noun) if margin.pads else f"no {noun}"
            parts.append(f"{spare} spare at {names.get(margin.vertiport or '')}")
    return ", ".join(parts)


def _shortage_summary(closure: ClosureResult, network: Network, names: dict[str, str]) -> str:
    """What ran out at the worst time."""
    if (margin := closure.margin) is None:
        return ""
    if network.landing_windows or any(link.reach for link in network.links):
        shortage = closure.shortage()
        assert shortage is not None
        if any(seeker.out_of_reach for seeker in shortage.stranded):
            return "no backup in reach"
        if busy := [names[crowd.vertiport] for crowd in shortage.crowds if crowd.of_landings]:
            if len(busy) < len(shortage.crowds):
                return "too few pads and landings"
            return f"too few landings at {listing(busy) if len(busy) <= 2 else count(len(busy), 'site')}"
    if margin.vertiport is None:
        return "no open backup"
    if margin.pads == -1:
        return f"1 pad short at {names[margin.vertiport]}"
    return f"{-margin.pads:,} pads short at worst"  # They may be spread over several vertiports.


def _closure(result: Verification, closure: ClosureResult, outlook: Outlook, wording: Wording) -> TimelineRow:
    question, margin = result.question, closure.margin
    # The verdict may be for one time only, or by another method; the row must hide neither's failures.
    unsafe = union(outlook.unsafe, closure.ticks)
    undecided = without(union(outlook.undecided, closure.undecided_ticks), unsafe)
    if closure.safe and len(unsafe):
        summary = "but unsafe at other times"
    elif question.options.recover and (words := _recovery_summary(closure, outlook, question.at)):
        summary = words
    elif len(closure.ticks):
        summary = _shortage_summary(closure, question.network, wording.names)
    else:
        summary = _spare_summary(closure, wording.names)
    verdict, focus = (
        "Safe" if closure.safe else "Unsafe" if len(closure.ticks) else "Undecided",
        closure.worst_tick,
    )
    if question.at is not None:
        focus = question.at
    elif closure.safe and outlook.recovered and len(outlook.grounding):
        cost = outlook.recovered.cost
        focus = int(cost.time[cost.grounded.argmax()])
    elif closure.safe and margin is None:
        focus = round(closure.landing_margin.at * MINUTE) if closure.landing_margin else 0
    return TimelineRow(
        closure.name,
        not closure.safe,
        verdict,
        summary,
        unsafe,
        outlook.tight,
        focus,
        closure.closed,
        grounding=outlook.grounding,
        undecided=undecided,
        recovered=outlook.recovered,
        label=wording.closure(closure.closed).name,
    )


def barred_span(one: Barred) -> tuple[int, int]:
    """When it may happen within its shutdown. An exact time lasts a tick, so that it shows."""
    start, end = max(one.ticks[0], one.shutdown.start), min(one.ticks[1], one.shutdown.until)
    return start, max(end, start + 1)


def _barring(result: Verification) -> list[TimelineRow]:
    """A row for each vertiport at which flights are barred, the earliest first."""
    at_port: dict[str, list[Barred]] = {}
    for one in soonest_first(result.barred):
        at_port.setdefault(one.vertiport, []).append(one)
    rows, names = [], Wording(result.question).names
    for port, barred in at_port.items():
        ticks = union(np.array([barred_span(one) for one in barred], np.int64))
        summary = count(len(barred), "flight")
        row = TimelineRow(port, True, "Barred", summary, ticks, focus=int(ticks[0, 0]))
        row.vertiport, row.barred, row.label = port, tuple(barred), names[port]
        rows.append(row)
    return rows


def _overloaded(result: Verification) -> list[TimelineRow]:
    ranked, names = [], Wording(result.question).names
    for (port, of_landings), group in groupby(result.overloads, lambda one: (one.vertiport, one.of_landings)):
        overloads = list(group)
        worst = max(overloads, key=lambda overload: overload.aircraft)
        ticks = np.array([overload.ticks for overload in overloads], np.int64)
        if of_landings:
            name, summary = f"{port} landings", f"{worst.aircraft:,} landings, {worst.pads:,} allowed"
        else:
            name, summary = port, f"{worst.aircraft:,} on {count(worst.pads, 'pad')}"
        row = TimelineRow(name, True, "Overloaded", summary, ticks, focus=worst.ticks[0])
        row.vertiport, row.of_landings = port, of_landings
        row.label = f"{names[port]} landings" if of_landings else names[port]
        ranked.append((worst.pads - worst.aircraft, row))
    return [row for _, row in sorted(ranked, key=lambda pair: pair[0])]
