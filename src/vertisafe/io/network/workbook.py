"""Write a network's pads into a copy of the workbook that it was read from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from vertisafe.io.tables.table import Table
from vertisafe.io.tables.workbooks.editing import WorkbookCopy
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.problems import refusal
from vertisafe.model.reading import Reading


@dataclass(frozen=True, eq=False, kw_only=True)
class WorkbookReading(Reading):
    """Also keeps the sheet of vertiports, the column of each key, and what the workbook said."""

    table: Table = field(repr=False)
    positions: Mapping[str, int] = field(repr=False)
    read: Network = field(repr=False)


def save_pads(network: Network, file: str) -> None:
    reading = network.reading
    if not isinstance(reading, WorkbookReading) or not _only_pads_differ(network, reading.read):
        message = "a network is written as .xlsx only if it was read from .xlsx and only its pads changed"
        raise refusal(Code.CANNOT_WRITE, f"{message}; use .yaml or .json", file)
    rows, position = reading.table.rows.tolist(), reading.positions["pads"]
    copy = WorkbookCopy(reading.table, reading.positions.values(), max(rows), file)
    for row, port, before in zip(rows, network.vertiports, reading.read.vertiports, strict=True):
        if port.pads != before.pads:
            copy.change(row, position, "unlimited" if port.pads is None else int(port.pads))
    copy.save()


def _only_pads_differ(network: Network, read: Network) -> bool:
    if len(network.vertiports) != len(read.vertiports):
        return False
    pairs = zip(network.vertiports, read.vertiports, strict=True)
    return replace(network, vertiports=tuple(replace(now, pads=old.pads) for now, old in pairs)) == read
