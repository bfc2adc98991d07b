"""A small day on which vertiports shut."""

import vertisafe

DIVERTED = {
    "now": "08:06",
    "events": [{"flight": "F1", "event": "divert", "time": "08:05", "vertiport": "C"}],
}


def shut_day(*shutdowns, **facts):
    """N1 flies from A to B and back, and N2 from C to A. Each shutdown is a vertiport, a start and an end."""
    ids = "ABC"
    times = {"min_time": 10, "max_time": 12, "backups": list(ids)}
    links = [{"from": one, "to": other, **times} for one in ids for other in ids if one != other]
    ports = [{"id": id, "pads": 3} for id in ids]
    network = vertisafe.load_network({"ground_time": 2, "vertiports": ports, "links": links})
    headers = ("flight", "aircraft", "origin", "destination", "departure")
    rows = ("F1 N1 A B 08:00", "F2 N1 B A 08:30", "F3 N2 C A 09:10")
    flights = [dict(zip(headers, row.split(), strict=True)) for row in rows]
    table = [dict(zip(("vertiport", "start", "end"), one, strict=True)) for one in shutdowns]
    return network, vertisafe.load_schedule(flights, network, shutdowns=table, **facts)
