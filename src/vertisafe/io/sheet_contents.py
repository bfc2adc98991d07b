"""What an unread sheet seems to hold, told from its cells, whatever it and its headers are called.

It could matter if it names the day's vertiports, flights or aircraft, and says something about them that was
not read. Headers only excuse: they tell whose times and numbers these are, as `report time` does.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.names import Names
from vertisafe.io.network.keys import SETTINGS
from vertisafe.io.schedule.flight_table import FlightTable
from vertisafe.io.tables.contents import Sample
from vertisafe.io.tables.frames import strings
from vertisafe.io.tables.headers import SEARCHED_ROWS
from vertisafe.io.values import Content, Known, Length, Ref, Refs
from vertisafe.model.network import Network
from vertisafe.model.time import DAY

Rows = Sequence[Sequence[str]]
_CLOCK = re.compile(r"(?<![0-9:])[0-9]{1,2}:[0-5][0-9]")
_SMALL_NUMBER = r"^[+-]?[0-9]{1,3}([.,][0-9]{1,2})?$"
_HHMM = "[0-2]?[0-9][0-5][0-9]"
_ZONED = rf"(?i)^([0-2][0-9]|[0-2]?[0-9][:.])[0-5][0-9] ?(l|z|utc|{words.CLOCK_SUFFIX})$"
_FLIGHT_NUMBER = re.compile(r"[A-Z]{1,3} ?[0-9]{1,4}")
_LONGEST_KEY = 40
_OF_FLYING = (terms.DEPARTURE, terms.DELAY, terms.OPENING_HOURS, terms.GROUND_TIME)
"""What is the day's own even on a sheet about crew or bookings."""
_COUNTED = (*_OF_FLYING, terms.PADS, terms.MAX_LANDINGS, terms.BLOCK_TIME, terms.MIN_TIME, terms.MAX_TIME)
_NAMING = (Content.VERTIPORTS, Content.FLIGHTS, Content.AIRCRAFT, Content.TYPES)


class Seeming(NamedTuple):
    what: str
    """In words, to follow "seems to hold"."""
    table: str | None = None
    """The table that it may be."""


class _Flight(NamedTuple):
    id: str
    stops: tuple[str, ...]
    departure: int | str
    aircraft: str


class WhatWasRead:
    def __init__(self, network: Network, table: FlightTable | None) -> None:
        self.network, self._fields = network, table.fields if table else {}
        self._count = len(table.table) if table else 0
        self.ports = Names.of_vertiports(network)

    def _texts(self, field: str) -> list[str]:
        return self._fields[field].to_list() if field in self._fields else [""] * self._count

    @cached_property
    def known(self) -> Known:
        ids = {Content.VERTIPORTS: self.ports, Content.TYPES: Names(self.network.types)}
        ids[Content.FLIGHTS] = Names(filter(None, self._texts("flight")))
        ids[Content.AIRCRAFT] = Names(filter(None, self._texts("aircraft")))
        return Known(ids)

    @cached_property
    def cancelled(self) -> set[str]:
        rows = zip(self._texts("flight"), self._texts("status"), self._texts("cancelled"), strict=True)
        return {
            id
            for id, status, flag in rows
            if re.search(words.MAY_CANCEL, status)
            or words.word_key(status) in words.CANCELLED
            or flag.lower() in words.YES
        }

    @cached_property
    def flights(self) -> list[_Flight]:
        routes = {route.id: tuple(route.stops) for route in self.network.routes}
        fields = map(self._texts, ("flight", "route", "origin", "destination", "departure", "aircraft"))
        return [
            _Flight(id, routes.get(route) or self.stops(start) + self.stops(end), _time_of_day(time), tail)
            for id, route, start, end, time, tail in zip(*fields, strict=True)
        ]

    @cached_property
    def by_id(self) -> dict[str, list[_Flight]]:
        flights = defaultdict(list)
        for flight in self.flights:
            flights[flight.id].append(flight)
        return flights

    @cached_property
    def by_departure(self) -> set[tuple[tuple[str, ...], int | str]]:
        """Each flight's first vertiport with each of its others, and its departure."""
        return {((one.stops[0], stop), one.departure) for one in self.flights for stop in one.stops[1:]}

    def stops(self, text: str) -> tuple[str, ...]:
        """The vertiports in a cell such as `ALP` or `ALP-CTY`."""
        if port := self.ports.find(text):
            return (port,)
        parts = Refs(Ref(Content.VERTIPORTS, self.ports)).split(text[:1000])
        return tuple(filter(None, map(self.ports.find, parts)))

    def is_travel_time(self, stops: Sequence[str], time: int | None) -> bool:
        ends = (*stops[:1], *stops[-1:])
        links = (link for link in self.network.links if (link.origin, link.destination) == ends)
        return time is not None and any(link.min_time <= time <= link.max_time for link in links)

    def is_time_of(self, flight: _Flight, text: str) -> bool:
        """Whether `text` is the flight's departure, or an arrival that the network allows."""
        time, departure = _time_of_day(text), flight.departure
        if isinstance(time, str) or isinstance(departure, str) or time == departure:
            return time == departure
        return self.is_travel_time(flight.stops, (time - departure) % DAY)


