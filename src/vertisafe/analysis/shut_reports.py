"""Reports that contradict a shutdown. What has happened bars no flight, so each is a doubt."""

import numpy as np

from vertisafe.model.codes import Code
from vertisafe.model.phrases import brief, interval
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import Schedule

_MOST_DOUBTS = 5


def shut_reports(schedule: Schedule) -> list[Problem]:
    """A doubt for each take-off or landing that is reported strictly inside a shutdown, earliest first."""
    if schedule.live is None or not schedule.shutdowns:
        return []
    events, notation, found = schedule.live.events, brief(schedule.notation), []
    for shutdown in schedule.shutdowns:
        port = shutdown.vertiport
        during = events[(shutdown.start < events["time"]) & (events["time"] < shutdown.until)]
        stops = np.where(during["landing"], during["leg"], during["leg"] - 1).tolist()
        for at, (route, stop) in enumerate(
            zip(schedule.route[during["flight"]].tolist(), stops, strict=True)
        ):
            if schedule.routes[route].stops[stop] != port:
                continue
            flight, time = schedule.flight_id(int(during["flight"][at])), int(during["time"][at])
            did = "landed at" if during["landing"][at] else "taken off from"
            message = (
                f"{flight} is taken to have {did} {port} at {notation.format(time)}, but {port} is shut from "
                f"{interval(notation, shutdown.start, shutdown.until)}; check the report and the shutdown"
            )
            found.append((time, message))
    return [Problem(message, field="events", code=Code.IMPLAUSIBLE) for _, message in sorted(found)]


def latest_shut_reports(schedule: Schedule) -> list[Problem]:
    """The last few of `shut_reports`, and a count of the others."""
    doubts = shut_reports(schedule)
    if len(doubts) <= _MOST_DOUBTS:
        return doubts
    message = f"earlier take-offs and landings are reported during shutdowns: {len(doubts) - _MOST_DOUBTS:,}"
    return [*doubts[-_MOST_DOUBTS:], Problem(message, field="events", code=Code.IMPLAUSIBLE)]
