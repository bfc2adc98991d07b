"""The steps of each change to reports, now, shutdowns, outages and the fleet."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import asdict

from vertisafe.io import limits
from vertisafe.model.codes import Code
from vertisafe.model.facts import Report, Shutdown
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.schedule import Outage
from vertisafe.model.time import to_minutes, to_ticks
from vertisafe.service import naming
from vertisafe.service.draft import Draft, Step, report_of
from vertisafe.service.records import report_record, span_record
from vertisafe.service.refusals import NotFound, not_found
from vertisafe.service.store import Change


def report(draft: Draft, change: Change) -> Iterator[Step]:
    """With `correct`, it takes the place of the same event's last report."""
    try:
        flight = naming.flight(draft, change["flight"])
    except NotFound as error:  # The route exists, so this is bad input.
        raise InputError(error.problems) from None
    place = change.get("vertiport") and naming.vertiport(draft, change["vertiport"])
    event, leg = naming.event(change["event"]), change.get("leg", 1)
    step = {"kind": "report", "flight": flight, "leg": leg, "event": event, "time": change["time"]}
    step["vertiport"] = place
    if report_of(step) in draft.reports:
        return
    if change.get("correct") and (wrong := _last(draft, flight, leg, event)):
        yield {"kind": "withdraw", **report_record(wrong)}
    yield step


def withdraw(draft: Draft, change: Change) -> Iterator[Step]:
    """Of several diversions the last, so that the one before it counts again."""
    key = naming.flight(draft, change["flight"]), change.get("leg", 1), naming.event(change["event"])
    if wrong := _last(draft, *key):
        yield {"kind": "withdraw", **report_record(wrong)}
    elif ("report", *key) not in draft.gone:
        raise not_found("report", "event", change["event"])


def _last(draft: Draft, flight: str, leg: int, event: str) -> Report | None:
    alike = [report for report in draft.reports if report[:3] == (flight, leg, event)]
    return max(reversed(alike), key=lambda report: report.time, default=None)


def now(draft: Draft, change: Change) -> Iterator[Step]:
    ticks, show = to_ticks(change["now"]), draft.planned.notation.format
    if ticks < draft.last_report:
        message = (
            f"cannot go back from {show(draft.now or 0)}: there is a report at {show(draft.last_report)}"
        )
        raise refusal(Code.BAD_TIME, message, field="now", value=show(ticks))
    if ticks < (draft.posted or 0) and not change.get("correct"):
        message = f'cannot go back from {show(draft.now or 0)}; if that was wrong, add "correct": true'
        raise refusal(Code.BAD_TIME, message, field="now", value=show(ticks))
    if ticks != draft.posted:
        yield {"kind": "now", "now": change["now"]}


def span(draft: Draft, change: Change) -> Iterator[Step]:
    """Add, change or remove a shutdown or an outage."""
    verb, noun = change["kind"].split("_")
    spans: Mapping[str, Shutdown | Outage] = draft.shutdowns if noun == "shutdown" else draft.outages
    if verb == "add":
        ids = (f"{noun[0].upper()}{number}" for number in itertools.count(1))
        was: Step = {"id": next(id for id in ids if id not in spans and (noun, id) not in draft.gone)}
    elif change["id"] in spans:
        was = {"id": change["id"], **span_record(spans[change["id"]])}
    elif verb == "remove" and (noun, change["id"]) in draft.gone:
        return
    else:
        raise not_found(noun, "id", change["id"])
    step: Step = {"end": None} | was | change
    step["vertiport"] = naming.vertiport(draft, step["vertiport"])
    for field in ("start", "end"):
        if step[field] == "now":
            if draft.now is None:
                raise refusal(Code.BAD_TIME, "the day has no now yet; give a time", field=field, value="now")
            step[field] = to_minutes(draft.now)
    if step["end"] is not None and step["end"] <= max(step["start"], 0):
        start = draft.planned.notation.format(max(to_ticks(step["start"]), 0))
        raise refusal(Code.CONTRADICTION, f"must be after the start, {start}", field="end")
    if noun == "outage":
        step["start"] = max(step["start"], 0.0)
        pads = step["pads"] + sum(one.pads for id, one in draft.outages.items() if id != step["id"])
        limits.check(pads, limits.MOST_OUTAGE_PADS, "pads in all outages", None)
    if verb != "change" or step != was | {"kind": change["kind"]}:
        yield step


def set_aircraft(draft: Draft, change: Change) -> Iterator[Step]:
    """What is left out stays as it is. A new aircraft needs its `vertiport`."""
    name = naming.aircraft(draft, change["aircraft"])
    stand = draft.stand(name)
    row: Step = {"vertiport": None, "type": None, "night": None} | (asdict(stand) if stand else {}) | change
    if row["vertiport"] is None:
        raise refusal(Code.MISSING_VALUE, f"give where {name} starts the day", field="vertiport")
    row |= {
        field: naming.vertiport(draft, row[field], field) for field in ("vertiport", "night") if row[field]
    }
    row |= {"aircraft": name, "type": row["type"] and naming.aircraft_type(draft, row["type"])}
    if name not in draft.fleet or row != asdict(draft.fleet[name]) | {"kind": "set_aircraft"}:
        yield row


def remove_aircraft(draft: Draft, change: Change) -> Iterator[Step]:
    name = naming.aircraft(draft, change["aircraft"])
    if draft.rotation(name):
        raise refusal(
            Code.CONTRADICTION, f"{name} still has flights, if only cancelled ones", field="aircraft"
        )
    if name in draft.fleet:
        yield {"kind": "remove_aircraft", "aircraft": name}
    elif ("aircraft", name) not in draft.gone:
        raise not_found("aircraft in the fleet", "aircraft", name)
