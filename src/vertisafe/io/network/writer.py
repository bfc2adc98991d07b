"""Write a network so that it reads back equal."""

import json
import os
import re
from collections import Counter
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any

from vertisafe.io.network.keys import KEYS, Key
from vertisafe.io.output import json_value, write_text
from vertisafe.io.values import Count, Flag, Length
from vertisafe.model.codes import Code
from vertisafe.model.network import LegTimes, Link, Network, Route, Vertiport
from vertisafe.model.problems import refusal
from vertisafe.model.time import format_minutes, to_minutes, to_ticks

_PLAIN = re.compile(r"[^\W\d][\w./-]*( [\w./-]+)*")
# We would read these as text, but other programs would not.
_TYPED = {"true", "false", "yes", "no", "y", "n", "on", "off", "null"}


def network_to_dict(network: Network) -> dict[str, Any]:
    """The network in the shape that `load_network` reads, without the keys that say nothing."""
    ((usual, _),) = Counter(port.ground_time for port in network.vertiports).most_common(1)
    data = {
        "assumptions": list(network.assumptions) or None,
        "ground_time": _minutes(usual),
        "max_late": _minutes(network.max_late) if network.max_late else None,
        "landing_window": None if network.landing_window is None else _minutes(network.landing_window),
        "divert_time": None if network.divert_time is None else _minutes(network.divert_time),
        "types": list(network.types) or None,
        "timezone": network.timezone,
        "vertiports": [_record("vertiports", port, ground_time=usual) for port in network.vertiports],
        "links": [_record("links", _without_barred_origin(link)) for link in network.links],
        "routes": [_record("routes", route) for route in network.routes] or None,
    }
    return {key: value for key, value in data.items() if value is not None}


def save_network(network: Network, path: str | os.PathLike[str]) -> None:
    """Write a network that `load_network` reads back equal. The file is replaced whole or not at all.

    Args:
        network: Its durations are written in minutes.
        path: JSON if it ends in .json, else YAML. With .xlsx, a copy of the workbook that the network was
            read from, in which the changed pads are marked.

    Raises:
        InputError: If the file cannot be written, or its suffix is that of a table.
    """
    if os.fspath(path).lower().endswith(".xlsx"):
        from vertisafe.io.network.workbook import save_pads

        save_pads(network, os.fspath(path))
        return
    if os.fspath(path).lower().endswith((".csv", ".tsv", ".parquet", ".xls", ".xlsm", ".xlsb", ".ods")):
        raise refusal(Code.CANNOT_WRITE, f"cannot write a network as {os.fspath(path)}; use .yaml or .json")
    data = network_to_dict(network)
    write_text(path, _json(data) if os.fspath(path).lower().endswith(".json") else _yaml(data))


def network_text(network: Network) -> str:
    return _yaml(network_to_dict(network))


def _record(table: str, item: Vertiport | Link | Route | LegTimes, **usual: object) -> dict[str, Any]:
    """The keys whose value is not the `usual` one, or else the model's default."""
    defaults = {field.name: field.default for field in fields(item)} | usual
    return {
        name: _shown(key, value)
        for name, key in KEYS[table].items()
        if (value := getattr(item, key.attribute)) != defaults[key.attribute]
    }


def _shown(key: Key, value: Any) -> object:
    if key.attribute == "legs":
        return [_record("legs", leg) for leg in value]
    if key.attribute == "reach":
        return {port: _minutes(ticks) for port, ticks in value}
    if isinstance(key.kind, Length):
        return _minutes(value)
    if isinstance(key.kind, Count):
        return "unlimited" if value is None else int(value)
    if isinstance(key.kind, Flag):
        return bool(value)
    return list(value) if isinstance(value, tuple) else value


@lru_cache(maxsize=16_384)  # A city has a reach for each of some 400,000 backups, and few distinct ones.
def _minutes(ticks: int) -> float:
    text = format_minutes(ticks)
    if "." not in text:
        return int(text)
    return float(text) if to_ticks(float(text)) == ticks else to_minutes(ticks)


def _without_barred_origin(link: Link) -> Link:
    """A file may not both list the origin and rule it out; the model ignores the listing."""
    if link.turn_back:
        return link
    backups = tuple(port for port in link.backups if port != link.origin)
    return replace(link, backups=backups, reach=tuple(pair for pair in link.reach if pair[0] != link.origin))


def _json(data: dict[str, Any]) -> str:
    entries = []
    for key, value in data.items():
        if isinstance(value, list) and value:
            items = ",\n".join(f"    {json_value(item)}" for item in value)
            entries.append(f'  "{key}": [\n{items}\n  ]')
        else:
            entries.append(f'  "{key}": {json_value(value)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _yaml(data: dict[str, Any]) -> str:
    lines = []
    for key, value in data.items():
        if isinstance(value, list) and value:
            lines += [f"{key}:", *(f"  - {_flow(item)}" for item in value)]
        else:
            lines.append(f"{key}: {_flow(value)}")
    return "\n".join(lines) + "\n"


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return _scalar(value)


@lru_cache(maxsize=16_384, typed=True)
def _scalar(value: object) -> str:
    if not isinstance(value, str):
        return json.dumps(value)
    if _PLAIN.fullmatch(value) and value.lower() not in _TYPED:
        return value
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in escaped) + '"'
