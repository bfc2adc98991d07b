"""Read the table or JSON that `plan -o` writes, as a user may have edited it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import polars as pl

from vertisafe.io.doubts import doubting
from vertisafe.io.names import Names
from vertisafe.io.options import ReadOptions
from vertisafe.io.playbook_json import is_result, result_rows
from vertisafe.io.schedule.side_table import SideTable
from vertisafe.io.tables.headers import Columns, column_pairs, header_key
from vertisafe.io.tables.table import Table
from vertisafe.io.text import refusal
from vertisafe.model.closure import Closure, closure_name
from vertisafe.model.network import Network, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, nearest
from vertisafe.model.schedule import Schedule

_LOOK_ALIKES = {
    "alternate": "(alternate|backup|divertto|override)[0-9]*$",
    "closure": "^(clos(ed?|ing)|closures)",
    "action": "action|^status",
    "start": "(new|revised|actual)start",
    "end": "(new|revised|actual)end",
}
_ACTIONS = ("divert", "ground", "no plan", "undecided", "infeasible")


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
    *,
    default: Closure | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Page]:
    """One page for each closure in the table. `default` is the closure of rows that name none."""
    options = ReadOptions(pairs=column_pairs(columns), encoding=encoding, decimal=decimal)
    reader = _Reader(source, network, schedule, closure_of, default)
    with doubting() as doubts:
        for cells in reader.rows(options, chain(network.index, reader.flights), [_overrides], doubts):
            reader.read(cells)
        for page in reader.pages.values():
            _check_overlaps(page.entries, network, schedule, reader.problems)
        reader.problems.raise_if_any()
    return list(reader.pages.values())


def _overrides(header: str, cells: pl.Series) -> str | None:
    """A column such as `new alternate`, added by an editor who expects it to count."""
    key = header_key(header)
    for name, pattern in _LOOK_ALIKES.items():
        if re.search(pattern, key):
            return f"it may be meant as the {name}, which is read only from a column called {name}"
    return None


class _Reader(SideTable):
    name, required, times = "playbook", ("start", "end", "flight", "leg", "alternate"), ("start", "end")
    fields = (*required, "closure", "from", "to", "action")
    hint = "a playbook is what plan -o writes without --at"

    def __init__(
        self, source: object, network: Network, schedule: Schedule, closure_of: Callable[[str], Closure],
        default: Closure | None,
    ) -> None:  # fmt: skip
        super().__init__(source, schedule)
        self.network, self.closure_of, self.default = network, closure_of, default
        ids = schedule.flight_ids or map(schedule.flight_id, range(len(schedule)))
        self.flights = {id: number for number, id in enumerate(ids)}
        self.names = Names(self.flights)
        self.pages: dict[frozenset[tuple[str, int]], Page] = {}
        self.spelled: dict[str, Page] = {}

    def unpack(self, data: Any) -> Any:
        if not is_result(data):
            return data
        closures, rows = result_rows(data, self.notation, self.problems.file)
        for closure in closures:
            self.page(closure)  # A playbook with no rows still says what closes.
        return rows

    def _find_columns(self, table: Table) -> dict[str, int]:
        keys = {header_key(header) for header in table.headers}
        if {"action", "flight"} <= keys and keys.isdisjoint(self.times):
            message = f"has no column 'start' or 'end', like a plan for one closure time; {self.hint}"
            raise refusal(message, self.problems.file)
        return super()._find_columns(table)

    def read(self, cells: dict[str, str]) -> None:
        action = fold_id(cells["action"]) or "divert"
        if action not in _ACTIONS:
            message = "must be ground, undecided, divert or no plan"
            self.fault("action", message, cells["action"], nearest(action, _ACTIONS))
            return
        page = self.page(cells["closure"])
        if action == "infeasible":
            return
        span = self.span(cells)
        if page and action in ("ground", "undecided"):
            page.recovers = True
        if action != "divert" and cells["alternate"]:
            self.fault("action", f"says {action}, but the row has an alternate", suggestion="divert")
        elif action == "ground":
            flight = self.grounded(cells)
            if page and span and flight is not None:
                page.ground.append((*span, flight))
        elif action != "divert":
            if page and span:
                page.no_plan.append(span)
        elif (leg := self.leg(cells)) and page:
            port = self.alternate(cells["alternate"], *leg, page.closure)
            if span and port is not None:
                page.entries.append(Entry(*span, *leg, port, self.row))

    def page(self, text: str) -> Page | None:
        if text not in self.spelled:
            try:
                closure = self.closure_of(text) if text else self.default
            except InputError as error:
                for problem in error.problems:
                    self.fault("closure", problem.message, text, problem.suggestion)
                return None
            if closure is None:
                self.fault("closure", "is missing; fill it in, or give one --close")
                return None
            self.spelled[text] = self.pages.setdefault(frozenset(closure.items()), Page(closure))
        return self.spelled[text]

    def flight(self, text: str) -> str | None:
        if (id := self.names.find(text)) is None:
            message = f"the schedule has no flight '{text}'" if text else "is empty; name a flight"
            self.fault("flight", message, text, self.names.near(text))
        return id

    def grounded(self, cells: dict[str, str]) -> int | None:
        if (id := self.flight(cells["flight"])) is None:
            return None
        if not re.fullmatch(r"(1([.,]0*)?)?", cells["leg"]):
            self.fault("leg", "must be empty: a flight is grounded at its origin, as a whole", cells["leg"])
            return None
        return self.flights[id]

    def leg(self, cells: dict[str, str]) -> tuple[int, int] | None:
        if (id := self.flight(cells["flight"])) is None:
            return None
        stops = self.stops(self.flights[id])
        ends = {name: self.network.find(cells[name]) for name in ("from", "to") if cells[name]}
        fitting = [
            leg
            for leg in range(1, len(stops))
            if all(stops[leg - (name == "from")] == port for name, port in ends.items())
        ]
        hint = str(fitting[0]) if len(fitting) == 1 else None
        number = re.fullmatch(r"([0-9]{1,9})([.,]0*)?", cells["leg"])
        if not number or not 1 <= (leg := int(number[1])) < len(stops):
            self.fault("leg", f"must be a leg of {id}, from 1 to {len(stops) - 1}", cells["leg"], hint)
        elif leg not in fitting:
            said = " ".join(f"{name} {cells[name]}" for name in ends)
            message = f"leg {leg} of {id} is from {stops[leg - 1]} to {stops[leg]}, not {said}"
            self.fault("leg", message, suggestion=hint)
        else:
            return self.flights[id], leg
        return None

    def stops(self, flight: int) -> Sequence[str]:
        return self.schedule.routes[int(self.schedule.route[flight])].stops

    def alternate(self, text: str, flight: int, leg: int, closure: Closure) -> int | None:
        origin, destination = self.stops(flight)[leg - 1 : leg + 1]
        if destination not in closure:
            message = f"ends at {destination}, which closing {closure_name(closure)} leaves open"
            self.fault("leg", f"leg {leg} {message}, so no flight diverts on it")
            return None
        route = self.schedule.routes[int(self.schedule.route[flight])]
        backups = self.network.legs(route)[leg - 1].link.alternates
        usable, port = [name for name in backups if closure.get(name) != 0], self.network.find(text)
        if port is not None and port in usable:
            return self.network.index[port]
        cause = f"'{text}' is {'closed' if port in backups else 'not a backup'}" if text else "is empty"
        way = f"from {origin} to {destination}" + (f" for type {route.type}" if route.type else "")
        message = f"{cause}; {way} the choice is {', '.join(usable) or 'none'}"
        mistyped = port is None and not self.problems.full
        self.fault("alternate", message, text, nearest(text, usable) if mistyped else None)
        return None


def _check_overlaps(entries: list[Entry], network: Network, schedule: Schedule, problems: Notices) -> None:
    running: dict[tuple[int, int], list[Entry]] = {}
    for entry in sorted(entries):
        key = entry.flight, entry.leg
        running[key] = [other for other in running.get(key, ()) if other.end > entry.start]
        if other := next((other for other in running[key] if other.alternate != entry.alternate), None):
            here, there = (network.vertiports[one.alternate].id for one in (entry, other))
            when = schedule.notation.format(entry.start)
            problems.add(
                f"sends {schedule.flight_id(entry.flight)} to {here} at {when}, but row {other.row} sends it "
                f"to {there} then; end one row where the other starts",
                row=entry.row,
                field="alternate",
            )
        running[key].append(entry)
