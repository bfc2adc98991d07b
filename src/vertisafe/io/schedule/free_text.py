"""What titles and remarks say that their rows do not: another clock, another place, or a longer time."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.unread import Unread
from vertisafe.io.times.dates import TRAILING_OFFSET, says_utc
from vertisafe.io.times.parsing import clock_of, split
from vertisafe.io.values import Content
from vertisafe.model.codes import Code
from vertisafe.model.facts import Report
from vertisafe.model.time import MONTHS

UTC_ZONES = ("UTC", "GMT", "Etc/UTC", "Etc/GMT")
_UTC = r"(?i)\b(utc|gmt|zulu|times? (in |are )?z)\b|\(z\)|^z$"
_NOT_THE_CLOCK = r"(?i)(:[0-9]{2} ?|\b(not|nicht) (in )?)(utc|gmt)|(utc|gmt) ?[+-] ?0?[1-9]"
"""A stamp such as `printed 12:00 UTC`, a denial, and a zone such as `UTC+2`."""
_CLOCKS = re.compile(
    r"(?i)(?<![0-9:+])([0-2]?[0-9])(?:[:h]|\.(?=[0-9]{2} ?uhr))([0-5][0-9])(?: ?([ap]m)\b)?"
    r"|(?:until|till?|bis|\b[0-2][0-9][0-5][0-9] ?-) ?([0-2][0-9])([0-5][0-9])(?![0-9-])"
    r"|(?<![0-9:.])([0-2]?[0-9]) ?(?:([ap]m)|uhr)\b"
)
_MONTH = "|".join(f"{name}|{name[:3]}" for name in MONTHS)
_DAYS = re.compile(
    rf"(?i)\b([0-3]?[0-9])(?:st|nd|rd|th|\.)? ?(?:{_MONTH})\b|\b(?:{_MONTH}) ([0-3]?[0-9])\b"
    r"|\b[0-9]{4}-([01][0-9])-([0-3][0-9])|\b([0-3]?[0-9])[./]([0-3]?[0-9])(?:[./][0-9]{2}|\.(?![0-9]))"
)


def utc_among(texts: Iterable[str]) -> str | None:
    """The first of `texts` that says that times are in UTC."""
    return next((text for text in texts if re.search(_UTC, re.sub(_NOT_THE_CLOCK, "", text))), None)


def doubt_utc(match: Match, fields: Collection[str]) -> None:
    """For a table that is read on a local clock. Only a column's own header makes it UTC."""
    table = match.table
    texts = [*table.titles, *map(match.header, fields)]
    for at in (at for at in match.unread() if terms.is_remark(table.headers[at])):
        cells = table.columns[at]
        texts += [table.headers[at], *cells.filter(cells.str.contains(_UTC)).head(100)]
    if not (said := utc_among(texts)):
        return
    for field in (field for field in fields if field in match and not says_utc(match.header(field))):
        cells = match.texts(field)
        if ((cells != "") & ~cells.str.contains(rf"[0-9]:[0-9:.]+(?:{TRAILING_OFFSET})")).any():
            header = match.header(field)
            message = (
                f"the table says '{said[:60]}', but column '{header}' is read as local time; "
                f"call it '{header} UTC', or else '{header} local'"
            )
            if not re.search(r"\b(local|lt)\b", words.spaced(header)):
                match.notices.doubt(Code.AMBIGUOUS_TIME, message, row=table.header_row, field=field)
                return


def _first_saying(column: Unread, says: Callable[[int, str], object]) -> str | None:
    """In words, the first cell for whose position and text `says` holds."""
    for at in np.flatnonzero(column.filled).tolist():
        if says(at, text := column.cells[at]):
            return f"it says '{text[:60]}' in row {column.match.table.rows[at]}"
    return None


def reported_places(reports: Iterable[Report]) -> dict[str, set[str]]:
    """By flight, the vertiports that its reports name."""
    places: dict[str, set[str]] = {}
    for report in reports:
        if report.vertiport is not None:
            places.setdefault(report.flight, set()).add(report.vertiport)
    return places


def ends_elsewhere(
    column: Unread, stops: Callable[[int], Sequence[str]], reported: Callable[[int], Collection[str]]
) -> str | None:
    """Judge the remarks of a live day, by each row's planned `stops` and the places `reported` for it."""
    names = column.match.known.ids[Content.VERTIPORTS]
    is_explained = column.is_aside and not terms.is_remark(column.header)  # As `Source: AIR tower` is.

    def says(at: int, text: str) -> bool:
        planned = stops(at)
        others = set(reported(at)) - {planned[-1]}
        if re.search(words.TURNS_AWAY, text) and not others:
            return True
        named = set() if is_explained else names.within(re.sub(words.NOT_BOUND_FOR, "", text))
        return bool(named - {*planned, *others})

    said = _first_saying(column, says)
    return said and f"{said}, and no diversion of that flight says so: report one as an event 'divert'"


def widens(column: Unread) -> str | None:
    """Judge a remark on an outage or a shutdown."""
    match, last_word = column.match, words.spaced(column.header).rpartition(" ")[2]
    if not (terms.is_remark(column.header) or last_word in terms.KINDS) or not match.complete:
        return None
    if "pads" in match and (said := _first_saying(column, lambda _, text: re.search(words.ALL_SHUT, text))):
        return f"{said}, and only the pads are taken out of use: if nothing can land, give it as a shutdown"
    names = match.known.ids[Content.VERTIPORTS]
    ports, starts, ends = (match.texts(field) for field in ("vertiport", "start", "end"))

    def says(at: int, text: str) -> bool:
        others = names.within(text) - {names.find(ports[at])}
        if others and not re.search(words.TURNS_AWAY, text):
            return True
        if re.search(words.GOES_ON, text) and (ends[at] or not re.search("(?i)ufn|further|weiteres", text)):
            return True
        return _has_other_times(text, starts[at], ends[at], match.known.notation.time_format)

    said = _first_saying(column, says)
    return said and f"{said}, and only the row's own place and times count: give each period a row"


def _has_other_times(text: str, start: str, end: str, time_format: str | None) -> bool:
    """Whether `text` has a day that the row has not, or a clock time outside the row's."""
    own = {int(number) for one in (start, end) for number in re.findall("[0-9]+", split(one).day)}
    if any(int(number) not in own for day in _DAYS.findall(text) for number in day if number):
        return True
    first, last = (clock_of(one, time_format) for one in (start, end))
    for found in _CLOCKS.findall(text):
        hour, *rest = filter(None, found)
        minute, half = "".join(filter(str.isdigit, rest)), "".join(filter(str.isalpha, rest))
        clock = clock_of(f"{hour}:{minute or '00'}{half}", None)
        if clock is None or clock in (first, last):
            continue
        if first is None or clock < first or (end and (last is None or clock > last)):
            return True
    return False
