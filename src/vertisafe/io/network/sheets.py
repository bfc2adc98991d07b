"""A network as the sheets of a new workbook."""

from collections.abc import Mapping, Sequence
from typing import Any

from vertisafe.io.network.keys import KEYS
from vertisafe.io.network.writer import network_to_dict
from vertisafe.io.sheets import Sheet
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.phrases import listing
from vertisafe.model.problems import refusal


def network_sheets(network: Network, more_settings: Mapping[str, object]) -> list[Sheet]:
    """The settings come last, and end with `more_settings`."""
    data = network_to_dict(network)
    tables = {name: data.pop(name, []) for name in ("vertiports", "links", "routes")}
    sheets = [_sheet(name, KEYS[name], rows) for name, rows in tables.items() if rows or name != "routes"]
    legs = [
        {"route": route["id"], "leg": number, **leg}
        for route in tables["routes"]
        for number, leg in enumerate(route.get("legs", ()), start=1)
    ]
    if legs:
        sheets.append(_table("route_legs", ["route", "leg", *KEYS["legs"]], legs))
    settings: list[Sequence[object]] = [("assumptions", text) for text in data.pop("assumptions", ())]
    if unfit := [name for name in network.types if set(name) & set(";,|\n")]:
        message = f"a cell cannot hold a type with a comma, semicolon or bar; rename {listing(unfit)}"
        raise refusal(Code.CANNOT_WRITE, message)
    settings = [*((key, _cell(value)) for key, value in data.items()), *more_settings.items(), *settings]
    return [*sheets, Sheet("settings", [("key", "value"), *settings])]


def _sheet(name: str, keys: Mapping[str, Any], rows: list[dict[str, Any]]) -> Sheet:
    used = {field for row in rows for field in row} - {"legs"}
    return _table(name, [field for field, key in keys.items() if key.required or field in used], rows)


def _table(name: str, fields: list[str], rows: list[dict[str, Any]]) -> Sheet:
    return Sheet(name, [fields, *([_cell(row.get(field)) for field in fields] for row in rows)])


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return _joined([f"{port}: {_text(minutes)}" for port, minutes in value.items()])
    if isinstance(value, list):
        return _joined(value)
    if isinstance(value, float) and float(f"{value:.15g}") != value:  # A number cell keeps 15 digits.
        return repr(value)
    return value


def _text(minutes: float) -> str:
    """Never with three decimals, whose point could mark thousands."""
    text = f"{minutes:.10f}".rstrip("0").rstrip(".")
    return text + "0" if text[-4:-3] == "." else text


def _joined(items: list[str]) -> str:
    """With a mark that no item holds."""
    for mark in ("; ", " | ", ", "):
        if not any(mark.strip() in item for item in items):
            return mark.join(items)
    raise refusal(Code.CANNOT_WRITE, f"a cell cannot list ids with so many marks in them: {listing(items)}")
