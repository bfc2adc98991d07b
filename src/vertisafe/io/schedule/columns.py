"""Which column of a table holds which field of a schedule."""

import re
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher, get_close_matches

import polars as pl

from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.statuses import CANCELLED, says
from vertisafe.io.tables.headers import (
    column_option,
    dismissed_columns,
    header_key,
    header_unit,
    mapped_columns,
)
from vertisafe.io.tables.table import Table
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest

_PLACE = "{0} {0}id {0}code {0}vertiport {0}vertiportid {0}airport {0}port {0}stop {0}station"
# For each field, its usual other names, and then the vague ones that count only when nothing better is there.
_NAMES = {
    "flight": ("flightid flightno flightnr flightnum flightnumber flt fltno", "id callsign trip tripid"),
    "route": ("routeid routeno routenumber routename routecode", ""),
    "origin": (f"{_PLACE.format('origin')} {_PLACE.format('from')} orig adep departureairport "
               "departurevertiport", "source"),
    "destination": (f"{_PLACE.format('destination')} {_PLACE.format('to')} dest ades arrivalairport "
                    "arrivalvertiport", "target"),
    "departure": ("departuretime deptime etd std eobt dep depart departs departuredatetime timeofdeparture "
                  "scheduleddeparture scheduleddeparturetime takeoff takeofftime", "time starttime datetime"),
    "date": ("departuredate depdate flightdate servicedate dateofflight dof datum",
             "fldate fltdate opdate operatingdate"),
    "aircraft": ("aircraftid aircraftno aircraftnumber aircraftreg aircraftregistration tail tailno tailnr "
                 "tailnum tailnumber tailid registration reg vehicleid", "acft ac vehicle plane"),
    "status": ("flightstatus fltstatus legstatus opsstatus operationalstatus statut estado", "state"),
    "cancelled": ("canceled iscancelled iscanceled cancelledflag canceledflag cancelflag cancel cnl cxl", ""),
    "days": ("daysofoperation dayofoperation operatingdays operationdays opdays opsdays daysofweek dayofweek "
             "weekdays weekday dow doop servicedays verkehrstage", "frequency freq"),
    "valid_from": ("validfrom effectivefrom effectivedate efffrom effdate periodfrom periodstart",
                   "effective startdate fromdate datefrom"),
    "valid_until": ("validuntil validto validtill validthrough effectiveto effectiveuntil effto "
                    "discontinuedate discdate periodto periodend", "discontinue enddate todate dateto until"),
    "max_late": ("maxlateness maximumlate maximumlateness maxdelay maximumdelay", ""),
    "min_time": ("minimumtime mintraveltime minimumtraveltime minflighttime minimumflighttime", ""),
    "max_time": ("maximumtime maxtraveltime maximumtraveltime maxflighttime maximumflighttime", ""),
    "ground_time": ("", "turnaround turnaroundtime turnround turntime dwell dwelltime"),
    "type": ("aircrafttype actype acfttype vehicletype aircraftmodel", "equipment equip eqp fleet model"),
}  # fmt: skip
FIELDS = tuple(_NAMES)
CALENDAR_FIELDS = ("days", "valid_from", "valid_until")
OWN_FIELDS = ("max_late", "min_time", "max_time", "ground_time")
_OPTIONAL = ("status", "cancelled", *CALENDAR_FIELDS, *OWN_FIELDS, "type")
# What may follow the name of a duration.
_UNITS = {
    ending: unit
    for unit, endings in {
        "minutes": "min mins minutes inminutes",
        "seconds": "s sec secs seconds inseconds",
        "hours": "h hr hrs hours inhours",
        "milliseconds": "ms milliseconds",
        "days": "days",
        "hhmm": "hhmm",
    }.items()
    for ending in endings.split()
}
# What may follow the name of the departure. Units other than minutes may not: they would be misread.
_REMARKS = ("min", "mins", "minutes", "local", "localtime", "lt", "hhmm", "hhmmss", "utc")
_RANKS = {
    name: (field, rank) for field in FIELDS for rank in (2, 1) for name in _NAMES[field][rank - 1].split()
}
_RANKS |= {header_key(field): (field, 0) for field in FIELDS}
_RANKS |= {
    name + remark: (field, max(rank, 1))
    for name, (field, rank) in _RANKS.items()
    if field == "departure"
    for remark in _REMARKS
}
_DURATION_UNITS = {
    name + ending: (name, unit)
    for name, (field, _) in _RANKS.items()
    if field in OWN_FIELDS
    for ending, unit in _UNITS.items()
}
_RANKS |= {key: (_RANKS[name][0], max(_RANKS[name][1], 1)) for key, (name, _) in _DURATION_UNITS.items()}
HEADERS = tuple(name for name, (field, _) in _RANKS.items() if field not in _OPTIONAL)
_DAYS = ("day", "days", "weekday", "dayofweek", "dow", "serviceday", "departureday", "dayoffset")


