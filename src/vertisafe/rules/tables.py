"""The flat tables of one closure: every booking and demand, with the closure times in which it applies."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe._jit import inlined, kernel
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import NEVER
from vertisafe.rules.rulebook import ANYWHERE, CANCELLED, GOES_ON, HELD, Rulebook
from vertisafe.rules.timeline import FOREVER, Timeline

ROW = np.dtype([(name, "i4") for name in ("role", "place", "start", "end", "kind", "flight", "window")])
_MANY = 20_000
BASE = np.dtype([(name, "i8") for name in ("first_cell", "last_cell", "shift", "staying", "peak")])


@dataclass(frozen=True)
class Tables:
    """A booking takes a pad at `place` on cells `[start, end)`; a demand has a `kind` instead.

    Rows of one `flight` lie together. They are the fate of its aircraft from that flight's departure
    up to its next flight that the closure touches, and its bookings never overlap at one place. Rows
    that belong to no touched flight have flight -1.
    """

    timeline: Timeline
    rulebook: Rulebook
    since: int
    until: int
    """The closure times that the rows are complete for."""
    rows: NDArray[Any]
    spans: NDArray[np.int64]
    """Per row, the closure times `[since, until)` in which it applies."""
    base: NDArray[Any]
    change: NDArray[np.int8]
    """The timeline's `change` for the windows that apply at every closure time and so need no row.
    A place's cell is at `cell + base[place].shift`."""

    def rows_at(self, time: int) -> NDArray[np.intp]:
        return np.flatnonzero((self.spans[:, 0] <= time) & (time < self.spans[:, 1]))

    def base_windows(self, place: int, cell: int) -> NDArray[np.intp]:
        """The windows at a place that cover `cell` at every closure time."""
        windows = self.timeline.windows
        here = np.flatnonzero(windows["port"] == self.rulebook.ports[place])
        here = here[(windows["start"][here] <= cell) & (cell < windows["end"][here])]
        return here[np.flatnonzero(self.change[windows["start"][here] + self.base["shift"][place]])]


class _Sheet(NamedTuple):
    rows: NDArray[Any]
    spans: NDArray[np.int64]
    since: int
    until: int


def build_tables(timeline: Timeline, rulebook: Rulebook, since: int = 0, until: int = NEVER) -> Tables:
    """The tables for closure times in `[since, until)`. At most linear in the schedule."""
    bases, pieces, cells = [(0, 0, 0, 0, 0)], [timeline.change[:0]], 0
    for port in rulebook.ports[1:]:
        first, last = timeline.first_cell[port : port + 2].tolist()
        bases.append((first, last, cells - first, timeline.staying[port], timeline.peak[port]))
        pieces.append(timeline.change[first:last])
        cells += last - first
    base, change = np.array(bases, BASE), np.concatenate(pieces)

    # Pages that are never written are never mapped, so a generous bound costs nothing.
    most = int(timeline.per_route @ rulebook.rows_per_flight) + cells // 2
    sheet = _Sheet(np.empty(most, ROW), np.empty((most, 2), np.int64), since, until)
    count = 0
    if cells or rulebook.kinds:
        count = _stamp(
            sheet, _flights_in_play(timeline, rulebook), timeline.flights, timeline.routes.legs,
            timeline.windows, timeline.time, rulebook.pattern_of, rulebook.patterns, rulebook.entries,
            rulebook.place_of, rulebook.horizon, rulebook.published, base, change,
        )  # fmt: skip
    return Tables(timeline, rulebook, since, until, sheet.rows[:count], sheet.spans[:count], base, change)


def _flights_in_play(timeline: Timeline, rulebook: Rulebook) -> NDArray[np.int32]:
    """The flights that can need a row, if few among many; else none, which stands for all."""
    if not timeline.named and len(timeline.flights) > _MANY:
        routes = set(rulebook.touched)
        for port in rulebook.ports[1:] if rulebook.horizon != NEVER else ():
            routes.update(timeline.routes.through.get(port, ()))
        if timeline.per_route[list(routes)].sum() * 20 < len(timeline.flights):
            return timeline.flights_on(routes)
    return np.empty(0, np.int32)