def _length(text: str) -> int | None:
    return Length().parse(text) if text and Length().takes(text) else None


def _time_of_day(text: str) -> int | str:
    """Only to compare spellings by. A text without a clock or minutes stands for itself."""
    clock = _CLOCK.search(text)
    time = _length(clock[0] if clock else text)
    return text if time is None else time % DAY


@dataclass(frozen=True)
class _Column:
    header: str
    cells: Sequence[str]
    content: Content

    def means(self, *meant: terms.Term) -> bool:
        return any(
            t.rank(self.header) in (terms.OWN, terms.USUAL) or t.is_suspect(self.header) for t in meant
        )


def _content(header: str, cells: Sequence[str], known: Known) -> Content:
    if terms.FLIGHT.rank(header) in (terms.OWN, terms.USUAL) and any(
        map(known.ids[Content.FLIGHTS].find, cells)
    ):
        return Content.FLIGHTS  # Only the header can tell that bare numbers are flights.
    sample = Sample(strings(list(cells)), known)
    if terms.AIRCRAFT.rank(header) in (terms.OWN, terms.USUAL) and sample.mostly(r"^[A-Z-]+[0-9]\S*$"):
        return Content.AIRCRAFT
    is_time = any(term.rank(header) is not None for term in (terms.START, terms.END))
    if sample.mostly(rf"^{_HHMM} ?[-\u2013] ?{_HHMM}$") or (is_time and sample.mostly(f"^{_HHMM}$")):
        return Content.TIMES
    for content in (*_NAMING, Content.DATES, Content.TIMES, Content.DURATIONS):
        if sample.shows(content):
            return content
    if sample.mostly(_ZONED):
        return Content.TIMES
    if sample.mostly(_SMALL_NUMBER):
        return Content.NUMBERS
    return Content.CLOSINGS if sample.shows(Content.CLOSINGS) else Content.TEXT


def seems_to_hold(name: str, rows: Rows, read: WhatWasRead) -> Seeming | None:
    """What a sheet with these first `rows` holds that could change the verdict, if anything."""
    rows = [[cell.strip() for cell in row] for row in rows if any(map(str.strip, row))]
    if not rows:
        return None
    widths = [sum(map(bool, row)) for row in rows[:SEARCHED_ROWS]]
    top = next(at for at, width in enumerate(widths) if width >= min(2, max(widths)))
    title = " ".join([name, *(cell for row in rows[:top] for cell in row)])
    headers, body = rows[top], rows[top + 1 :]
    if _is_matrix(headers, body, read):
        return None if terms.is_aside(f"{title} {headers[0]}") else _of_matrix(headers, body, read)
    if shut := _of_grid(headers, body, read):
        return shut
    if any(read.known.ids[content].find(cell) for content in _NAMING for cell in headers):
        headers, body = [""] * len(headers), rows[top:]
    if not any(map(terms.is_unrelated, (name, *headers))) and (setting := _setting(rows, read.network)):
        return setting
    columns = [
        _Column(header, cells, _content(header, cells, read.known))
        for header, cells in zip(headers, zip(*body, strict=True), strict=False)
        if any(cells)
    ]
    found = next(_Sheet(name, columns, read).findings(), None) or _sentence(name, rows, read)
    return found or _by_name(name, body, headers, read)


def _by_name(name: str, body: Rows, headers: Sequence[str], read: WhatWasRead) -> Seeming | None:
    """A sheet that is called after facts of the day holds some, however its cells are written."""
    text = " ".join(headers)
    if terms.is_unrelated(name) or not (body or read.ports.within(text) or re.search("[0-9]", text)):
        return None
    if terms.names_closures(name):
        return Seeming("shutdowns", "shutdowns")
    ids = read.known.ids[Content.FLIGHTS]
    flights = {id for row in body for cell in row for id in (ids.find(cell), *ids.within(cell)) if id}
    if terms.CANCELLED.is_suspect(name) and not (flights and flights <= read.cancelled):
        return Seeming("cancellations", "schedule")
    if flights - read.cancelled and (terms.DELAY.is_suspect(name) or terms.DIVERTED.is_suspect(name)):
        return Seeming(f"news of {min(flights - read.cancelled)}", "schedule")
    return None


