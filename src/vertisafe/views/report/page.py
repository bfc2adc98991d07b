"""The page put together: template, style, script and data in one text."""

import heapq
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from vertisafe._threads import aside
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.outlook import NO_HURRY, Hurry
from vertisafe.analysis.overloads import who_is_in
from vertisafe.analysis.results import Verification
from vertisafe.model.codes import Code
from vertisafe.model.facts import Shutdown
from vertisafe.model.network import Network
from vertisafe.model.phrases import closing, count, listing
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import DAY, HOUR, MINUTE, Notation
from vertisafe.views.advice import advice
from vertisafe.views.alternates import fewest_alternates, lasting
from vertisafe.views.barred import barred_rows, soonest_first
from vertisafe.views.basis import tolerance_notes
from vertisafe.views.day import operating_day
from vertisafe.views.describe import describe
from vertisafe.views.facts import shut_times
from vertisafe.views.positions import positions
from vertisafe.views.report.checked import checked
from vertisafe.views.report.details import row_details
from vertisafe.views.report.grid import find_grid
from vertisafe.views.report.packing import fill, pack
from vertisafe.views.report.reasons import row_reasons
from vertisafe.views.report.remedies import find_remedies, may_recover, precautions
from vertisafe.views.report.rows import TimelineRow, timeline_rows
from vertisafe.views.report.wording import Wording, notation_data

DETAIL_BYTES = 6_000_000
DATA_BYTES = 9_300_000
"""With the markup, under 10 MB."""
GRID_PER_REMEDY_TIME = 4
"""Unless it is given its own, the grid has this many times the time for remedies."""
_SCRIPTS = ("tools", "state", "clock", "timeline", "network", "pads", "cost", "answer", "folds", "grid")
_DAY_SCRIPTS = ("rotations", "lanes", "days")
_UNFOLDED = 12
_OVERLOADS = 25


class Origin(NamedTuple):
    """The files that a result came from, and other commands on the same files and terms."""

    files: tuple[str, ...] = ()
    plan: str = "vertisafe plan NETWORK SCHEDULE [the same options]"
    pads: str = "vertisafe pads NETWORK SCHEDULE [the same options]"
    repair: str = "vertisafe repair NETWORK SCHEDULE [the same options]"

    @property
    def recover(self) -> str:
        """The command for this report with recovery."""
        return self.pads.replace("vertisafe pads", "vertisafe report", 1) + " --recover"


