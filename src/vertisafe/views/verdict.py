"""What is said of a verdict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from vertisafe.analysis.losses import Losses, cancelled_at_once
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import ClosureResult, Verification
from vertisafe.analysis.shortage import Shortage
from vertisafe.model.phrases import any_time, brief, closing, count, listing
from vertisafe.model.time import MINUTE, NEVER, Notation, to_minutes
from vertisafe.views.advice import advice
from vertisafe.views.answer import VERDICT_SHEET, Answer, Block, Export, Prose, Table, columns_as_rows
from vertisafe.views.basis import tolerance_notes
from vertisafe.views.cost import share
from vertisafe.views.day import ClosureTimes, Ticks, operating_day
from vertisafe.views.shortage import fault_blocks, infeasible, overloads_table, shortage_table

_ROWS = 12
_EXPLAINED = 3
_EXPLAINED_IN_WORKBOOK = 100
"""Each reason takes a search of its own, and `--together` can give a million closures."""
_SETS = 40
_CLAIMS = 14
_SITES_NAMED = 2


def describe_verification(result: Verification) -> Answer:
    question = result.question
    if result.verdict == "infeasible":
        return infeasible(result, lambda: _faults(result))
    if not len(question.schedule):
        outcome = "NO FLIGHTS: the schedule is empty, so nothing can be unsafe."
    else:
        outcome = _safe(result) if result.safe else _not_safe(result)
    cancelled = cache(lambda: _cancelled(result))
    return Answer(
        question, outcome, lambda: _details(result, cancelled()), lambda: _cost(result, cancelled())
    )


def _when(question: Question) -> str:
    if question.at is None:
        return any_time(question.schedule.live is not None)
    return f"at {question.schedule.notation.format(question.at)}"


def _safe(result: Verification) -> str:
    total, when = len(result.closures), _when(result.question)
    what = f"if {closing(result.closures[0].closed)}" if total == 1 else f"in each of {total:,} closures"
    if result.question.options.case == "best":
        return f"SAFE in the best case: with luck, every aircraft has a pad {what} {when}."
    how = " by grounding flights where needed" if needs_grounding(result) else ""
    return f"SAFE{how}: every aircraft has a pad {what} {when}."


def needs_grounding(result: Verification) -> bool:
    return any(len(closure.grounding_ticks) for closure in result.closures)


def _not_safe(result: Verification) -> str:
    question, total = result.question, len(result.closures)
    failing = sum(closure.verdict == result.verdict for closure in result.closures)
    which = f"closing {result.closures[0].name}" if total == 1 else f"{failing:,} of {total:,} closures"
    if question.at is not None or question.schedule.live:
        which += f" {_when(question)}"
    if result.verdict == "undecided":
        return f"UNDECIDED: {which} could not be settled within the time limit."
    whatever = ", whatever the travel times" if question.options.case == "best" else ""
    if question.options.recover:
        whatever = ", whatever is grounded"
    return f"UNSAFE: {which} can leave an aircraft without {_need(question)}{whatever}."


def _need(question: Question) -> str:
    """What an aircraft can be left without. A pad is no use if it is too far, or no landing is left."""
    network = question.network
    if network.landing_windows or any(link.reach for link in network.links):
        return "a place to land"
    return "a pad"


def _cancelled(result: Verification) -> dict[ClosureResult, Losses]:
    """For the closures shown. A verdict that is plainly unsafe has no plan, so it has no cost either."""
    question = result.question
    if not len(question.schedule) or not (result.safe or question.options.recover):
        return {}
    return {closure: cancelled_at_once(question, closure.closed) for closure in _shown(result)}


def _cost(result: Verification, cancelled: Mapping[ClosureResult, Losses]) -> list[str]:
    if not any(losses.lost for losses in cancelled.values()):
        return []
    question = result.question
    closure, losses = max(cancelled.items(), key=lambda item: len(item[1].lost))
    when = "for the whole day" if question.at is None and not question.schedule.live else _when(question)
    sentence = f"Closing {closure.name} {when} cancels {share(losses)}"
    if len(result.closures) > 1:
        sentence += ", the most of any closure" + (" shown" if len(cancelled) < len(result.closures) else "")
    if len(closure.grounding_ticks):
        return [f"{sentence}. Grounded flights come on top."]
    if needs_grounding(result):
        return [f"{sentence}. Grounded flights come on top in each closure that needs grounding."]
    return [f"{sentence}."]


def _faults(result: Verification) -> Iterator[Block]:
    def every_overload() -> list[Sequence[object]]:
        table = overloads_table(result, len(result.overloads))
        return [table.headers, *table.rows]

    yield Prose(tolerance_notes(result.tolerance), "Lateness")
    yield from fault_blocks(result, _ROWS)
    yield Prose(advice(result))
    if result.overloads:
        yield Export("Overloads", every_overload)


def _details(result: Verification, cancelled: Mapping[ClosureResult, Losses]) -> Iterator[Block]:
    yield Prose(tolerance_notes(result.tolerance), "Lateness")
    if len(result.question.schedule):
        yield from _closures(result, cancelled)
    yield Prose(advice(result))

    explained = cache(lambda: _shortages(worst_first(result)[:_EXPLAINED_IN_WORKBOOK]))
    yield Export(VERDICT_SHEET, lambda: [(f"Closing {c.name}", s.reason) for c, s in explained().items()])
    yield Export("Closures", lambda: columns_as_rows(_columns(result, result.closures, explained())))
    yield Export("Closure times", lambda: columns_as_rows(_closure_times(result)))


def _shortages(closures: Sequence[ClosureResult]) -> dict[ClosureResult, Shortage]:
    return {closure: shortage for closure in closures if (shortage := closure.shortage())}


def _closures(result: Verification, cancelled: Mapping[ClosureResult, Losses]) -> Iterator[Block]:
    question, ranked, shown = result.question, worst_first(result), _shown(result)
    smallest = [closure.name for closure in result.smallest_unsafe]
    if question.options.together and smallest:
        names = listing(smallest, _SETS, counted=True)
        yield Prose([f"Smallest sets that break the schedule ({len(smallest):,}): {names}."])

    explained = ranked[: min(_EXPLAINED, len(smallest))]
    shortages = _shortages([one for one in shown if one in explained or _lacks_several(one)])
    columns = _columns(result, shown, shortages)
    notes = []
    if others := ranked[_ROWS:]:
        failing = sum(not closure.safe for closure in others)
        what = "unsafe or undecided" if question.options.recover else "unsafe"
        notes.append(f"Of those not shown, {failing or 'none'} {'are' if failing > 1 else 'is'} {what}.")
    if question.at is None and any(not one.safe or len(one.grounding_ticks) for one in shown):
        notes.append(ClosureTimes(question).legend)
    if question.at is None and needs_grounding(result):
        notes.append("At all other closure times, no flight has to be grounded.")
    if any(losses.lost for losses in cancelled.values()):
        columns["Cancels"] = [f"{len(cancelled[closure].lost):,}" for closure in shown]
    headers, *rows = columns_as_rows(columns)
    reasons = {
        n: shortages[one].reason for n, one in enumerate(shown) if one in explained and one in shortages
    }
    yield Table(list(map(str, headers)), rows, len(ranked), "closures", under=reasons, footnotes=notes)

    if explained and (worst := shortages.get(explained[0])) and worst.crowds:
        when = brief(worst.notation).format(worst.tick)
        yield shortage_table(worst, _CLAIMS, f"Who needs a place if {closing(worst.closed)} at {when}:")


def worst_first(result: Verification) -> list[ClosureResult]:
    """Unsafe closures, the smallest and then the longest unsafe first; then undecided ones, those that
    need grounding for longest, and the rest by their margin. Time in the operating day counts first.
    """
    smallest = {id(closure) for closure in result.smallest_unsafe}

    day = operating_day(result.question)

    def longest_first(ticks: Ticks) -> tuple[int, int]:
        return -day.minutes_in(ticks), -int(np.diff(ticks).sum())

    def rank(closure: ClosureResult) -> tuple[float, ...]:
        if len(closure.ticks):
            return id(closure.closed) not in smallest, len(closure.closed), *longest_first(closure.ticks)
        if len(closure.undecided_ticks):
            return 2, *longest_first(closure.undecided_ticks)
        if len(closure.grounding_ticks):
            return 3, *longest_first(closure.grounding_ticks)
        margins = (closure.margin, closure.landing_margin)
        return 4, min((margin.pads for margin in margins if margin), default=math.inf)

    return sorted(result.closures, key=rank)


def _shown(result: Verification) -> Sequence[ClosureResult]:
    """All in their own order if they fit, or else the worst."""
    return result.closures if len(result.closures) <= _ROWS else worst_first(result)[:_ROWS]


def _columns(
    result: Verification, closures: Sequence[ClosureResult], shortages: Mapping[ClosureResult, Shortage]
) -> dict[str, list[str]]:
    """With recovery, a column is there only if some closure has something to say in it."""
    question, times = result.question, ClosureTimes(result.question)
    notation, recover = brief(question.schedule.notation), question.options.recover
    columns = {"Closure": [c.name for c in closures], "Verdict": [_verdict(c) for c in closures]}
    if not recover or any(c.margin for c in closures):
        columns["Spare pads"] = [_spare_pads(c, shortages.get(c), notation) for c in closures]
    landings = [_spare_landings(c, shortages.get(c), notation) for c in closures]
    if question.network.landing_windows and (not recover or set(landings) != {"-"}):
        columns["Spare landings"] = landings
    if not recover:
        return columns | {"Unsafe closure times": [times.say(c.ticks) for c in closures]}
    kinds = {
        "Unsafe whatever is grounded": [c.ticks for c in closures],
        "Undecided": [c.undecided_ticks for c in closures],
        "Closure times that need grounding": [c.grounding_ticks for c in closures],
    }
    for header, each in kinds.items():
        if any(map(len, each)):
            columns[header] = [times.say(ticks) or "-" for ticks in each]
    return columns


def _verdict(closure: ClosureResult) -> str:
    if not closure.safe:
        return closure.verdict.upper()
    return "safe by grounding" if len(closure.grounding_ticks) else "safe"


def _spare_pads(closure: ClosureResult, shortage: Shortage | None, notation: Notation) -> str:
    if closure.margin is None or closure.short_of_landings:
        return "-"
    return _margin(closure, shortage, notation)


def _spare_landings(closure: ClosureResult, shortage: Shortage | None, notation: Notation) -> str:
    if closure.short_of_landings and closure.margin:
        return _margin(closure, shortage, notation)
    if (margin := closure.landing_margin) is None:
        return "-"
    return f"{margin.pads:>2} at {margin.vertiport}, {notation.format(round(margin.at * MINUTE))}"


def _lacks_several(closure: ClosureResult) -> bool:
    return closure.margin is not None and closure.margin.pads < -1


def _margin(closure: ClosureResult, shortage: Shortage | None, notation: Notation) -> str:
    """What is missing may be spread over several vertiports, of which the margin names only one."""
    assert closure.margin is not None
    pads, port, _ = closure.margin
    if port is None:
        return "no backup"
    if not _lacks_several(closure):
        where = f"at {port}"
    elif shortage is None or shortage.stranded:
        where = "in all"
    elif len(shortage.vertiports) <= _SITES_NAMED:
        where = f"at {listing(shortage.vertiports)}"
    else:
        where = f"at {count(len(shortage.vertiports), 'site')}"
    return f"{pads:>2} {where}, {notation.format(closure.worst_tick)}"


def _closure_times(result: Verification) -> dict[str, list[Any]]:
    return {header: cells for header, cells in verdict_columns(result).items() if header != "overloaded"}


def verdict_columns(result: Verification) -> dict[str, list[Any]]:
    """A row for each overload, each interval that is not plainly safe, and each closure that has none.

    A barred flight has a row too, and two more columns then name it and the vertiport that is shut.
    """
    show = result.question.schedule.notation.format

    def span(start: int, end: int) -> tuple[object, ...]:
        one_time = result.question.at is not None and result.verdict != "infeasible"
        if one_time or end >= NEVER:
            return show(start), None, None
        return show(start), show(end), round(to_minutes(end - start), 8)

    found: list[tuple[object, ...]] = [
        (None, "infeasible", *span(*one.ticks), one.vertiport) for one in result.overloads
    ]
    for one in result.closures:
        kinds = {
            "unsafe": one.ticks,
            "undecided": one.undecided_ticks,
            "safe by grounding": one.grounding_ticks,
        }
        times = sorted((start, end, kind) for kind, ticks in kinds.items() for start, end in ticks.tolist())
        found += [(one.name, kind, *span(start, end), None) for start, end, kind in times]
        if not times:
            found.append((one.name, "safe", None, None, None, None))
    headers: tuple[str, ...] = ("closure", "verdict", "start", "end", "minutes", "overloaded")
    if result.barred:
        headers += ("barred", "shut")
        found = [(*row, None, None) for row in found]
        found += [
            (None, "infeasible", *span(*one.ticks), None, one.flight, one.vertiport) for one in result.barred
        ]
    return {header: [row[column] for row in found] for column, header in enumerate(headers)}
