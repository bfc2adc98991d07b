"""Why a time is unsafe, worked out for as many times as the page can afford."""

from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.analysis.overloads import Overload
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.analysis.shortage import find_shortage
from vertisafe.model.phrases import count
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.views.barred import barring
from vertisafe.views.report.details import Detail
from vertisafe.views.report.packing import Ticks
from vertisafe.views.report.rows import TimelineRow, barred_span
from vertisafe.views.report.wording import Wording
from vertisafe.views.shortage import claims, repeats

REASONS = 2_000
_WORK = 60_000_000
"""Reasons times flights: each reason looks over the whole schedule."""
_FLIGHTS = 60_000
"""Named over all reasons."""
_SECONDS = 3.0
"""With recovery, where one reason can take an integer program."""


def row_reasons(
    result: Verification,
    rows: list[TimelineRow],
    details: list[Detail],
    omitted: list[str],
    seconds: float | None = None,
) -> list[list[dict[str, Any]]]:
    """Per row, its reasons in order of time. Adds to `omitted` what it leaves out.

    After `seconds`, a row gets only the reason for its worst time.
    """
    question, index = result.question, result.question.network.index
    infeasible = result.verdict == "infeasible"
    most = REASONS if infeasible else min(REASONS, _WORK // max(len(question.schedule), 1))
    wanted = list(islice(_by_need(rows, [] if infeasible else details), max(most, len(rows))))
    named, wording = _FLIGHTS // max(len(wanted), 1), Wording(question)
    describe = _Flights(question.schedule, named)
    overloads = {(one.vertiport, one.of_landings, one.ticks[0]): one for one in result.overloads}
    reasons: list[list[dict[str, Any]]] = [[] for _ in rows]
    deadline, hurried = Deadline.after(_SECONDS), Deadline.after(seconds)
    for number, time in wanted:
        if question.options.recover and not infeasible and deadline.passed:
            break
        if reasons[number] and hurried.passed:
            continue
        row = rows[number]
        if row.barred:
            start, end = row.unsafe[np.searchsorted(row.unsafe[:, 0], time, "right") - 1]
            barred = [one for one in row.barred if start <= barred_span(one)[0] < end]
            text = wording.undated(barring(barred, question.schedule.notation, wording.names)) + "."
            text, who = text, describe([one.flight for one in barred])
            short: list[tuple[str, bool]] = []
        elif overload := overloads.get((row.vertiport, row.of_landings, time)):
            text, who = _overload_text(question, overload, wording), describe(overload.flights)
            short = [(overload.vertiport, overload.of_landings)]
        elif not infeasible and (shortage := find_shortage(question, row.closed, time)):
            shown = wording.named(shortage)
            text, table = wording.undated(shown.reason), claims(shown)
            who = {
                "table": [list(map(wording.undated, cells)) for cells in table[:named]],
                "notes": repeats(shown),
                "more": max(len(table) - named, 0),
            }
            short = [(crowd.vertiport, crowd.of_landings) for crowd in shortage.crowds]
        else:
            continue
        places = [{"port": index[port], "ofLandings": of_landings} for port, of_landings in short]
        reasons[number].append({"time": time, "text": text, "short": places} | who)

    total = explained = 0
    for row, found in zip(rows, reasons, strict=True):
        found.sort(key=lambda reason: reason["time"])
        total += len(row.unsafe)
        explained += len(set(np.searchsorted(row.unsafe[:, 0], [r["time"] for r in found], "right").tolist()))
    if explained < total:
        what = "marked intervals" if result.barred else "overloads" if infeasible else "unsafe intervals"
        omitted.append(
            f"The flights involved are given for {explained:,} of {total:,} {what}: "
            "in each row, those nearest to its worst time."
        )
    return reasons


def _overload_text(question: Question, overload: Overload, wording: Wording) -> str:
    (start, end), show = overload.ticks, wording.time
    until = "on" if end == NEVER else f"to {show(end)}"
    text = f"From {show(start)} {until}, {wording.names[overload.vertiport]} has at its busiest "
    if overload.of_landings:
        window = question.network.landing_windows[overload.vertiport] / MINUTE
        landings = count(overload.aircraft, "landing")
        return f"{text}{landings} within {window:.3g} min, and allows {overload.limit:,}."
    text += f"{overload.aircraft:,} aircraft booked on {count(overload.limit, 'pad')}."
    if overload.outages:
        text += f" That counts {count(overload.outages, 'pad')} out of use as aircraft."
    return text


def _by_need(rows: list[TimelineRow], details: list[Detail]) -> Iterator[tuple[int, int]]:
    """(row, time): each row's worst time, then the starts of its intervals, then the changes within them."""
    worst, starts, within = [], [], []
    for number, row in enumerate(rows):
        unsafe = row.unsafe[:0] if row.pooled else row.unsafe
        focus = _inside(unsafe, np.array([row.focus]))
        changes = details[number].changes if number < len(details) else focus
        worst.append(focus)
        starts.append(np.setdiff1d(unsafe[:, 0], focus))
        within.append(np.setdiff1d(_inside(unsafe, changes), np.append(unsafe[:, 0], focus)))
    for times in (worst, starts, within):
        nearest = [
            t[np.argsort(abs(t - row.focus), kind="stable")] for t, row in zip(times, rows, strict=True)
        ]
        for turn in zip_longest(*nearest):
            yield from ((number, int(time)) for number, time in enumerate(turn) if time is not None)


def _inside(intervals: Ticks, times: Ticks) -> Ticks:
    inside: Ticks = times[np.searchsorted(intervals.ravel(), times, "right") % 2 == 1]
    return inside


class _Flights:
    """Flights as rows of (id, aircraft, stops, departure), up to `most` at a time."""

    def __init__(self, schedule: Schedule, most: int) -> None:
        self._schedule, self._most = schedule, most
        self._rows: dict[str, int | None] = {}
        for row in range(len(schedule)):
            id = schedule.flight_id(row)
            self._rows[id] = None if id in self._rows else row

    def __call__(self, ids: Sequence[str]) -> dict[str, Any]:
        return {"flights": [self._one(id) for id in ids[: self._most]], "more": max(len(ids) - self._most, 0)}

    def _one(self, id: str) -> tuple[str, str | None, tuple[str, ...], int | None]:
        for one in self._schedule.parked:
            if one.flight == id:
                return id, one.aircraft, (one.vertiport,), None
        schedule, row = self._schedule, self._rows[id]
        if row is None:  # Several flights share the id.
            return id, None, (), None
        stops = schedule.routes[schedule.route[row]].stops
        return id, schedule.aircraft_id(row), stops, int(schedule.departure[row])
