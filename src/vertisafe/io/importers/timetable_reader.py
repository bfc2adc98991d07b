"""A table of flights that comes without a network, and says when they arrive."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io.importers.settings import ImportSettings, listed
from vertisafe.io.importers.site_table import Sites
from vertisafe.io.importers.timetable_clocks import Clocks, TravelTimes
from vertisafe.io.names import Names, bare_id
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility.flights import Pair
from vertisafe.io.schedule.columns import SCHEDULE
from vertisafe.io.schedule.flight_table import FlightTable, open_flights
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.one_day import choose_day
from vertisafe.io.schedule.reader import keep_flown
from vertisafe.io.schedule.rows import read_rows
from vertisafe.io.tables.contents import is_blank
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.schema import Column
from vertisafe.io.times.column import Ticks
from vertisafe.io.values import BadValue, Content, Length
from vertisafe.io.vocabulary import Term
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import Link, Network, Vertiport, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY


class _BlockTime(Length):
    """Timetables write hours and minutes, so `2:10` is no doubt here, and `0210` is not surely minutes."""

    def parse(self, text: str) -> int:
        if self.unit != "hhmm" and re.fullmatch("0[0-9]{3}", text):
            raise BadValue(Code.AMBIGUOUS_UNIT, "could be minutes or hours and minutes; write 70 or 1:10")
        return super().parse(re.sub(r"^([0-9]+) ?[:h] ?([0-5][0-9])(?: ?m(?:in)?)?$", r"\1:\2", text))

    def doubt(self, text: str) -> None:
        return None


def _planned(term: Term) -> str:
    """Its names that say that it is planned. They go first, as statistics have actual times beside them."""
    return " ".join(key for key in term.spellings if re.match("crs|sched|planned|st[ad](?!rt)|sibt", key))


_AIR_TIME = "airtime"
_ZONE_FIELDS = ("origin_timezone", "destination_timezone")
TIMETABLE = SCHEDULE.changed(
    replace(SCHEDULE.columns["flight"], prefer="opcarrierflnum flightnumberreportingairline"),
    replace(SCHEDULE.columns["route"], by_name=False),  # Without a network, a route's name says nothing.
    Column(terms.ORIGIN, required=True),
    Column(terms.DESTINATION, required=True),
    Column(terms.DEPARTURE, required=True, prefer=f"crsdeptime scheddeptime {_planned(terms.DEPARTURE)}"),
    Column(terms.ARRIVAL, prefer=_planned(terms.ARRIVAL)),
    Column(
        terms.BLOCK_TIME, kind=_BlockTime(above_zero=True), prefer=_planned(terms.BLOCK_TIME), also=_AIR_TIME
    ),
    Column(terms.ARRIVAL_DATE),
    Column(terms.ORIGIN_ZONE, ties="listed", wary=True),
    Column(terms.DESTINATION_ZONE, ties="listed", wary=True),
    name="timetable",
    one_of=[("arrival",), ("block_time",)],
)


@dataclass(frozen=True, eq=False)
class Timetabled:
    """The flights that fly, on one clock."""

    schedule: Schedule
    rows: Ticks
    """Each flight's row in the table."""
    taken: Ticks
    """How long the table says that each flight takes."""
    zone: str | None
    on_clocks: list[str]
    """What was assumed about the clocks."""


def open_timetable(source: object, options: ReadOptions, notices: Notices) -> FlightTable:
    flights = open_flights(source, TIMETABLE, options, notices)
    match = flights.match
    match.positions.pop("route", None)
    match.settled.add("route")
    if word_key(match.header("block_time")) == _AIR_TIME and "block_time" not in match.settled:
        if "arrival" in match:
            del match.positions["block_time"]
        else:
            header = match.header("block_time")
            message = (
                f"column '{header}' is taken as the block time, but leaves out taxiing; "
                f"add the arrivals, or accept it with {Fix.column('block_time', header)}"
            )
            notices.doubt(Code.ASSUMED, message, row=flights.table.header_row)
    proposed = any(problem.fixes for problem in notices.kept)
    if "arrival" not in match and "block_time" not in match and not proposed:
        message = "gives no travel times; `vertisafe build` works them out from coordinates"
        notices.error(Code.MISSING_COLUMN, message, row=flights.table.header_row)
    if not match.complete:
        notices.raise_if_any()
    return flights


