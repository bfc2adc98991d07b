"""What closures cost, as an answer: the ranking, and the grid of vertiport by time."""

import math
from collections.abc import Iterator, Sequence

from vertisafe.impacts.cases import Case
from vertisafe.impacts.comparison import mean_cost
from vertisafe.impacts.result import Impact
from vertisafe.model.phrases import count
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes
from vertisafe.views import impact_cases as said
from vertisafe.views.answer import Answer, Block, Export, Prose, Table
from vertisafe.views.basis import basis
from vertisafe.views.impact_history import describe_history
from vertisafe.views.layout import WIDTH
from vertisafe.views.replan import terms_sentence

MOST_VERTIPORTS = 40
_MOST_TIMES = 24
_CELL, _GAP, _LONGEST_NAME = 5, 2, 16
_MARKS = {"none": "NONE", "undecided": "UND.", "not reached": "-"}
_LEGEND = {"NONE": "NONE is no replan", "UND.": "UND. is undecided", "-": "- is not reached"}


def describe_impact(result: Impact) -> Answer:
    if result.history is not None:
        return describe_history(result)
    rests_on = f"{what_if(result)} {basis(result.question, as_planned=True)} {terms_sentence(result.terms)}"
    return Answer(result.question, _outcome(result), lambda: _blocks(result), lambda: _cost(result), rests_on)


def what_if(result: Impact) -> str:
    assert result.duration is not None
    shuts = f"What if: each vertiport in turn shuts without notice for {format_minutes(result.duration)} min"
    if not result.times:
        return f"{shuts}."
    first, last = (said.clock(result, result.times[end]) for end in (0, -1))
    if len(result.times) == 1:
        return f"{shuts}, at {first}."
    return f"{shuts}, at {len(result.times):,} times from {first} to {last}."


def grid_limits(result: Impact) -> list[str]:
    """What the times of a grid leave open. A history has none."""
    if not result.times:
        return []
    when = "between two of these times" if len(result.times) > 1 else "at another time"
    return [
        f"A closure {when} may cost more; a shorter {Fix('every').name} tries more times. "
        "A flight timetabled at the very minute of a closure counts as having left."
    ]


def _outcome(result: Impact) -> str:
    if not result.cases:
        return "NO CLOSURES: no flight is left that a closure could disturb."
    worst, total = result.ranked[0], count(len(result.cases), "closure")
    name = said.case_name(result, worst)
    if worst.verdict == "not reached":
        return f"NOT REACHED: the time ran out before any of {total} was replanned."
    if worst.added is None:
        alike = sum(case.verdict == worst.verdict for case in result.cases)
        fate = "no replan exists" if worst.verdict == "none" else "no replan was found"
        return f"{said.NO_FIGURE[worst.verdict]}: {fate} for {alike:,} of {total}, such as {name}."
    reached = sum(case.verdict != "not reached" for case in result.cases)
    so_far = "" if result.complete else f" of the {reached:,} reached"
    if not worst.added.cost:
        return f"NO COST: no closure{so_far} adds to the day's cost."
    proven = "" if worst.optimal else "; not proven the least cost"
    return f"WORST CLOSURE{so_far}: {name}, with {said.losses(result, worst.added)}{proven}."


def _cost(result: Impact) -> list[str]:
    sentences = []
    costliest = next((case for case in result.ranked if case.added), None)
    if costliest and costliest.added and costliest is not result.ranked[0]:
        name = said.case_name(result, costliest)
        sentences.append(f"The costliest with a replan: {name}, with {said.losses(result, costliest.added)}.")
    means = {port: mean_cost(cases) for port, cases in _by_vertiport(result).items()}
    if len(result.times) > 1 and all(case.added for case in result.cases) and any(means.values()):
        port = max(means, key=lambda port: means[port] or 0)
        sentences.append(f"Over the whole day, {port} costs most on average.")
    return [*sentences, *said.lost_anyway(result)]


def _by_vertiport(result: Impact) -> dict[str, list[Case]]:
    """The vertiports, and the cases of each, worst first."""
    cases: dict[str, list[Case]] = {}
    for case in result.ranked:
        cases.setdefault(str(case.vertiport), []).append(case)
    return cases


def _blocks(result: Impact) -> Iterator[Block]:
    if not result.cases:
        return
    by_vertiport = _by_vertiport(result)
    yield said.reasons(result, "closure")
    yield _ranking(result, by_vertiport)
    yield from _grid(result, by_vertiport)
    yield Prose(grid_limits(result), "Bear in mind")
    yield Prose(said.proof(result, result.cases, "closure"), "Proof")
    yield Export("Ranking", lambda: said.case_sheet(result))
    yield Export("Grid", lambda: _grid_sheet(result, by_vertiport))


def _ranking(result: Impact, by_vertiport: dict[str, list[Case]]) -> Table:
    rows = []
    for port, cases in list(by_vertiport.items())[:MOST_VERTIPORTS]:
        mean = said.whole(mean_cost(cases))
        at = "-" if cases[0].verdict == "not reached" else said.clock(result, cases[0].start)
        rows.append((port, at, *said.loss_cells(result, cases[0]), mean))
    headers = ("Vertiport", "Worst at", *said.loss_headers(result), "Mean cost")
    note = f"{said.cost_note(result)} The mean is over the times that have a replan."
    caption = "Each vertiport at its worst time:"
    return Table(headers, rows, len(by_vertiport), "vertiports", caption, footnotes=[note])


def _grid(result: Impact, by_vertiport: dict[str, list[Case]]) -> Iterator[Table]:
    """In as many tables as fit the width. Where there are many times, a column stands for several."""
    if len(result.times) < 2:
        return
    merged = math.ceil(len(result.times) / _MOST_TIMES)
    column_of = {time: number // merged for number, time in enumerate(result.times)}
    labels = [said.clock(result, time) for time in result.times[::merged]]
    cells: dict[str, dict[int, str]] = {}
    for port, cases in list(by_vertiport.items())[:MOST_VERTIPORTS]:
        cells[port] = {
            column_of[case.start or 0]: _cell(case) for case in reversed(cases)
        }  # The worst stays.
    shown = {cell for row in cells.values() for cell in row.values()}
    legend = ["k is 1,000", *(words for mark, words in _LEGEND.items() if mark in shown)]
    if merged > 1:
        legend.append(f"a column shows the worst of {merged} times")
    caption = f"Cost by the time of shutting ({'; '.join(legend)}):"

    names = min(max(map(len, cells)), _LONGEST_NAME)
    widest = max(_CELL, *map(len, shown), *(len(word) for label in labels for word in label.split()))
    tables = math.ceil(len(labels) / max((WIDTH - names) // (widest + _GAP), 1))
    each = math.ceil(len(labels) / tables)
    for first in range(0, len(labels), each):
        columns = range(first, min(first + each, len(labels)))
        rows = [(port, *(row[column] for column in columns)) for port, row in cells.items()]
        headers = ("", *(labels[column] for column in columns))
        yield Table(headers, rows, len(by_vertiport), "vertiports", "" if first else caption)


def _cell(case: Case) -> str:
    if case.added is None:
        return _MARKS[case.verdict]
    return said.compact(case.added.cost) + ("" if case.optimal else "?")


def _grid_sheet(result: Impact, by_vertiport: dict[str, list[Case]]) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [["vertiport", *(said.clock(result, time) for time in result.times)]]
    for port, cases in by_vertiport.items():
        in_order = sorted(cases, key=lambda case: case.start or 0)
        rows.append([port, *(c.added.cost if c.added else said.NO_FIGURE[c.verdict] for c in in_order)])
    return rows
