"""A shutdown that comes without notice, laid over a day."""

from collections.abc import Sequence
from dataclasses import replace

from vertisafe.analysis.barred import barred_sentence
from vertisafe.analysis.closures import Close, read_closures
from vertisafe.analysis.question import Question
from vertisafe.io.doubts import warn_of_doubts
from vertisafe.io.times.parsing import instant_doubt, parse_instant
from vertisafe.model.codes import Code
from vertisafe.model.derivation import derive
from vertisafe.model.facts import Report, Shutdown
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.phrases import brief
from vertisafe.model.problems import InputError
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import UNNAMED, Schedule
from vertisafe.model.spelling import Fix
from vertisafe.rules.itinerary import build_itinerary
from vertisafe.rules.routes import flown_routes

Instant = float | str | None


def read_shutdowns(
    question: Question, close: Close, at: Instant, until: Instant, notices: Notices
) -> list[Shutdown]:
    """From the keywords of `replan`. On a live day, `at` is now unless it is given."""
    network, schedule = question.network, question.schedule
    if close is None:
        for field, value in (("at", at), ("until", until)):
            if value is not None:
                message = f"needs {Fix('close').name}, the vertiport that shuts"
                notices.error(Code.BAD_OPTION, message, field=field, value=value)
        return []
    closures, show = read_closures(network, close, notices), schedule.notation.format
    if any(left for closure in closures for left in closure.values()):
        notices.error(Code.BAD_OPTION, "a shutdown leaves no pads; enter an outage for that", field="close")
    if at is None and schedule.live is None:
        notices.error(Code.BAD_OPTION, f"needs {Fix('at').name}, the time at which it shuts", field="close")
    start = schedule.now if at is None else read_instant(at, "at", schedule, notices)
    end = None if until is None else read_instant(until, "until", schedule, notices)
    notices.raise_if_any()
    if start < schedule.now:
        notices.error(Code.BAD_OPTION, f"is before now, {show(schedule.now)}", field="at", value=at)
    if end is not None and end <= start:
        message = f"the shutdown must end after it starts, at {show(start)}"
        notices.error(Code.BAD_OPTION, message, field="until", value=until)
    if schedule.live and start > schedule.now:
        notices.doubt(Code.ASSUMED, _moves_now(schedule, start), field="at", value=at)
    if start > schedule.now and not schedule.record.reports:
        doubt_barred_before(question, start, notices)
    warn_of_doubts(notices)
    return [Shutdown(port, start, end) for closure in closures for port in closure]


def _moves_now(schedule: Schedule, start: int) -> str:
    show = brief(schedule.notation).format
    meanwhile = "is assumed to have happened"
    if schedule.record.reports:
        meanwhile = "counts as overdue"
    return (
        f"moves now from {show(schedule.now)} to {show(start)} with no reports in between, so whatever was "
        f"due meanwhile {meanwhile}; for a shutdown that is known ahead, use {Fix('shutdowns').name}"
    )


def read_instant(value: float | str, field: str, schedule: Schedule, notices: Notices) -> int:
    try:
        ticks = parse_instant(value, schedule.notation)
    except InputError as error:
        notices.error(Code(error.problems[0].code), error.problems[0].message, field=field, value=value)
        return 0
    if doubt := instant_doubt(value, schedule.notation, schedule.departure):
        notices.doubts.append(replace(doubt, field=field))
    return ticks


def doubt_barred_before(question: Question, at: int, notices: Notices) -> None:
    """A what-if takes the day to go as planned until `at`, which a known shutdown may rule out."""
    if too_soon := [one for one in question.barred if one.ticks[0] < at]:
        first = min(too_soon, key=lambda one: one.ticks)
        why = barred_sentence(first, question.schedule.notation)
        lead = "a what-if takes the day to go as planned until the closure, which it cannot"
        notices.doubt(Code.ASSUMED, f"{lead}: {why} Replan the day first, and ask about the new day")


def without_notice(network: Network, schedule: Schedule, shutdowns: list[Shutdown]) -> Schedule:
    """The day as it stands when these shutdowns begin, all at one time."""
    now = shutdowns[0].start
    record = (
        replace(schedule.record, now=now) if schedule.record.reports else flown_until(network, schedule, now)
    )
    return with_more_shutdowns(network, record, shutdowns)


def with_more_shutdowns(network: Network, record: DayRecord, shutdowns: Sequence[Shutdown]) -> Schedule:
    planned = replace(record.planned, shutdowns=(*record.planned.shutdowns, *shutdowns))
    return derive(replace(record, planned=planned), network)


def flown_until(network: Network, schedule: Schedule, now: int) -> DayRecord:
    """The day at `now`, if whatever is not reported left as early as it could, and took its longest."""
    record = schedule.record
    if not record.reports:
        assumed = _assumed_reports(network, replace(schedule, live=None), now)
    else:
        assumed = _assumed_reports(network, schedule, now) if now > schedule.now else ()
    return replace(record, reports=(*record.reports, *assumed), now=now)


def _assumed_reports(network: Network, schedule: Schedule, now: int) -> tuple[Report, ...]:
    itinerary = build_itinerary(schedule, flown_routes(network, schedule))
    arrive, leave = itinerary.stops["arrive_max"].tolist(), itinerary.stops["leave_max"].tolist()
    known_until = schedule.now if schedule.live else -1
    reports, ready = [], dict[int, int]()
    flights = itinerary.flights[["row", "aircraft", "origin", "destination"]]
    for row, aircraft, origin, destination in flights.tolist():
        leaves = leave[origin]
        if leaves > known_until:
            leaves = max(int(schedule.departure[row]), ready.get(aircraft, 0), known_until)
        sooner, flight = leave[origin] - leaves, schedule.flight_id(row)
        for leg, stop in enumerate(range(origin + 1, destination + 1), 1):
            if leave[stop - 1] > known_until:
                reports.append(Report(flight, leg, "takeoff", leave[stop - 1] - sooner))
            if arrive[stop] > known_until:
                reports.append(Report(flight, leg, "landing", arrive[stop] - sooner))
        if aircraft != UNNAMED:
            ready[aircraft] = leave[destination] - sooner
    return tuple(sorted((one for one in reports if one.time <= now), key=lambda one: one.time))