def _of_grid(headers: Sequence[str], body: Rows, read: WhatWasRead) -> Seeming | None:
    """A column for each vertiport and a row for each hour or day, or the other way round."""
    if len(headers) > 1 and all(map(_CLOCK.search, headers[1:])):
        headers, *body = zip(headers, *body, strict=False)
    for at, port in enumerate(map(read.ports.find, headers)):
        for row in body if port and at else ():
            is_mark = _CLOCK.search(row[0]) and row[at].lower() in ("x", *words.NO - {"0"})
            if is_mark or re.search(words.NOT_OPEN, row[at]) or re.fullmatch(words.MAY_CLOSE, row[at]):
                return Seeming(f"vertiports that are out of use, such as {port}")
    return None


def _sentence(name: str, rows: Rows, read: WhatWasRead) -> Seeming | None:
    """A row such as `AIR closed until 09:00`, or `N2, grounded`, which has an id and a word for its state."""
    if terms.is_unrelated(name):
        return None
    states = {Content.VERTIPORTS: words.MAY_CLOSE, Content.AIRCRAFT: words.MAY_CLOSE}
    states[Content.FLIGHTS] = f"{words.MAY_CANCEL}|{words.MAY_MOVE.removeprefix('(?i)')}|diverting"
    for row in rows:
        text = " ".join(filter(None, row))[:1000]
        for content, pattern in states.items():
            if re.search(pattern, f"{name} {text}") and not re.search(words.DENIAL, text):
                ids = (word for word in re.findall(r"[\w-]{2,}", text) if not word.isdigit())
                known = (word for word in ids if word in read.known.ids[content].ids)
                if id := next((word for word in known if word not in read.cancelled), None):
                    return Seeming(f"news of {id}: '{text[:60]}'")
    return None


def _is_matrix(headers: Sequence[str], body: Rows, read: WhatWasRead) -> bool:
    across = sum(bool(read.ports.find(cell)) for cell in headers[1:])
    return across > 1 and not read.ports.find(headers[0]) and any(read.ports.find(row[0]) for row in body)


def _of_matrix(headers: Sequence[str], body: Rows, read: WhatWasRead) -> Seeming | None:
    links = {(link.origin, link.destination) for link in read.network.links}
    for row in body:
        for header, cell in zip(headers[1:], row[1:], strict=True):
            ends, time = read.stops(row[0]) + read.stops(header), _length(cell)
            if time and ends in links and not read.is_travel_time(ends, time):
                return Seeming(f"other travel times, such as {cell} from {ends[0]} to {ends[1]}")
    return None


def _setting(rows: Rows, network: Network) -> Seeming | None:
    """A key that may mean a setting, with a number that is not the network's."""
    used = {terms.GROUND_TIME: {port.ground_time for port in network.vertiports}}
    for key, value in (cells[:2] for row in rows if len(cells := list(filter(None, row))) > 1):
        if len(key) > _LONGEST_KEY or terms.is_aside(key) or (length := _length(value)) is None:
            continue
        for name, setting in SETTINGS.items():
            if setting.term and setting.term.is_suspect(key) and used.get(setting.term) != {length}:
                return Seeming(f"a setting: '{key}' may be {name}")
    return None


