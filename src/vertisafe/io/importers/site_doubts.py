"""What is doubtful in a table of sites: its unread columns, and its rows."""

import re
from collections.abc import Sequence
from itertools import pairwise

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.importers.places import OF_PLACES
from vertisafe.io.importers.result import ImportJob
from vertisafe.io.importers.settings import listed
from vertisafe.io.tables.match import Match, Row
from vertisafe.io.tables.unread import Judges, Unread
from vertisafe.io.values import Content
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.time import HOUR, MINUTE

NO_PADS_YET = "a candidate has no pads yet; list a site that has some among the sites"
_UNUSUALLY_LONG = 3 * HOUR


def judges_of_sites(job: ImportJob, match: Match, ground: str) -> Judges:
    of_candidates, with_zones = match.schema.name == "candidates", "timezone" in match.schema.columns
    options = {"pads": job.settings.pads, "ground_time": job.settings.given_ground_time}
    found = {"pads": "pads" in match, "ground_time": ground in match}
    defaulted = [name for name, given in options.items() if given is None and not found[name]]

    def small_numbers(column: Unread) -> str | None:
        """A column in any language may hold what a default stands in for."""
        cells = column.cells.filter(column.filled)
        if of_candidates or with_zones or not defaulted or terms.is_label(column.header):
            return None
        if not column.affirms.any() or not cells.str.contains(r"^[1-5]?[0-9](\.0)?$").all():
            return None
        fixes = " or ".join(str(match.schema.fix(name, column.header)) for name in defaulted)
        return f"its small whole numbers may belong where a default is used; {fixes} reads it"

    judges = {
        **OF_PLACES,
        terms.REPEATS: small_numbers,
        Content.NUMBERS: small_numbers,
        Content.VERTIPORTS: _other_sites,
    }
    if of_candidates:
        judges[terms.PADS] = _planned_pads
    if with_zones:
        judges[terms.TIMEZONE] = judges[Content.ZONES] = _other_zones
    return judges


def _other_sites(column: Unread) -> str | None:
    if 2 * column.differs_from(column.match.texts("id")).sum() > column.filled.sum():
        return "it names other sites, and links and backups come from the distances alone"
    return None


def _planned_pads(column: Unread) -> str | None:
    return NO_PADS_YET if column.affirms.any() and not terms.is_aside(column.header) else None


def has_offsets(match: Match) -> bool:
    return bool(match.texts("timezone").str.contains(r"(?i)^(utc|gmt)? ?[+-]?[0-9]").any())


def _other_zones(column: Unread) -> str | None:
    """Names of zones say more than offsets, as they know of summer time."""
    match, cells = column.match, column.cells.filter(column.filled)
    is_better = "timezone" not in match or (has_offsets(match) and cells.str.contains("/").any())
    if is_better and cells.n_unique() > 1:
        return f"it may give the sites' time zones{column.advice('timezone')}"
    return None


def doubt_rows(match: Match, rows: Sequence[Row], ground: str) -> None:
    """`ground` is the field that has the ground times."""
    _doubt_status(match, rows)
    _doubt_leftovers(match, rows)
    _doubt_seconds(match, rows, ground)


def _doubt_status(match: Match, rows: Sequence[Row]) -> None:
    usual = {"", *words.IN_SERVICE, *words.YES, *map(word_key, words.PLACEHOLDERS)}
    for name in ("type", "status"):
        unsure = [
            row
            for row in rows
            if re.search(words.NOT_OPEN, row.text(name))
            or (name == "status" and word_key(row.text(name)) not in usual)
        ]
        if unsure:
            header, sites = match.header(name), listed([row.text("id") for row in unsure], "site")
            match.notices.doubt(
                Code.UNCLEAR_STATUS,
                f"column '{header}' says '{unsure[0][name]}' or the like for {sites}, taken as open; "
                f"write `closed` to leave a site out, or add {match.schema.fix('ignore', header)}",
            )


def _doubt_leftovers(match: Match, rows: Sequence[Row]) -> None:
    """Rows that are parked under a table, past a gap and only partly filled, may not be meant as sites."""
    always_filled = set(match.positions)
    for before, row in pairwise(rows):
        always_filled = {name for name in always_filled if before.text(name)}
        lacking = sorted(match.header(name) for name in always_filled if not row.text(name))
        if lacking and row.number > before.number + 1 and row.number - 1 not in match.table.rows:
            match.notices.doubt(
                Code.IMPLAUSIBLE,
                f"site {row.text('id')} stands apart under the table and has no '{lacking[0]}', but is read; "
                "delete the row, or close the gap above it",
                row=row.number,
            )


def _doubt_seconds(match: Match, rows: Sequence[Row], name: str) -> None:
    header = match.header(name)
    if name != "ground_time" or terms.GROUND_TIME.unit(header) or "min" in word_key(header):
        return
    bare = [row[name] for row in rows if row[name] and re.fullmatch("[0-9.,]+", row.text(name))]
    if (longest := max(bare, default=0)) >= _UNUSUALLY_LONG:
        seconds, minutes = (match.schema.fix(f"ground_time_{unit}", header) for unit in ("s", "min"))
        match.notices.doubt(
            Code.AMBIGUOUS_UNIT,
            f"column '{header}' is read as minutes, up to {longest // MINUTE:,}, but may be seconds; "
            f"{seconds} or {minutes} says so",
        )
