"""Which column of a table holds which field of a schedule."""

import re
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher

from vertisafe.io.headers import header_key, mapped_columns
from vertisafe.io.table import Table
from vertisafe.model.problems import Problem, Problems, nearest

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
    "date": ("departuredate depdate flightdate servicedate dateofflight dof datum", ""),
    "aircraft": ("aircraftid aircraftno aircraftnumber aircraftreg aircraftregistration tail tailno tailnr "
                 "tailnum tailnumber tailid registration reg vehicleid", "acft ac vehicle plane"),
}  # fmt: skip
FIELDS = tuple(_NAMES)
# What may follow the name of the departure. Units other than minutes may not: they would be misread.
_REMARKS = ("min", "mins", "minutes", "local", "localtime", "lt", "hhmm", "hhmmss", "utc")
_RANKS = {
    name: (field, rank) for field in FIELDS for rank in (2, 1) for name in _NAMES[field][rank - 1].split()
}
_RANKS |= {field: (field, 0) for field in FIELDS}
_RANKS |= {
    name + remark: (field, max(rank, 1))
    for name, (field, rank) in _RANKS.items()
    if field == "departure"
    for remark in _REMARKS
}
HEADERS = tuple(_RANKS)
_DAYS = ("day", "days", "weekday", "dayofweek", "dow", "serviceday", "departureday", "dayoffset")


def find_columns(
    table: Table,
    pairs: Iterable[tuple[str, str]],
    problems: Problems,
    doubts: list[Problem],
    *,
    ignore_aircraft: bool,
) -> dict[str, int]:
    """The position of each field that the table has. Raises if the rows cannot be read without more."""
    mapped = mapped_columns(pairs, FIELDS, table.headers, problems.file)
    found = {field: position for field, position in mapped.items() if position is not None}
    faults = Problems(problems.file)
    claims: dict[str, dict[int, list[int]]] = {}
    for position, header in enumerate(table.headers):
        field, rank = _RANKS.get(header_key(header), ("", 0))
        if field and field not in mapped and position not in mapped.values():
            claims.setdefault(field, {}).setdefault(rank, []).append(position)
    for field, by_rank in claims.items():
        rank = min(by_rank)
        found[field], *rivals = by_rank[rank]
        if rivals and rank and field == "flight":
            del found[field]  # Ids are only labels, so not worth a refusal.
        elif rivals and not (field == "aircraft" and ignore_aircraft):
            one, other = table.headers[found[field]], table.headers[rivals[0]]
            message = f"two columns could be the {field}, '{one}' and '{other}'"
            faults.add(f"{message}; choose with {_option(field, one)}", row=table.header_row, field=field)
    vague_ids = "flight" in claims and "flight" in found and min(claims["flight"]) == 2
    if vague_ids and table.columns[found["flight"]].is_duplicated().any():
        del found["flight"]  # They are the ids of something else.

    others = [position for position in range(len(table.headers)) if position not in found.values()]
    for field in _missing(found):
        _report_missing(table, field, [table.headers[position] for position in others], faults)
    faults.raise_if_any()  # With a wrong header, complaints about the rows would only mislead.
    settled = {*mapped, *(["aircraft"] if ignore_aircraft else [])}
    for position in others:
        if _meant(table.headers[position]) not in settled:
            _check_ignored(table, position, found, problems, doubts)
    return found


def _option(field: str, header: str) -> str:
    pair = f"{field}={header.strip()}"
    return f"--column {pair}" if re.fullmatch(r"[\w=]*", pair) else f"--column '{pair}'"


def _missing(found: Mapping[str, int]) -> list[str]:
    ends = [field for field in ("origin", "destination") if field not in found]
    where = [] if "route" in found else ["route"] if len(ends) == 2 else ends
    return where if "departure" in found else [*where, "departure"]


def _report_missing(table: Table, field: str, unused: list[str], faults: Problems) -> None:
    near = next((header for header in unused if _meant(header) == field), None) or nearest(field, unused)
    message = f"no '{field}' column"
    if field != "departure":
        message += " (flights need 'route', or 'origin' and 'destination')"
    if near is None:
        message += f"; the header has: {', '.join(filter(None, table.headers))[:200]}"
        faults.add(f"{message}; name it with --column {field}=HEADER", row=table.header_row)
    else:
        message += f", but one called '{near}', which {_option(field, near)} would read"
        faults.add(message, row=table.header_row, value=near, suggestion=field)


def _check_ignored(
    table: Table, position: int, found: Mapping[str, int], problems: Problems, doubts: list[Problem]
) -> None:
    header, row = table.headers[position], table.header_row
    meant = _meant(header)
    if (meant is None and header.strip()) or (meant == "flight" and header_key(header) in _RANKS):
        return
    cells = table.columns[position].str.strip_chars()
    only_here = cells != ""
    if meant is not None and meant in found:
        used = table.columns[found[meant]].str.strip_chars()
        rival = meant == "departure" and header_key(header) in _RANKS
        only_here &= used != cells if rival else used == ""
    if not only_here.any():
        return
    if meant is None:
        doubts.append(Problem(f"column {position + 1} has no header and is ignored", problems.file, row))
        return
    remedy = f"read it with {_option(meant, header)}"
    if meant not in found:
        remedy += f", or ignore it with --column {meant}="
    several_days = meant == "date" and header_key(header) in _DAYS and cells.n_unique() > 1
    if several_days and table.columns[found["departure"]].str.contains(r"\d[-/.]\d+[-/.]\d").all():
        return
    if meant in ("aircraft", "route") or several_days:
        message = f"column '{header}' would be ignored, which can change the verdict: {remedy}"
        problems.add(message, row=row, value=header, suggestion=meant)
    else:
        doubts.append(
            Problem(f"column '{header}' is ignored: {remedy}", problems.file, row, suggestion=meant)
        )


def _meant(header: str) -> str | None:
    """The field that a header misspells or is another name for."""
    key = header_key(header)
    if key in _RANKS:
        return _RANKS[key][0]
    if key in _DAYS or re.search(r"(?i:(\b|_)(dates?|fecha)(\b|_))|[a-z]Date", header[:200]):
        return "date"
    word = re.sub(r"(id|no|nr|num|number|name)$", "", key)
    if _RANKS.get(word, ("", 0))[0] == "aircraft" or word.startswith(("aircrafttail", "acreg")):
        return "aircraft"
    for field in FIELDS:
        # `gate` and `rate` are no slips for `date`.
        alike = sorted(word) == sorted(field) if field == "date" else _alike(word, field)
        if alike:
            return field
    return None


def _alike(word: str, field: str) -> bool:
    return abs(len(word) - len(field)) <= 2 and SequenceMatcher(None, word, field).ratio() >= 0.75
