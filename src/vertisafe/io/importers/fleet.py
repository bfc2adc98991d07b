"""A table of aircraft types: how fast and far each flies, and where it cannot land."""

from typing import Any, NamedTuple

from vertisafe.io import vocabulary as terms
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.settings import KILOMETRES, ImportSettings
from vertisafe.io.names import Names
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.schema import Column, Schema
from vertisafe.io.tables.summaries import seems_a_summary, summary_called
from vertisafe.io.tables.unread import Unread, account, harmless
from vertisafe.io.values import Content, Known, Text
from vertisafe.io.words import OTHER_UNITS, spaced
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.spelling import Fix

TYPES = Schema(
    "types",
    Column(
        terms.TYPE,
        required=True,
        unique=True,
        kind=Text(Content.TYPES),
        prefer="type aircrafttype id name model",
        also="aircraft",
        ties="listed",
    ),
    Column(terms.SPEED, ties="listed"),
    Column(terms.RANGE, kind=KILOMETRES, ties="listed"),
    Column(terms.ENDURANCE, ties="listed"),
    Column(terms.CANNOT_USE, ties="listed"),
)


class AircraftType(NamedTuple):
    name: str | None
    """None stands for all aircraft."""
    settings: ImportSettings
    range_km: float
    barred: frozenset[str] = frozenset()


def read_types(job: ImportJob, source: Any, range_km: float, sites: Names | None) -> list[AircraftType]:
    """An empty cell takes the value of the option. Errors are left in the job's notices."""
    match = job.read(TYPES, source, Known({Content.VERTIPORTS: sites} if sites else {}))
    account(match, {Content.TYPES: harmless, Content.DATES: harmless}, always=[_may_limit])
    _refuse_other_units(match)
    types: dict[str, AircraftType] = {}
    for row in match.rows():
        name, settings = row["type"], job.settings.for_type(row["speed"], row["endurance"])
        if "endurance" in match and not row.text("endurance") and not settings.finds_backups:
            message = f"is empty; fill it in, or give {Fix('endurance', 'MINUTES')} for such types"
            row.error(Code.MISSING_VALUE, "endurance", message)
        if name and fold_id(name) in types:
            row.error(Code.DUPLICATE, "type", f"'{name}' is listed twice")
        elif name and summary_called(name) and len(match.table) > 1:
            message = f"the row '{name}' is taken for a summary, and left out; rename it if it is a type"
            match.notices.doubt(Code.UNREAD_ROW, message, row=row.number)
        elif name:
            barred = frozenset(row["cannot_use"] or ())
            types[fold_id(name)] = AircraftType(name, settings, row["range"] or range_km, barred)
    if seems_a_summary(match.table) and (name := match.texts("type")[-1]) and not summary_called(name):
        message = (
            f"'{name}' is read as a type, but its numbers are the sums or means of those above; "
            "delete the row, or move it up if it is a type"
        )
        match.notices.doubt(Code.IMPLAUSIBLE, message, row=int(match.table.rows[-1]))
    if not len(match.table):
        match.notices.error(Code.EMPTY, "the table lists no aircraft type")
    return list(types.values())


def _refuse_other_units(match: Match) -> None:
    for field, unit in (("speed", "km/h"), ("range", "km")):
        if OTHER_UNITS.intersection(spaced(match.header(field)).split()):
            message = f"is read in {unit}, but its header is '{match.header(field)}'; convert the column"
            match.notices.error(Code.AMBIGUOUS_UNIT, message, row=match.table.header_row, field=field)


def _may_limit(column: Unread) -> str | None:
    """Any figure, yes or no, or site may be a limit, under whatever name. Other words are labels."""
    header = column.header
    labels = (terms.TYPE, terms.NAME, terms.PASSENGERS)
    if terms.is_remark(header) or terms.is_unrelated(header) or "seats" in spaced(header).split():
        return None
    if any(term.rank(header) is not None for term in labels):
        return None
    sample = column.sample
    if sample.allows(Content.NUMBERS) or sample.shows(Content.FLAGS) or sample.shows(Content.VERTIPORTS):
        return "it may limit a type; those read are speed (km/h), range (km), endurance (min) and cannot_use"
    return None
