"""Landings, where their rate is limited. An outcome books all that its aircraft has made or will make."""

from typing import Any

from vertisafe._jit import helper
from vertisafe.engine import ANYWHERE, BOOKING, DORMANT
from vertisafe.model.time import NEVER
from vertisafe.rules.draft import Draft, lift, place_at, stage_into, write_booking
from vertisafe.rules.outcomes import GOES_ON, UNTOUCHED, holds_during


@helper
def write_landings(draft: Draft, flight: Any) -> None:
    """A landing counts from the first closure time at which some outcome has it."""
    pen = draft.pen[0]
    for stop in range(flight.origin + 1, flight.destination + 1):
        number, since = pen.first_landing + stop, pen.resumes
        landing = draft.windows[number]
        if stop < pen.resume_stop:
            since, _ = holds_during(draft.stops, stop, stage_into(draft, flight, stop) != UNTOUCHED)
        for place in (draft.place_of[landing.resource], draft.second_place_of[landing.resource]):
            if place != ANYWHERE:
                lift(draft, number, place)
                write_booking(
                    draft, BOOKING, GOES_ON, number, (place, landing.fresh, landing.end), since, NEVER
                )


@helper
def write_earlier_landings(draft: Draft, last: int, since: int, until: int) -> None:
    """For the alternative just written, the landings up to the stop `last` that may still count."""
    pen = draft.pen[0]
    if pen.landing_window and since < until:
        for stop in range(last, draft.flights[pen.aircraft].origin, -1):
            if draft.stops[stop].arrive_max + pen.landing_window <= since:
                break
            number = pen.first_landing + stop
            periods = (place_at(draft, number), draft.windows[number].fresh, draft.windows[number].end)
            write_booking(draft, DORMANT, GOES_ON, number, periods, since, until)
