"""The words that cells hold. `vocabulary` has those of headers.

A word is written as its `word_key`. Patterns also run in polars, so keep to the syntax that both share.
"""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """What the spellings of one word or header share: `Tail No.` and `tail_no` are both `tailno`."""
    text = unicodedata.normalize("NFKC", text[:200]).casefold()
    return re.sub(r"[\W_]", "", text) or text.strip()


def spaced(text: str) -> str:
    """A header as words in lower case: `ActualTail_No` is `actual tail no`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text)).casefold()


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, spellings in words.items() for word in spellings.split()}


TIME_UNITS = _meanings(
    milliseconds="ms msec millis milliseconds",
    seconds="s sec secs second seconds sek sekunden",
    minutes="min mins minute minutes minuten minutos minuti",
    hours="h hr hrs hour hours stunden heures horas",
    days="days",
)
OTHER_UNITS = _set("kt kts kn knots ktas mph nm nmi mi miles")
"""Of speed and distance, which are read in km."""
YES = _set("1 true t yes y x ja j oui sí si wahr vrai ✓ ✔")
NO = _set("0 false f no n nein non falsch faux")
UNLIMITED = _set("unlimited")
PLACEHOLDERS = _set("- -- --- \N{EN DASH} \N{EM DASH} --:-- --:--:-- n/a #n/a na nan nat none null nil \\n")
"""Typed or exported where there is no value. These are compared in lower case, with their punctuation."""
SEVERAL = r"\w(, ?|; ?| [&+] | and | und )\w|^[2-9] ?x? [A-Za-z]{4}|\s\(?x ?[2-9]\)?$"
"""A name such as `S1, S2` or `3 spares`."""
UNDECIDED = _set('? tba tbc tbd unknown unassigned offen ditto dito idem " 〃')
SUMMARIES = _meanings(
    sum="total totals grandtotal subtotal sum summe gesamt gesamtsumme insgesamt totaal totale totalt somme "
    "suma somma",
    mean="average averages avg mean mittelwert durchschnitt ø moyenne promedio gemiddelde gemiddeld medel",
    median="median médiane mediana",
    min="min minimum",
    max="max maximum",
)
"""What a row under a table may be called, by how its numbers follow from those above."""

CANCELLED = _set(
    "cancelled canceled flightcancelled flightcanceled cancel cancellation cancelation canc cancld canx cnl "
    "cnld cncl cncld cnx cxl cxld cxd cx scrubbed notoperating notoperated notflown noop annulé annulée "
    "annule annulee annuliert annulliert annulato annullato annulado anulado storniert gestrichen cancelado "
    "cancelada cancellato cancellata geannuleerd"
)
"""Each surely cancels a flight, if it is the whole status."""
FLIES = _set(
    "ok ontime onschedule sched scheduled sch skd planned plan confirmed conf cnf active flown operated "
    "operating operational departed dep arrived arr landed airborne enroute inflight inair boarding boarded "
    "complete completed done booked published filed approved accepted expected normal open closed gateopen "
    "gateclosed checkin finalcall taxiing ready requested new firm released notcancelled notcanceled geplant "
    "planmässig pünktlich bestätigt gebucht prévu prevu programmé confirmé confirme àlheure programado "
    "programada previsto confirmado confirmada programmato confermato gepland bevestigd"
)
"""Each says that a flight flies as listed."""
EVENTS = _meanings(
    takeoff="takeoff tookoff departure departed airborne",
    landing="landing landed land arrival arrived",
    divert="divert diverts diverted diverting diversion",
    hold="hold holds held",
)

WEEKDAYS = (
    "monday montag lundi lunes",
    "tuesday dienstag mardi martes",
    "wednesday weds mittwoch mercredi",
    "thursday donnerstag jeudi jueves",
    "friday freitag vendredi viernes",
    "saturday samstag samedi",
    "sunday sonntag dimanche",
)
WEEKDAY_LETTERS = {"m": 1, "w": 3, "f": 5}
WEEKDAY_GROUPS = {
    r"weekdays?|workdays?": "mon-fri",
    r"weekends?": "sat-sun",
    r"daily|dly|every ?day|all": "mon-sun",
}
SOME_DAYS = "daily|weekdays|weekends"
WEEKDAY = (
    r"((mo|di|tu|we|mi|th|do|fr|sa|su|so)([a-z]?|[a-z]*(day|tag|woch|dag)|es|urs)"
    r"|(lun|mar|mer|jeu|gio|ven)(e|cre|dre|ve|er|cole)?(d[iì])?|samedi|dimanche|lunes|martes|jueves|viernes)\.?"
)
"""These two tell a column of days."""
CLOCK_SUFFIX = "uhr|lt|local"
"""What may follow a time, and says nothing."""

ONE_WAY = r"(?i)^((in|out|north|south|east|west)(bound)?|one.?way|hin|rück|aller|ida|vuelta)$"
"""What a direction may say of a single flight."""
MOVED = "delay|late|divert|resched|retimed|postponed|early|return"
DIVERTED = r"(?i)^diver(t|ted|ting|sion)$"
"""These two are what a status may say of a flight."""
MAY_CANCEL = (
    r"(?i)\b(cancell?ed|canx|cnld|cncld?|cxld|scrubbed|aog|annull?(é|ée|e|ee|iert|ato|ado)|storniert"
    r"|gestrichen|cancelad[oa]|cancellat[oa]|geannuleerd|f(ä|ae)llt aus|entfällt|ausgefallen"
    r"|(not|won.t) (be )?(operat(e|ed|ing)|fly|flying|flown))\b|\b(cnl|cxl) \w|\bcnx (wx|due)\b"
)
MAY_MOVE = (
    r"(?i)\b(delayed|retimed|rescheduled|postponed|diverted|verspätet|verschoben|retardée?|retrasado)\b"
    r"|\b(running late|instead|stattdessen)\b|^\+ ?[0-9]+ ?min|[0-9] ?min\w* (late|später|de retard|delay)"
    r"|\b(retard|ritardo|retraso|verspätung|vertraging)\b\D{0,8}[1-9]"
    r"|\b(delay|dly|now|moved|etd|new time|until)\b\D{0,8}[0-9]+(:[0-9]{2}|[0-9]{3}| ?min)"
)
SWAPS = r"(?i)\b(?:(?:swap|chang|tausch)\w* (?:to|with|auf)|(?:operated|flown|replaced) by|now) ([\w-]+)"
DENIAL = (
    r"(?i)\b(not|never|if|([1-9]|one|two) ?(pax|passengers?|bookings?|seats?)( has| have)?)"
    r" (cancell?ed|delayed|closed)\b"
)
"""These four are what a remark may say of a flight."""
CLOSED = _set("closed closed_airport")
"""Each surely closes a site, if it is the whole status or type."""
NOT_OPEN = (
    r"(?i)^(?:(?:temporarily |permanently )?closed|inactive|planned|proposed|abandoned|disused|demolished"
    r"|decommissioned|suspended|unavailable|under construction|out of (?:service|use)|not operational"
    r"|withdrawn|deleted|skipped|geschlossen|gesperrt|fermée?|cerrad[oa]|chius[oa]|gesloten)\b"
    r"|\bout of (?:service|use)\b"
)
"""What a status may say of a site or a link."""
_NO_TRAFFIC = "no (ops|operations|movements|landings|arrivals)|kein flugbetrieb"
MAY_CLOSE = (
    r"(?i)\b(closed|shut|unavailable|unusable|unserviceable|u/s|not (usable|available)|aog|grounded"
    rf"|clsd|{_NO_TRAFFIC}"
    r"|out of (service|use)|only [0-9]+ (pad|stand)s?|geschlossen|gesperrt|fermée?s?|cerrad[oa]|chius[oa])\b"
)
"""What a remark may say of a site, a link or an aircraft."""
PERIOD = (
    r"(?i)\b(until|till?|from|bis|ab|jusqu.à|hasta|desde) [0-9]{1,2}[:h][0-5][0-9]"
    r"|[0-9]:[0-5][0-9] ?(-|\u2013|to) ?[0-9]{1,2}:[0-5][0-9]"
)
"""In such a remark, it tells that something holds for only part of the day."""
ALL_SHUT = (
    rf"(?i)\b({_NO_TRAFFIC}|(full|total|complete|site)(ly|y)? (clos|shut)\w+|vollsperrung"
    r"|(fermeture|cierre|chiusura) totale?|(fato|tlof|\w+port|site|airspace|platz|all \w+) (is |are )?"
    r"(closed|clsd|shut|u/s|gesperrt|geschlossen|fermé|cerrado))\b"
)
GOES_ON = (
    r"(?i)\b(daily|nightly|(every|each) (\w*day|night|morning|evening|week)|weekdays|weekends|extended|ufn"
    r"|further notice|täglich|verlängert|auf weiteres|tous les jours|prolongée?|todos los días)\b"
)
"""These two are what a remark may say of an outage or a shutdown."""
TURNS_AWAY = (
    r"(?i)diver[ts]|\b(div|rtb|return(ing|ed)|air return|turn(ing|ed)? ?back|umgeleitet|umkehr|dérout\w+"
    r"|desviad[oa])\b"
)
NOT_BOUND_FOR = r"(?i)\b(altn|alternate|backup|from|ex|von|connect\w+ (to|for))\W+[\w-]+"
"""These two are what a remark may say of where a flight ends."""
IN_SERVICE = _set(
    "ok open active operational operating available inservice inuse serviceable svc ready airworthy normal "
    "confirmed approved existing spare standby reserve offen geöffnet aktiv inbetrieb ouvert actif abierto "
    "activo aperto attivo einsatzbereit einsatzklar verfügbar disponible disponibile enservice enservicio "
    "opérationnel operativo beschikbaar"
)
"""Each says that one of these can be used."""
