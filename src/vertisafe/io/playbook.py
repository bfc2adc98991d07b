"""Read the table or JSON that `plan -o` writes, as a user may have edited it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io.options import ReadOptions
from vertisafe.io.playbook_json import is_result, result_rows
from vertisafe.io.schedule.side_table import FlightNames, read_side_table, span_of
from vertisafe.io.tables.headers import Columns, column_pairs
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, account, harmless
from vertisafe.io.text import source_name
from vertisafe.io.values import Choice, Content, Text
from vertisafe.io.words import spaced, word_key
from vertisafe.model.closure import Closure, closure_name
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, nearest, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix

_ACTIONS = ("ground", "undecided", "infeasible", "divert", "no plan")
PLAYBOOK = Schema(
    "playbook",
    Column(terms.CLOSURE),
    Column(terms.START, required=True),
    Column(terms.END, required=True),
    Column(terms.FLIGHT, required=True),
    Column(terms.LEG, required=True, may_be_empty=True),
    Column(terms.ALTERNATE, required=True, may_be_empty=True, kind=Text(Content.VERTIPORTS)),
    Column(terms.ORIGIN, name="from"),
    Column(terms.DESTINATION, name="to"),
    Column(terms.ACTION, kind=Choice({word_key(action): action for action in _ACTIONS})),
)
_LOOK_ALIKES = {terms.BACKUPS: "alternate", terms.ALTERNATE: "alternate", terms.STATUS: "action"}


class Entry(NamedTuple):
    """For closure times in `[start, end)`. The flight and the alternate go by position."""

    start: int
    end: int
    flight: int
    leg: int
    alternate: int
    row: int


@dataclass
class Page:
    """What a playbook says about one closure."""

    closure: Closure
    entries: list[Entry] = field(default_factory=list)
    no_plan: list[tuple[int, int]] = field(default_factory=list)
    """With the times that it calls undecided."""
    ground: list[tuple[int, int, int]] = field(default_factory=list)
    """Start, end and the flight to keep on the ground."""
    recovers: bool = False
    """Whether it has rows that only recovery gives."""


def read_playbook(
    source: Any,
    network: Network,
    schedule: Schedule,
    closure_of: Callable[[str], Closure],
    notices: Notices,
    *,
    default: Closure | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Page]:
    """One page for each closure in the table. `default` is the closure of rows that name none."""
    options = ReadOptions(pairs=column_pairs(columns), encoding=encoding, decimal=decimal)
    named: list[str] = []

    def unpack(data: Any) -> Any:
        if not is_result(data):
            return data
        closures, rows = result_rows(data, replace(schedule.notation, decimal_mark=None), source_name(source))
        named.extend(closures)
        return rows

    flights = FlightNames(schedule)
    flights.ids |= dict.fromkeys(schedule.stranded)  # The playbook may be older than what stranded them.
    match = read_side_table(
        PLAYBOOK, unpack(source), network, schedule, options, notices, flights=flights, unpack=unpack
    )
    if not match.complete:
        _refuse_single_plan(match)
        match.notices.raise_if_any()
    reader = _Reader(match, network, schedule, flights, closure_of, default)
    for closure in named:  # A playbook with no rows still says what closes.
        reader.page(closure, None)
    reader.read()
    for page in reader.pages.values():
        _check_overlaps(page.entries, network, schedule, match.notices)
    # What else a flight is said to be changes no instruction.
    judges: Judges = {
        **dict.fromkeys(_LOOK_ALIKES, _overrides),
        terms.AIRCRAFT: harmless,
        Content.AIRCRAFT: harmless,
    }
    account(match, judges, always=[_overrides])
    match.notices.raise_if_any()
    return list(reader.pages.values())


def _refuse_single_plan(match: Match) -> None:
    if "action" in match and "flight" in match and "start" not in match and "end" not in match:
        message = (
            "has no column 'start' or 'end', like a plan for one closure time; "
            f"a playbook is what plan writes without {Fix('at')}"
        )
        raise refusal(Code.MISSING_COLUMN, message, match.notices.file)


def _overrides(column: Unread) -> str | None:
    """A column such as `new alternate`, added by an editor who expects it to count."""
    match = column.match
    meant = [_LOOK_ALIKES[term] for term, _ in terms.terms_meant(column.header) if term in _LOOK_ALIKES]
    meant += re.findall(r"\b(?:new|revised|actual)?(closure|action|start|end)s?\b", spaced(column.header))
    for name in meant:
        if name not in match.settled and column.differs_from(match.texts(name), match.kind(name)).any():
            return f"it may be meant as the {name}{column.advice(name)}"
    return None


class _Reader:
    def __init__(
        self, match: Match, network: Network, schedule: Schedule, flights: FlightNames,
        closure_of: Callable[[str], Closure], default: Closure | None,
    ) -> None:  # fmt: skip
        self.match, self.network, self.schedule, self.flights = match, network, schedule, flights.positions
        self.closure_of, self.default = closure_of, default
        self.pages: dict[frozenset[tuple[str, int]], Page] = {}
        self.spelled: dict[str, Page] = {}

    def read(self) -> None:
        heads = list(self.match.rows(["action"]))
        actions = np.array([(row["action"] or "divert") if row.ok else "" for row in heads], str)
        pages = [self.page(row.text("closure"), row) if row.ok else None for row in heads]

        def rows(action: str, *fields: str) -> Iterator[tuple[Row, Page, tuple[int, int]]]:
            """Each action reads only the cells that it needs."""
            for row in self.match.rows(["start", "end", *fields], actions == action):
                page, span = pages[row.position], span_of(row)
                if action != "divert" and row.text("alternate"):
                    row.error(
                        Code.CONTRADICTION, "action", f"says {action}, but the row has an alternate", "divert"
                    )
                elif page and span and row.ok:
                    page.recovers |= action in ("ground", "undecided")
                    yield row, page, span

        for row, page, span in rows("divert", "flight", "leg", "from", "to"):
            flight = self.flights.get(row["flight"])
            if flight is None or self.no_longer_flown(row, flight, page.closure):
                continue
            if self.has_leg(row, flight) and (port := self.alternate(row, flight, page.closure)) is not None:
                page.entries.append(Entry(*span, flight, row["leg"], port, row.number))
        for row, page, span in rows("ground", "flight", "leg"):
            if row["leg"] not in (None, 1):
                row.error(
                    Code.BAD_VALUE, "leg", "must be empty: a flight is grounded at its origin, as a whole"
                )
            elif row["flight"] in self.flights:
                page.ground.append((*span, self.flights[row["flight"]]))
        for _, page, span in (*rows("no plan"), *rows("undecided")):
            page.no_plan.append(span)

    def page(self, text: str, row: Row | None) -> Page | None:
        if text not in self.spelled:
            notices, number = self.match.notices, row.number if row else None
            try:
                closure = self.closure_of(text) if text else self.default
            except InputError as error:
                for fault in error.problems:
                    notices.error(
                        Code(fault.code), fault.message, row=number, field="closure", value=text,
                        suggestion=fault.suggestion,
                    )  # fmt: skip
                return None
            if closure is None:
                message = f"is missing; fill it in, or give one {Fix('close')}"
                notices.error(Code.MISSING_VALUE, message, row=number, field="closure")
                return None
            self.spelled[text] = self.pages.setdefault(frozenset(closure.items()), Page(closure))
        return self.spelled[text]

    def stops(self, flight: int) -> Sequence[str]:
        return self.schedule.routes[int(self.schedule.route[flight])].stops

    def no_longer_flown(self, row: Row, flight: int, closure: Closure) -> bool:
        """Whether the row is for a planned leg that the flight has given up by ending early."""
        route, leg = self.schedule.routes[int(self.schedule.route[flight])], row["leg"]
        if route.ending is None or leg is None:
            return False

        def is_on(stops: Sequence[str]) -> bool:
            if leg >= len(stops) or stops[leg] not in closure:
                return False
            return row["from"] in (None, stops[leg - 1]) and row["to"] in (None, stops[leg])

        return is_on(route.ending.planned.stops) and not is_on(route.stops)

    def has_leg(self, row: Row, flight: int) -> bool:
        """Whether the flight has the row's leg, with the ends that the row gives it."""
        stops, leg, id = self.stops(flight), row["leg"], row["flight"]
        fitting = [
            number
            for number in range(1, len(stops))
            if row["from"] in (None, stops[number - 1]) and row["to"] in (None, stops[number])
        ]
        hint = str(fitting[0]) if len(fitting) == 1 else None
        if leg is None or leg >= len(stops):
            row.error(Code.UNKNOWN_ID, "leg", f"must be a leg of {id}, from 1 to {len(stops) - 1}", hint)
        elif leg not in fitting:
            said = " ".join(f"{name} {row.text(name)}" for name in ("from", "to") if row[name])
            message = f"leg {leg} of {id} is from {stops[leg - 1]} to {stops[leg]}, not {said}"
            row.error(Code.CONTRADICTION, "leg", message, hint)
        return row.ok

    def alternate(self, row: Row, flight: int, closure: Closure) -> int | None:
        text, leg = row.text("alternate"), row["leg"]
        origin, destination = self.stops(flight)[leg - 1 : leg + 1]
        if destination not in closure:
            message = f"ends at {destination}, which closing {closure_name(closure)} leaves open"
            row.error(Code.CONTRADICTION, "leg", f"leg {leg} {message}, so no flight diverts on it")
            return None
        route = self.schedule.routes[int(self.schedule.route[flight])]
        backups = self.network.legs(route)[leg - 1].link.alternates
        usable = [name for name in backups if closure.get(name) != 0]
        port = self.match.known.ids[Content.VERTIPORTS].find(text)
        if port is not None and port in usable:
            return self.network.index[port]
        cause = f"'{text}' is {'closed' if port in backups else 'not a backup'}" if text else "is empty"
        way = f"from {origin} to {destination}" + (f" for type {route.type}" if route.type else "")
        message = f"{cause}; {way} the choice is {', '.join(usable) or 'none'}"
        mistyped = port is None and not self.match.notices.full
        row.error(Code.BAD_VALUE, "alternate", message, nearest(text, usable) if mistyped else None)
        return None


def _check_overlaps(entries: list[Entry], network: Network, schedule: Schedule, notices: Notices) -> None:
    running: dict[tuple[int, int], list[Entry]] = {}
    for entry in sorted(entries):
        key = entry.flight, entry.leg
        running[key] = [other for other in running.get(key, ()) if other.end > entry.start]
        if other := next((other for other in running[key] if other.alternate != entry.alternate), None):
            here, there = (network.vertiports[one.alternate].id for one in (entry, other))
            when = schedule.notation.format(entry.start)
            notices.error(
                Code.CONTRADICTION,
                f"sends {schedule.flight_id(entry.flight)} to {here} at {when}, but row {other.row} sends it "
                f"to {there} then; end one row where the other starts",
                row=entry.row,
                field="alternate",
            )
        running[key].append(entry)
