"""A whole day: a network and its flights, from one workbook or from a file each."""

import inspect
import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from vertisafe.io.network.reader import load_network
from vertisafe.io.schedule.demand import load_demand
from vertisafe.io.schedule.reader import load_schedule
from vertisafe.io.survey import (
    FLIGHTS,
    NETWORK,
    ONLY_BY_NAME,
    SIDE,
    Found,
    SheetNames,
    Survey,
    head_table,
    naming,
    survey,
)
from vertisafe.io.tables.headers import column_pairs, table_of
from vertisafe.io.text import source_name
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import KEPT
from vertisafe.model.problems import Cause, InputError, Problem, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix

_Path = str | os.PathLike[str]
_Flights = TypeVar("_Flights")
_Options = dict[str, Any]
_ROUNDS = 6
_MOST_TRIED = 10
_NOT_FOUND = (Code.MISSING_TABLE, Code.AMBIGUOUS_TABLE, Code.MISSING_COLUMN, Code.AMBIGUOUS_COLUMN)
_ON_ANY_NETWORK = (
    *_NOT_FOUND,
    *(Code.UNREADABLE_FILE, Code.BAD_FORMAT, Code.ENCODING, Code.EMPTY, Code.BAD_ROW, Code.BAD_TIME),
)


def load_day(path: _Path, **options: Any) -> tuple[Network, Schedule]:
    """Read a workbook, or a folder of tables, as the whole day.

    Besides the network and the flights, that is its outages, shutdowns, fleet and events, and the settings
    `now` and `allowance`.

    Args:
        path: The workbook or folder.
        **options: The keywords of `load_schedule`. `columns` and `sheets` may also name the network's
            tables. A table or setting that is given here wins over the workbook's.

    Returns:
        The network and the schedule.

    Raises:
        InputError: With every problem found, in the network and in the schedule.
    """
    return read_day(load_schedule, path, None, options)


def read_day(
    reader: Callable[..., _Flights], network: _Path, flights: _Path | None, options: Mapping[str, Any]
) -> tuple[Network, _Flights]:
    """Read the network, and with `reader` the `flights`; without them, the network's file is the whole day.

    Where an error proposes a sheet or a column, the reading is tried with it, only to find what else is
    wrong. So the user hears of everything in one run.
    """
    asked = dict(options)
    asked["columns"] = [f"{one}={other}" for one, other in column_pairs(asked.get("columns"))]
    asked["sheets"] = SheetNames(asked.get("sheets")).texts
    can_repeat = "-" not in map(str, (network, flights, *(asked.get(table) for table in SIDE)))
    earlier: list[Problem] = []
    for _ in range(_ROUNDS):
        try:
            day = _read(reader, network, flights, asked, can_repeat)
        except InputError as error:
            proposed = _with_proposals(asked, error) if can_repeat else asked
            if proposed == asked:
                raise _joined(earlier, error) from None
            earlier += [one for one in error.problems if one.fixes or one.code in _NOT_FOUND]
            asked = proposed
        else:
            if not earlier:
                return day
            break
    raise InputError(dict.fromkeys(earlier))


def _with_proposals(options: _Options, error: InputError) -> _Options:
    proposed = dict(options)
    for fix in (fix for one in error.problems if one.code in _NOT_FOUND for fix in one.fixes):
        text = str(fix.value)
        if fix.option == "sheet" and not SheetNames.is_pair(text):
            proposed["sheet"] = text
        elif fix.option in ("sheet", "column") and text not in proposed[f"{fix.option}s"]:
            proposed[f"{fix.option}s"] = [*proposed[f"{fix.option}s"], text]
    return proposed


def _joined(earlier: list[Problem], error: InputError) -> InputError:
    new = [one for one in dict.fromkeys(earlier) if one not in error.problems]
    return InputError([*new, *error.problems], len(new) + error.total, [*map(Cause, new), *error.causes])


def _read(
    reader: Callable[..., _Flights], path: _Path, flights: _Path | None, options: _Options, can_repeat: bool
) -> tuple[Network, _Flights]:
    whole = _whole_day(path) if flights is None else None
    names = SheetNames(options["sheets"])
    of_network = [pair for pair in options["columns"] if table_of(column_pairs([pair])[0])[0] in NETWORK]
    own = options | {"columns": [pair for pair in options["columns"] if pair not in of_network]}
    own["sheet"] = names.of_flights(options.get("sheet"))
    try:
        network = load_network(
            path,
            columns=of_network,
            sheets=[*names.texts, *(_optional_tables(whole, names) if whole else ())],
            encoding=options.get("encoding"),
            decimal=options.get("decimal"),
        )
    except InputError as error:
        if not can_repeat or _with_proposals(options, error) != options:
            raise
        if whole and own.get("outages") is None and "outages" in inspect.signature(reader).parameters:
            with suppress(InputError):  # Which sheet it is can wait.
                own["outages"] = _side_table("outages", whole, names)
        raise _with_faults_of_flights(error, reader, whole or flights, own) from None
    if whole:
        accepted = inspect.signature(reader).parameters
        for table in SIDE:
            if table in accepted and own.get(table) is None:
                own[table] = _side_table(table, whole, names)
        for key, text in network.reading.settings.items():
            if key in accepted and own.get(key) is None and not names.dismisses(f"settings.{key}"):
                own[key] = text
        for table in ONLY_BY_NAME:
            chosen = options.get(table) is not None or names.of(table)
            if own.get(table) and not chosen and _is_users_own(table, reader, whole, network, own):
                own[table] = None  # It is then a doubt, as any sheet that is not read.
    return network, _read_flights(reader, whole or flights, network, own)