class _Sheet:
    """The columns that are about the day."""

    def __init__(self, name: str, columns: Sequence[_Column], read: WhatWasRead) -> None:
        self.name, self.read = name, read
        self.of_others = terms.is_unrelated(name) or any(
            terms.is_unrelated(one.header)
            or (one.content == Content.TEXT and "passenger" in one.header.lower())
            for one in columns
        )
        columns = [one for one in columns if one.content in _NAMING or not terms.is_aside(one.header)]
        # Beside names and the like, a bare number is theirs: an age, an extension.
        has_texts = any(one.content == Content.TEXT and not one.means(terms.NAME) for one in columns)
        self.columns = [one for one in columns if one.content in _NAMING or self._counts(one, has_texts)]

    def _counts(self, column: _Column, has_texts: bool) -> bool:
        if self.of_others:
            return column.means(*_OF_FLYING)
        if column.content != Content.NUMBERS or column.means(*_COUNTED):
            return True
        is_label = bool(column.header) and terms.is_label(column.header)
        return not (
            has_texts or is_label or column.means(terms.PASSENGERS, terms.LAT, terms.LON, terms.X, terms.Y)
        )

    def findings(self) -> Iterator[Seeming]:
        for row in range(len(self.columns[0].cells) if self.columns else 0):
            cells: dict[Content, list[str]] = {content: [] for content in Content}
            for column in self.columns:
                if column.cells[row].lower() not in ("", *words.PLACEHOLDERS):
                    cells[column.content].append(column.cells[row])
            stops = [stop for text in cells[Content.VERTIPORTS] for stop in self.read.stops(text)]
            ids = list(filter(None, map(self.read.known.ids[Content.FLIGHTS].find, cells[Content.FLIGHTS])))
            if ids:
                found = self._of_flight([one for id in ids for one in self.read.by_id[id]], stops, cells)
            elif len(stops) > 1:
                found = self._of_trip(stops, cells)
            else:
                found = self._of_aircraft(stops, cells) or (self._of_port(stops[0], cells) if stops else None)
            if found:
                yield found

    def _of_flight(
        self, flights: Sequence[_Flight], stops: Sequence[str], cells: dict[Content, list[str]]
    ) -> Seeming | None:
        id, read = flights[0].id, self.read
        for text in cells[Content.TIMES]:
            if not any(read.is_time_of(flight, text) for flight in flights):
                return Seeming(f"other times of flights, such as {text} for {id}")
        for text in (*cells[Content.DURATIONS], *cells[Content.NUMBERS]):
            if _length(text) != 0 and not any(read.is_travel_time(f.stops, _length(text)) for f in flights):
                return Seeming(f"delays or durations of flights, such as {text} for {id}")
        if self.of_others:
            return None
        if others := [stop for stop in stops if not any(stop in flight.stops for flight in flights)]:
            return Seeming(f"other vertiports for flights, such as {others[0]} for {id}")
        for text in cells[Content.AIRCRAFT]:
            if read.known.ids[Content.AIRCRAFT].find(text) not in [flight.aircraft for flight in flights]:
                return Seeming(f"other aircraft for flights, such as {text} for {id}")
        if any(re.search(words.MAY_CANCEL, text) for text in cells[Content.TEXT]):
            return Seeming(f"cancellations, such as of {id}")
        return None

    def _of_trip(self, stops: Sequence[str], cells: dict[Content, list[str]]) -> Seeming | None:
        trip = f"from {stops[0]} to {stops[1]}"
        if times := cells[Content.TIMES]:
            repeats = any((tuple(stops[:2]), _time_of_day(text)) in self.read.by_departure for text in times)
            if repeats and not any(map(_FLIGHT_NUMBER.fullmatch, cells[Content.TEXT])):
                return None
            return Seeming(f"flights, such as one {trip} at {times[0]}", "schedule")
        for text in (*cells[Content.DURATIONS], *cells[Content.NUMBERS]):
            if not self.read.is_travel_time(stops[:2], _length(text)):
                return Seeming(f"other travel times, such as {text} {trip}")
        if cells[Content.CLOSINGS]:
            return Seeming(f"links that are out of use, such as that {trip}")
        return None

    def _of_aircraft(self, stops: Sequence[str], cells: dict[Content, list[str]]) -> Seeming | None:
        for tail in cells[Content.AIRCRAFT]:
            if cells[Content.TIMES]:
                return Seeming(f"times of aircraft, such as {cells[Content.TIMES][0]} for {tail}")
            # Its flights tell where any other aircraft stands.
            if stops and not self.of_others and not self.read.known.ids[Content.AIRCRAFT].find(tail):
                return Seeming(f"aircraft that take a pad and have no flight, such as {tail} at {stops[0]}")
        return None

    def _of_port(self, id: str, cells: dict[Content, list[str]]) -> Seeming | None:
        if cells[Content.AIRCRAFT]:
            return None
        if times := cells[Content.TIMES]:
            timed = (one for one in self.columns if one.content == Content.TIMES)
            is_board = any(one.means(terms.DEPARTURE, terms.ARRIVAL) for one in timed)
            here = (flight for flight in self.read.flights if id in flight.stops)
            if is_board and any(self.read.is_time_of(flight, times[0]) for flight in here):
                return None
            return Seeming(f"outages or other times at vertiports, such as {times[0]} at {id}", "outages")
        port = self.read.network.vertiports[self.read.network.index[id]]
        for text in (*cells[Content.DURATIONS], *cells[Content.NUMBERS]):
            if text not in (str(port.pads), str(port.max_landings)) and _length(text) != port.ground_time:
                return Seeming(f"other numbers of pads or ground times, such as {text} at {id}")
        if cells[Content.CLOSINGS] or re.search(words.NOT_OPEN, self.name):
            return Seeming(f"vertiports that are out of use, such as {id}")
        return None