def render(
    result: Verification,
    origin: Origin | None = None,
    progress: Progress | None = None,
    remedy_time: float = 0,
    hurry: Hurry = NO_HURRY,
    *,
    grid_time: float | None = None,
    executor: Any = None,
    live: bool = False,
) -> str:
    """The checker has `remedy_time` of its own. A `live` page has no checker's word, grid or folds."""
    _check_seconds(remedy_time, "remedies")
    grid_time = GRID_PER_REMEDY_TIME * remedy_time if grid_time is None else grid_time
    _check_seconds(grid_time, "the grid")
    question, origin, omitted = result.question, origin or Origin(), list[str]()
    day, wording = operating_day(question), Wording(question)
    progress = progress or (lambda done, total: None)
    # The grid is worked out in other processes. The rows share the cores, unless the user limits their time.
    is_shared = grid_time > 0 and question.options.time_limit is None
    with aside(lambda: timeline_rows(result, omitted, hurry), is_shared) as rows_when_done:
        found = find_grid(result, grid_time, wording, progress, executor)
        rows = rows_when_done()
    grid = None if isinstance(found, str) else found
    opens = max(min([day.start, *(row.focus for row in rows)]) // HOUR * HOUR, question.schedule.now)
    last_booking = question.timeline.itinerary.end + max(question.network.landing_windows.values(), default=0)
    end = max(last_booking, question.schedule.now + MINUTE, *(row.focus + MINUTE for row in rows))
    cut = list[str]()
    last_detail = min(end, hurry.plans_until - 1)
    details = row_details(result, rows, last_detail, DETAIL_BYTES, cut, progress)
    reasons = row_reasons(result, rows, details, omitted, hurry.seconds)
    legs = fewest_alternates(question, omitted)
    passengers = question.schedule.passengers
    shutdowns = _shutdowns(question.schedule, end)
    data = {
        "rated": bool(question.network.landing_windows),
        "infeasible": result.verdict == "infeasible",
        "recover": question.options.recover,
        "flights": len(question.schedule),
        "passengers": None if passengers is None else int(passengers.sum()),
        "best": question.options.case == "best",
        "at": None if result.verdict == "infeasible" else question.at,
        "now": question.schedule.now if question.schedule.live else None,
        "start": question.schedule.now,
        "opens": opens,
        "end": end,
        "datePrefix": wording.prefix,
        "plan": origin.plan,
        "notation": notation_data(question.schedule.notation, end + DAY if grid else end),
        "rows": [
            _row(row, question.network, end, wording) | {"reasons": r}
            for row, r in zip(rows, reasons, strict=True)
        ],
        "shutPorts": [question.network.index[port] for port in shutdowns],
        **_network(question.network, shutdowns, end, wording),
    }
    packed = pack(data)
    taken = len(packed) + (len(grid.packed) if grid else 0)
    if sum(len(detail.packed) for detail in details) > (room := max(DATA_BYTES - taken, 0)):
        cut.clear()
        details = row_details(result, rows, last_detail, room, cut, progress)
    remedies = (
        precautions(result, grid, wording) if result.safe else find_remedies(result, remedy_time, wording)
    )
    answer = describe(result)
    word, _, sentence = wording.undated(answer.headline).partition(": ")
    smallest = (
        [wording.closure(one).name for one in result.smallest_unsafe] if question.options.together else []
    )
    return fill(
        "page.html",
        ["page.css", "brief.css", *(["days.css"] if grid else [])],
        [*_SCRIPTS, *(_DAY_SCRIPTS if grid else ()), "main"],
        brief=not live,
        grid=grid,
        grid_not_reached=found == "not reached",
        result=result,
        question=question,
        cost=[wording.undated(sentence) for sentence in answer.cost()],
        basis=answer.basis,
        read=wording.undated(answer.read),
        date=wording.date,
        names=wording.names,
        day=day,
        at_risk=day.minutes_at_risk(result) if question.at is None else 0,
        unsafe_earlier=any(len(row.unsafe) and row.unsafe[0, 0] < opens for row in rows),
        bottlenecks=_bottlenecks(result, wording),
        may_recover=may_recover(result),
        remedies=remedies,
        advice=advice(result),
        remarks=answer.remarks + tolerance_notes(result.tolerance),
        word=word,
        sentence=sentence,
        smallest=smallest,
        doubts=question.inputs.shareable_warnings,
        origin=origin,
        checked=None if live else checked(result, remedy_time),
        checksums=question.inputs.checksums,
        rows=rows,
        legs=legs,
        any_undecided=any(len(row.undecided) for row in rows),
        unfolded=len(rows) if len(rows) <= _UNFOLDED + 4 else _UNFOLDED,
        overloads=heapq.nsmallest(_OVERLOADS, result.overloads, key=lambda overload: overload.ticks),
        barred=[
            list(map(wording.undated, cells))
            for cells in barred_rows(
                soonest_first(result.barred)[:_OVERLOADS], question.schedule.notation, wording.names
            )
        ],
        shutdowns=[
            {"name": wording.names[port], "when": _shut_when(own, question.schedule.notation, wording)}
            for port, own in shutdowns.items()
        ],
        omitted=omitted + cut,
        time=wording.time,
        count=count,
        listing=listing,
        who_is_in=who_is_in,
        lasting=lambda leg, one: wording.undated(lasting(leg, one, question.schedule.notation)),
        data=packed,
        details=details,
    )


def _check_seconds(seconds: object, what: str) -> None:
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds >= 0:
        raise refusal(Code.BAD_OPTION, f"the time for {what} must be seconds, 0 or more, not {seconds!r}")


def _bottlenecks(result: Verification, wording: Wording) -> list[str]:
    """The vertiports that are shortest of pads in the most closures, where there are many to sum up."""
    margins = [closure.margin for closure in result.closures if len(closure.ticks)]
    if len(margins) <= _UNFOLDED or result.question.options.recover:
        return []
    short = Counter(margin.vertiport for margin in margins if margin and margin.vertiport and margin.pads < 0)
    return [f"{wording.names[port]} ({count(n, 'closure')})" for port, n in short.most_common(5) if n > 1]


def _shutdowns(schedule: Schedule, end: int) -> dict[str, list[Shutdown]]:
    """Those between now and `end`, by vertiport, the earliest first."""
    by_port: dict[str, list[Shutdown]] = {}
    for shutdown in sorted(schedule.shutdowns, key=lambda one: one.start):
        if shutdown.until > schedule.now and shutdown.start < end:
            by_port.setdefault(shutdown.vertiport, []).append(shutdown)
    return by_port


def _shut_when(shutdowns: list[Shutdown], notation: Notation, wording: Wording) -> str:
    if len(shutdowns) > 1:
        return f"{len(shutdowns):,} times"
    return wording.undated(shut_times(shutdowns[0], notation))


def _row(row: TimelineRow, network: Network, end: int, wording: Wording) -> dict[str, Any]:
    return {
        "name": row.name,
        "label": row.label,
        "closing": closing(wording.closure(row.closed)) if row.closed else None,
        "closed": [network.index[port] for port in row.closed],
        "ports": [network.index[port] for port in row.closed or [row.vertiport] if port],
        "barred": bool(row.barred),
        # An end beyond the day's stands for "never", which a script's numbers cannot hold.
        "unsafe": np.minimum(row.unsafe, end + MINUTE),
        "tight": np.minimum(row.tight, end + MINUTE),
        "grounding": np.minimum(row.grounding, end + MINUTE),
        "undecided": np.minimum(row.undecided, end + MINUTE),
        "focus": int(row.focus),
        "pooled": row.pooled,
        "ofLandings": row.of_landings,
        "coarse": row.coarse,
    }


def _network(
    network: Network, shutdowns: dict[str, list[Shutdown]], end: int, wording: Wording
) -> dict[str, Any]:
    placed = positions(network)
    return {
        "ports": [
            {
                "id": port.id,
                "name": wording.names[port.id],
                "pads": port.pads,
                "window": float(f"{network.landing_windows.get(port.id, 0) / MINUTE:.3g}"),
                "shut": [
                    min(edge, end + MINUTE)
                    for one in shutdowns.get(port.id, ())
                    for edge in (max(one.start, 0), one.until)
                ],
                "at": [round(v, 4) for v in placed[port.id]],
            }
            for port in network.vertiports
        ],
        "links": [(network.index[origin], network.index[end]) for origin, end in network.link_between],
    }
