"""The best case: one outcome for each aircraft.

The outcome in which an aircraft has got furthest is written as bookings and demands. Each earlier one that
is still possible is an alternative to it.
"""

from typing import Any

from vertisafe._jit import helper, inlined
from vertisafe.engine import ALTERNATIVE, ANYWHERE, BOOKING, DEMAND, DORMANT, FOREVER, FREE
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import NEVER
from vertisafe.rules.draft import (
    Draft,
    hold_start,
    needs_only_a_pad,
    parking_before,
    place_at,
    stage_into,
    stage_until,
    write_booking,
    write_demand,
)
from vertisafe.rules.itinerary import follows
from vertisafe.rules.landings import write_earlier_landings
from vertisafe.rules.outcomes import (
    CANCELLED,
    DIVERTS,
    GOES_ON,
    HOLDS,
    UNTOUCHED,
    cancelled_until,
    diverts_during,
    goes_on_from,
    holds_during,
)


@helper
def write_cancellation(draft: Draft, number: int) -> None:
    """Before a flight can have left, it is cancelled. While it may be late, that is an alternative."""
    flight, pen = draft.flights[number], draft.pen[0]
    leaves, until = draft.stops[flight.origin].leave_min, cancelled_until(draft.stops, flight.origin)
    if flight.aircraft == UNNAMED:
        write_demand(draft, ALTERNATIVE, CANCELLED, flight.origin, FREE, leaves, until, False)
        return
    parking = parking_before(draft, flight.origin)
    place, window = place_at(draft, parking), draft.windows[parking]
    write_booking(draft, BOOKING, CANCELLED, flight.origin, (place, window.end, FOREVER), pen.resumes, leaves)
    write_demand(draft, ALTERNATIVE, CANCELLED, flight.origin, FREE, leaves, until, False)
    write_booking(draft, DORMANT, CANCELLED, flight.origin, (place, window.start, FOREVER), leaves, until)
    write_earlier_landings(draft, parking, leaves, until)
    if follows(draft.flights, number):
        # The windows of the flight before have all begun, so the last one at a place covers the others.
        for stop in range(max(draft.flights[number - 1].origin + 1, pen.resume_stop), parking):
            place, window, is_last = place_at(draft, stop), draft.windows[stop], True
            for later in range(stop + 1, parking + 1):
                is_last &= place_at(draft, later) != place
            if is_last:
                write_booking(draft, DORMANT, GOES_ON, stop, (place, window.start, window.end), leaves, until)


@helper
def write_interruptions(draft: Draft, flight: Any, last_closed: int) -> None:
    """The diversions and holds up to the flight's last closed stop."""
    pen, goes_on = draft.pen[0], goes_on_from(draft.stops, last_closed)
    ends_there = last_closed == flight.destination and place_at(draft, last_closed) == ANYWHERE
    books_nothing = pen.published or (ends_there and flight.aircraft == UNNAMED and not pen.landing_window)
    needed_until = goes_on if books_nothing else NEVER  # No alternative can beat going on then.
    for stop in range(flight.origin + 1, last_closed + 1):
        stage = stage_into(draft, flight, stop)
        is_closed = stage != UNTOUCHED
        since, until = diverts_during(draft.stops, stop)
        while is_closed and since < until:
            kind, passed = draft.stages[stage].kind, draft.stops[stop].arrive_min
            ends = stage_until(draft, stage, stop)
            _write_furthest(draft, DIVERTS, stop, kind, since, min(passed, ends))
            _write_alternative(
                draft, DIVERTS, stop, kind, max(since, passed), min(until, ends, needed_until), goes_on
            )
            since, stage = max(since, ends), stage + 1
        if stop < last_closed:
            (since, until), passed = holds_during(draft.stops, stop, is_closed), draft.stops[stop].leave_min
            _write_furthest(draft, HOLDS, stop, FREE, since, passed)
            if not _can_turn_back(draft, flight, stop):
                _write_alternative(draft, HOLDS, stop, FREE, passed, min(until, needed_until), goes_on)


@inlined
def _can_turn_back(draft: Draft, flight: Any, stop: int) -> bool:
    """Whether a diversion from the next leg can always come back to `stop`, which is as good as holding."""
    stage, place = stage_into(draft, flight, stop + 1), place_at(draft, stop)
    if stage == UNTOUCHED or draft.pen[0].complete or not needs_only_a_pad(draft, place):
        return False
    while draft.stages[stage].reach != NEVER:
        stage += 1
    if draft.stages[stage].until != NEVER:  # A shutdown changes the backups.
        return False
    kind = draft.stages[stage].kind
    for arc in range(draft.kinds[kind].first_arc, draft.kinds[kind].last_arc):
        if draft.arcs[arc].place == place:
            return True
    return bool(kind == FREE)


@helper
def _write_furthest(draft: Draft, label: int, stop: int, kind: int, since: int, until: int) -> None:
    """An outcome, while the flight cannot have got any further."""
    if kind != FREE or draft.pen[0].complete:
        write_demand(draft, DEMAND, label, stop, kind, since, until, False)
    _write_stay(draft, BOOKING, label, stop, since, until)


@helper
def _write_alternative(
    draft: Draft, label: int, stop: int, kind: int, since: int, until: int, goes_on: int
) -> None:
    """An outcome, once the flight may be further. A plan prefers going on, and else the earliest outcome."""
    split = max(since, min(goes_on, until)) if draft.pen[0].complete else since
    for first, last, preferred in ((since, split, True), (split, until, False)):
        write_demand(draft, ALTERNATIVE, label, stop, kind, first, last, preferred)
        _write_stay(draft, DORMANT, label, stop, first, last)
        write_earlier_landings(draft, stop if label == HOLDS else stop - 1, first, last)


@inlined
def _write_stay(draft: Draft, role: int, label: int, stop: int, since: int, until: int) -> None:
    if label == HOLDS:
        place = place_at(draft, stop)
        periods = (place, hold_start(draft, place, draft.windows[stop].start), FOREVER)
        write_booking(draft, role, HOLDS, stop, periods, since, until)


@helper
def write_window(draft: Draft, number: int, next_origin: int) -> None:
    """A window counts until the aircraft may have left on its next flight, the one from `next_origin`."""
    window, place, resumes = draft.windows[number], place_at(draft, number), draft.pen[0].resumes
    until = NEVER
    if next_origin != UNTOUCHED and draft.stops[next_origin].leave_min < draft.stops[next_origin].leave_max:
        until = draft.stops[next_origin].leave_min
    write_booking(draft, BOOKING, GOES_ON, number, (place, window.fresh, window.end), resumes, until)
    visit = draft.visits[place]
    since = max(resumes, visit.left_at)
    write_booking(draft, BOOKING, GOES_ON, number, (place, window.start, window.fresh), since, until)
    visit.left_at = until