def _whole_day(path: _Path) -> Survey:
    if os.fspath(path) == "-":
        raise refusal(Code.BAD_OPTION, "a whole day cannot come from standard input; name its workbook")
    if (whole := survey(path)) is None:
        message = "only a workbook or a folder holds a whole day; give the network and then the schedule"
        raise refusal(Code.MISSING_TABLE, message, source_name(path))
    return whole


def _optional_tables(whole: Survey, names: SheetNames) -> list[str]:
    """Those of the network that only their headers tell. It finds the others by name, or proposes them."""
    pairs = []
    for table in NETWORK.keys() - {"vertiports", "links"}:
        found = whole.holding(table, names)
        if len(found) == 1 and not found[0].named and not names.of(table):
            pairs.append(f"{table}={found[0].name}")
    return sorted(pairs)


def _side_table(table: str, whole: Survey, names: SheetNames) -> object:
    """The day's source of a table such as the outages, if it has any."""
    if name := names.of(table):
        return whole.source(name)
    found = [one for one in whole.holding(table, names) if not one.empty]
    return whole.source(_only(found, table, whole).name) if found else None


def _is_users_own(
    table: str, reader: Callable[..., Any], whole: Survey, network: Network, options: _Options
) -> bool:
    """Whether a sheet has a table's name, but other headers, and rows that cannot be read as that table."""
    schema = SIDE[table]
    found = next(one for one in whole.holding(table, SheetNames(options["sheets"])) if not one.empty)
    headers = set(map(word_key, head_table(schema, found.head).headers))
    if all(field in headers for field, column in schema.columns.items() if column.required):
        return False
    error = _trial(reader, whole, network, options, {table: options[table]})
    return error is not None and any(one.file == source_name(options[table]) for one in error.problems)


def _only(found: list[Found], table: str, place: Survey) -> Found:
    if len(found) > 1:
        choice = naming(table, "NAME")
        listed = ", ".join(one.name for one in found)
        message = f"{len(found)} {place.noun}s could hold the {table} ({listed}); choose one with {choice}"
        raise refusal(Code.AMBIGUOUS_TABLE, message, place.file)
    return found[0]


def _read_flights(
    reader: Callable[..., _Flights], source: Survey | _Path | None, network: Network, options: _Options
) -> _Flights:
    if not isinstance(source, Survey):
        return reader(source, network, **options)
    name = options["sheet"] or _sheet_of_flights(reader, source, network, options)
    # The keyword stays only to say that the user has chosen the sheet.
    return reader(source.source(name), network, **options | ({"sheet": None} if source.in_folder else {}))


def _sheet_of_flights(reader: Callable[..., Any], whole: Survey, network: Network, options: _Options) -> str:
    names = SheetNames(options["sheets"])
    # A table of requests may have departures, and `schedule` writes them into it.
    wanted, other = ("requests", "schedule") if reader is load_demand else ("schedule", "requests")
    if found := whole.holding(wanted, names) or whole.holding(other, names):
        return _only(found, wanted, whole).name
    taken = {sheet.name for sheet in network.reading.sheets if sheet.read}
    likeliest = sorted(whole.found, key=lambda one: one.holds not in FLIGHTS)
    free = [one for one in likeliest if not (one.hidden or one.name in taken or names.mentions(one.name))]
    left = [one.name for one in free if one.holds is None or one.holds in FLIGHTS]
    listed = ", ".join(one.name for one in whole.found)[:200]
    message = f"no {whole.noun} holds the {wanted} (found: {listed})"
    for name in left[:_MOST_TRIED]:
        error = _trial(reader, whole, network, options | {"sheet": name})
        missing = [one for one in error.problems if one.code in _NOT_FOUND] if error else []
        if not error or (options["columns"] and not missing):
            return name  # The user's own names for the columns have found it.
        if any(one.fixes for one in missing):
            fix = Fix("sheet", name)
            message += f", unless it is '{name}', which {fix} would read"
            raise refusal(Code.MISSING_TABLE, message, whole.file, fixes=(fix,))
    message += f"; give the {wanted} as a second file, or name its {whole.noun} with {Fix('sheet', 'NAME')}"
    raise refusal(Code.MISSING_TABLE, message, whole.file)


def _trial(
    reader: Callable[..., Any],
    source: Survey | _Path | None,
    network: Network,
    options: _Options,
    tables: Mapping[str, object] | None = None,
) -> InputError | None:
    """What is wrong with the flights alone, or with these `tables`. The doubts of a trial would mislead."""
    alone = {key: value for key, value in options.items() if key not in (*SIDE, "now", "allowance")}
    alone["sheets"] = [text for text in options["sheets"] if text.startswith("ignore=")]
    alone |= tables or {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            _read_flights(reader, source, network, alone)
        except InputError as error:
            return error
    return None


def _with_faults_of_flights(
    error: InputError, reader: Callable[..., Any], source: Survey | _Path | None, options: _Options
) -> InputError:
    """The network's `error`, and what is wrong with the flights and outages whatever the network is."""
    if (outages := options.get("outages")) is not None:
        with suppress(InputError):
            outages = SheetNames(options["sheets"]).within(outages, "outages")
    found = _trial(
        reader, source, Network((), ()), options, None if outages is None else {"outages": outages}
    )
    if found is None:
        return error
    causes = [
        cause
        for cause in found.causes
        if (cause.first.code in _ON_ANY_NETWORK or cause.first.field == "pads")
        and cause.first not in error.problems
    ]
    keys = {Cause.key(cause.first) for cause in causes}
    problems = [*error.problems, *(one for one in found.problems if Cause.key(one) in keys)]
    total = error.total + sum(cause.count for cause in causes)
    return InputError(problems[:KEPT], total, [*error.causes, *causes])
