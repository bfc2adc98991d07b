"""The table `route_legs`, whose rows become the `legs` of their routes."""

from collections.abc import Iterable

from vertisafe.io.names import Names
from vertisafe.io.network.document import Fields, Node
from vertisafe.io.network.keys import KEYS, LEG_PLACE
from vertisafe.model.notices import Notices


def add_legs(routes: Node | None, rows: Iterable[Node], problems: Notices) -> None:
    """Put each row into its route. A leg without a row has no times of its own."""
    listed = routes.value if routes and isinstance(routes.value, list) else []
    entries = (route.value for route in listed if isinstance(route.value, dict))
    by_id = {str(route["id"].value): route for route in entries if "id" in route}
    names, parse_leg = Names(by_id), LEG_PLACE["leg"].kind.parse
    assert parse_leg is not None
    for row in rows:
        cells = Fields(row, "", (*LEG_PLACE, *KEYS["legs"]), problems)
        text, number = cells.text("route"), cells.parsed("leg", parse_leg)
        if text is None or number is None:
            continue
        if (id := names.find(text)) is None:
            cells.fault("route", f"unknown route '{text}'", text, names.near(text))
            continue
        stops = by_id[id].get("stops", Node(None)).value
        count = len(stops) - 1 if isinstance(stops, list) else 0
        if "legs" not in by_id[id]:
            by_id[id]["legs"] = Node([Node({}) for _ in range(count)], row.row, file=row.file)
        legs = by_id[id]["legs"].value
        if not isinstance(legs, list) or number > len(legs):
            cells.fault("leg", f"route '{id}' has no leg {number}; its last is {count}")
        elif legs[number - 1].value:
            cells.fault("leg", f"leg {number} of route '{id}' is given twice")
        else:
            times = {key: node for key, node in cells.nodes.items() if key not in LEG_PLACE}
            legs[number - 1] = Node(times, row.row, file=row.file)