def read_timetable(
    flights: FlightTable, sites: Sites, zone: str | None, settings: ImportSettings
) -> Timetabled:
    """Reads against a stand-in network of the table's own pairs, whose flights may take no time at all.

    So rotations are checked here only for their places. `zone` is that of all the times, if the user gave it.
    """
    notices = flights.notices
    pairs = _read_pairs(flights, sites)
    if (lost := np.isin(flights.table.rows, notices.bad_rows())).any():  # The other rows may have faults too.
        flights, pairs = flights.without(lost), list(compress(pairs, ~lost))
    if not pairs:
        raise _nothing_to_import(notices)
    clocks = _read_clocks(flights, pairs, sites, zone)
    rows = read_rows(flights, _stand_in(dict.fromkeys(pairs, 366 * DAY), clocks, sites))
    if rows.schedule.notation.origin is None:  # Without the departure's date, the arrival's says nothing.
        flights.match.positions.pop("arrival_date", None)
    times = TravelTimes(flights, rows.schedule, pairs, clocks)
    times.read(~rows.cancelled)
    notices.raise_if_any()

    longest = dict.fromkeys(pairs, 0)
    for pair, ticks in zip(pairs, times.taken.tolist(), strict=True):
        longest[pair] = max(longest[pair], ticks)
    margin, ground_time = settings.margin, settings.ground_time
    longest = {pair: int(ticks * (1 + margin)) + ground_time for pair, ticks in longest.items()}
    network = _stand_in(longest, clocks, sites)
    # A flight belongs to the day on which it leaves by its own clock, so the clocks are set last.
    rows, zone, on_clocks = times.on_one_clock(choose_day(flights, network, rows))
    schedule = keep_flown(flights, network, rows)
    if not len(schedule):
        raise _nothing_to_import(notices)
    assert isinstance(schedule.source, Source)
    flown_rows = schedule.source.table.rows
    flies = np.isin(flights.table.rows, flown_rows)
    on_clocks += times.check(flies)
    return Timetabled(schedule, flown_rows, times.taken[flies], zone, on_clocks)


def _nothing_to_import(notices: Notices) -> Exception:
    notices.raise_if_any()
    return refusal(Code.EMPTY, "has no flight that flies, so there is nothing to import", file=notices.file)


def _read_pairs(flights: FlightTable, sites: Sites) -> list[Pair]:
    """Each row's two places, by the ids of the sites, or else spelled as where they first appear."""
    names = Names(sites.ports, called=[(port.id, port.name) for port in sites.ports.values() if port.name])
    first_spellings: dict[str, str] = {}
    ids: dict[str, str] = {}
    for field in ("origin", "destination"):
        cells = flights.fields[field]
        flights.refuse((cells == "").to_numpy(), Code.MISSING_VALUE, field, "is empty")
        for text in cells.filter(cells != "").unique(maintain_order=True):
            if not sites.ports:
                ids[text] = first_spellings.setdefault(fold_id(text), text)
            elif id := names.find(text):
                ids[text] = id
            else:
                flights.notices.error(
                    Code.UNKNOWN_ID,
                    f"'{text}' is not an open site of {Fix('sites').name}; add it there, or name the column "
                    f"of the sites that has such ids with {Fix.column('sites.id', 'HEADER')}",
                    rows=flights.table.rows[(cells == text).to_numpy()], field=field, value=text,
                    suggestion=names.near(text),
                )  # fmt: skip
    alike: dict[str, str] = {}
    for key, place in first_spellings.items():
        if (other := alike.setdefault(bare_id(key), place)) != place:
            message = (
                f"'{other}' and '{place}' look like one place, but each gets pads of its own; "
                f"spell them alike, or list both with {Fix('sites').name}"
            )
            flights.notices.doubt(Code.AMBIGUOUS_ID, message)
    written = zip(flights.fields["origin"], flights.fields["destination"], strict=True)
    pairs = [(ids.get(origin, ""), ids.get(end, "")) for origin, end in written]
    loops = np.array([origin == end != "" for origin, end in pairs], np.bool_)
    message = "is also the origin; split a round trip at a place where it lands"
    flights.refuse(loops, Code.CONTRADICTION, "destination", message)
    return pairs


