"""A shuttle between A and B, with C as the backup."""

import vertisafe


def network(**more):
    link = {"min_time": 10, "max_time": 10, "backups": ["C"]}
    links = [{"from": one, "to": other} | link for one, other in ("AB", "BA")]
    ports = [{"id": name, "pads": 3} for name in "ABC"]
    return vertisafe.load_network({"vertiports": ports, "links": links, "ground_time": 5} | more)


def shuttle(times=("08:10", "08:55", "10:10", "11:10"), on=None, **facts):
    """The flights have 1, 2, 3... passengers."""
    on = on or network()
    flights = [
        {"origin": "AB"[at % 2], "destination": "BA"[at % 2], "departure": time}
        | {"flight": f"F{at + 1}", "aircraft": "N1", "passengers": at + 1}
        for at, time in enumerate(times)
    ]
    return on, vertisafe.load_schedule(flights, on, **facts)


def table(*rows):
    return [dict(zip(("vertiport", "start", "end"), row, strict=True)) for row in rows]
