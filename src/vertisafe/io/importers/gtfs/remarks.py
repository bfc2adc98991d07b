"""What the import of a feed has to say about stops, times and the days that it leaves out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from zoneinfo import ZoneInfo

from vertisafe.io.importers.gtfs.calendar import Calendar, day_start, format_day
from vertisafe.io.importers.gtfs.calls import stops_anywhere
from vertisafe.io.importers.gtfs.stops import Stops
from vertisafe.io.importers.gtfs.timing import TimedTrip
from vertisafe.io.importers.gtfs.trips import Trip, TripSpan
from vertisafe.io.importers.settings import counted, listed, some
from vertisafe.io.tables.match import Match
from vertisafe.model.codes import Code
from vertisafe.model.durations import durations
from vertisafe.model.geography import distance_km
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, MINUTE

_FASTEST_KM_A_MINUTE = 25
"""Above an airliner in a jet stream."""


def overrun(timed: Sequence[TimedTrip]) -> int:
    """The longest that an imported trip may still be on a pad after its timetable ends."""
    return max(
        sum(hop.max_time + hop.ground_time for hop in hops) - (trip.calls[-1].leave - trip.calls[0].leave)
        for trip, hops, _ in timed
    )


def on_other_days(
    spans: Sequence[TripSpan],
    calendar: Calendar,
    dates: range,
    zone: ZoneInfo | None,
    network: Network,
    schedule: Schedule,
) -> Iterator[str]:
    """The trips and the changes of the clocks that meet the imported time, from 0 to the last window."""
    end = int((schedule.departure + durations(network, schedule).latest_end).max())
    origin = day_start(dates[0], zone)
    # A day more on each side allows for a change of the clocks.
    first = dates[0] - max((span.end for span in spans), default=0) // DAY - 1
    for day in (*range(first, dates[0]), *range(dates[-1] + 1, dates[0] + end // DAY + 2)):
        if services := calendar.running(day):
            shift = day_start(day, zone) - origin
            ids = sorted(
                span.trip
                for span in spans
                if span.service in services and span.end + shift > 0 and span.start + shift < end
            )
            if ids:
                which = f"{counted(len(ids), 'overlapping trip')} of {format_day(day)} ({some(ids)})"
                yield f"Left out: {which}; see {Fix('days').name}."
    for day in range(dates[0], max(dates[-1], dates[0] + end // DAY) + 1):
        if day_start(day, zone) - day_start(day - 1, zone) != DAY:
            yield (
                f"The clocks change on {format_day(day)}. As in GTFS, times are those elapsed since "
                f"noon minus 12 hours on {format_day(dates[0])}."
            )
    if zone is None and len(dates) > 1:
        yield "The feed names no time zone, so every day has 24 hours."


def on_stopping(lines: Match | None, trips: Sequence[Trip], named: Collection[str]) -> Iterator[str]:
    unnamed = (trip for trip in trips if trip.id not in named)
    if early := [trip.id for trip in unnamed if trip.calls[0].arrive < trip.calls[0].leave]:
        yield f"No pad is booked for the wait at the first stop of {listed(early, 'trip')}."
    flown = {trip.route for trip in trips}
    rows = lines.rows() if lines else ()
    if anywhere := [row["route_id"] for row in rows if row["route_id"] in flown and stops_anywhere(row)]:
        yield f"No landing between stops, despite continuous stopping: {listed(anywhere, 'route')}."


def on_stays(timed: Sequence[TimedTrip], ground: int) -> Iterator[str]:
    """Every stay that is made up, or shorter than the ground time: a longer one might not be safe."""
    made_up, dwells = [], []
    for trip, hops, _ in timed:
        for call, hop in zip(trip.calls[1:-1], hops, strict=False):
            if call.leave == call.arrive:
                made_up.append(hop.ground_time)
            elif hop.ground_time < ground:
                dwells.append(hop.ground_time)
    if made_up:
        yield (
            f"No dwell is timetabled at {counted(len(made_up), 'call')}: the aircraft lands at the given "
            f"time and stays {_span(made_up)} (the ground time, at most half the next hop), "
            "which comes out of that hop."
        )
    if dwells:
        which = f"{counted(len(dwells), 'dwell')} of {_span(dwells)}"
        yield f"Shorter than the ground time, as timetabled: {which}."
    if short := {trip.id: layover for trip, _, layover in timed if layover and 0 < layover < ground}:
        yield (
            f"The aircraft turns round in its layover of {_span(short.values())}, less than the ground time, "
            f"after {listed(list(short), 'trip')}."
        )
    if none := {trip.id: hops[-1].ground_time for trip, hops, layover in timed if layover == 0}:
        yield (
            f"No layover is timetabled after {listed(list(none), 'trip')}: the aircraft lands "
            f"{_span(none.values())} early (the ground time, at most half the last hop) and leaves on time."
        )


def _span(times: Collection[int]) -> str:
    ends = dict.fromkeys(f"{ticks / MINUTE:.4g}" for ticks in (min(times), max(times)))
    return f"{' to '.join(ends)} min"


def on_times(trips: Sequence[Trip]) -> Iterator[str]:
    if zero := sum(one.leave == other.arrive for trip in trips for one, other in pairwise(trip.calls)):
        yield f"Given up to a minute: {counted(zero, 'hop')} timetabled to take no time."
    if windows := sum(call.slack > 0 for trip in trips for call in trip.calls):
        yield f"Hops are widened to cover {counted(windows, 'call')} with a window of times."


def doubt_places(stops: Stops, served: Collection[str], trips: Sequence[Trip]) -> None:
    causes = []
    if unplaced := sorted(stops.placeholders):
        causes.append(
            f"0, 0 is a placeholder, so no coordinates are read for {listed(unplaced, 'stop')}; "
            f"give the real ones before you use {Fix('reserve').name}"
        )
    at = defaultdict(list)
    for port in served:
        if place := stops.place(port):
            at[place].append(port)
    if shared := [port for ports in at.values() if len(ports) > 1 for port in ports]:
        causes.append(
            f"{listed(shared, 'stop')} share their coordinates with another, yet each "
            "has its own pads and closes alone; correct them, or give them one parent_station"
        )
    if hops := list(_too_quick(stops, trips)):
        causes.append(
            f"no aircraft is as quick as {some(hops)}; "
            f"correct the coordinates before you use {Fix('reserve').name}, "
            "or the times, which must all be in the agency's time zone"
        )
    for cause in causes:
        stops.notices.doubt(Code.IMPLAUSIBLE, cause, field="stop_lat, stop_lon")


def _too_quick(stops: Stops, trips: Sequence[Trip]) -> Iterator[str]:
    quickest: dict[tuple[str, str], int] = {}
    for trip in trips:
        for before, call in pairwise(trip.calls):
            ends, hop = (before.port, call.port), call.arrive + call.slack - before.leave
            quickest[ends] = min(hop, quickest.get(ends, hop))
    for (one, other), hop in quickest.items():
        start, end = stops.place(one), stops.place(other)
        # Timetables round, so a hop may take a minute more than it seems to.
        if start and end and (km := distance_km(*start, *end)) > (hop / MINUTE + 1) * _FASTEST_KM_A_MINUTE:
            yield f"{one} to {other} ({km:,.0f} km in {hop / MINUTE:.0f} min)"
