"""From a day as it was told to the flights that fly."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.durations import divert_time, longest_own
from vertisafe.model.fleet import check_fleet, with_spares
from vertisafe.model.network import Ending, LegTimes, Network, Route
from vertisafe.model.notices import Notices
from vertisafe.model.record import DayRecord
from vertisafe.model.reports import EarlyEnd, Locate, Reports
from vertisafe.model.rotations import follow_cancellations
from vertisafe.model.schedule import UNSET, Schedule


def derive(record: DayRecord, network: Network, *, place: Locate | None = None) -> Schedule:
    """The schedule that follows from `record`, and whose `record` it is.

    A flight that ends early has a shorter route. Cancelled flights are left out, as are those that their
    aircraft can no longer fly. A report that repeats another is harmless. Rotations are not checked.

    Raises:
        InputError: If the reports or the fleet contradict the day. `place` says where a report stands.
    """
    notices = Notices()
    check_fleet(record.planned, notices)
    notices.raise_if_any()
    reports = Reports(record, network, place)
    day = _ended(record.planned, reports.endings, network)
    if record.now is not None:
        day = replace(day, live=reports.live(record.now))
    schedule, stranded = _flying(day, record)
    reports.refuse_stranded(stranded)
    return replace(schedule, derived_from=(record, schedule))


def before_reports(record: DayRecord) -> Schedule:
    """What would fly had nothing been reported but the cancellations."""
    record = replace(record, reports=(), now=None)
    schedule, _ = _flying(record.planned, record)
    return replace(schedule, derived_from=(record, schedule))


def with_endings(record: DayRecord, network: Network) -> Schedule:
    """Every planned flight in its row, on a shorter route if it is reported to end early."""
    return _ended(record.planned, Reports(record, network).endings, network)


def _flying(day: Schedule, record: DayRecord) -> tuple[Schedule, NDArray[np.bool_]]:
    """`day` with its spares and without the flights that do not fly; and which of those are stranded."""
    planned, cancelled = record.planned, np.zeros(len(day), np.bool_)
    cancelled[[planned.rows[flight] for flight in record.cancelled]] = True
    stranded, parked = follow_cancellations(day, cancelled, np.zeros(len(day), np.bool_))
    day = replace(
        day,
        parked=(*day.parked, *parked),
        stranded=tuple(map(day.flight_id, np.flatnonzero(stranded).tolist())),
        longest_planned=longest_own(planned),
        derived_from=None,
    )
    if cancelled.any() or stranded.any():
        ids, flies = list(planned.rows), np.flatnonzero(~(cancelled | stranded))
        day = day.take(flies, [ids[row] for row in flies.tolist()])
        if day.own_times is not None and (day.own_times.view(np.int64) == UNSET).all():
            day = replace(day, own_times=None)  # As a table whose cancelled rows alone have any is read.
    return with_spares(day), stranded


def _ended(planned: Schedule, endings: Mapping[int, EarlyEnd], network: Network) -> Schedule:
    """`planned` with the flights that end early on routes of their own."""
    if not endings:
        return planned
    longest = divert_time(network, planned)
    numbers, route = dict[Route, int](), planned.route.copy()
    own = None if planned.own_times is None else planned.own_times.copy()
    for row, end in endings.items():
        whole = planned.routes[planned.route[row]]
        route[row] = numbers.setdefault(_shortened(whole, end, longest), len(planned.routes) + len(numbers))
        if own is not None and (end.event != "hold" or end.leg < len(whole.stops) - 1):
            for name in ("min_time", "max_time", "ground_time"):  # They are those of the planned last leg.
                own[name][row] = UNSET
    return replace(planned, routes=(*planned.routes, *numbers), route=route, own_times=own)


def _shortened(route: Route, end: EarlyEnd, longest_diversion: int) -> Route:
    legs = (route.legs or (LegTimes(),) * end.leg)[: end.leg]
    if end.event != "hold":
        legs = (*legs[:-1], LegTimes(0, longest_diversion))
    how = "held at" if end.event == "hold" else "diverted to"
    stops = (*route.stops[: end.leg], end.vertiport)
    return Route(f"{route.id} ({how} {end.vertiport})", stops, legs, route.type, Ending(end.event, route))
