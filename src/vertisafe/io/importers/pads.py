"""Pads for each vertiport: one number for all, or a table."""

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from vertisafe.io import vocabulary as terms
from vertisafe.io.importers.places import OF_PLACES, ground_time_by_option
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.settings import GivenPads, listed, marked, setting, surely
from vertisafe.io.names import Names
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.unread import account
from vertisafe.io.values import Content, Known, Number
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix

PADS = Schema(
    "pads",
    Column(
        terms.VERTIPORT,
        name="id",
        required=True,
        prefer="stopid id vertiport vertiportid stop site ident station stationid siteid code iata icao name",
        ties="listed",
    ),
    Column(terms.PADS, required=True, ties="listed"),
)
_DEFAULT, _OTHERS = 4, "*"


def pads_file(given: GivenPads | None) -> Path | None:
    """The table that `given` names, unless it is a count."""
    if isinstance(given, str):
        is_count = terms.PADS.kind.takes(given.strip()) or Number().takes(given.strip())
        return None if is_count else Path(given)
    return Path(given) if isinstance(given, os.PathLike) else None


def read_pads(
    job: ImportJob,
    ports: Collection[str],
    known: Mapping[str, str] | None = None,
    called: Iterable[tuple[str, str | None]] = (),
) -> tuple[dict[str, int | None], str]:
    """The pads of `ports`, and their sentence. After reading a table, raises the job's errors so far.

    `known` maps each id that a table may list to its port, and `called` pairs such ids with their names.
    """
    given = job.settings.pads
    file = pads_file(given)
    if file is None and not isinstance(given, Mapping):
        pads = _DEFAULT if given is None else setting("pads", given, surely(terms.PADS.kind))
        each = "unlimited" if pads is None else pads
        return dict.fromkeys(ports, pads), f"Pads at each vertiport: {each}{marked(given)}."

    if file and not file.suffix and str(file) != "-" and not os.path.exists(file):
        message = f"must be a whole number, 'unlimited' or a table, and there is no file '{file}'"
        raise refusal(Code.BAD_OPTION, message, field=Fix("pads").name)
    records = [{"id": id, "pads": n} for id, n in given.items()] if isinstance(given, Mapping) else None
    known = known or {port: port for port in ports}
    match = job.read(PADS, file or records, Known({Content.VERTIPORTS: Names([*known, _OTHERS], called)}))
    if file:
        account(match, {**OF_PLACES, terms.GROUND_TIME: ground_time_by_option})
    counts: dict[str, int | None] = {}
    for row in match.rows():
        if (id := row["id"]) is None:
            continue
        if known.get(id, id) != id:
            message = f"'{id}' is part of station '{known[id]}'; give the pads of the whole station"
            row.error(Code.UNKNOWN_ID, "id", message)
        elif id in counts:
            row.error(Code.DUPLICATE, "id", f"'{id}' is listed twice")
        else:
            counts[id] = row["pads"]
    lacking = [port for port in ports if port not in counts]
    if match.complete and lacking and _OTHERS not in counts:
        match.notices.error(
            Code.MISSING_VALUE,
            f"no pads for {listed(lacking, 'stop', 20)}; "
            f"add them, or a row with the id {_OTHERS} for all others",
        )
    match.notices.raise_if_any()
    sentence = f"Pads as listed{f' in {file.name}' if file else ''}."
    return {port: counts[port if port in counts else _OTHERS] for port in ports}, sentence
