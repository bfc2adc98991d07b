"""The keys of a network, declared once for YAML, for tables and for the writer."""

from typing import Any, NamedTuple

from vertisafe.io import vocabulary as terms
from vertisafe.io.values import Kind, Text
from vertisafe.io.vocabulary import Term


class Key(NamedTuple):
    attribute: str
    """Of the model's class. An optional key that is left out takes the default there."""
    term: Term | None = None
    """None for a list of mappings."""
    required: bool = False

    @property
    def kind(self) -> Kind[Any] | None:
        if self.attribute == "id":  # It gives the id that the term refers to elsewhere.
            return Text()
        return self.term.kind if self.term else None


SETTINGS = {
    term.name: Key(term.name, term)
    for term in (
        *(terms.GROUND_TIME, terms.MAX_LATE, terms.TYPES, terms.LANDING_WINDOW, terms.DIVERT_TIME),
        *(terms.TIMEZONE, terms.ASSUMPTIONS),
    )
}
TOP_KEYS = SETTINGS | {name: Key(name) for name in ("vertiports", "links", "routes")}
KEYS = {
    "vertiports": {
        "id": Key("id", terms.VERTIPORT, required=True),
        "pads": Key("pads", terms.PADS, required=True),
        "ground_time": Key("ground_time", terms.GROUND_TIME),
        "name": Key("name", terms.NAME),
        "lat": Key("lat", terms.LAT),
        "lon": Key("lon", terms.LON),
        "max_landings": Key("max_landings", terms.MAX_LANDINGS),
        "landing_window": Key("landing_window", terms.LANDING_WINDOW),
    },
    "links": {
        "from": Key("origin", terms.ORIGIN, required=True),
        "to": Key("destination", terms.DESTINATION, required=True),
        "min_time": Key("min_time", terms.MIN_TIME, required=True),
        "max_time": Key("max_time", terms.MAX_TIME, required=True),
        "backups": Key("backups", terms.BACKUPS),
        "reach": Key("reach", terms.REACH),
        "turn_back": Key("turn_back", terms.TURN_BACK),
        "types": Key("types", terms.TYPES),
    },
    "routes": {
        "id": Key("id", terms.ROUTE, required=True),
        "stops": Key("stops", terms.STOPS, required=True),
        "legs": Key("legs"),
    },
    "legs": {
        "min_time": Key("min_time", terms.MIN_TIME),
        "max_time": Key("max_time", terms.MAX_TIME),
        "ground_time": Key("ground_time", terms.GROUND_TIME),
    },
}
