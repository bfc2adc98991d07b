"""What it costs when a vertiport shuts: at each hour of the day, or as on each date of a history."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from vertisafe._deadline import Deadline
from vertisafe.analysis.closures import Close, read_closures
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question, ask
from vertisafe.impacts.cases import Keep, Scenario
from vertisafe.impacts.result import Impact
from vertisafe.impacts.running import replan_all
from vertisafe.impacts.shutdowns import DURATION, EVERY, closure_times, laid_over
from vertisafe.io.doubts import warn_of_doubts
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.history import History, read_history
from vertisafe.io.schedule.reader import TableSource
from vertisafe.io.survey import SheetNames
from vertisafe.io.tables.headers import Columns, column_pairs
from vertisafe.model.codes import Code
from vertisafe.model.derivation import before_reports
from vertisafe.model.facts import Shutdown
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import MINUTE
from vertisafe.remedies import common
from vertisafe.replanning import terms as default
from vertisafe.replanning.terms import Terms, read_terms
from vertisafe.replanning.what_if import doubt_barred_before, read_instant


def impact(
    network: Network,
    schedule: Schedule,
    *,
    duration: float | None = None,
    every: float = EVERY,
    at: float | str | Iterable[float | str] | None = None,
    close: Close = None,
    history: TableSource | None = None,
    first_date: str | date | None = None,
    last_date: str | date | None = None,
    columns: Columns | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    step: float = default.STEP,
    max_delay: float = default.MAX_DELAY,
    cancel_cost: float = default.CANCEL_COST,
    ferry_cost: float = default.FERRY_COST,
    misplace_cost: float = default.MISPLACE_COST,
    swaps: bool = True,
    ferries: bool = True,
    max_late: float | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    executor: Any = None,
) -> Impact:
    """Replan the day for each vertiport shutting at each hour, or for each date of a `history`.

    Args:
        network, schedule: From `load_network` and `load_schedule`, or `load_day`.
        duration: The minutes for which each vertiport shuts, without notice; 120 by default. Until then,
            whatever is not reported left as early as it could and took its longest.
        every: The minutes between closure times. They run from the full hour at or before the first
            departure until the last landing, and on a live day from now.
        at: The closure times, in place of those.
        close: The vertiports that shut, each on its own; by default all.
        history: In place of all these, a table of `vertiport`, `start` and `end`, with dates. Each date is
            laid over the schedule by clock time, and is known from midnight, as with a perfect forecast.
        first_date, last_date: The period that the history covers, both included. By default it runs from
            the first shutdown to the last, which leaves out the clear days before and after.
        columns, sheet, encoding, date_order: How to read the history, as in `load_schedule`. A field of
            `columns` is named as in `shutdowns.start`.
        step, max_delay, cancel_cost, ferry_cost, misplace_cost, swaps, ferries, max_late: As in `replan`.
        time_limit: Seconds for all cases, of which the likely costliest come first. The rest are marked as
            not reached. None is no limit, but no case gets more than 60.
        progress: Called now and then with the replans done and their number.
        executor: A `concurrent.futures.Executor` or a `distributed.Client`, in place of this machine's cores.

    Returns:
        Every case with its cost, or the reason why it has no replan.

    Raises:
        InputError: If the history or the terms cannot be used.
    """
    notices = Notices()
    terms, limit = read_terms(locals(), notices), common.seconds(time_limit, notices)
    question = ask(network, schedule, late_rotations=True, max_late=max_late)
    if history is not None:
        of_a_grid = {
            "duration": duration,
            "every": None if every == EVERY else every,
            "at": at,
            "close": close,
        }
        for field in (field for field, value in of_a_grid.items() if value is not None):
            message = f"cannot go with {Fix('history').name}, which says what shuts and when"
            notices.error(Code.BAD_OPTION, message, field=field)
        notices.raise_if_any()
        options = ReadOptions(pairs=column_pairs(columns), encoding=encoding, date_order=date_order)
        source = SheetNames(None if sheet is None else {"shutdowns": sheet}).within(history, "shutdowns")
        past = read_history(source, network, schedule, options, first_date, last_date)
        return _replay(question, terms, Deadline.after(limit), past, progress, executor)

    for field, day in (("first_date", first_date), ("last_date", last_date)):
        if day is not None:
            message = f"needs {Fix('history').name}, whose period it sets"
            notices.error(Code.BAD_OPTION, message, field=Fix(field).name)
    shut_for = common.duration(DURATION if duration is None else duration, "duration", notices, least=1)
    apart = common.duration(every, "every", notices, least=1)
    times = None if at is None else _read_times(at, schedule, notices)
    vertiports = None if close is None else _read_vertiports(close, network, notices)
    notices.raise_if_any()
    doubt_barred_before(question, max(times or closure_times(question, apart), default=0), notices)
    warn_of_doubts(notices)
    return impact_for(
        question.with_doubts(notices.doubts), terms, Deadline.after(limit), duration=shut_for, every=apart,
        times=times, vertiports=vertiports, progress=progress, executor=executor,
    )  # fmt: skip


def impact_for(
    question: Question,
    terms: Terms,
    deadline: Deadline,
    *,
    duration: int = DURATION * MINUTE,
    every: int = EVERY * MINUTE,
    times: Sequence[int] | None = None,
    vertiports: Sequence[str] | None = None,
    keep: Keep | None = None,
    progress: Progress | None = None,
    executor: Any = None,
) -> Impact:
    """The grid. Times are ticks. `keep` is sent to the workers by name, so it must be a module's function."""
    if times is None:
        times = closure_times(question, every)
    if vertiports is None:
        vertiports = [port.id for port in question.network.vertiports]
    if question.schedule.record.reports:
        question = question.with_note("From now until each closure, the day is taken to fly on as planned.")
    grid = [Scenario((Shutdown(port, at, at + duration),), at) for at in times for port in vertiports]
    found = replan_all(question, terms, grid, deadline, keep, progress, executor)
    cases = tuple(found[one] for one in grid)
    return Impact(question, terms, cases, found[Scenario()], duration, every, tuple(times), tuple(vertiports))


