"""Describes the imported vertisafe as plain data, so that a release and the checkout can be compared."""

import contextlib
import inspect
import json
import shlex
from pathlib import Path

import typer
from typer.testing import CliRunner

import vertisafe
from vertisafe.cli import app

HERE = Path(__file__).parent
RELEASES = FIRST, SECOND = "b0a6400", "577caf4"


def parameters(function):
    return {
        name: {
            "kind": parameter.kind.name,
            "default": "required" if parameter.default is parameter.empty else repr(parameter.default),
        }
        for name, parameter in inspect.signature(function).parameters.items()
    }


def functions():
    """What a program may call, by name."""
    exported = {name: getattr(vertisafe, name) for name in vertisafe.__all__}
    # Results are exported to be read, not built, so their constructors are no promise.
    found = {name: one for name, one in exported.items() if name == "Bookings" or not isinstance(one, type)}
    found["Network.with_pads"] = vertisafe.Network.with_pads
    for name, method in inspect.getmembers(vertisafe.Bookings, inspect.isfunction):
        if not name.startswith("_"):
            found[f"Bookings.{name}"] = method
    return found


def commands(command=None, path="vertisafe"):
    """Each command's flags under every spelling, and its arguments by position."""
    command = command or typer.main.get_command(app)
    described = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        if each in arguments:
            spellings = [f"argument {arguments.index(each) + 1}"]
        else:
            spellings = [*each.opts, *each.secondary_opts]
        for spelling in spellings:
            described[spelling] = {
                "required": each.required,
                "default": None
                if each.default is None
                else str(getattr(each.default, "value", each.default)),
                "switch": getattr(each, "is_flag", False),
                "repeats": each.multiple,
            }
    found = {path: described}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{path} {name}")
    return found


def outcome(line):
    """A command's exit status, and with --json what it printed."""
    ran = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    if "--json" in line:
        return {"exit": ran.exit_code, "json": json.loads(ran.stdout)}
    return {"exit": ran.exit_code}


def network_content(network):
    return plain(
        {
            "vertiports": [
                (port.id, port.pads, port.ground_time, port.name, port.lat, port.lon)
                for port in network.vertiports
            ],
            "links": [
                (link.origin, link.destination, link.min_time, link.max_time, link.alternates)
                for link in network.links
            ],
            "routes": [(route.id, route.stops) for route in network.routes],
            "timezone": network.timezone,
            "assumed": network.assumptions,
        }
    )


def schedule_content(schedule):
    return plain(
        {
            "flights": list(schedule.flight_ids),
            "stops": [schedule.routes[route].stops for route in schedule.route],
            "departure": schedule.departure,
            "aircraft": schedule.aircraft,
            "aircraft_ids": list(schedule.aircraft_ids),
        }
    )


def content(path):
    """What is read from a stored file. A schedule or playbook is named after its network."""
    kind, _, name = path.stem.partition("-")
    if kind == "network":
        return network_content(vertisafe.load_network(path))
    network = vertisafe.load_network(HERE / "inputs" / f"{name}.yaml")
    if kind == "schedule":
        return schedule_content(vertisafe.load_schedule(path, network))
    with contextlib.chdir(HERE / "inputs"):  # The result names the file as it was given.
        schedule = vertisafe.load_schedule("flights.csv", network)
    return plain(vertisafe.simulate(network, schedule, playbook=path, runs=20).to_dict())


def plain(value):
    """The value as JSON would return it."""
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))
