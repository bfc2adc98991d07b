"""From the words of a change to the day's own ids and times."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.io import vocabulary
from vertisafe.io.names import Names
from vertisafe.io.times.parsing import instant_doubt, parse_instant, span_doubt
from vertisafe.io.values import BadValue
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.time import DAY, LONGEST, Notation, to_minutes, to_ticks
from vertisafe.service.draft import Draft
from vertisafe.service.refusals import NotFound
from vertisafe.service.store import Change

_TIMES = ("departure", "time", "now", "start", "end")


def in_minutes(change: Change, notation: Notation, departures: NDArray[np.int64]) -> Change:
    """With its times as minutes, so that two spellings of one request are equal. A span may name `now`."""
    read = dict(change)
    for field in _TIMES:
        given = change.get(field)
        if given is None or (given == "now" and field in ("start", "end")):
            continue
        read[field] = to_minutes(_instant(given, field, notation, departures))
    end = read.get("end")
    if isinstance(end, float) and (
        doubt := span_doubt(change.get("start", 0), to_ticks(end), notation, departures)
    ):
        raise InputError([doubt])
    return read


def _instant(given: str | float, field: str, notation: Notation, departures: NDArray[np.int64]) -> int:
    """As ticks. A time that the command doubts is refused, as later verdicts would not repeat the doubt."""
    try:
        ticks = parse_instant(given, notation, signed=field == "start")
    except InputError as error:
        raise InputError(replace(problem, field=field) for problem in error.problems) from None
    if ticks > LONGEST:
        raise refusal(Code.BAD_TIME, "must not be more than 100 years", field=field, value=str(given))
    if not len(departures):  # The first flight may leave at any hour.
        departures = np.array([0, DAY])
    if doubt := instant_doubt(given, notation, departures, of_span=field in ("start", "end")):
        raise InputError([replace(doubt, field=field)])
    return ticks


def find_flight(draft: Draft, text: str) -> str | None:
    rows = draft.planned.rows
    return text if text in rows else Names(rows).find(text)


def flight(draft: Draft, text: str) -> str:
    if found := find_flight(draft, text):
        return found
    near = Names(draft.planned.rows).near(text)
    problem = Problem("no such flight is booked", field="flight", value=text, code=Code.UNKNOWN_ID)
    raise NotFound([replace(problem, suggestion=near)])


def aircraft(draft: Draft, text: str) -> str:
    """A name that the day does not have is a new aircraft."""
    return Names([*draft.planned.aircraft_ids, *draft.fleet]).find(text) or text


def vertiport(draft: Draft, text: str, field: str = "vertiport") -> str:
    return _known(draft.finder.port_names, text, field, "vertiport")


def aircraft_type(draft: Draft, text: str) -> str:
    return _known(Names(draft.network.types), text, "type", "type")


def event(text: str) -> Any:
    try:
        return vocabulary.EVENT.kind.parse(text)
    except BadValue as error:
        raise refusal(Code.BAD_VALUE, str(error), field="event", value=text) from None


def _known(names: Names, text: str, field: str, noun: str) -> str:
    if found := names.find(text):
        return found
    raise refusal(
        Code.UNKNOWN_ID, names.unknown(text, noun), field=field, value=text, suggestion=names.near(text)
    )
