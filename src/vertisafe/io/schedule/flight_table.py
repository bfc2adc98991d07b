"""A table of flights whose columns are known, and whose cells are still text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from itertools import chain

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import limits, words
from vertisafe.io.names import Names
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.columns import CALENDAR_FIELDS, OWN_FIELDS, match_columns
from vertisafe.io.tables.frames import from_polars
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.schema import Schema
from vertisafe.io.tables.table import Table
from vertisafe.io.times.column import Mask
from vertisafe.io.times.dates import parse_date
from vertisafe.io.values import Content, Known
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, refusal


@dataclass(frozen=True, eq=False)
class FlightTable:
    match: Match
    options: ReadOptions
    day: date | None
    misshapen: Notices
    """The errors of rows that do not fit the header, and so are not in `table`."""
    total: Table | None = None
    """The sum at the table's foot."""
    skipped: Table | None = None

    @property
    def table(self) -> Table:
        return self.match.table

    @property
    def notices(self) -> Notices:
        return self.match.notices

    @property
    def positions(self) -> Mapping[str, int]:
        return self.match.positions

    @cached_property
    def fields(self) -> Mapping[str, pl.Series]:
        """Each field's cells, without the spaces around them. An actual aircraft replaces the planned one."""
        fields = {field: self.match.texts(field) for field in self.positions}
        if (actual := fields.get("actual_aircraft")) is not None:
            fields["aircraft"] = actual.zip_with(pl.Series(filled(actual)), self.match.texts("aircraft"))
        return fields

    def header(self, field: str) -> str:
        return self.match.header(field)

    def cells(self, field: str, rows: Mask) -> pl.Series:
        """The field's cells, with all but `rows` emptied."""
        cells = self.fields[field]
        return cells if rows.all() else cells.clone().scatter(np.flatnonzero(~rows), "")

    @property
    def skipped_rows(self) -> NDArray[np.int64]:
        """Every row that is left out because it cannot be read, in order."""
        rows = self.misshapen.bad_rows()
        return rows if self.skipped is None else np.union1d(rows, self.skipped.rows)

    def without(self, bad: Mask) -> "FlightTable":
        """With the `bad` rows among the `skipped`."""
        table, skipped = self.table.take(np.flatnonzero(~bad)), self.table.take(np.flatnonzero(bad))
        if self.skipped is not None:
            skipped = joined([self.skipped, skipped])
        return replace(self, match=replace(self.match, table=table), skipped=skipped)

    def telling(self, notices: Notices) -> "FlightTable":
        return replace(self, match=replace(self.match, notices=notices))

    def refuse(
        self, rows: Mask, code: Code, field: str, why: str | Callable[[int], str], cause: str = ""
    ) -> None:
        """An error in `field` of each of `rows`. `why` is the message, or gives it for a row's position.

        Messages that differ share one line if they have a `cause`.
        """

        def add(position: int, row: int) -> None:
            message = why if isinstance(why, str) else why(position)
            self.notices.error(
                code, message, row=row, field=field, value=self.fields[field][position], cause=cause
            )

        self.table.report(rows, self.notices, add)

    def refuse_kinds(self, kind: NDArray[np.int64], faults: Mapping[int, list[Problem]], among: Mask) -> None:
        """For rows that fall into a few kinds: give each of `among` the `faults` of its `kind`."""
        if not faults:
            return
        positions = np.flatnonzero(among & np.isin(kind, list(faults)))
        positions = positions[np.argsort(kind[positions], kind="stable")]
        groups = np.split(positions, np.flatnonzero(np.diff(kind[positions])) + 1) if len(positions) else []
        # An unknown vertiport is one fault, whichever columns name it. It is told for the first.
        found: dict[Problem, dict[str | None, list[NDArray[np.int64]]]] = {}
        for group in sorted(groups, key=lambda group: group[0]):
            for fault in faults[int(kind[group[0]])]:
                by_field = found.setdefault(replace(fault, field=None) if fault.value else fault, {})
                by_field.setdefault(fault.field, []).append(self.table.rows[group])
        for fault, by_field in found.items():
            field, *others = by_field
            rows = np.sort(np.concatenate(by_field[field]))
            self.notices.error(
                Code(fault.code), fault.message, rows=rows, field=field, value=fault.value,
                suggestion=fault.suggestion,
            )  # fmt: skip
            for other in others:
                self.notices.count_more(np.setdiff1d(np.concatenate(by_field[other]), rows))


def filled(cells: pl.Series) -> Mask:
    """Which cells hold more than a dash or the like."""
    return ((cells != "") & ~cells.str.to_lowercase().is_in(list(words.PLACEHOLDERS))).to_numpy()


def open_flights(
    source: object, schema: Schema, options: ReadOptions, notices: Notices, network: Network | None = None
) -> FlightTable:
    """Read `source`, and find the columns of `schema` in it. A missing one is an error in `notices`."""
    day = None if options.day is None else parse_day(options.day, options.date_order)
    known = Known() if network is None else _ids_of(network)
    misshapen = notices.apart()
    table = read_table(
        source, misshapen, expected=_telling_headers(schema, options), encoding=options.encoding,
        sheet=options.sheet, known=chain(*(names.ids for names in known.ids.values()), *options.pairs),
        wanted=schema,
    )  # fmt: skip
    if not (options.skip_bad_rows and len(misshapen.bad_rows())):
        try:
            misshapen.raise_if_any()
        except InputError as error:
            notices.absorb(error)
    limits.check(len(table), limits.MOST_ROWS, "flights", notices.file)
    if not table.headers and not len(table):  # An empty list has no header to check.
        empty = pl.DataFrame(schema=dict.fromkeys(("origin", "destination", "departure"), pl.String))
        table, options = from_polars(empty, None), replace(options, pairs=[])
    match = match_columns(table, schema, options, notices, known)
    foot = np.arange(len(match.table), len(table))
    return FlightTable(match, options, day, misshapen, table.take(foot) if len(foot) else None)


def _telling_headers(schema: Schema, options: ReadOptions) -> set[str]:
    """Those that show which row is the header and which sheet is meant, as other tables do not have them."""
    common = ("status", "cancelled", "type", "passengers", "actual_aircraft", *CALENDAR_FIELDS, *OWN_FIELDS)
    return schema.changed(without=common).headers(options.pairs) - {"start", "end"}


def _ids_of(network: Network) -> Known:
    ids = {
        Content.VERTIPORTS: Names.of_vertiports(network),
        Content.ROUTES: Names(route.id for route in network.routes),
    }
    if network.types:
        ids[Content.TYPES] = Names(network.types)
    return Known(ids)


def parse_day(value: str | date, date_order: str | None, field: str = "day") -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return parse_date(str(value).strip()).read(date_order)
    except ValueError as error:
        raise refusal(Code.BAD_OPTION, str(error), field=field, value=str(value)) from None


def joined(tables: Sequence[Table]) -> Table:
    """The rows of parts of one table."""
    columns = tuple(pl.concat(parts) for parts in zip(*(table.columns for table in tables), strict=True))
    return replace(tables[0], columns=columns, rows=np.concatenate([table.rows for table in tables]))
