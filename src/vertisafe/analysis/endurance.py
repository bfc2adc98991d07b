"""Flights that may be in the air for longer than their link says that they can be."""

import numpy as np

from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import format_minutes


def doubt_endurance(network: Network, schedule: Schedule, notices: Notices) -> None:
    """The model lets a flight reach an open destination, whatever its reach there. So say if it may not."""
    if not any(link.reach for link in network.links):
        return
    own = np.zeros(len(schedule), np.int64) if schedule.own_times is None else schedule.own_times["max_time"]
    slowest = np.zeros(len(schedule.routes), np.int64)
    np.maximum.at(slowest, schedule.route, own)
    for number in np.unique(schedule.route).tolist():
        for link, _, max_time, _ in network.legs(schedule.routes[number]):
            takes, reach = max(max_time, int(slowest[number])), dict(link.reach).get(link.destination)
            if reach is not None and takes > max(reach, link.max_time):
                flight = schedule.flight_id(int(np.where(schedule.route == number, own, -2).argmax()))
                message = (
                    f"flight {flight} may take {format_minutes(takes)} min from {link.origin} to "
                    f"{link.destination}, which is in reach for only {format_minutes(reach)} min; "
                    "it is taken to arrive all the same, so correct its times or the link's reach"
                )
                notices.doubt(Code.NOT_MODELLED, message, field="max_time")
                return