def find_columns(
    table: Table, pairs: Collection[tuple[str, str]], problems: Notices, options: ReadOptions, typed: bool
) -> tuple[dict[str, int], set[str]]:
    """The position of each field that the table has, and the fields that the user has settled.

    `typed` says whether the network has aircraft types. Raises if the rows cannot be read without more.
    """
    one_day, ignore_aircraft = options.day is not None, options.ignore_aircraft
    fields = [field for field in FIELDS if typed or field != "type"]
    mapped = mapped_columns(pairs, fields, table.headers, problems.file)
    dismissed = dismissed_columns(pairs, table.headers)
    found = {field: position for field, position in mapped.items() if position is not None}
    faults = Notices(problems.file)
    claims: dict[str, dict[int, list[int]]] = {}
    for position, header in enumerate(table.headers):
        field, rank = _RANKS.get(header_key(header), ("", 0))
        if header_key(header) == "day" and table.columns[position].str.contains(r"^\s*[A-Za-z]{2}\D*$").all():
            field, rank = "days", 2
        if field == "date" and rank == 2 and not one_day and table.columns[position].n_unique() == 1:
            continue  # It changes no verdict, so is not worth a refusal of its spelling.
        if field in OWN_FIELDS and rank and not _all_lengths(table.columns[position], field):
            continue  # Under another name it may be something else, which the concerns then doubt.
        if field in fields and field not in mapped and position not in {*mapped.values(), *dismissed}:
            claims.setdefault(field, {}).setdefault(rank, []).append(position)
    for field, by_rank in claims.items():
        rank = min(by_rank)
        found[field], *rivals = by_rank[rank]
        if rivals and rank and field == "flight":
            del found[field]  # Ids are only labels, so not worth a refusal.
        elif rivals and field not in _OPTIONAL and not (field == "aircraft" and ignore_aircraft):
            one, other = table.headers[found[field]], table.headers[rivals[0]]
            message = f"two columns could be the {field}, '{one}' and '{other}'"
            faults.add(
                f"{message}; choose with {column_option(field, one)}", row=table.header_row, field=field
            )
    vague_ids = "flight" in claims and "flight" in found and min(claims["flight"]) == 2
    if vague_ids and table.columns[found["flight"]].is_duplicated().any():
        del found["flight"]  # They are the ids of something else.
    vague_status = "status" in claims and min(claims["status"]) == 2
    if vague_status and not says(table.columns[found["status"]].str.strip_chars(), CANCELLED).any():
        del found["status"]  # A `state` is also part of an address.
    if not one_day:
        found = {field: position for field, position in found.items() if field not in CALENDAR_FIELDS}

    others = [position for position in range(len(table.headers)) if position not in found.values()]
    for field in _missing(found):
        _report_missing(table, field, [table.headers[position] for position in others], faults)
    faults.raise_if_any()  # With a wrong header, complaints about the rows would only mislead.
    settled = {field for field in mapped if one_day or field not in CALENDAR_FIELDS or mapped[field] is None}
    settled |= {"aircraft"} if ignore_aircraft else set()
    for position in others:
        if position not in dismissed:
            _refuse_to_ignore(table, position, found, settled, problems)
    return found, settled


