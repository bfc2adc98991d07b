"""The public names of the exported classes, and of those that their objects expose. Run it beside inputs/.

An object is known by the way to it, such as `plan.holds.0`, since only exported classes keep their names.
"""

import inspect
import warnings
from collections import deque
from collections.abc import Mapping

import vertisafe
from tests.release import attributes, surface

# What a result keeps in order to answer later questions, and a reader in order to write back.
OPAQUE = {"question", "source"}


def first_objects():
    """What the functions of b0a6400 return."""
    network, schedule = attributes.example()
    zoned = vertisafe.load_network("zoned.yaml")
    demand = vertisafe.load_demand("demand.csv", network)
    found = {
        "network": network,
        "schedule": schedule,
        "demand": demand,
        "unsafe": vertisafe.verify(network, schedule, close="v5"),
        "infeasible": vertisafe.verify(zoned, vertisafe.load_schedule("crowded.csv", zoned)),
        "plan": vertisafe.plan(network, schedule, close="v5", at=38),
        "playbook": vertisafe.plan(network, schedule, close="v5"),
        "pads": vertisafe.fewest_pads(network, schedule),
        "repair": vertisafe.repair(network, schedule),
        "timetable": vertisafe.schedule_demand(network, demand, close="v5"),
        "bookings": vertisafe.Bookings(network),
        "simulation": vertisafe.simulate(network, schedule, close="v5", at=40, runs=50, seed=1),
        "imported": vertisafe.import_gtfs("feed", "2025-03-03"),
    }
    try:
        vertisafe.load_schedule([{"route": "R11", "departure": 5}], network)
    except vertisafe.InputError as error:
        found["error"] = error
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vertisafe.load_schedule([{"route": "R1", "departure": time} for time in (815, 930, 1045)], network)
    return found | {"warning": caught[0].message}


def second_objects():
    """With what 577caf4 added."""
    network, schedule = attributes.example()
    city = vertisafe.load_network("city.yaml")
    rows = [
        {"origin": "Central", "destination": "Harbour", "departure": 5, "aircraft": "N1", "status": ""},
        {
            "origin": "Central",
            "destination": "Harbour",
            "departure": 5,
            "aircraft": "N2",
            "status": "cancelled",
        },
    ]
    live = vertisafe.load_schedule(
        rows, city, outages=[{"vertiport": "Central", "start": 0, "pads": 1}], now=9
    )
    found = first_objects() | {
        "live": live,
        "overdue": vertisafe.verify(city, live),
        "tolerance": vertisafe.verify(network, schedule, close="v6", tolerance=True),
        "recovered": vertisafe.plan(*attributes.to_recover(), close="B", at=5, recover=True),
        "recovering": vertisafe.plan(*attributes.to_recover(), close="B", recover=True),
        "alternates": vertisafe.alternates(network, schedule),
    }
    try:
        for number in range(20):
            found["bookings"].add(f"A{number}", "R3", 480)
    except vertisafe.Refused as refused:
        found["refused"] = refused
    return found


def names(thing):
    """Of a class or an object: each public name, with its parameters if it is a method."""
    kind = thing if isinstance(thing, type) else type(thing)
    builtin = {name for base in kind.__mro__ if not is_ours(base) for name in dir(base)}
    fields = getattr(kind, "__dataclass_fields__", ())
    found = {}
    for name in sorted({*dir(thing), *fields} - builtin):
        if not name.startswith("_"):
            member = inspect.getattr_static(kind, name, None)
            is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
            found[name] = surface.parameters(getattr(kind, name)) if is_method else None
    return found


def describe(thing):
    """With `fields`, a tuple's, which a program may unpack."""
    return {"names": names(thing), "fields": list(getattr(thing, "_fields", ()))}


def is_ours(kind):
    return kind.__module__.startswith("vertisafe")


def reach(objects, way):
    """The object at the end of `way`, which starts at an exported class or at one of `objects`."""
    start, *steps = way.split(".")
    thing = objects[start] if start in objects else getattr(vertisafe, start)
    for step in steps:
        if step == "0":
            thing = next(iter(thing.values() if isinstance(thing, Mapping) else thing))
        else:
            thing = getattr(thing, step.removesuffix("()"))
            thing = thing() if step.endswith("()") else thing
    return thing


def survey(objects):
    """Every exported class, and one object of each class that can be reached from `objects`."""
    exported = {name: getattr(vertisafe, name) for name in vertisafe.__all__}
    found = {name: describe(kind) for name, kind in exported.items() if isinstance(kind, type)}
    ways, described, seen = deque(objects), set(), {}
    while ways:
        thing = reach(objects, way := ways.popleft())
        if id(thing) in seen:
            continue
        seen[id(thing)] = thing
        if not is_ours(type(thing)):
            if isinstance(thing, tuple | list | Mapping) and len(thing):
                ways.append(f"{way}.0")
            continue
        if type(thing) not in described:
            described.add(type(thing))
            found[way] = describe(thing)
        if way.count(".") < 8:
            for name, parameters in names(thing).items():
                if parameters is None and name not in OPAQUE:
                    ways.append(f"{way}.{name}")
                elif name == "shortage":
                    ways.append(f"{way}.shortage()")
    return found
