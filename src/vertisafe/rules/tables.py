"""The engine's tables for one closure: every booking and demand, with the closure times in which it applies.

A row's `label` says what the aircraft does, and its `source` at which stop. A stint runs from one flight
that the closure touches to the aircraft's next, and its `source` is that flight, or `NONE` before the first.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import by_pointer, inlined, kernel
from vertisafe.engine import ANYWHERE, BOOKING, NONE, ROW, STINT, Tables
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import NEVER
from vertisafe.rules.best_case import write_cancellation as best_cancellation
from vertisafe.rules.best_case import write_interruptions as best_interruptions
from vertisafe.rules.best_case import write_window as best_window
from vertisafe.rules.draft import PEN, VISIT, Draft, lift, place_at, start_stint, write_booking
from vertisafe.rules.itinerary import follows
from vertisafe.rules.landings import write_landings
from vertisafe.rules.outcomes import GOES_ON, UNTOUCHED, cancelled_until, goes_on_from, published_goes_on_from
from vertisafe.rules.rulebook import Rulebook
from vertisafe.rules.timeline import Timeline
from vertisafe.rules.worst_case import write_cancellation, write_grounding, write_interruptions, write_window

_MANY = 20_000


@dataclass(frozen=True)
class ClosureTables(Tables):
    timeline: Timeline
    rulebook: Rulebook
    lifted: NDArray[np.bool_]
    """Per window, whether it is not among the standing bookings."""

    def standing_windows(self, place: int, period: int) -> NDArray[np.intp]:
        """The windows at a place that cover `period` at every closure time."""
        windows = self.timeline.windows_at(self.rulebook.resources[place], period)
        return windows[~self.lifted[windows]]


def build_tables(timeline: Timeline, rulebook: Rulebook, since: int = 0, until: int = NEVER) -> ClosureTables:
    """The tables for closure times in `[since, until)`. At most linear in the schedule."""
    itinerary, options = timeline.itinerary, rulebook.options
    since = max(since, itinerary.now)
    touched = len(itinerary.flights) if rulebook.halts else int(itinerary.per_route[rulebook.touched].sum())
    # Pages that are never written are never mapped, so a generous guess costs nothing.
    draft = _new_draft(timeline, rulebook, since, until, 2 * len(timeline.windows), touched)
    if rulebook.can_fail or rulebook.complete:
        in_play = _flights_in_play(timeline, rulebook)
        _write_tables(draft, in_play)
        if (needed := draft.pen[0].rows) > len(draft.rows):
            draft = _new_draft(timeline, rulebook, since, until, needed, touched)
            _write_tables(draft, in_play)
    pen = draft.pen[0]
    # Only an unnamed flight with one closed stop, in the worst case, has no choice that outlasts it.
    far = itinerary.named or rulebook.complete or rulebook.closes_twice or options.case == "best"
    # Where a diversion also takes a landing, it stays a demand even if the aircraft may hold there.
    far = far or bool(pen.landing_window)
    # A flight that ends early has a window for good, which a diversion to the same place replaces.
    far = far or bool(itinerary.routes.ends_early.any())
    return ClosureTables(
        graph=rulebook.graph,
        since=since,
        until=until,
        time=timeline.time,
        periods=draft.periods,
        change=draft.change,
        rows=draft.rows[: pen.rows],
        spans=draft.spans[: pen.rows],
        stints=draft.stints[: pen.stints],
        lookahead=NEVER if far else itinerary.longest,
        timeline=timeline,
        rulebook=rulebook,
        lifted=draft.lifted,
    )


def _new_draft(
    timeline: Timeline, rulebook: Rulebook, since: int, until: int, room: int, touched: int
) -> Draft:
    itinerary, options = timeline.itinerary, rulebook.options
    places, pieces, size = [(0, 0, 0, 0, 0, 0)], [timeline.change[:0]], 0
    for resource in rulebook.resources[1:]:
        first, last, _, *loads = timeline.periods[resource].item()
        places.append((first, last, size - first, *loads))
        pieces.append(timeline.change[first:last])
        size += last - first
    pens = np.zeros(1, PEN)
    pen = pens[0]
    pen.since, pen.until, pen.has_horizon = since, until, options.horizon is not None
    pen.first_landing = timeline.first_landing
    if any(rulebook.is_landings):
        pen.landing_window = itinerary.routes.resources.longest_window
    pen.best_case, pen.published = options.case == "best", options.rules == "published"
    pen.complete, pen.punctual, pen.halts = rulebook.complete, itinerary.punctual, rulebook.halts
    return Draft(
        pen=pens,
        flights=itinerary.flights,
        stops=itinerary.stops,
        legs=itinerary.routes.legs,
        first_leg=itinerary.routes.first_leg,
        windows=timeline.windows,
        time=timeline.time,
        last_closed=rulebook.last_closed,
        place_of=rulebook.place_of,
        second_place_of=rulebook.second_place_of,
        first_stage=rulebook.first_stage,
        stages=rulebook.stages,
        kinds=rulebook.graph.kinds,
        arcs=rulebook.graph.arcs,
        closed=rulebook.graph.closed,
        twins=rulebook.graph.twins,
        horizons=np.array(rulebook.horizons, np.int64),
        visits=np.zeros(len(places), VISIT),
        periods=np.array(places, timeline.periods.dtype),
        change=np.concatenate(pieces),
        lifted=np.zeros(len(timeline.windows), np.bool_),
        rows=np.empty(room, ROW),
        spans=np.empty((room, 2), np.int64),
        stints=np.empty(touched + itinerary.aircraft, STINT),
    )


def _flights_in_play(timeline: Timeline, rulebook: Rulebook) -> NDArray[np.int32]:
    """The flights that can need a row, if few among many; else none, which stands for all."""
    itinerary = timeline.itinerary
    if not itinerary.named and not rulebook.halts and len(itinerary.flights) > _MANY:
        routes = set(rulebook.touched)
        for port, horizon in zip(rulebook.ports, rulebook.horizons, strict=True):
            if horizon != NEVER:
                routes.update(itinerary.routes.through.get(port, ()))
        if itinerary.per_route[list(routes)].sum() * 20 < len(itinerary.flights):
            return timeline.flights_on(routes)
    return np.empty(0, np.int32)


@kernel
def _write_tables(arrays: Draft, in_play: NDArray[np.int32]) -> None:
    """Write the rows, and take the windows that do not always apply out of the standing bookings.

    A window applies once its aircraft may have got past the last closed stop before it, and once it starts
    within the horizon. Nothing else depends on the horizon, so the engine need not know of it.
    """
    draft = by_pointer(arrays)
    pen, always_apply = draft.pen[0], True
    for step in range(len(in_play) or len(draft.flights)):
        number = int(in_play[step]) if len(in_play) else step
        flight = draft.flights[number]
        last_closed = int(draft.last_closed[flight.route])
        if not follows(draft.flights, number):
            # A late aircraft may be on several flights, so a diversion may meet any of its windows.
            always_apply = (
                not pen.has_horizon and not pen.halts and (pen.punctual or flight.aircraft == UNNAMED)
            )
            pen.aircraft, pen.stint, pen.resumes, pen.resume_stop = number, NONE, 0, 0
            if flight.aircraft != UNNAMED:
                start_stint(draft, NONE, 0)
                if not always_apply:
                    _write_windows(draft, flight.origin, flight.origin, flight.origin)
        if last_closed != UNTOUCHED:
            always_apply = False
            _write_touched(draft, number, flight.origin + last_closed)
        elif pen.halts:
            if flight.aircraft == UNNAMED:
                start_stint(draft, NONE, 0)
            write_grounding(draft, flight)
        if not always_apply:
            next_origin = flight.destination + 1 if follows(draft.flights, number + 1) else UNTOUCHED
            _write_windows(draft, flight.origin + 1, flight.destination, next_origin)
        if pen.landing_window:
            write_landings(draft, flight)
    if pen.has_horizon:
        pen.stint = NONE
        for number in range(len(draft.stops), pen.first_landing):
            window, place = draft.windows[number], place_at(draft, number)
            if place != ANYWHERE:
                lift(draft, number, place)
                write_booking(draft, BOOKING, GOES_ON, number, (place, window.start, window.end), 0, NEVER)


@inlined
def _write_touched(draft: Draft, number: int, last_closed: int) -> None:
    """What the closure does to a flight that it touches, short of going on."""
    pen, flight = draft.pen[0], draft.flights[number]
    leaves = draft.stops[flight.origin].leave_min
    if flight.aircraft == UNNAMED:
        start_stint(draft, number, leaves)
    if pen.best_case:
        best_cancellation(draft, number)
    elif flight.aircraft != UNNAMED:
        write_cancellation(draft, flight)
    if flight.aircraft != UNNAMED:
        draft.stints[pen.stint].until = cancelled_until(draft.stops, flight.origin) + pen.landing_window
        start_stint(draft, number, leaves)
    if pen.best_case:
        best_interruptions(draft, flight, last_closed)
    else:
        write_interruptions(draft, flight, last_closed)
    pen.resume_stop, pen.resumes = last_closed, goes_on_from(draft.stops, last_closed)
    if pen.published:
        pen.resumes = published_goes_on_from(draft.stops, last_closed)


@inlined
def _write_windows(draft: Draft, first: int, last: int, next_origin: int) -> None:
    pen = draft.pen[0]
    for window in range(first, last + 1):
        place = place_at(draft, window)
        if place == ANYWHERE:
            continue
        lift(draft, window, place)
        if window < pen.resume_stop:
            draft.visits[place].left_at = 0
        elif pen.best_case:
            best_window(draft, window, next_origin)
        else:
            write_window(draft, window)
