"""The columns that a timetable has and a schedule lacks: arrivals and block times."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from vertisafe.io.importers.site_rows import parse_span
from vertisafe.io.tables.decimals import settle_decimals
from vertisafe.io.tables.headers import dismissed_columns, header_key, header_unit, mapped_columns
from vertisafe.io.tables.table import Table, distinct
from vertisafe.io.text import refusal
from vertisafe.io.times.column import UNREAD, Mask, Ticks
from vertisafe.io.times.dates import LEADING_DATE, utc_ticks
from vertisafe.io.times.departures import read_departures
from vertisafe.io.times.doubts import check_unit
from vertisafe.model.notices import Notices
from vertisafe.model.problems import Problem
from vertisafe.model.schedule import Schedule

_REMARK = "(min|mins|minutes|s|sec|seconds|h|hours|local|localtime|lt|hhmm|hhmmss|utc)?"
_AIRBORNE = "airtime"
# By field, patterns of header keys, best first. Planned times go before actual ones, as for departures.
TIME_FIELDS = {
    "arrival": (
        "(crs|sched|scheduled|planned)arr(ival)?(time)?|sta|sibt",
        "arrival",
        "arr(ival)?(time|datetime)?|arrives?|timeofarrival|eta|eibt|landing(time)?|onblocks?|endtime",
    ),
    "blocktime": (
        "(crs|sched|scheduled|planned)(elapsed|block)(time)?",
        "blocktime|block(?=.)|(flight)?duration|elapsed(time)?|(flight|flying|travel|trip)time|eet",
    ),
}
_FIELD_NAMES = {"arrival": "arrival", "blocktime": "block_time"}
Pairs = Sequence[tuple[str, str]]


def is_utc(header: str) -> bool:
    return header_key(header).endswith(("utc", "gmt", "zulu"))


def find_time_columns(
    table: Table, pairs: Pairs, own: Pairs, used: Mapping[str, int], problems: Notices, doubts: list[Problem]
) -> dict[str, int]:
    """The positions of `arrival` and `block_time`. Of the user's `pairs`, `own` are those about these two."""
    own = [pair for pair in own if header_key(pair[0]) != "ignore"]
    mapped = mapped_columns(own, _FIELD_NAMES.values(), table.headers, problems.file)
    found = {field: position for field, position in mapped.items() if position is not None}
    taken = {*used.values(), *found.values(), *dismissed_columns(pairs, table.headers)}
    free = {n: header_key(header) for n, header in enumerate(table.headers) if n not in taken}
    for key, patterns in TIME_FIELDS.items():
        field = _FIELD_NAMES[key]
        for pattern in () if field in mapped else patterns:
            claims = [n for n, header in free.items() if re.fullmatch(f"(?:{pattern}){_REMARK}", header)]
            if len(claims) > 1:
                one, other = (table.headers[n] for n in claims[:2])
                message = f"two columns could be the {field}, '{one}' and '{other}'"
                raise refusal(f"{message}; choose with --column {field}=HEADER", problems.file)
            if claims:
                found[field] = claims[0]
                break
    if not found and (airborne := [n for n, header in free.items() if header == _AIRBORNE]):
        found["block_time"], header = airborne[0], table.headers[airborne[0]]
        message = (
            f"column '{header}' is taken as the block time, but leaves out taxiing; "
            f"add the arrivals, or accept it with --column block_time={header}"
        )
        doubts.append(Problem(message, problems.file, table.header_row))
    if not found:
        raise refusal(
            "no 'arrival' or 'block_time' column; name one with --column arrival=HEADER or --column "
            "block_time=HEADER, or get travel times from coordinates with `vertisafe build`. "
            f"The header has: {', '.join(filter(None, table.headers))[:200]}",
            problems.file,
            table.header_row,
        )
    return found


def read_block_times(table: Table, position: int, problems: Notices) -> Ticks:
    """Each row's ticks, or `UNREAD` for an empty cell. A timetable's 1:10 is hours and minutes."""
    header = table.headers[position]
    unit = header_unit(header)
    texts, codes = distinct(table.columns[position].str.strip_chars())
    ticks = np.full(len(texts), UNREAD)
    for code, text in enumerate(texts):
        plain = re.sub(r",(?![0-9]{3}$)", ".", text)
        if unit == "hhmm":
            plain = re.sub(r"^([0-9]{0,2}?)([0-9]{1,2})$", lambda m: f"0{m[1]}:{m[2]:0>2}", plain)
        plain = re.sub(r"^([0-9]{1,3}) ?[:h] ?([0-5][0-9])(?: ?m(?:in)?)?$", r"\1:\2:00", plain)
        try:
            if re.fullmatch("0[0-9]{3}", plain):
                raise ValueError("could be minutes or hours and minutes; write 70 or 1:10")
            if text and text.upper() != "NA":
                ticks[code] = parse_span(plain, unit)
        except ValueError as error:
            problems.add(str(error), row=int(table.rows[np.argmax(codes == code)]), field=header, value=text)
    return ticks[codes]


def read_arrivals(reader: Any, every: Schedule, given: Mask) -> Ticks:
    """The arrivals of the rows `given`, counted like the departures. One with no date has its departure's."""
    notation, fields, file = every.notation, reader.fields, reader.problems.file
    arrival, rows = every.departure.copy(), np.flatnonzero(given)
    if not len(rows):
        return arrival
    table, problems, dates = reader.table.take(rows), Notices(file), None
    header = table.headers[reader.positions["arrival"]]
    if notation.origin is not None:
        dates = fields["departure"].str.extract(f"({LEADING_DATE})").str.strip_chars("T, ")
        if "date" in fields:
            dates = dates.fill_null(fields["date"])
        if dates.has_nulls():  # A spreadsheet's serial numbers.
            dates = pl.Series([str(notation.moment(ticks).date()) for ticks in every.departure.tolist()])
        dates = dates.gather(rows)
    cells = {"arrival": fields["arrival"].gather(rows)}
    if dates is not None and not notation.offsets:  # So +1 is a day, even if every arrival has it.
        cells["arrival"] = cells["arrival"].str.replace(r"^([0-9][0-9:]* ?(?i:[ap]m)? ?[+-][0-9])$", "${1}d")
    numbers, comma = settle_decimals(table, cells, reader.options.decimal, problems)
    # Its doubts are about midnight, which an arrival is checked for against its own departure.
    ticks, own = read_departures(
        table, numbers["arrival"], problems, "arrival", zone=reader.network.timezone, in_utc=is_utc(header),
        date_order=notation.date_order, time_format=notation.time_format, dates=dates, decimal_comma=comma,
    )  # fmt: skip
    check_unit(header, own, table.header_row, problems, "arrival")
    for problem in problems.kept:
        reader.problems.add(problem.message, row=problem.row, field="arrival", value=problem.value)
    reader.problems.count_unlisted(problems.total - len(problems.kept))
    departs_in_utc = is_utc(table.headers[reader.positions["departure"]])
    alike = (own.kind, own.offsets, is_utc(header)) == (notation.kind, notation.offsets, departs_in_utc)
    if not alike and not problems.total:
        message = "must be written like the departures: both with dates or UTC offsets, or neither"
        reader.problems.add(message, row=int(table.rows[0]), field="arrival", value=cells["arrival"][0])
    elif own.origin is not None and notation.origin is not None:
        ticks = ticks + utc_ticks(own.origin) - utc_ticks(notation.origin)
    arrival[rows] = ticks
    return arrival