def _replay(
    question: Question,
    terms: Terms,
    deadline: Deadline,
    history: History,
    progress: Progress | None,
    executor: Any,
) -> Impact:
    if question.schedule.live:
        question = replace(question, schedule=before_reports(question.schedule.record))
        question = question.with_note("Each date is flown from its start, so the day's reports are left out.")
    read, more = question.inputs.schedule, history.reading
    read = replace(read, columns=(*read.columns, *more.columns), notes=(*read.notes, *more.notes))
    question = replace(question, inputs=replace(question.inputs, schedule=read)).with_doubts(more.doubts)

    dates = {day: Scenario(shutdowns) for day, shutdowns in laid_over(history, question, terms).items()}
    found = replan_all(question, terms, list(dates.values()), deadline, None, progress, executor)
    cases = tuple(replace(found[one], date=day) for day, one in dates.items())
    shut = {one.vertiport for one in history.shutdowns}
    vertiports = tuple(port.id for port in question.network.vertiports if port.id in shut)
    return Impact(question, terms, cases, found[Scenario()], vertiports=vertiports, history=history)


def _read_times(at: float | str | Iterable[float | str], schedule: Schedule, notices: Notices) -> list[int]:
    values = list(at) if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    times = {read_instant(value, "at", schedule, notices): value for value in values}
    notices.raise_if_any()
    if times and min(times) < schedule.now:
        message = f"is before now, {schedule.notation.format(schedule.now)}"
        notices.error(Code.BAD_OPTION, message, field="at", value=times[min(times)])
    return sorted(times)


def _read_vertiports(close: Close, network: Network, notices: Notices) -> list[str]:
    closures = read_closures(network, close, notices)
    if any(len(closure) > 1 or any(closure.values()) for closure in closures):
        notices.error(Code.BAD_OPTION, "each vertiport shuts on its own, and leaves no pads", field="close")
    return list(dict.fromkeys(port for closure in closures for port in closure))
