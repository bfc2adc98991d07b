"""Read and check a network."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from vertisafe.io import limits
from vertisafe.io.doubts import doubting
from vertisafe.io.names import Names
from vertisafe.io.network.alternates import check_landing_rates, read_reach
from vertisafe.io.network.document import Fields, Node, from_json, from_python
from vertisafe.io.network.keys import (
    DIVERT_TIME,
    KEYS,
    LEGS,
    MAX_LATE,
    PORT,
    PORTS,
    REACH,
    TOP_KEYS,
    TYPES,
    Key,
)
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility import check_network
from vertisafe.io.tables.headers import Columns, column_pairs
from vertisafe.io.text import as_text, is_workbook, read_bytes, refusal, source_name
from vertisafe.model.network import LegTimes, Link, Network, Route, Vertiport, fold_id
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, nearest
from vertisafe.model.reading import IN_DOUBT, Reading
from vertisafe.model.time import LONGEST, format_minutes

if TYPE_CHECKING:
    from vertisafe.io.network.tables import NetworkTables


def load_network(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network.

    Args:
        source: A YAML or JSON file, a workbook, a folder of tables, `-` for standard input, or a dict of
            lists or frames. Durations are minutes, and positions degrees.
        columns: For tables, headers by field, as in `{"links.min_time": "Fastest"}`.
        encoding: Of text that is not Unicode.
        decimal: For tables, the decimal mark: "point" or "comma".

    Returns:
        The network. Its `reading` keeps the doubts, each also an `InputWarning`.

    Raises:
        InputError: With every problem found.
    """
    if not isinstance(source, Mapping | str | os.PathLike):
        raise InputError(f"a network must be a path or a dict, not {type(source).__name__}")
    problems = Notices(source_name(source))
    with doubting() as doubts:
        options = ReadOptions(pairs=column_pairs(columns), encoding=encoding, decimal=decimal)
        root, tables = _document(source, problems, doubts, options)
        network = _network(root, problems)
        problems.doubts = doubts
        check_network(network, problems)
        doubts += (
            Problem(f"{kept.rstrip('.')}; once it is settled, delete this assumption", problems.file)
            for sentence in network.assumptions
            if (kept := sentence.removeprefix(IN_DOUBT)) != sentence
        )
    return replace(network, reading=_reading(network, tables, tuple(dict.fromkeys(doubts))))


def _reading(network: Network, tables: "NetworkTables | None", doubts: tuple[Problem, ...]) -> Reading:
    if tables is None:
        return Reading((), doubts)
    if tables.vertiports is None or not tables.in_workbook or tables.vertiports[0].sheet is None:
        return Reading(tuple(tables.accounts), doubts)
    from vertisafe.io.network.workbook import WorkbookReading

    table, positions = tables.vertiports
    return WorkbookReading(tuple(tables.accounts), doubts, table=table, positions=positions, read=network)


def _document(
    source: str | os.PathLike[str] | Mapping[str, Any],
    problems: Notices,
    doubts: list[Problem],
    options: ReadOptions,
) -> tuple[Node, "NetworkTables | None"]:
    data = b""
    if isinstance(source, Mapping):
        if not any(hasattr(value, "columns") for value in source.values()):
            return from_python(source, problems), None
    elif os.fspath(source) == "-" or not os.path.isdir(source):
        data = read_bytes(source, limits.MOST_NETWORK_BYTES)
        if not is_workbook(data):
            problems.doubts = doubts
            text = as_text(data, problems, options.encoding)
            if os.fspath(source).lower().endswith(".json"):
                return from_json(text, problems), None
            from vertisafe.io.network.yaml_document import from_yaml

            return from_yaml(text, problems), None
    from vertisafe.io.network.tables import NetworkTables

    tables = NetworkTables(problems, doubts, options)
    if isinstance(source, Mapping):
        return tables.from_frames(source), tables
    return tables.from_workbook(data) if data else tables.from_folder(source), tables