def _read_clocks(flights: FlightTable, pairs: Sequence[Pair], sites: Sites, zone: str | None) -> Clocks:
    """A row's own zone goes first, then its site's, then that which another row gives for the place."""
    match = flights.match
    if zone is not None:
        for field in _ZONE_FIELDS:
            match.positions.pop(field, None)
        return Clocks(zone)
    places = list(zip(*pairs, strict=True))
    own: list[list[str | None]] = []
    by_place: dict[str, str] = {}
    for field, ends in zip(_ZONE_FIELDS, places, strict=True):
        values = match.values(field, ~is_blank(match.texts(field)).to_numpy())
        own.append([values.distinct[code] for code in values.codes.tolist()])
        by_place |= {place: name for place, name in zip(ends, own[-1], strict=True) if name}
    served = dict.fromkeys(place for pair in pairs for place in pair)
    of_sites = {place: sites.zones[place] for place in served if place in sites.zones}
    by_place |= of_sites
    if not by_place:
        _doubt_unread_zones(match)
        return Clocks(None)
    if "arrival" not in match and not of_sites:  # Block times need only the clocks of the departures.
        served, places, own = dict.fromkeys(places[0]), [places[0]] * 2, [own[0]] * 2
    if lacking := [place for place in served if place not in by_place]:
        message = f"no timezone is given for {listed(lacking, 'site', 10)}"
        if of_sites:
            flights.notices.error(Code.MISSING_VALUE, f"{message} in {Fix('sites').name}")
        else:
            flights.notices.doubt(Code.UNREAD_COLUMN, f"{message}, so the other zones are not applied")
        return Clocks(None)
    leaves, lands = (
        [name or by_place[place] for name, place in zip(names, ends, strict=True)]
        for names, ends in zip(own, places, strict=True)
    )
    return Clocks.local(leaves, lands, "the table's zones" if any(map(any, own)) else "the sites' zones")


def _doubt_unread_zones(match: Match) -> None:
    """Columns that each hold one zone are harmless in a schedule. Here they may be those of the two ends."""
    zones = {}
    for position in match.unread():
        header, sample = match.table.headers[position].strip(), match.sample(position)
        if sample.cells.n_unique() == 1 and (
            terms.TIMEZONE.is_suspect(header) or sample.shows(Content.ZONES)
        ):
            zones[sample.cells[0]] = header
    if len(zones) > 1:
        one, other = list(zones.values())[:2]
        message = (
            f"the time zones in columns '{one}' and '{other}' differ, but are not applied; name them with "
            f"{Fix.column('origin_timezone', 'HEADER')} and {Fix.column('destination_timezone', 'HEADER')}"
        )
        match.notices.doubt(Code.UNREAD_COLUMN, message, row=match.table.header_row)


def _stand_in(longest: Mapping[Pair, int], clocks: Clocks, sites: Sites) -> Network:
    names = {port.id: port.name for port in sites.ports.values()}
    places = dict.fromkeys(place for pair in longest for place in pair)
    ports = tuple(Vertiport(place, None, 1, names.get(place)) for place in places)
    links = tuple(Link(origin, end, 0, ticks) for (origin, end), ticks in longest.items())
    return Network(ports, links, timezone=clocks.zone)