@inlined
def _write(sheet: _Sheet, count: int, since: int, until: int, fields: tuple[int, ...]) -> int:
    if since >= until or since >= sheet.until or until <= sheet.since:
        return count
    row = sheet.rows[count]
    row.role, row.place, row.start, row.end, row.kind, row.flight, row.window = fields
    sheet.spans[count, 0], sheet.spans[count, 1] = since, until
    return count + 1


@inlined
def _after_holds(sheet: _Sheet, first: int, last: int, place: int, since: int) -> int:
    """When a later booking at `place` starts to count: a hold there, rows `[first, last)`, covers it."""
    for row in range(first, last):
        if sheet.rows[row].place == place:
            since = max(since, sheet.spans[row, 1])
    return since


@kernel
def _stamp(
    sheet: _Sheet,
    in_play: NDArray[np.int32],
    flights: NDArray[Any],
    legs: NDArray[np.int64],
    windows: NDArray[Any],
    time: NDArray[np.int64],
    pattern_of: NDArray[np.int32],
    patterns: NDArray[Any],
    entries: NDArray[Any],
    place_of: NDArray[np.int32],
    horizon: int,
    published: bool,
    base: NDArray[Any],
    change: NDArray[np.int8],
) -> int:
    """Write the rows, and take the windows that do not always apply out of `change`.

    A window applies once its aircraft may have got past the last closed stop before it, and once it
    starts within the horizon. Nothing else depends on the horizon, so the engine need not know of it.
    """
    count = resumes = first_entry = last_entry = 0
    touched = -1
    for step in range(len(in_play) or len(flights)):
        number = int(in_play[step]) if len(in_play) else step
        flight = flights[number]
        departure, pattern, first = flight.departure, pattern_of[flight.route], flight.window
        if flight.aircraft == UNNAMED or number == 0 or flights[number - 1].aircraft != flight.aircraft:
            touched, resumes, last_entry = -1, 0, first_entry
        resume_window = first
        if pattern >= 0:
            if flight.aircraft != UNNAMED:
                parked = windows[first - 1]
                place = place_of[parked.port]
                if place != ANYWHERE:
                    since = _after_holds(
                        sheet, first_entry, last_entry, place, max(resumes, departure - horizon)
                    )
                    fields = (CANCELLED, place, parked.end, FOREVER, -1, touched, first - 1)
                    count = _write(sheet, count, since, departure, fields)
            touched, first_entry = number, count
            for entry in entries[patterns[pattern].first : patterns[pattern].last]:
                window, start = first - 1 + entry.stop, 0
                if entry.role == HELD:
                    start = base[entry.place].first_cell if published else windows[window].start
                fields_ = (entry.role, entry.place, start, FOREVER, entry.kind, touched, window)
                count = _write(sheet, count, departure + entry.since, departure + entry.until, fields_)
            last_entry, resumes = count, departure + patterns[pattern].resumes
            resume_window = first - 1 + patterns[pattern].resume_stop
        elif touched < 0 and horizon == NEVER:
            continue
        for window in range(first, first + legs[flight.route]):
            stay = windows[window]
            place = place_of[stay.port]
            if place == ANYWHERE:
                continue
            change[stay.start + base[place].shift] = 0
            if stay.end == FOREVER:
                base[place].staying -= 1
            else:
                change[stay.end + base[place].shift] = 0
            since = resumes if horizon == NEVER else max(resumes, time[stay.start] - horizon)
            since = _after_holds(sheet, first_entry, last_entry, place, since)
            if window >= resume_window and (stay.end == FOREVER or time[stay.end] > sheet.since):
                stays = (GOES_ON, place, stay.start, stay.end, -1, touched, window)
                count = _write(sheet, count, since, NEVER, stays)
    return count
