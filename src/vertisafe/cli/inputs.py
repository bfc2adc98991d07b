"""From a command line to a checked question, and back to the command to run next."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, TypeVar

from vertisafe.cli.options import READING, Given
from vertisafe.cli.shell import refuse_doubts
from vertisafe.io.quoting import shell_line
from vertisafe.model.codes import Code
from vertisafe.model.options import SHARED, Options, shared
from vertisafe.model.problems import printable, refusal

if TYPE_CHECKING:
    from vertisafe.analysis.question import Question
    from vertisafe.model.network import Network
    from vertisafe.model.schedule import Schedule

CLOSURES = ("close", "area", "together", "at")
"""The options that say which closures count."""
_NOT_CARRIED = (*CLOSURES, "method", "time_limit")
"""Not every command has a method, and a remedy's time limit means something else."""
_CARRIED = tuple(dict.fromkeys(name for name in (*SHARED, *READING) if name not in _NOT_CARRIED))
_Flights = TypeVar("_Flights")
_INPUTS = ("network", "schedule", "outages", "events", "playbook")
_TABLES = ("vertiports.", "links.", "routes.")


def load(given: Given) -> tuple["Network", "Schedule"]:
    from vertisafe.io.schedule.reader import load_schedule

    return load_with(load_schedule, given)


def load_with(reader: Callable[..., _Flights], given: Given) -> tuple["Network", _Flights]:
    if str(given["network"]) == str(given["schedule"]) == "-":
        raise refusal(
            Code.BAD_OPTION, "only one of the network and the schedule can come from standard input"
        )
    if [str(path) for path in map(given.get, _INPUTS)].count("-") > 1:
        raise refusal(Code.BAD_OPTION, "only one file can come from standard input")
    network = network_from(given)
    keywords = READING.keys() - {"column", "strict"}
    options = {name: given[name] for name in keywords if given.get(name) is not None}
    columns = [pair for pair in given.get("column") or () if not _for_network(pair)]
    return network, reader(given["schedule"], network, columns=columns, **options)


def network_from(given: Given) -> "Network":
    from vertisafe.io.network.reader import load_network

    columns = [pair for pair in given.get("column") or () if _for_network(pair)]
    return load_network(
        given["network"], columns=columns, encoding=given.get("encoding"), decimal=given.get("decimal")
    )


def _for_network(pair: str) -> bool:
    """Whether a --column names its table, as in links.min_time=Fastest."""
    return any(side.strip().lower().startswith(_TABLES) for side in pair.split("=", 1))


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


def command_line(command: str, given: Given, *extra: str, keep: tuple[str, ...] = ()) -> str:
    """A command on the same files and terms, quoted for a shell. `keep` names further options to carry."""
    words = ["vertisafe", command, str(given["network"]), str(given["schedule"])]
    if given.get("method", "sweep") != "sweep":
        given = {**given, "rules": "published"}
    for name in (*_CARRIED, *keep):
        value, flag = given.get(name), "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False and (name, value) != ("case", Options.case):
            for item in value if isinstance(value, list | tuple) else [value]:
                words += [flag, str(item)]
    return printable(shell_line([*words, *extra]))
