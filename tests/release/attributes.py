"""Uses the documented attributes as a program would. Run it in a copy of inputs/."""

import warnings
from pathlib import Path

import vertisafe

CLOSURE_OPTIONS = {
    "close": "v5",
    "case": "worst",
    "rules": "standard",
    "horizon": 30,
    "at": None,
    "together": None,
    "area": None,
    "ignore_aircraft": False,
}
READING_OPTIONS = dict.fromkeys(("columns", "sheet", "encoding", "decimal", "date_order", "time_format"))


def example():
    network = vertisafe.load_network("network.yaml")
    return network, vertisafe.load_schedule("flights.csv", network)


def to_recover():
    """Safe only if F2 stays on the ground."""
    network = vertisafe.load_network("recover.yaml")
    return network, vertisafe.load_schedule("recover.csv", network)


def read(value, names):
    return {name: getattr(value, name) for name in names.split()}


def result(value, names):
    return read(value, names) | {
        "truth": bool(value),
        "has_headline": isinstance(value.headline(), str),
        "displays": "<table" in value._repr_html_(),
        "format": value.to_dict()["format"],
    }


def verification():
    calls = []
    found = vertisafe.verify(
        *example(), close=["v5", {"v3": 0, "v4": 1}, "v6"], progress=lambda *done: calls.append(done)
    )
    return result(found, "verdict safe overloads") | {
        "is_exported": isinstance(found, vertisafe.Verification),
        "last_progress": calls[-1],
        "smallest_unsafe": found.smallest_unsafe,
        "closures": [read(each, "closed name safe margin unsafe ticks effort") for each in found.closures],
        "shortage": read(found.closures[0].shortage(), "vertiports flights missing_pads reason"),
        "no_shortage": found.closures[2].shortage(),
        "margin": read(found.closures[0].margin, "pads vertiport at"),
    }


def overloads():
    network = vertisafe.load_network("zoned.yaml")
    found = vertisafe.verify(network, vertisafe.load_schedule("crowded.csv", network))
    return [read(each, "vertiport start end aircraft pads flights") for each in found.overloads]


def plan():
    found = vertisafe.plan(*example(), close="v5", at=38)
    return result(found, "verdict safe overloads cancelled may_be_cancelled holds diversions shortage") | {
        "is_exported": isinstance(found, vertisafe.Plan),
        "hold": read(found.holds[0], "flight leg vertiport"),
        "diversion": read(found.diversions[0], "flight leg origin destination alternate"),
        "columns": found.to_columns(),
    }


def playbook():
    found = vertisafe.plan(*example(), close="v5")
    return result(found, "verdict safe overloads instructions ticks") | {
        "is_exported": isinstance(found, vertisafe.Playbook),
        "instruction": read(found.instructions[0], "start end diversion"),
        "columns": found.to_columns(),
    }


def remedies():
    network, schedule = example()
    pads = vertisafe.fewest_pads(network, schedule)
    repair = vertisafe.repair(network, schedule)
    demand = vertisafe.load_demand("demand.csv", network, **READING_OPTIONS)
    timetable = vertisafe.schedule_demand(network, demand, **CLOSURE_OPTIONS)
    return {
        "pads": result(pads, "extra total cost optimal reason"),
        "pads_after": [port.pads for port in pads.network.vertiports],
        "repair": result(repair, "status delays total_delay cancelled withdrawn reason"),
        "repaired": repair.schedule.departure,
        "timetable": result(timetable, "") | {"unserved": len(timetable.unserved)},
        "booked": timetable.schedule.departure,
        "checks": [each.verification.safe for each in (pads, repair, timetable)],
    }


def bookings():
    network, _ = example()
    book = vertisafe.Bookings(network, **CLOSURE_OPTIONS)
    for number in range(4):
        book.add(f"A{number}", "R3", 480)
    answers = [book.can_add("R3", 481), book.earliest_departure("R3", 481, arrive_by=540)]
    obstacle = book.why_not("R3", 481)
    book.remove("A0")
    return {"answers": answers, "reason": obstacle, "departures": book.schedule.departure}


def simulation():
    found = vertisafe.simulate(*example(), close="v5", at=40, runs=50, seed=1)
    (closure,) = found.closures
    return result(found, "safe ran_out") | {
        "interval": closure.estimate.interval,
        "has_story": closure.story is not None,
    }


def charts():
    options = {"kind": "occupancy", "vertiport": "v4"}
    any_time = {name: value for name, value in CLOSURE_OPTIONS.items() if name != "at"}
    return {
        "is_altair": "$schema" in vertisafe.plot(*example(), **options).to_dict(),
        "occupancy": vertisafe.plot_data(*example(), **options).to_dict(as_series=False),
        "timeline": vertisafe.plot_data(*example(), kind="timeline", **any_time).to_dicts(),
    }


def making():
    day = vertisafe.import_gtfs("feed", "2025-03-03", pads={"CITY": 3, "*": 2}, margin="15%")
    day.save("day")
    city = vertisafe.generate_city(4, seed=1)
    return {
        "saved": sorted(path.name for path in Path("day").iterdir()),
        "notes": list(day.notes),
        "imported": day.schedule.departure,
        "pads": [port.pads for port in day.network.with_pads({"CITY": None}).vertiports],
        "city": [(link.min_time, link.max_time) for link in city.links],
        "generated": vertisafe.generate_schedule(city, 5, seed=1).departure,
    }


def errors():
    network, _ = example()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vertisafe.load_schedule([{"route": "R1", "departure": time} for time in (815, 930, 1045)], network)
    found = {"warned": any(issubclass(each.category, vertisafe.InputWarning) for each in caught)}
    Path("bad.csv").write_text("flight,route,departure\nF1,R11,5\n")
    try:
        vertisafe.load_schedule("bad.csv", network)
    except vertisafe.InputError as error:
        found["is_value_error"] = isinstance(error, ValueError)
        found["problems"] = [read(each, "file row field value message suggestion") for each in error.problems]
    return found


PROGRAMS = [verification, overloads, plan, playbook, remedies, bookings, simulation, charts, making, errors]
