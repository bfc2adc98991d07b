"""What is said of any set of replanned cases: their losses, those with no replan, and what is not proven."""

from collections.abc import Sequence
from typing import Any

from vertisafe.impacts.cases import Case
from vertisafe.impacts.result import Impact
from vertisafe.model.phrases import brief, count, listing
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes
from vertisafe.replanning.orders import Toll
from vertisafe.views.answer import Items
from vertisafe.views.replan import toll_words

NO_FIGURE = {"none": "NO REPLAN", "undecided": "UNDECIDED", "not reached": "not reached"}
TOLL_COLUMNS: dict[str, type] = {
    "cost": float, "cancelled": int, "ended_early": int, "passengers_lost": int, "delayed": int,
    "delay": float, "passengers_delayed": int, "ferries": int,
}  # fmt: skip
_MOST_REASONS = 8


def whole(value: float | None) -> str:
    """A fraction keeps a digit, so that a loss never reads as none."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if value >= 1 else f"{value:.1g}"


def compact(cost: float) -> str:
    """At most four characters: `850`, `1.2k`, `12k` or `1.2M`."""
    for unit, size in (("M", 1e6), ("k", 1e3)):
        if cost >= 0.9995 * size:
            return f"{cost / size:.{1 if cost < 9.95 * size else 0}f}{unit}"
    return whole(cost)


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def flights_lost(toll: Toll) -> int:
    return toll.cancelled + toll.ended_early


def case_name(result: Impact, case: Case) -> str:
    """`JFK at 07:00`, or a history's date."""
    if case.date is not None:
        return case.date.isoformat()
    return f"{case.vertiport} at {clock(result, case.start)}"


def clock(result: Impact, ticks: int | None) -> str:
    assert ticks is not None
    return brief(result.question.schedule.notation).format(ticks)


def names_passengers(result: Impact) -> bool:
    return result.question.schedule.record.planned.passengers is not None


def losses(result: Impact, toll: Toll) -> str:
    return toll_words(result.question, toll)


def loss_headers(result: Impact) -> list[str]:
    passengers = ["Passengers lost"] if names_passengers(result) else []
    return ["Flights lost", *passengers, "Delayed", "Minutes late", "Cost"]


def loss_cells(result: Impact, case: Case) -> list[str]:
    if case.added is None:
        return [*["-"] * (len(loss_headers(result)) - 1), NO_FIGURE[case.verdict]]
    toll = case.added
    passengers = [toll.passengers_lost] if names_passengers(result) else []
    figures = (flights_lost(toll), *passengers, toll.delayed, round(toll.delay))
    return [*(f"{figure:,}" for figure in figures), whole(toll.cost) + ("" if case.optimal else "?")]


def cost_note(result: Impact) -> str:
    lost = format_minutes(result.terms.cancel_cost)
    note = f"The cost is in passenger-minutes; a lost flight counts as {lost} min of delay."
    return note if names_passengers(result) else f"{note} With no passengers given, a flight counts as one."


def without_replan(result: Impact) -> list[Case]:
    return [case for case in result.ranked if case.verdict in ("none", "undecided")]


def reasons(result: Impact, noun: str) -> Items:
    cases = without_replan(result)
    said = [
        f"{case_name(result, case)}, {NO_FIGURE[case.verdict]}: {case.reason}"
        for case in cases[:_MOST_REASONS]
    ]
    return Items(f"Worst of all, the {noun}s with no replan:", said, len(cases), f"{noun}s")


def lost_anyway(result: Impact) -> list[str]:
    case = result.baseline
    if case.verdict == "not reached":
        return []
    if case.toll is None:
        return [f"Even with nothing more shut, the day has no replan. {case.reason}"]
    if not case.toll.cost:
        return []
    anyway = f"{losses(result, case.toll)}, at a cost of {whole(case.toll.cost)}"
    return [f"With nothing more shut, the day has {anyway}. The figures are on top of that."]


def proof(result: Impact, cases: Sequence[Case], noun: str) -> list[str]:
    """What is proven of these cases, and what is not."""
    unproven = [case for case in cases if case.toll is not None and not case.optimal]
    unreached = [case for case in cases if case.verdict == "not reached"]
    sentences = []
    if unreached:
        which = listing([case_name(result, case) for case in unreached], 4, counted=True)
        sentences.append(
            f"Not reached within {Fix('time_limit').name}: {len(unreached):,} of {count(len(cases), noun)} "
            f"({which}). Any of them may be worse."
        )
    if unproven:
        saving = max((case.cost or 0) - (case.bound or 0) for case in unproven)
        sentences.append(
            f"Not proven the least cost (?): {len(unproven):,} of {count(len(cases), noun)}. "
            f"A better replan could save up to {whole(saving)} in one."
        )
    elif any(case.toll for case in cases):
        sentences.append("Each replan is proven the least cost.")
    return sentences


def case_columns(result: Impact) -> dict[str, type]:
    which: dict[str, type] = {"date": str} if result.history else {"vertiport": str, "at": float}
    return which | {"verdict": str, **TOLL_COLUMNS, "optimal": bool, "total_cost": float, "reason": str}


def case_rows(result: Impact, *, as_text: bool = False) -> list[tuple[Any, ...]]:
    """Worst first, with what each case adds to the day's own losses. `as_text` is for a file's times."""
    rows, notation = [], result.question.schedule.notation
    for case in result.ranked:
        which: tuple[Any, ...]
        if case.date is not None:
            which = (case.date.isoformat(),)
        else:
            which = (case.vertiport, notation.format(case.start or 0) if as_text else case.at)
        toll = [None if case.added is None else getattr(case.added, name) for name in TOLL_COLUMNS]
        rows.append((*which, case.verdict, *toll, case.optimal, case.cost, case.reason))
    return rows


def case_sheet(result: Impact) -> list[Sequence[object]]:
    return [list(case_columns(result)), *case_rows(result, as_text=True)]
