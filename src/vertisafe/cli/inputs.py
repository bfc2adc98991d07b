"""From a command line to a checked question, and back to the command to run next."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vertisafe.cli.options import FILES, READING, TAKEN, Given
from vertisafe.cli.shell import refuse_doubts
from vertisafe.io.quoting import shell_line
from vertisafe.model.codes import Code
from vertisafe.model.options import SHARED, Options, shared
from vertisafe.model.problems import printable, refusal

if TYPE_CHECKING:
    from vertisafe.analysis.inputs import Inputs
    from vertisafe.analysis.question import Question
    from vertisafe.model.network import Network
    from vertisafe.model.schedule import Schedule

CLOSURES = ("close", "area", "together", "at")
"""The options that say which closures count."""
_NOT_CARRIED = (*CLOSURES, "method", "time_limit")
"""Not every command has a method, and a remedy's time limit means something else."""
_CARRIED = tuple(dict.fromkeys(name for name in (*SHARED, *READING) if name not in _NOT_CARRIED))
_Flights = TypeVar("_Flights")
_INPUTS = ("network", "schedule", "outages", "shutdowns", "fleet", "events", "playbook", "history")


def load(given: Given) -> tuple["Network", "Schedule"]:
    from vertisafe.io.schedule.reader import load_schedule

    return load_with(load_schedule, given)


def load_with(reader: Callable[..., _Flights], given: Given) -> tuple["Network", _Flights]:
    from vertisafe.io.day import read_day
    from vertisafe.io.survey import TABLES

    if str(given["network"]) == str(given["schedule"]) == "-":
        message = "only one of the network and the schedule can come from standard input"
        raise refusal(Code.BAD_OPTION, message)
    if [str(path) for path in map(given.get, _INPUTS)].count("-") > 1:
        raise refusal(Code.BAD_OPTION, "only one file can come from standard input")
    keywords = READING.keys() - {"column", "sheet", "strict"}
    options = {name: given[name] for name in keywords if given.get(name) not in (None, False)}
    options["columns"] = given.get("column")
    return read_day(reader, given["network"], given["schedule"], options | sheet_keywords(given, TABLES))


def sheet_keywords(given: Given, tables: Collection[str]) -> dict[str, Any]:
    """--sheet as the keywords `sheet`, for the main table, and `sheets`, for the other `tables`."""
    from vertisafe.io.survey import SheetNames

    texts = given.get("sheet") or ()
    plain = [text for text in texts if not SheetNames.is_pair(text, tables)]
    return {"sheet": plain[-1] if plain else None, "sheets": [text for text in texts if text not in plain]}


def with_output(given: Given, replaces: str, inputs: "Inputs") -> Given:
    """The same day, with the file just written in place of the `network` or the `schedule`."""
    from vertisafe.io.survey import survey

    output = given["output"]
    written = survey(output) if output.suffix.lower() == ".xlsx" else None
    return with_file(given, replaces, output, inputs, is_copy=written is not None and len(written.found) > 1)


def with_file(given: Given, replaces: str, file: Path, inputs: "Inputs", is_copy: bool = False) -> Given:
    """Likewise for any `file`. `is_copy` says that it has the other sheets of the workbook it replaces."""
    from vertisafe.io.survey import FLIGHTS, SIDE

    day = given["network"]
    if given["schedule"] is not None:
        if is_copy and replaces == "network" and given["schedule"] == day:
            return {**given, "network": file, "schedule": file}
        return {**given, replaces: file}

    own = {sheet.identity for sheet in inputs.network.sheets}
    read = [sheet for sheet in inputs.schedule.sheets if sheet.read and sheet.identity in own]
    flights = next(sheet for sheet in read if sheet.holds in FLIGHTS)
    sheets = list(given["sheet"] or ())
    rivals = [sheet for sheet in inputs.schedule.sheets if sheet.holds in FLIGHTS and not sheet.read]
    keeps_sheet = not flights.in_folder and (is_copy or replaces == "network")
    if keeps_sheet and rivals and flights.name not in sheets:
        sheets.append(flights.name)
    if is_copy and not flights.in_folder:
        return {**given, "network": file, "sheet": sheets}

    # With two files, the rest of the day has to be named.
    spelled: dict[str, Any] = {"schedule": day / flights.name if flights.in_folder else day, replaces: file}
    for sheet in read:
        own_file = day / sheet.name if sheet.in_folder else day
        if sheet.holds in SIDE and given.get(sheet.holds) in (None, own_file):
            spelled[sheet.holds] = own_file
        elif sheet.holds in SIDE:  # A file that has just been written takes its place.
            sheets.append(f"ignore={sheet.name}")
    spelled |= {key: text for key, text in inputs.network.settings.items() if given.get(key, "") is None}
    spelled["sheet"] = [text for text in sheets if keeps_sheet or "=" in text]
    return {**given, **spelled}


def question_from(given: Given) -> "Question":
    from vertisafe.analysis.recovery import warn_of_unused_limit

    question = question_about(*load(given), given)
    warn_of_unused_limit(question.options)
    return question


def question_about(network: "Network", schedule: "Schedule", given: Given) -> "Question":
    from vertisafe.analysis.question import ask

    question = ask(network, schedule, **shared(given))
    refuse_doubts(given, len(schedule))
    return question


def executor_from(given: Given) -> AbstractContextManager[Any]:
    if given["cluster"] is None:
        return nullcontext()
    from vertisafe.analysis.remote import cluster

    return cluster(given["cluster"])


def command_line(command: str, given: Given, *, keep: tuple[str, ...] = (), **extra: object) -> str:
    """A command on the same files and terms, quoted for a shell. It has only options that the command takes.

    `keep` names further options to carry, and `extra` sets others.
    """
    words = ["vertisafe", command, *(str(given[name]) for name in FILES if given[name] is not None)]
    if given.get("method", "sweep") != "sweep":
        given = {**given, "rules": "published"}
    carried = {name: given.get(name) for name in (*_CARRIED, *keep) if name not in extra}
    for name, value in (carried | extra).items():
        if name not in TAKEN[command]:
            continue
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False and (name, value) != ("case", Options.case):
            for item in value if isinstance(value, list | tuple) else [value]:
                words += [flag, str(item)]
    return printable(shell_line(words))
