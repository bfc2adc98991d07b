"""Read and check a network."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from vertisafe.io import limits
from vertisafe.io.doubts import noticing
from vertisafe.io.network.builder import build_network
from vertisafe.io.network.document import Node, from_json, from_python
from vertisafe.io.network.keys import TOP_KEYS
from vertisafe.io.network.records import Record
from vertisafe.io.options import ReadOptions
from vertisafe.io.plausibility.places import check_network
from vertisafe.io.tables.headers import NETWORK_TABLES, Columns, column_pairs, table_called
from vertisafe.io.text import as_text, is_workbook, read_input, source_name
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.reading import IN_DOUBT
from vertisafe.model.spelling import Fix

if TYPE_CHECKING:
    from vertisafe.io.network.tables import NetworkTables


def load_network(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    columns: Columns | None = None,
    sheets: Mapping[str, str] | Iterable[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network.

    Args:
        source: A YAML or JSON file, a workbook, a folder of tables, `-` for standard input, or a dict of
            lists or frames. Durations are minutes unless they name a unit, and positions degrees.
        columns: For tables, headers by field, as in `{"links.min_time": "Fastest"}`.
        sheets: For a workbook or folder, sheets or files by table, as in `{"links": "Hops"}`.
        encoding: Of text that is not Unicode.
        decimal: For tables, the decimal mark: "point" or "comma".

    Returns:
        The network. Its `reading` keeps the doubts, each also an `InputWarning`.

    Raises:
        InputError: With every problem found.
    """
    if not isinstance(source, Mapping | str | os.PathLike):
        raise refusal(Code.BAD_FORMAT, f"a network must be a path or a dict, not {type(source).__name__}")
    with noticing(source_name(source)) as notices:
        options = ReadOptions(pairs=column_pairs(columns), encoding=encoding, decimal=decimal)
        root, tables = _open(source, _sheet_pairs(sheets), options, notices)
        top = tables.top(root) if tables else _top(root, notices)
        network = build_network(top, tables.rows if tables else lambda name, known: None)
        check_network(network, notices)
        if tables and not isinstance(source, Mapping):
            from vertisafe.io.unread_sheets import account_for_network

            account_for_network(source, notices, sheets)
        for sentence in network.assumptions:
            if sentence.startswith(IN_DOUBT):
                kept = sentence.removeprefix(IN_DOUBT).rstrip(".")
                notices.doubt(Code.ASSUMED, f"{kept}; once it is settled, delete this assumption")
    return replace(network, reading=tables.reading(network) if tables else notices.reading())


def _sheet_pairs(sheets: Mapping[str, str] | Iterable[str] | None) -> list[tuple[str, str]]:
    """Those that name a table of the network, or say `ignore`. The others are for the schedule."""
    if isinstance(sheets, Mapping):
        sheets = [f"{table}={name}" for table, name in sheets.items()]
    pairs = []
    for text in [sheets] if isinstance(sheets, str) else sheets or ():
        table, equals, name = str(text).partition("=")
        if not equals:
            raise refusal(Code.BAD_OPTION, "must be TABLE=NAME", field="sheets", value=table)
        if own := "ignore" if table.strip() == "ignore" else table_called(table, NETWORK_TABLES):
            pairs.append((own, name.strip()))
    return pairs


def _open(
    source: str | os.PathLike[str] | Mapping[str, Any],
    sheets: list[tuple[str, str]],
    options: ReadOptions,
    notices: Notices,
) -> tuple[Node, "NetworkTables | None"]:
    """What is given as a document, and what as tables."""
    data = None
    if not isinstance(source, Mapping):
        if os.fspath(source) == "-" or not os.path.isdir(source):
            data = read_input(source, notices, limits.MOST_NETWORK_BYTES)
        if data is None or is_workbook(data):
            from vertisafe.io.network.sources import find_tables
            from vertisafe.io.network.tables import NetworkTables

            return Node({}), NetworkTables(find_tables(source, data, sheets, notices), options, notices)
    for table, name in sheets:
        if table != "ignore":
            message = f"{Fix('sheet', f'{table}={name}')} is given, but the network is no workbook or folder"
            raise refusal(Code.BAD_OPTION, message, notices.file)
    if isinstance(source, Mapping):
        frames = {name: source[name] for name in NETWORK_TABLES if hasattr(source.get(name), "columns")}
        rest = from_python({key: value for key, value in source.items() if key not in frames}, notices)
        if not frames:
            return rest, None
        from vertisafe.io.network.sources import frame_tables
        from vertisafe.io.network.tables import NetworkTables

        return rest, NetworkTables(frame_tables(frames), options, notices)
    text = as_text(data or b"", notices, options.encoding)
    if os.fspath(source).lower().endswith(".json"):
        return from_json(text, notices), None
    from vertisafe.io.network.yaml_document import from_yaml

    return from_yaml(text, notices), None


def _top(root: Node, notices: Notices) -> Record:
    if not isinstance(root.value, dict):
        message = (
            "not a network: expected a YAML or JSON mapping with 'vertiports' and 'links', a workbook, "
            "or a folder of tables. From a table of flights, `import timetable` makes one"
        )
        raise refusal(Code.BAD_FORMAT, message, notices.file, row=root.row)
    return Record(root, "", TOP_KEYS, notices)
