"""The tables of one closure while they are being written, and the pen that writes them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import inlined, record
from vertisafe.engine import ANYWHERE, FOREVER, FREE, NONE
from vertisafe.model.time import NEVER
from vertisafe.rules.outcomes import in_reach_until

PEN = record(
    since="i8",  # The closure times that the tables are for.
    until="i8",
    has_horizon="?",
    first_landing="i8",
    landing_window="i8",  # The longest; 0 if no place counts landings.
    best_case="?",
    published="?",
    complete="?",
    punctual="?",
    halts="?",
    rows="i8",  # How many were written, or would have been if there were room.
    stints="i8",
    # Of the aircraft in hand.
    aircraft="i8",  # Its first flight.
    stint="i8",
    resumes="i8",  # From when it may have got past every closed stop so far.
    resume_stop="i8",  # The last of those stops; it has no window before that one.
)
VISIT = record(aircraft="i8", kept_until="i8", left_at="i8")
"""The last aircraft booked at a place. Up to the closure time `kept_until` it may keep a pad there for
good, and from `left_at` its last window there is no part of its outcome."""


class Draft(NamedTuple):
    pen: NDArray[Any]
    """One record, so that compiled code can change its fields."""
    # From the timeline.
    flights: NDArray[Any]
    stops: NDArray[Any]
    legs: NDArray[Any]
    first_leg: NDArray[np.int64]
    windows: NDArray[Any]
    time: NDArray[np.int64]
    # From the rulebook.
    last_closed: NDArray[np.int32]
    place_of: NDArray[np.int32]
    second_place_of: NDArray[np.int32]
    first_stage: NDArray[np.int32]
    stages: NDArray[Any]
    kinds: NDArray[Any]
    arcs: NDArray[Any]
    closed: NDArray[np.bool_]
    twins: NDArray[np.int64]
    horizons: NDArray[np.int64]
    """These three are by place."""
    # Written.
    visits: NDArray[Any]
    periods: NDArray[Any]
    change: NDArray[np.int8]
    lifted: NDArray[np.bool_]
    rows: NDArray[Any]
    spans: NDArray[np.int64]
    stints: NDArray[Any]


@inlined
def place_at(draft: Draft, window: int) -> int:
    return int(draft.place_of[draft.windows[window].resource])


@inlined
def stage_into(draft: Draft, flight: Any, stop: int) -> int:
    """The first stage of a diversion short of `stop`, or `UNTOUCHED` if that stop is open."""
    return int(draft.first_stage[draft.legs[draft.first_leg[flight.route] + stop - flight.origin].link])


@inlined
def stage_until(draft: Draft, stage: int, stop: int) -> int:
    """The closure time at which a stage ends for the flight on the link into `stop`."""
    reach, best_case = draft.stages[stage].reach, draft.pen[0].best_case
    return min(in_reach_until(draft.stops, stop, reach, best_case), int(draft.stages[stage].until))


@inlined
def parking_before(draft: Draft, origin: int) -> int:
    """The window in which a named aircraft waits for the flight that leaves `origin`."""
    return origin - 1 if draft.windows[origin].resource == NONE else origin


@inlined
def in_horizon_from(draft: Draft, place: int, period: int) -> int:
    """The closure time from which a period starts within its place's horizon."""
    horizon = draft.horizons[place]
    return 0 if horizon == NEVER else int(draft.time[period]) - horizon


@inlined
def start_stint(draft: Draft, flight: int, since: int) -> None:
    pen = draft.pen[0]
    stint = draft.stints[pen.stints]
    stint.aircraft, stint.source, stint.since, stint.until = pen.aircraft, flight, since, NEVER
    stint.first_row = stint.last_row = pen.rows
    pen.stint, pen.stints = pen.stints, pen.stints + 1


@inlined
def _write(draft: Draft, role: int, label: int, source: int, since: int, until: int) -> int:
    """Add a row, and return its position; `NONE` if it never applies or there is no room."""
    pen = draft.pen[0]
    if max(since, pen.since) >= min(until, pen.until):
        return NONE
    number, pen.rows = pen.rows, pen.rows + 1
    if number >= len(draft.rows):
        return NONE
    row = draft.rows[number]
    row.role, row.label, row.source, row.stint = role, label, source, pen.stint
    draft.spans[number, 0], draft.spans[number, 1] = max(since, 0), until
    if pen.stint != NONE:
        draft.stints[pen.stint].last_row = pen.rows
    return int(number)


@inlined
def write_booking(
    draft: Draft, role: int, label: int, source: int, periods: tuple[int, int, int], since: int, until: int
) -> None:
    """Book `periods`, as (place, start, end), at closure times `[since, until)` that it matters to."""
    place, start, end = periods
    is_past = end != FOREVER and draft.pen[0].since > 0 and draft.time[end] <= draft.pen[0].since
    if place == ANYWHERE or start >= end or is_past:
        return
    number = _write(draft, role, label, source, max(since, in_horizon_from(draft, place, start)), until)
    if number != NONE:
        row = draft.rows[number]
        row.place, row.start, row.end, row.kind, row.preferred = place, start, end, FREE, False


@inlined
def write_demand(
    draft: Draft, role: int, label: int, stop: int, kind: int, since: int, until: int, preferred: bool
) -> None:
    number = _write(draft, role, label, stop, since, until)
    if number != NONE:
        row = draft.rows[number]
        row.place, row.start, row.end, row.kind, row.preferred = ANYWHERE, 0, 0, kind, preferred


@inlined
def lift(draft: Draft, number: int, place: int) -> None:
    """Take a window out of the standing bookings, as it does not apply at every closure time."""
    window, periods = draft.windows[number], draft.periods[place]
    draft.lifted[number] = True
    draft.change[window.fresh + periods.shift] -= 1
    if window.end == FOREVER:
        periods.staying -= 1
    else:
        draft.change[window.end + periods.shift] += 1


@inlined
def needs_only_a_pad(draft: Draft, place: int) -> bool:
    """Whether an aircraft that keeps a pad at a backup could divert there at no further cost.

    It could not where that takes a landing, or gets the pads of a closed vertiport checked.
    """
    return bool(draft.twins[place] == ANYWHERE and not draft.closed[place])


@inlined
def hold_start(draft: Draft, place: int, arrival: int) -> int:
    """A hold is booked from the period of `arrival`, but by the published rules from the closure on."""
    return int(draft.periods[place].first) if draft.pen[0].published else arrival
