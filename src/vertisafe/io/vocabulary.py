"""Every header that vertisafe knows, as terms. `words` has what cells hold.

A term is spelled alike in every table. Names are written as their `word_key`, and `suspects` is a pattern for
a header's `spaced` words.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from vertisafe.io import words
from vertisafe.io.values import (
    Choice,
    Content,
    Count,
    Degrees,
    Flag,
    Instant,
    Kind,
    Length,
    Number,
    Ref,
    Refs,
    Text,
    Zone,
)
from vertisafe.io.words import spaced, word_key

OWN, USUAL, VAGUE = 0, 1, 2
"""How surely a header means a term."""
TERMS: list["Term"] = []
"""All of them. Of those that a header may mean, the earlier is the likelier."""


@dataclass(frozen=True, eq=False)
class Term:
    name: str
    kind: Kind[Any]
    names: str = ""
    """Its usual other names, best first."""
    vague: str = ""
    """Names that mean it only if nothing better is there, and the cells are of its kind."""
    endings: str = ""
    """What may follow any of its names, such as a unit."""
    suspects: str = ""
    """Headers that are never read as it, but may be about it."""
    matters: str = ""
    """What an unread column of it may give. Without this, such a column is judged by its cells alone."""

    def __post_init__(self) -> None:
        TERMS.append(self)

    def __repr__(self) -> str:
        return f"<Term {self.name}>"

    @cached_property
    def spellings(self) -> dict[str, tuple[int, str]]:
        """By key, best first: its rank, and its ending."""
        ranked = [(word_key(self.name), OWN)]
        ranked += [(name, USUAL) for name in self.names.split()]
        ranked += [(name, VAGUE) for name in self.vague.split()]
        found: dict[str, tuple[int, str]] = {}
        for ending in ("", *self.endings.split()):
            for name, rank in ranked:
                found.setdefault(name + ending, (max(rank, USUAL) if ending else rank, ending))
        return found

    def rank(self, header: str) -> int | None:
        found = self.spellings.get(word_key(header))
        return None if found is None else found[0]

    def unit(self, header: str) -> str | None:
        """The unit of time that a header names, if any."""
        ending = self.spellings.get(word_key(header), (0, ""))[1]
        if ending != "s" and (unit := words.TIME_UNITS.get(ending.removeprefix("in"))):
            return unit  # `Ground times` names none.
        return header_unit(header)

    def is_suspect(self, header: str) -> bool:
        return bool(self.suspects and re.search(self.suspects, spaced(header)))

    def is_misspelt(self, header: str) -> bool:
        key = word_key(header)
        if key in _KEYS or len(key) < 3 or is_aside(header):
            return False
        names = [
            name for name in (word_key(self.name), *self.names.split()) if abs(len(name) - len(key)) <= 2
        ]
        # `gate` and `rate` are no slips for `date`, so a short name may only have its letters swapped.
        swapped = any(sorted(name) == sorted(key) for name in names if len(name) > 3)
        return swapped or bool(get_close_matches(key, [n for n in names if len(n) > 3], n=1, cutoff=0.82))


def header_unit(header: str) -> str | None:
    """What a header says that its numbers count, unless that is minutes: `seconds` for `time (s)`."""
    if word_key(header).endswith("hhmm"):
        return "hhmm"
    parts = spaced(header).split()
    # A short word is a unit only at the end: `H` may also be a heliport's letter.
    units = [words.TIME_UNITS.get(part) for part in (*parts[1:][-1:], *(p for p in parts if len(p) > 3))]
    return None if "minutes" in units else next(filter(None, units), None)


def terms_meant(header: str) -> Iterator[tuple[Term, bool]]:
    """The terms that a header may be about, likeliest first, each with whether it is a sure name of it."""
    ranks = {term: rank for term in TERMS if (rank := term.rank(header)) is not None}
    for term in sorted(ranks, key=ranks.__getitem__):
        yield term, ranks[term] < VAGUE
    if not is_unrelated(header):
        yield from ((term, False) for term in TERMS if term.is_suspect(header))
        yield from ((term, False) for term in TERMS if term.is_misspelt(header))


def _each(stems: str, *endings: str) -> str:
    """Each stem with each ending. `_` stands for none."""
    return " ".join(stem.strip("_") + end.strip("_") for stem in stems.split() for end in endings)


_UNITS = " ".join([*words.TIME_UNITS, "inminutes inmins inmin inseconds inhours hhmm"])
_CLOCKS = "min mins minutes local localtime lt hhmm hhmmss utc"  # Other units would be misread.
_PLACE = ("_", "id", "code", "vertiport", "vertiportid", "airport", "port", "stop", "station")
_SITES = "vertiport site station heliport airport port stop location facility"
_TRIP = ("time", "block", "blocktime", "flight", "flighttime", "travel", "traveltime", "duration")
_PAD_NOUNS = "pads parkingpads landingpads helipads stands parkingstands parkingspots parkingpositions"
_PLANNED = "scheduled sched crs planned"
_VERTIPORT, _ABOVE_ZERO = Ref(Content.VERTIPORTS), Length(above_zero=True)

# fmt: off
# What is not modelled, but changes what flies. These come first, as `arrival delay` is no arrival.
DELAY = Term(
    "delay", Length(),
    suspects=r"delay|\blate(ness)?\b|\bdly\b|versp(ä|ae)tung|retard|retraso|ritardo|vertraging|atraso",
    matters="delays, which are not added to the departures (a max_late column gives each flight's most)",
)
DIVERTED = Term(
    "diverted", Text(), suspects=r"diver[ts]|\bdiv\b.*(airport|dest)|umgeleitet",
    matters="diversions, which are not taken into account",
)
REPEATS = Term(
    "flights", Count(), "count qty quantity anzahl",
    suspects=r"headway|^repeat|^every|^(no|n|num|number|total) ?(of )?(flights|trips|requests|departures)$"
    r"|^(flights?|trips?|requests?) ?(count|qty|per\b)|^demand$|^stück"
    r"|^(no|n|num|number|count|qty) ?(of )?(aircraft|vehicles|helicopters)$"
    r"|^(aircraft|vehicle) ?(count|qty|needed|required)$"
    r"|^(takt|interval)|^nombre de vols|^anzahl (der )?flüge",
    matters="a number of flights or aircraft, and a row is read as one",
)
DAY_SHIFT = Term(
    "day_offset", Text(), suspects=r"day ?(offset|change|shift)|next ?day|^plus ?(1|one|day)"
    r"|^(d 1|1|1 d|1 day)$",
    matters="another day: write the day in the time, as in 00:30+1",
)
IN_USE = Term(
    "active", Flag(), _each("_ is", "active", "open", "operates", "operating", "operated", "flown", "enabled",
    "operational", "available", "inservice", "geöffnet", "aktiv", "ouvert", "abierto"),
    suspects=r"^(usable|nutzbar|serviceable|airworthy|einsatzbereit|disponible|flies|fliegt|go no ?go)$",
    matters="what is not in use, and every row is taken to be",
)
OPENING_HOURS = Term(
    "opening_hours", Text(), "closed isclosed inactive curfew outofservice outofuse unavailable",
    suspects=r"\b(opens?|opening|closes?|closing|closed|curfew)\b|operating hours|^hours$"
    r"|(öffnungs|betriebs)zeit",
    matters="when something is closed, and all is taken as always open",
)
RESTRICTION = Term(
    "restriction", Text(), suspects=r"restrict|\blimit|mtow|max\w* (weight|mass)|\breserve\b|einschränkung"
)

# Durations
GROUND_TIME = Term(
    "ground_time", _ABOVE_ZERO,
    "turnaround turnaroundtime turnround turnroundtime turntime tat dwell dwelltime", "turn ground", _UNITS,
    r"turn ?a?round|\bturn\b|\b(tat|mgt)\b|ground ?(time|min|sec)|\bon ground|dwell|layover"
    r"|(boden|stand|lade|wende)zeit|\b(escale|escala|sosta|recharge|au sol|en tierra)\b|omdraai"
    r"|(pre|post) ?flight|(service|charg\w+|handling|stop|pad|parking|occupancy) ?(time|min|dur)",
    "a ground time",
)
MAX_LATE = Term(
    "max_late", Length(), "maxlateness maximumlate maximumlateness maxdelay maximumdelay", "", _UNITS,
    matters="how late a flight may leave",
)
MIN_TIME = Term(  # At the end of a header, `min` may as well be the unit.
    "min_time", Length(),
    f"{_each('min minimum fastest shortest', *_TRIP)} "
    f"{_each(' '.join(_TRIP), 'minimum', 'fastest', 'shortest')}",
    "fastest shortest", _UNITS, r"\b(min|minimum|best|fastest|shortest)\b ", "a least travel time",
)
MAX_TIME = Term(
    "max_time", Length(),
    f"{_each('max maximum slowest longest', *_TRIP)} "
    f"{_each(' '.join(_TRIP), 'max', 'maximum', 'slowest', 'longest')}",
    "slowest longest", _UNITS, r"\b(worst|slowest|longest)\b|\bmax\w* .*(time|block|duration)",
    "a greatest travel time",
)
BLOCK_TIME = Term(
    "block_time", Length(),
    f"{_each(_PLANNED, 'elapsed', 'elapsedtime', 'block', 'blocktime')} duration flightduration elapsed "
    "elapsedtime flighttime flyingtime traveltime triptime eet", "block", _UNITS,
    r"duration|elapsed|\b(block|air|flight|flying|travel|trip) ?(time|min)|^e[et][te]$|durée"
    r"|(flug|block)zeit|dauer\b|duración|durata|temps de vol|tiempo de vuelo|vliegtijd",
    "a travel time",
)
LANDING_WINDOW = Term("landing_window", _ABOVE_ZERO, endings=_UNITS, matters="a landing rate")
DIVERT_TIME = Term("divert_time", Length(), "diversiontime", endings=_UNITS, matters="a diversion's time")
ALLOWANCE = Term("allowance", _ABOVE_ZERO, endings=_UNITS)
ENDURANCE = Term("endurance", _ABOVE_ZERO, endings=_UNITS, matters="how long an aircraft can fly")
REACH = Term("reach", Text(), endings=_UNITS, matters="how long a backup stays in reach")

# Vertiports
VERTIPORT = Term(
    "vertiport", _VERTIPORT,
    f"vertiportid code ident icao iata icaocode iatacode {_each(_SITES, 'id', 'code')} iataid icaoid locid "
    "loccode site station port heliport airport stop designator identifier featureid", "id location",
)
NAME = Term("name", Text(), f"{_each('stop ' + _SITES, 'name')} fullname")
PADS = Term(
    "pads", Count(unlimited=True),
    f"pad padcount numberofpads numpads helipads capacity padcapacity "
    f"{_each('_ numberof noof num n total', *_PAD_NOUNS.split())} "
    f"{' '.join(noun.removesuffix('s') + 'count' for noun in _PAD_NOUNS.split())}", "gates bays spots",
    suspects=r"\b(\w*pads|stands|gates|berths?|bays?|slots|spots|spaces|parking|fatos?|tlofs?|capacity|cap)\b"
    r"|\b(pad|stand) (count|cap)|stellplätze|plazas|emplacements",
    matters="a number of pads",
)
MAX_LANDINGS = Term(
    "max_landings", Count(unlimited=True), "maximumlandings",
    suspects=r"\b(landings|landing rate|(arrivals|movements) per)\b", matters="a landing rate",
)
_DEGREES, _LENGTHS = "deg degrees dd dms decimal wgs84", "m metres meters km ft feet coord coordinate"
LAT = Term(
    "lat", Degrees("lat"), "latitude stoplat breitengrad latitud latitudine breedtegraad", "breite", _DEGREES,
    r"\blat(itude)?\b",
)
LON = Term(
    "lon", Degrees("lon"),
    "longitude lng long stoplon längengrad laengengrad longitud longitudine lengtegraad",
    "länge laenge", _DEGREES, r"\b(lon|lng|longitude)\b",
)
LAT_LON = Term("lat_lon", Text(Content.COORDINATES), "latlng latlong latitudelongitude", endings=_DEGREES)
LON_LAT = Term("lon_lat", Text(Content.COORDINATES), "lnglat longlat longitudelatitude", endings=_DEGREES)
COORDINATES = Term(
    "coordinates", Text(Content.COORDINATES), "geometry wkt geom thegeom coordinate coords",
    "point position gps geolocation location",
)
X = Term("x", Number(), "easting", endings=_LENGTHS)
Y = Term("y", Number(), "northing", endings=_LENGTHS)
CANDIDATE = Term("candidate", Flag(), "iscandidate")
TIMEZONE = Term(
    "timezone", Zone(), "tz tzone tzname ianatimezone stoptimezone",
    suspects=r"time ?zone|\btz\b|(utc|gmt) ?offset|zeitzone", matters="time zones, which are not applied",
)
_ZONES = ("timezone", "tz", "tzone", "utcoffset", "gmtoffset", "tzoffset", "timezoneoffset")
ORIGIN_ZONE = Term(
    "origin_timezone", Zone(offsets=True), _each("origin orig from departure dep", *_ZONES),
    matters=TIMEZONE.matters,
)
DESTINATION_ZONE = Term(
    "destination_timezone", Zone(offsets=True), _each("destination dest to arrival arr", *_ZONES),
    matters=TIMEZONE.matters,
)

# Links and routes
ORIGIN = Term(
    "origin", _VERTIPORT, f"{_each('origin from', *_PLACE)} orig adep departureairport departurevertiport",
    "source dep departure start von de origen origine", suspects=r"\b(orig\w*|from|dep|dpt|departure|von)\b",
)
DESTINATION = Term(
    "destination", _VERTIPORT,
    f"{_each('destination to', *_PLACE)} dest ades arrivalairport arrivalvertiport",
    "target arr arrival end nach destino", suspects=r"\b(dest\w*|to|arr|arrival|landed|nach|ziel)\b",
)
ACTUAL_PLACE = Term(
    "actual_destination", _VERTIPORT,
    "actualdest actdest destinationactual destactual actualarrivalairport actualarrivalvertiport actualades "
    "adesactual landedat divertedto diversionairport diversionvertiport",
    suspects=r"\b(act|actual|real|final|revised|new)\b.*\b(dest\w*|origin|airport|vertiport|icao|iata)$"
    r"|\b(dest\w*|origin)\b.*\b(act|actual|real|final|revised|new)$|landed (at|in)$|landing (site|place)",
)
NIGHT = Term("night", _VERTIPORT, "nightstop nightvertiport overnight overnightat endvertiport endsat", "end")
BACKUPS = Term(
    "backups", Refs(_VERTIPORT),
    "backup alternates alternate alternatives altn alts diversions diversion divertto",
    suspects=r"\balt(n|s|ern\w+)?\b|backup|ausweich", matters="where a flight can divert",
)
TURN_BACK = Term(
    "turn_back", Flag(), suspects=r"\breturn\b|direction|(both|one|two) ?way|reverse|umkehr"
    r"|round ?trip|retour|rückflug",
    matters="which way flights go",
)
ROUTE = Term(
    "route", Ref(Content.ROUTES), "routeid routeno routenumber routename routecode", matters="routes"
)
STOPS = Term("stops", Refs(_VERTIPORT), "path vertiports", suspects=r"\bvia\b", matters="stops on the way")
LEG = Term("leg", Count(least=1), "legno legnumber")

# Flights
FLIGHT = Term(
    "flight", Ref(Content.FLIGHTS), "flightid flightno flightnr flightnum flightnumber flt fltno",
    "id callsign trip tripid",
)
TYPE = Term(
    "type", Ref(Content.TYPES), "aircrafttype actype acfttype vehicletype aircraftmodel",
    "equipment equip eqp fleet model",
)
SITE_TYPE = Term("type", Text(), "sitetype facilitytype")
TYPES = Term("types", Refs(Ref(Content.TYPES)), "type aircrafttype aircrafttypes")
AIRCRAFT = Term(
    "aircraft", Text(Content.AIRCRAFT),
    "aircraftid aircraftno aircraftnumber aircraftreg aircraftregistration tail tailno tailnr tailnum "
    "tailnumber tailid registration reg vehicleid", "acft ac vehicle plane",
    suspects=r"\b(tail|registration|reg|kennzeichen|maschine|flugzeug|immatriculation|matr[ií]cula)\b"
    r"|^(actual |new )?(aircraft|heli(copter)?|e? ?vtol|airframe|ships?|vessel|vehicle|plane)"
    r"( id| no| name)?$",
    matters="the aircraft, which keep their pads between flights",
)
ACTUAL_AIRCRAFT = Term(
    "actual_aircraft", Text(Content.AIRCRAFT),
    f"{_each('actual act', 'tail', 'tailno', 'tailnumber', 'reg', 'registration')} actaircraft "
    f"{_each('aircraft tail tailnumber reg registration', 'actual')}",
)
PASSENGERS = Term("passengers", Count(), "pax paxcount passengercount numberofpassengers nopax passagiere")
STATUS = Term(
    "status", Text(), "flightstatus fltstatus legstatus opsstatus operationalstatus statut estado", "state",
    suspects=r"stat(e|us)$",
)
CANCELLED = Term(
    "cancelled", Flag(),
    "canceled iscancelled iscanceled cancelledflag canceledflag cancelflag cancel cnl cxl",
    suspects=r"cancel|storn|annul|^ausfall$", matters="which rows are cancelled",
)

# Dates
DAYS = Term(
    "days", Text(Content.WEEKDAYS),
    "daysofoperation dayofoperation operatingdays operationdays opdays opsdays daysofweek dayofweek weekdays "
    "weekday dow doop servicedays verkehrstage", "frequency freq day",
    suspects=r"^(mon|tue|tues|wed|thu|thur|thurs|fri|sat|sun|(mon|tues|wednes|thurs|fri|satur|sun)day)$",
    matters="days of operation, which are not applied",
)
VALID_FROM = Term(
    "valid_from", Text(Content.DATES), "effectivefrom effectivedate efffrom effdate periodfrom periodstart",
    "effective startdate fromdate datefrom", matters="a period of validity, which is not applied",
)
VALID_UNTIL = Term(
    "valid_until", Text(Content.DATES),
    "validto validtill validthrough effectiveto effectiveuntil effto discontinuedate discdate periodto "
    "periodend", "discontinue enddate todate dateto until", matters=VALID_FROM.matters,
)
START_DATE = Term(
    "start_date", Text(Content.DATES),
    "fromdate datefrom begindate datestart startdatum datumvon vondatum datedébut datededébut fechainicio",
)
END_DATE = Term(
    "end_date", Text(Content.DATES),
    "todate dateto untildate dateuntil dateend enddatum datumbis bisdatum datefin datedefin fechafin",
)
ARRIVAL_DATE = Term("arrival_date", Text(Content.DATES), "arrdate dateofarrival")
DATE = Term(
    "date", Text(Content.DATES), "departuredate depdate flightdate servicedate dateofflight dof datum",
    "fldate fltdate opdate operatingdate", suspects=r"\b(dates?|fecha)\b|^(service |departure )?day$"
    r"|^(jour|d[ií]a|giorno)$",
    matters="dates",
)

# Times
DEADLINE = Term(
    "deadline", Instant(), "arrivaldeadline latestarrival latestarrivaltime arriveby due", suspects="deadline"
)
EARLIEST = Term(
    "earliest", Instant(), "earliestdeparture earliestdeparturetime earliesttime notbefore ready readytime"
)
TAKEOFF = Term(
    "takeoff", Instant(), suspects=r"^(atd|atot|aobt)|\bact\w* (dep|off)|dep\w* .*actual|wheels ?off"
)
LANDING = Term(
    "landing", Instant(), suspects=r"^(ata|aldt|aibt)|\bact\w* (arr|on)|arr\w* .*actual|wheels ?on"
)
ARRIVAL = Term(
    "arrival", Instant(),
    f"{_each(_PLANNED, 'arr', 'arrival', 'arrtime', 'arrivaltime')} sta sibt arr arrtime arrivaltime "
    "arrivaldatetime arrdatetime arrive arrives timeofarrival eta eibt landingtime onblock onblocks",
    "landing endtime", f"{_CLOCKS} s sec seconds h hours",
    r"\barr|arrival|landing|on ?block|blocks? on|wheels ?on|^([aes]ta|[aes]ibt|[aes]ldt)\b|^lands$"
    r"|ankunft|llegada",
    "arrivals",
)
DEPARTURE = Term(
    "departure", Instant(),
    "departuretime deptime etd std eobt dep depart departs departuredatetime timeofdeparture "
    "scheduleddeparture scheduleddeparturetime takeoff takeofftime", "time starttime datetime", _CLOCKS,
    r"dep(?!ot|osit|artment|end)|\bdpt\b|take ?off|off ?block|blocks? off|wheels ?off|push ?back"
    r"|^([aesc]t(d|ot)|[aest]obt)|abflug|départ|salida|partenza|vertrek",
    "departures",
)
START = Term(
    "start", Instant(), "from starttime starts begin begins since",
    "von ab beginn début desde inicio fromtime timefrom closedfrom", _CLOCKS,
)
END = Term(
    "end", Instant(), "to until till endtime ends",
    "bis ende fin hasta totime timeto closeduntil closedto reopens", _CLOCKS,
)
TIME = Term("time", Instant(), "eventtime actualtime actual timestamp at", endings=_CLOCKS)
NOW = Term("now", Text(Content.TIMES))

# Reports and playbooks
EVENT = Term("event", Choice(words.EVENTS), "eventtype", "type kind")
ALTERNATE = Term("alternate", _VERTIPORT, suspects="override", matters=BACKUPS.matters)
CLOSURE = Term("closure", Text())
ACTION = Term("action", Text())

# Aircraft types
SPEED = Term("speed", Number(0.001, 5000, "km/h"), "cruisespeed", endings="kmh kph", suspects="speed")
RANGE = Term("range", Number(0.001, 20_000, "km"), endings="km", suspects=r"\brange\b")
CANNOT_USE = Term("cannot_use", Refs(_VERTIPORT), "excluded excludedsites exclude barred barredsites")

# Settings
KEY = Term("key", Text(), "setting name parameter option")
VALUE = Term("value", Text())
UNIT = Term("unit", Text(), "units einheit unité")
ASSUMPTIONS = Term("assumptions", Text(), "assumption")

TABLES = {
    "vertiports": "ports sites stations heliports airports aerodromes vertistops locations nodes helipads",
    "links": "sectors legs segments connections corridors edges citypairs blocktimes flighttimes traveltimes",
    "routes": "", "route_legs": "", "settings": "",
    "schedule": "flights timetable", "requests": "demand", "playbook": "",
    "outages": "padoutages", "events": "liveevents flightevents actualevents eventlog eventslog actuals",
    "shutdowns": "shutdown", "fleet": "",
    "sites": "", "pads": "", "types": "", "candidates": "",
}
"""Each table, with the other usual names of its sheet or file."""

# What a single reader asks of a header.
DAY_HEADERS = ("day", "days", "weekday", "dayofweek", "dow", "serviceday", "departureday", "dayoffset")
CANCEL_REASONS = ("cancelreason", "cancellationreason")
ID_WORDS, KINDS = ("id", "no", "nr"), ("name", "type", "kind")
ID_ENDING = f"({'|'.join(ID_WORDS)}|num|number|name)$"
MAY_BE_DEADLINE = "latest|arriv"
COUNTS_PADS = "pads|stands|(pad|stand) ?(count|cap)"
NOT_PADS_OUT = "capacity|total|^pad$"
PADS_LEFT = r"\b(available|left|remaining|usable|open|free|in (use|service)|verfügbar\w*|disponibles?)\b"
_ROOM = rf"{PADS_LEFT}|\b(availability|capaci\w+|\w*kapazität\w*|verbleibend\w*|restant\w*|disponibili\w+)"
_CLOSURES = (
    r"\b(closures?|closed|shut ?downs?|notams?|gesperrt|fermetures?|cierres?|chiusur[ae])\b"
    r"|sperrung|schliessung"
)
UTC, ZONE = "utc|gmt", "zone|tz"

_UNRELATED = (
    r"crew|pilot|captain|\bpic\b|besatzung|équipage|equipaggio|tripulaci|bemanning|dienstplan|\bduty\b"
    r"|\b(fares?|prices?|costs?|fees?|revenue|preise?|prix|precios?|prezz[oi]|tarif\w*|polic(y|ies))\b"
    r"|booking|\bpnr\b|reservation|ticket|customer|client"
)
_REMARKS = (
    r"remark|\bnotes?\b|comment|description|bemerkung|hinweis|remarque|observaci|opmerking"
    r"|\b(reasons?|causes?|why|motif|motivo|notam)\b|^grund$"
)
_LABELS = r"\b(pad|stand|runway|rwy|zone|type|level|floors?|group|phase)\b|(id|no|nr|code)$|^$"
_STAMPS = r"updat|modif|changed|saved"
_ASIDE = (
    r"board|einstei|embarq|imbarco|\bshow\b|check|creat|inspect|built|opened|walk"
    r"|\b(höhe|entfernung|heading|bearing|radio|energy|chargers|contractor|weather|temp)\b"
    r"|\bbook|issued|export|print|\bgate\b|report|brief|terminal|\bref(erence)?\b"
    r"|\b(pax|passengers?|seats?|cars?|fuel|kwh?|kg|lbs?|weight|size|length|width|diameter|access)\b"
    r"|\b(elev\w*|altitude|dist\w*|km|nm|ft|address|city|country|zip|post\w*|phone|operator|owner|carrier)\b"
    r"|\b(airline|manufacturer|source|year|index|row|fid|object ?id|unnamed|priority|rank|url|link)\b"
)
# fmt: on
_KEYS = frozenset(
    name for term in TERMS for name in (word_key(term.name), *f"{term.names} {term.vague}".split())
)


def is_remark(header: str) -> bool:
    return bool(re.search(_REMARKS, spaced(header)))


def says_left(title: str, pattern: str = _ROOM) -> bool:
    """Whether the pads under a title or a header may be those that can still be used."""
    return bool(re.search(pattern, spaced(title))) and not re.search(r"\bno[nt]?\b|nicht", spaced(title))


def names_closures(name: str) -> bool:
    """Whether a sheet is called after what is shut."""
    return bool(re.search(_CLOSURES, spaced(name))) and not is_unrelated(name)


def is_reason(header: str) -> bool:
    return bool(re.search("reason|cause|code|grund|motif", word_key(header)))


def counts_time(header: str) -> bool:
    """Whether a header says that its numbers are durations, as `Buffer (min)` and `Taxi time` do."""
    last = spaced(header).rpartition(" ")[2]
    return last == "time" or (len(last) > 2 and words.TIME_UNITS.get(last) in ("minutes", "seconds"))


def is_label(header: str) -> bool:
    """Whether the numbers under a header name something, and count nothing."""
    return bool(re.search(_LABELS, spaced(header)))


def is_unrelated(header: str) -> bool:
    """Whether a header is about crew, money or bookings, so that not even `crew arrival` is a flight's."""
    return bool(re.search(_UNRELATED, spaced(header)))


def is_aside(header: str) -> bool:
    """Whether a header that is about no term explains the times, places or numbers under it."""
    return bool(re.search(f"{_UNRELATED}|{_REMARKS}|{_STAMPS}|{_ASIDE}", spaced(header)))


def is_stamp(header: str) -> bool:
    return bool(re.search(_STAMPS, spaced(header)))