def _all_lengths(column: pl.Series, field: str) -> bool:
    cells = column.str.strip_chars()
    fit = cells.str.contains(r"^(?:[0-9][0-9.,:]*(?: ?(?:min|s|h)[a-z]*)?|P[T0-9].*|[0-9]+ days? .*)$")
    if field == "ground_time":
        fit &= cells.str.contains("[1-9]")
    return bool((fit | (cells == "")).all())


def duration_unit(header: str) -> str | None:
    """The unit that the header of a duration names, if any."""
    name, unit = _DURATION_UNITS.get(header_key(header), ("", None))
    if unit is None or header_key(header) == name + "s":  # `Ground times` names no unit.
        return header_unit(header)
    return unit


def _missing(found: Mapping[str, int]) -> list[str]:
    ends = [field for field in ("origin", "destination") if field not in found]
    where = [] if "route" in found else ["route"] if len(ends) == 2 else ends
    return where if "departure" in found else [*where, "departure"]


def _report_missing(table: Table, field: str, unused: list[str], faults: Notices) -> None:
    near = next((header for header in unused if meant_field(header) == field), None) or nearest(field, unused)
    message = f"no '{field}' column"
    if field != "departure":
        message += " (flights need 'route', or 'origin' and 'destination')"
    if near is None:
        message += f"; the header has: {', '.join(filter(None, table.headers))[:200]}"
        faults.add(f"{message}; name it with --column {field}=HEADER", row=table.header_row)
    else:
        message += f", but one called '{near}', which {column_option(field, near)} would read"
        faults.add(message, row=table.header_row, value=near, suggestion=field)


def _refuse_to_ignore(
    table: Table, position: int, found: Mapping[str, int], settled: Collection[str], problems: Notices
) -> None:
    """Refuse a column without which the verdict is all but sure to be wrong. Others are at most doubts."""
    header = table.headers[position]
    meant = "date" if header_key(header) in _DAYS else meant_field(header)
    if (
        meant is None
        or meant in settled
        or not (meant in ("aircraft", "route") or header_key(header) in _DAYS)
    ):
        return
    cells = table.columns[position].str.strip_chars()
    only_here = cells != ""
    if meant in found:
        only_here &= table.columns[found[meant]].str.strip_chars() == ""
    if not only_here.any():
        return
    remedy = f"read it with {column_option(meant, header)}"
    if meant == "date":
        dated = table.columns[found["departure"]].str.contains(r"\d[-/.]\d+[-/.]\d").all()
        if dated or cells.n_unique() == 1 or "days" in settled:
            return
        remedy += f", or as days of operation with --day DATE and {column_option('days', header)}"
    if meant not in found:
        remedy += f", or ignore it with --column {meant}="
    message = f"column '{header}' would be ignored, which can change the verdict: {remedy}"
    problems.add(message, row=table.header_row, value=header, suggestion=meant)


def is_usual(header: str) -> bool:
    return header_key(header) in _RANKS


def meant_field(header: str) -> str | None:
    """The field that a header misspells or is another name for."""
    key = header_key(header)
    if key in _RANKS:
        return _RANKS[key][0]
    if key in _DAYS or re.search(r"(?i:(\b|_)(dates?|fecha)(\b|_))|[a-z]Date", header[:200]):
        return "date"
    word = re.sub(r"(id|no|nr|num|number|name)$", "", key)
    if _RANKS.get(word, ("", 0))[0] == "aircraft" or word.startswith(("aircrafttail", "acreg")):
        return "aircraft"
    for field in (field for field in FIELDS if field not in _OPTIONAL):
        # `gate` and `rate` are no slips for `date`.
        alike = sorted(word) == sorted(field) if field == "date" else _alike(word, field)
        if alike:
            return field
    return None


def meant_duration(header: str) -> str | None:
    """The one of `OWN_FIELDS` that a header misspells or is another name for."""
    key = header_key(header)
    if key in _RANKS:
        return _RANKS[key][0] if _RANKS[key][0] in OWN_FIELDS else None
    return next(iter(get_close_matches(key, OWN_FIELDS, n=1, cutoff=0.8)), None)


def _alike(word: str, field: str) -> bool:
    return abs(len(word) - len(field)) <= 2 and SequenceMatcher(None, word, field).ratio() >= 0.75