def _network(root: Node, problems: Notices) -> Network:
    # Bad values get stand-ins, so that the rest can be checked; none outlives `raise_if_any`.
    if not isinstance(root.value, dict):
        message = "not a network: expected a YAML or JSON mapping with 'vertiports' and 'links'"
        message += (
            ", a workbook, or a folder of tables. From a table of flights, `import timetable` makes one"
        )
        raise refusal(message, problems.file, root.row)
    top = Fields(root, "", TOP_KEYS, problems)
    timezone = _timezone(top)
    assumptions = tuple(text for text, _ in top.texts("assumptions") if text)
    ports = _vertiports(top)
    names = Names(ports)
    max_late = _value(top, "max_late", MAX_LATE, names) or 0
    types = _types(top)
    links = _links(top, names, Names(types))
    routes = _routes(top, names, ports, links)
    window = _value(top, "landing_window", KEYS["vertiports"]["landing_window"], names)
    divert_time = _value(top, "divert_time", DIVERT_TIME, names)
    check_landing_rates(top, ports.values())
    problems.raise_if_any()
    return Network(
        tuple(ports.values()), links, routes, timezone, assumptions, max_late, types, window, divert_time
    )


def _types(top: Fields) -> tuple[str, ...]:
    types: dict[str, str] = {}
    for text, row in top.texts("types"):
        if text is not None and fold_id(text) in types:
            top.fault("types", f"duplicate type '{text}'", text, row=row)
        elif text is not None:
            types[fold_id(text)] = text
    return tuple(types.values())


def _timezone(top: Fields) -> str | None:
    name = top.text("timezone", required=False)
    if name is None:
        return None
    from zoneinfo import ZoneInfo, available_timezones

    try:
        if name != "localtime":  # The machine's own zone would make the verdict depend on the machine.
            ZoneInfo(name)
            return name
    except (KeyError, ValueError, OSError, TypeError, ImportError):
        pass
    near = nearest(name, sorted(available_timezones() - {"localtime"}))
    top.fault("timezone", "unknown time zone; use an IANA name such as Europe/Berlin", name, near)
    return None


def _vertiports(top: Fields) -> dict[str, Vertiport]:
    if "vertiports" in top.nodes and isinstance(listed := top.nodes["vertiports"].value, list):
        limits.check(len(listed), limits.MOST_VERTIPORTS, "vertiports", top.problems.file)
    usual = _value(top, "ground_time", KEYS["vertiports"]["ground_time"], Names(()))
    ports: dict[str, Vertiport] = {}
    rows: dict[str, int | None] = {}
    without_ground_time = []
    for item, values in _records(top, "vertiports", Names(())):
        id = values.get("id")
        if item.has("lat") != item.has("lon"):
            item.missing("lon" if item.has("lat") else "lat", "is missing: give both lat and lon, or neither")
        if id is None:
            continue
        if not item.has("ground_time") and "ground_time" not in item.misspelt:
            without_ground_time.append(id)
        if id in ports:
            item.fault("id", f"duplicate vertiport '{id}'{_first(rows[id])}")
        else:
            values = {"pads": None, "ground_time": usual or 0, **values}
            ports[id], rows[id] = Vertiport(**values), item.row
    if without_ground_time and not top.has("ground_time"):
        top.missing(
            "ground_time", f"is missing, and vertiport '{without_ground_time[0]}' sets none of its own"
        )
    if not top.has("vertiports") or top.nodes["vertiports"].value == []:
        top.missing("vertiports", "the network needs at least one vertiport")
    return ports


def _links(top: Fields, names: Names, types: Names) -> tuple[Link, ...]:
    if not top.has("links"):
        top.missing("links")
    links = []
    rows: dict[tuple[str, str, str | None], int | None] = {}
    for item, values in _records(top, "links", names):
        origin, destination = values.get("origin"), values.get("destination")
        shortest, longest = values.get("min_time"), values.get("max_time")
        if shortest is not None and longest is not None and shortest > longest:
            item.fault("min_time", f"is above max_time {format_minutes(longest)}")
        backups = values["backups"] = tuple(dict.fromkeys(filter(None, values["backups"])))
        if values.get("turn_back") is False and origin in backups:
            item.fault("backups", f"lists the origin '{origin}', which turn_back: false rules out", origin)
        own_types = _link_types(item, types)
        if origin is None or destination is None:
            continue
        if origin == destination:
            item.fault("to", f"the link leads from '{origin}' to itself")
            continue
        for type in own_types or [None]:
            if (key := (origin, destination, type)) in rows:
                way = f"from '{origin}' to '{destination}'" + (f" for type '{type}'" if type else "")
                item.fault("types" if type else "to", f"duplicate link {way}{_first(rows[key])}")
            rows.setdefault(key, item.row)
        link = Link(**{"min_time": 0, "max_time": 0, **values}, types=own_types)
        links.append(replace(link, reach=read_reach(item, link, names)) if item.has("reach") else link)
    return tuple(links)


