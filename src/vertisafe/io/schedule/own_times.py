"""The columns in which a flight has its own lateness, travel time and ground time."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from vertisafe.io.schedule.columns import OWN_FIELDS, duration_unit
from vertisafe.io.schedule.flight_routes import UNKNOWN
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.table import Table, distinct
from vertisafe.io.times.column import UNREAD, Mask, Ticks, matches, quick_numbers
from vertisafe.io.times.parsing import parse_length
from vertisafe.model.durations import durations
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import OWN_TIMES, UNSET, Schedule
from vertisafe.model.time import LONGEST, format_minutes


class OwnTimes:
    """Reads them from a table. A row with a fault gets an `UNKNOWN` route, so that later checks skip it."""

    def __init__(
        self, table: Table, positions: Mapping[str, int], problems: Notices, doubts: list[Problem]
    ) -> None:
        self.table, self.problems, self.doubts = table, problems, doubts
        mine = {field: positions[field] for field in OWN_FIELDS if field in positions}
        self.headers = {field: table.headers[position].strip() for field, position in mine.items()}
        self.texts = table.texts(mine)
        self.faulty = np.zeros(len(table), np.bool_)

    def add_to(self, schedule: Schedule, network: Network, decimal: str | None, notes: list[str]) -> Schedule:
        numbers = {field: texts for field, texts in self.texts.items() if (texts != "").any()}
        if not numbers:
            return schedule
        comma = False
        if decimal or self.table.separator == ";" or not all(map(_all_plain, numbers.values())):
            numbers, comma = settle_decimals(self.table, numbers, decimal, self.problems)
        own = np.full((len(schedule), len(OWN_FIELDS)), UNSET, np.int64).view(OWN_TIMES)[:, 0]
        for field, texts in numbers.items():
            own[field] = self._column(field, texts, comma)
            self._doubt_unit(field, texts, schedule.notation.time_format)
        schedule = replace(schedule, own_times=own)
        self._check(schedule, network)
        read = ", ".join(self._described(field) for field in numbers)
        notes.append(f"Flights have their own {read}; an empty cell leaves the network's value.")
        if self.faulty.any():
            return replace(schedule, route=np.where(self.faulty, UNKNOWN, schedule.route).astype(np.int32))
        return schedule

    def _described(self, field: str) -> str:
        header = self.headers[field]
        unit = duration_unit(header)
        return field if header == field else f"{field} (column '{header}'{f', in {unit}' if unit else ''})"

    def _column(self, field: str, texts: pl.Series, comma: bool) -> Ticks:
        unit = duration_unit(self.headers[field]) or "minutes"
        quick = quick_numbers(texts, unit, comma)
        left = (quick == UNREAD) & (texts != "").to_numpy()
        ticks = np.where(quick == UNREAD, UNSET, quick)
        if left.any():
            codes = np.full(len(texts), -1, np.int64)
            spellings, codes[left] = distinct(texts.filter(left))
            values, faults = np.full(len(spellings), UNSET, np.int64), {}
            for code, spelling in enumerate(spellings):
                try:
                    values[code] = parse_length(spelling, unit, comma)
                except ValueError as error:
                    faults[code] = str(error)
            ticks[left] = values[codes[left]]
            self._refuse(np.isin(codes, list(faults)), field, lambda position: faults[int(codes[position])])
        return ticks

    def _doubt_unit(self, field: str, texts: pl.Series, time_format: str | None) -> None:
        header, row, message = self.headers[field], self.table.header_row, None
        if texts.str.contains(":", literal=True).any():
            long = matches(texts, r"^0?([2-9]|[1-5][0-9]):[0-5][0-9]$")
            if long.any() and not duration_unit(header):
                text, row = texts[int(long.argmax())], int(self.table.rows[long.argmax()])
                message = f"{text} is read as hours and minutes; write {text}:00, or 0:{text:0>5} for minutes"
        elif time_format in ("seconds", "milliseconds", "hours", "days") and not duration_unit(header):
            message = (
                f"column '{header}' is read as minutes, although departures are {time_format}; "
                f"name its unit in the header, as in {field}_{time_format} or {field}_minutes"
            )
        if message:
            self.doubts.append(Problem(message, self.problems.file, row, field))

    def _check(self, schedule: Schedule, network: Network) -> None:
        own = schedule.own_times
        assert own is not None
        zero = own["ground_time"] == 0
        self._refuse(zero, "ground_time", lambda _: "must be above 0, or empty for the network's")
        legs = np.array([len(route.stops) - 1 for route in schedule.routes] + [0])[schedule.route]

        def several(position: int) -> str:
            route = schedule.routes[schedule.route[position]]
            return (
                f"is only for a flight of one leg, and route '{route.id}' has {legs[position]}; "
                "leave it empty, and give the route its own legs in the network"
            )

        for field in ("min_time", "max_time"):
            self._refuse((own[field] != UNSET) & (legs > 1) & ~self.faulty, field, several)
        taken = durations(network, schedule)
        crossed = (taken.fastest > taken.slowest) & (legs == 1) & ~self.faulty
        has_min = own["min_time"] != UNSET

        def above(position: int) -> str:
            limit = f"max_time {format_minutes(taken.slowest[position])}"
            if own["max_time"][position] == UNSET:
                return f"is above the network's {limit}; give the flight its own max_time too"
            return f"is above {limit}"

        def below(position: int) -> str:
            limit = format_minutes(taken.fastest[position])
            return f"is below the network's min_time {limit}; give the flight its own min_time too"

        self._refuse(crossed & has_min, "min_time", above)
        self._refuse(crossed & ~has_min, "max_time", below)
        endless = (taken.latest_end > LONGEST) & ~self.faulty
        self._refuse(endless, next(iter(self.texts)), lambda _: "the flight may take more than 100 years")

    def _refuse(self, rows: Mask, field: str, why: Callable[[int], str]) -> None:
        def add(position: int, row: int) -> None:
            self.problems.add(why(position), row=row, field=field, value=self.texts[field][position])

        self.table.report(rows, self.problems, add)
        self.faulty |= rows


def _all_plain(texts: pl.Series) -> bool:
    """Whether each cell is empty or a number as a program writes it."""
    return texts.cast(pl.Float64, strict=False).null_count() == (texts == "").sum()
