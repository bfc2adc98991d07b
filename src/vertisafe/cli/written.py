"""The check that a file just written has passed, as a command that works."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

from vertisafe.analysis.inputs import Inputs
from vertisafe.cli.inputs import CLOSURES, command_line, load, with_output
from vertisafe.cli.options import READING, Given
from vertisafe.io import vocabulary as terms
from vertisafe.io.survey import FLIGHTS, NETWORK, SIDE, SheetNames, survey
from vertisafe.io.tables.headers import column_pairs, table_of
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.phrases import listing
from vertisafe.model.problems import InputError
from vertisafe.model.schedule import Schedule


def written_day(given: Given, replaces: str, inputs: Inputs) -> Given:
    """What reads the day, now that `given["output"]` holds the `network` or the `schedule` it `replaces`."""
    if _is_whole_day(given, inputs):
        given = {**given, "schedule": None}
    check = dict(with_output(given, replaces, inputs))
    written = survey(given["output"]) if given["output"].suffix.lower() == ".xlsx" else None
    if written is None or len(written.found) == 1:  # No copy of a workbook, so its sheets are gone.
        check["sheet"] = [text for text in check["sheet"] or () if not _names_sheet_of(replaces, text)]
    check["column"] = list(_still_needed(check["column"]))
    return _past_stale_sheets(check, inputs) if replaces == "schedule" else check


def _past_stale_sheets(check: Given, inputs: Inputs) -> Given:
    """`check`, ignoring the sheets that agreed only with the old flights, as a crew roster may."""
    before = {one.value for one in inputs.doubts if one.code == Code.UNREAD_TABLE}
    quiet = [
        one.name
        for one in inputs.schedule.sheets
        if not one.read and one.holds in (None, *FLIGHTS) and one.name not in before
    ]
    if not quiet or not (day := read_back(check)):
        return check
    now = {one.value for one in day[1].reading.doubts if one.code == Code.UNREAD_TABLE}
    stale = [name for name in dict.fromkeys(quiet) if name in now]
    return {
        **check,
        "sheet": [*(check["sheet"] or ()), *(f"ignore={name}" for name in stale)],
        "stale": stale,
    }


def passed_check(given: Given, replaces: str, inputs: Inputs) -> list[str]:
    """The arguments are those of `written_day`."""
    return passed(written_day(given, replaces, inputs))


def replanned_day(given: Given, inputs: Inputs) -> Given:
    """`written_day` for a replan, whose workbook holds the whole day wherever its parts came from."""
    if given["output"].suffix.lower() != ".xlsx":
        return written_day(given, "schedule", inputs)
    flights = [sheet for sheet in inputs.schedule.sheets if sheet.read and sheet.holds in FLIGHTS]
    is_copy = any(sheet.noun == "sheet" for sheet in flights)
    spent = [*SIDE, "now", "allowance"] if is_copy else READING.keys() - {"strict", "ignore_aircraft"}
    given = {**given, **dict.fromkeys(spent)}
    if is_copy and given["schedule"] is None:
        return written_day(given, "schedule", inputs)
    return _past_stale_sheets({**given, "network": given["output"], "schedule": None}, inputs)


def passed(check: Given, claim: str = "It has passed this check:") -> list[str]:
    line = "  " + command_line("verify", check, keep=CLOSURES)
    stale = [f"'{name}'" for name in check.get("stale", ())]
    notes = [f"The old times still stand in {listing(stale)}, which the check passes over."] if stale else []
    if fault := _reading_fault(check):
        return [*notes, "The answer has passed verify, but its file does not yet read back:", f"  {fault}",
                "Mend that, and check it with:", line]  # fmt: skip
    return [*notes, claim, line]


def _is_whole_day(given: Given, inputs: Inputs) -> bool:
    """Whether a workbook was given twice, and would have meant the same if given once."""
    if given["schedule"] != given["network"] or given["output"].suffix.lower() != ".xlsx":
        return False
    sheets = inputs.schedule.sheets
    has_flights = any(sheet.read and sheet.holds in FLIGHTS for sheet in sheets)
    return has_flights and not inputs.network.settings and all(one.read or not one.holds for one in sheets)


def _names_sheet_of(replaces: str, text: str) -> bool:
    if not SheetNames.is_pair(text):
        return replaces == "schedule"
    return any(map(SheetNames([text]).of, FLIGHTS if replaces == "schedule" else NETWORK))


def _still_needed(columns: list[str] | None) -> Iterator[str]:
    """The --column options, with those for a table of requests turned into what a schedule needs."""
    for text, pair in zip(columns or (), column_pairs(columns), strict=True):
        _, (field, header) = table_of(pair)
        if word_key(header) == "deadline" and word_key(field) not in ("deadline", "ignore"):
            field, header = header, field
        if word_key(field) == "deadline":
            yield from [f"ignore={header}"] if header else []
        elif word_key(field) != "earliest":
            yield text
        elif terms.EARLIEST.rank(header) is None:  # Else the departures have a column of their own.
            yield f"departure={header}"


def read_back(check: Given) -> tuple[Network, Schedule] | None:
    """The day that `written_day` names, if it can be read. Its doubts have been told already."""
    if not _can_read_again(check):
        return None
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore")
        return load(check)
    return None


def _can_read_again(check: Given) -> bool:
    """Standard input and pipes cannot."""
    files = [check.get(name) for name in ("network", "schedule", "outages", "shutdowns", "fleet", "events")]
    return all(file is None or file.is_file() or file.is_dir() for file in files)


def _reading_fault(check: Given) -> str | None:
    """Why the command would refuse its files."""
    if not _can_read_again(check):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            network, schedule = load(check)
        except InputError as error:
            return str(error.problems[0])
    doubts = (*network.reading.doubts, *schedule.reading.doubts)
    return str(doubts[0]) if doubts and check["strict"] else None