def _link_types(item: Fields, types: Names) -> tuple[str, ...]:
    found = []
    for text, row in item.texts("types"):
        if text is None:
            continue
        if (type := types.find(text)) is None:
            message = f"unknown type '{text}'; list it in the network's types"
            item.fault("types", message, text, types.near(text), row)
        found.append(type or text)
    return tuple(dict.fromkeys(found))


def _routes(
    top: Fields, names: Names, ports: Mapping[str, Vertiport], links: tuple[Link, ...]
) -> tuple[Route, ...]:
    between: dict[tuple[str, str], list[Link]] = {}
    for link in links:
        between.setdefault((link.origin, link.destination), []).append(link)
    routes = []
    rows: dict[str, int | None] = {}
    for item, values in _records(top, "routes", names):
        id, stops = values.get("id"), values["stops"]
        if id is not None and id in rows:
            item.fault("id", f"duplicate route '{id}'{_first(rows[id])}")
        elif id is not None:
            rows[id] = item.row
        if item.is_list("stops") and len(stops) < 2:
            item.fault("stops", "a route needs at least two stops")
        legs, duration = _legs(item, len(stops) - 1), 0
        for number, (here, there) in enumerate(pairwise(stops)):
            if here is None or there is None:
                continue
            own = legs[number] if legs else LegTimes()
            if choices := between.get((here, there)):
                slowest = max(link.max_time for link in choices) if own.max_time is None else own.max_time
                fastest = min(link.min_time for link in choices) if own.min_time is None else own.min_time
                duration += slowest + (own.ground_time or ports[there].ground_time)
                if fastest > slowest and own != LegTimes():
                    message = (
                        f"on route '{id}' from '{here}' to '{there}', min_time {format_minutes(fastest)} is "
                        f"above max_time {format_minutes(slowest)}; what a leg leaves out is the link's"
                    )
                    item.fault("legs", message)
            elif top.is_list("links"):
                hint = "; links are one-way, and only the reverse exists" if (there, here) in between else ""
                item.fault(
                    "stops", f"route '{id}' is broken: no link from '{here}' to '{there}'{hint}", there
                )
        if duration > LONGEST:
            item.fault("stops", f"route '{id}' may take more than 100 years")
        routes.append(Route(id or "", tuple(stop for stop in stops if stop), legs))
    return tuple(routes)


def _legs(route: Fields, count: int) -> tuple[LegTimes, ...]:
    """A route's own times for each of its `count` legs, or none if it has none at all."""
    faults = route.problems.total
    legs = tuple(LegTimes(**values) for _, values in _records(route, "legs", Names(())))
    if route.problems.total > faults or count < 1:
        return ()
    if legs and len(legs) != count:
        message = f"needs one item for each leg: {count}, not {len(legs)}; write {{}} for a leg with no times"
        route.fault("legs", message)
        return ()
    return legs if any(leg != LegTimes() for leg in legs) else ()


def _records(top: Fields, table: str, names: Names) -> Iterator[tuple[Fields, dict[str, Any]]]:
    """Each item of a list, with its values by attribute, less those that are left out or faulty."""
    for item in top.records(table, tuple(KEYS[table])):
        values = {key.attribute: _value(item, name, key, names) for name, key in KEYS[table].items()}
        yield item, {attribute: value for attribute, value in values.items() if value is not None}


def _value(item: Fields, name: str, key: Key, names: Names) -> Any:
    if key.kind in (TYPES, LEGS, REACH):
        return None  # `_link_types`, `_legs` and `read_reach` read these.
    if key.kind.parse:
        return item.parsed(name, key.kind.parse, required=key.required)
    if key.kind is PORTS:
        if key.required and not item.has(name):
            item.missing(name)
        return [_refer(item, name, text, row, names) for text, row in item.texts(name)]
    text = item.text(name, required=key.required)
    return _refer(item, name, text, None, names) if key.kind is PORT else text


def _refer(item: Fields, key: str, text: str | None, row: int | None, names: Names) -> str | None:
    if text is None or not names.ids:  # With no vertiports at all, one problem says enough.
        return None
    id = names.find(text)
    if id is None:
        item.fault(key, f"unknown vertiport '{text}'", text, names.near(text), row)
    return id


def _first(row: int | None) -> str:
    return "" if row is None else f", first given in row {row}"
