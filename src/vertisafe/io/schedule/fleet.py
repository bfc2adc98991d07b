"""The table of aircraft: where each starts the day and should end it. One without a flight is a spare."""

import re
from dataclasses import replace

import numpy as np

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.names import Names
from vertisafe.io.options import ReadOptions
from vertisafe.io.schedule.flown import Source
from vertisafe.io.schedule.side_table import read_side_table, stop_at_faults
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import Judges, Unread, account, harmless, out_of_use
from vertisafe.io.values import Content, Ref
from vertisafe.model.codes import Code
from vertisafe.model.derivation import before_reports
from vertisafe.model.facts import FleetAircraft
from vertisafe.model.fleet import check_fleet
from vertisafe.model.network import Network, Route, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix

FLEET = Schema(
    "fleet",
    Column(terms.AIRCRAFT, required=True, also="id name"),
    Column(
        terms.VERTIPORT,
        required=True,
        prefer="vertiport vertiportid startvertiport startsat start location position parkedat",
        also="base homebase home origin",
    ),
    Column(terms.TYPE, ties="first"),
    Column(terms.NIGHT),
)


def with_fleet(
    schedule: Schedule, source: object, network: Network, options: ReadOptions, notices: Notices
) -> Schedule:
    """`schedule` with the fleet in `source`, and its spares. A flight without a type takes its aircraft's."""
    if options.ignore_aircraft:
        notices.note(f"The fleet is not counted, because of {Fix('ignore_aircraft', True)}.")
    types = Column(terms.TYPE, ties="first", kind=Ref(Content.TYPES, Names(network.types)))
    schema = FLEET.changed(types) if network.types else FLEET.changed(without=["type"])
    match = read_side_table(schema, source, network, schedule, options, notices)
    record = schedule.record
    rows = _rows_by_aircraft(match, Names(record.planned.aircraft_ids))
    # `repair` does not rewrite the fleet, whose row would bring a withdrawn aircraft back as a spare.
    table = schedule.source
    withdrawn = Names(table.withdrawn_names if isinstance(table, Source) else ())
    fleet = tuple(
        FleetAircraft(name, row["vertiport"], row["type"], row["night"])
        for name, row in rows.items()
        if not withdrawn.find(name)
    )
    flying = np.isin(
        match.table.rows, [rows[name].number for name in record.planned.aircraft_ids if name in rows]
    )
    account(match, _JUDGES, always=[lambda column: out_of_use(replace(column, counted=flying))])
    stop_at_faults(match, options)
    if options.ignore_aircraft:
        return schedule

    planned, errors = replace(record.planned, fleet=fleet), match.notices.apart()
    check_fleet(planned, errors, lambda name: rows[name].number)
    planned = _typed(planned, network, errors, rows)
    errors.raise_if_any()
    today = before_reports(replace(record, planned=planned))
    return replace(today, source=replace(table, read=today) if isinstance(table, Source) else table)


def _rows_by_aircraft(match: Match, flying: Names) -> dict[str, Row]:
    """By each aircraft's name as the schedule spells it."""
    rows: dict[str, Row] = {}
    spellings: dict[str, str] = {}
    for row in match.rows():
        if row["aircraft"] is None:
            continue
        name = flying.find(row["aircraft"]) or spellings.setdefault(fold_id(row["aircraft"]), row["aircraft"])
        if name in rows:
            row.error(Code.DUPLICATE, "aircraft", f"aircraft {name} is also in row {rows[name].number}")
        elif row.ok:
            rows[name] = row
    unlisted = Names(name for name in flying.ids if name not in rows)
    for name, row in rows.items():
        if name not in flying.ids and (meant := _same_letters(name, unlisted)):
            message = f"'{name}' has no flight, so is counted as a spare beside the schedule's '{meant}'"
            match.notices.doubt(
                Code.AMBIGUOUS_ID, message, row=row.number, field="aircraft", suggestion=meant
            )
        elif name not in flying.ids and re.search(words.SEVERAL, name):
            message = f"'{name}' is counted as one spare, on one pad; give each aircraft a row of its own"
            match.notices.doubt(Code.AMBIGUOUS_ID, message, row=row.number, field="aircraft")
    return rows


def _same_letters(name: str, others: Names) -> str | None:
    """Tails of one fleet differ in a digit, so only marks and spaces are taken for slips."""
    letters = list(filter(str.isalnum, fold_id(name)))
    return next((one for one in others.ids if list(filter(str.isalnum, fold_id(one))) == letters), None)


def _typed(planned: Schedule, network: Network, notices: Notices, rows: dict[str, Row]) -> Schedule:
    types = {one.aircraft: one.type for one in planned.fleet if one.type}
    if not types:
        return planned
    routes: dict[Route, int] = {}
    route = planned.route.copy()
    for rotation in planned.rotations:
        name = planned.aircraft_ids[planned.aircraft[rotation[0]]]
        for number in np.unique(route[rotation]).tolist() if name in types else ():
            if planned.routes[number].type is not None:
                continue
            typed = replace(planned.routes[number], type=types[name])
            try:
                network.legs(typed)
            except InputError as error:
                message = f"aircraft {name} cannot fly route '{typed.id}': {error.problems[0].message}"
                notices.error(Code.CONTRADICTION, message, row=rows[name].number, field="type")
            position = routes.setdefault(typed, len(planned.routes) + len(routes))
            route[rotation[planned.route[rotation] == number]] = position
    return replace(planned, routes=(*planned.routes, *routes), route=route) if routes else planned


def _other_places(column: Unread) -> str | None:
    match = column.match
    if not all(column.differs_from(match.texts(field)).any() for field in ("vertiport", "night")):
        return None
    return f"it names other vertiports than column '{match.header('vertiport')}'{column.advice('night')}"


def _times(column: Unread) -> str | None:
    return (
        None
        if column.is_aside
        else "every aircraft is taken to be there, and ready, from the start of the day"
    )


_JUDGES: Judges = {
    Content.VERTIPORTS: _other_places,
    Content.TIMES: _times,
    **dict.fromkeys((terms.TYPE, terms.PADS, terms.PASSENGERS, terms.AIRCRAFT, Content.NUMBERS), harmless),
}
