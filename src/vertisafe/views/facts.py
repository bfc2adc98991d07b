"""What every answer says of the day's shutdowns, spares and flights that ended early."""

import numpy as np

from vertisafe.model.facts import Shutdown
from vertisafe.model.phrases import brief, listing
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import Notation


def shut_times(shutdown: Shutdown, notation: Notation) -> str:
    """`from 09:00 to 10:00`, or `from 09:00 for good`."""
    until = "for good" if shutdown.end is None else f"to {notation.format(shutdown.end)}"
    since = "before the day" if shutdown.start < 0 else notation.format(shutdown.start)
    return f"from {since} {until}"


def fact_remarks(schedule: Schedule) -> list[str]:
    notation = brief(schedule.notation)
    shutdowns = sorted(schedule.shutdowns, key=lambda one: one.start)
    lists = {
        "Shut, and so no backup": [
            f"{one.vertiport} {shut_times(one, notation)}" for one in shutdowns if one.until > schedule.now
        ],
        "Spares, each on a pad for good": [
            f"{one.aircraft} at {one.vertiport}" for one in schedule.parked if one.spare
        ],
        "Ended early": _early_ends(schedule),
        "Cancelled too, as the aircraft stays elsewhere": list(schedule.stranded),
    }
    # The reader's notes name some already, but not on a day that has changed since it was read.
    noted = {note.partition(": ")[2] for note in schedule.reading.notes}
    said = {label: items for label, items in lists.items() if items and f"{listing(items)}." not in noted}
    return [f"{label}: {listing(items)}." for label, items in said.items()]


def _early_ends(schedule: Schedule) -> list[str]:
    if schedule.live is None:
        return []
    events, said = schedule.live.events, []
    for row in np.flatnonzero(schedule.ends_early).tolist():
        route = schedule.routes[schedule.route[row]]
        last_leg = events[(events["flight"] == row) & (events["leg"] == len(route.stops) - 1)]
        flight, port = schedule.flight_id(row), route.stops[-1]
        if not route.diverted:
            said.append(f"{flight} holds at {port}")
        elif last_leg["landing"].any():
            said.append(f"{flight} has landed at {port}")
        else:
            said.append(f"{flight} is diverting to {port} (its only backup until it lands)")
    return said
