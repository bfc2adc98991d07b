"""Every change so far, and which of them a request repeats."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.time import to_ticks
from vertisafe.service import flight_changes, naming
from vertisafe.service.draft import Draft, Step
from vertisafe.service.records import span_record
from vertisafe.service.store import Change


class Entry(NamedTuple):
    version: int
    received: float | None
    """In Unix seconds. A store of schema 1 did not keep it."""
    batch: Change
    """The `changes` asked for, the `steps` taken, whether it was a `fact`, its `key`, and any `clock`."""

    def to_dict(self) -> dict[str, Any]:
        received = None if self.received is None else datetime.fromtimestamp(self.received, UTC).isoformat()
        batch = self.batch
        return {
            "version": self.version,
            "received": received,
            "fact": batch["fact"],
            "changes": batch["steps"],
        }


class History:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._by_key: dict[str, Change] = {}
        self._by_flight: dict[str, Change] = {}
        """The batch that booked it, if it asked for nothing else."""

    def add(self, entry: Entry) -> None:
        batch = entry.batch
        self.entries.append(entry)
        if batch["key"] is not None:
            self._by_key[batch["key"]] = batch
        for step in batch["steps"]:
            if step["kind"] == "book" and len(batch["changes"]) == 1:
                self._by_flight[step["flight"]] = batch
            elif step["kind"] == "remove_flight":
                self._by_flight.pop(step["flight"], None)

    def repeated(self, changes: Sequence[Change], key: str | None, draft: Draft) -> Change | None:
        """The batch that these changes ask for again. A new key books a cancelled flight anew."""
        if key in self._by_key:
            if _same(changes, self._by_key[key]):
                return self._by_key[key]
            raise refusal(Code.DUPLICATE, "was used for a different change", field="Idempotency-Key")
        if len(changes) == 1 and changes[0]["kind"] == "add_shutdown":
            return self._standing(changes[0], draft)
        if len(changes) != 1 or changes[0]["kind"] != "book":
            return None
        flight = changes[0].get("flight") or ""
        if flight not in self._by_flight or (key is not None and flight in draft.cancelled):
            return None
        return self._by_flight[flight] if _same(changes, self._by_flight[flight]) else None

    def _standing(self, shutdown: Change, draft: Draft) -> Change | None:
        """A shutdown like one that stands adds nothing, and would outlast the end given to the first."""
        place = draft.finder.port_names.find(shutdown["vertiport"])
        asked = {"vertiport": place, "start": shutdown["start"], "end": shutdown.get("end")}
        for id, one in draft.shutdowns.items():
            if span_record(one) == asked:
                return {"steps": [{"kind": "add_shutdown", "id": id, **asked}]}
        return None


def _same(changes: Sequence[Change], batch: Change) -> bool:
    if len(changes) != 1 or changes[0]["kind"] != "book":
        return bool(list(changes) == batch["changes"])
    booked = [step["flight"] for step in batch["steps"] if step["kind"] == "book"]
    return changes[0].get("flight") in (None, *booked) and [_trip(changes[0])] == [
        *map(_trip, batch["changes"])
    ]


def _trip(booking: Change) -> Change:
    implied = ("flight", "origin", "destination") if booking.get("route") else ("flight",)
    return {field: value for field, value in booking.items() if value is not None and field not in implied}


def retake(draft: Draft, stored: Change) -> Change:
    """Take a stored change again, and give it as a batch, which those of schema 1 are not."""
    if stored["kind"] == "batch":
        batch, steps = stored, stored["steps"]
    else:
        changes, steps = _of_schema_1(draft, stored)
        fact = stored["kind"] not in ("book", "retime")
        batch = {"changes": changes, "steps": steps, "fact": fact, "key": stored.get("key")}
    for step in steps:
        draft.take(step)
    if "clock" in stored:
        draft.take({"kind": "now", "now": stored["clock"]})
    return batch


def _of_schema_1(draft: Draft, old: Change) -> tuple[list[Change], list[Step]]:
    """What was asked, and its steps. Names were stored as they were spelt."""
    flight, steps = old.get("flight", ""), list[Step]()
    match old["kind"]:
        case "book":
            way = old["route"]
            ends = {"route": way} if isinstance(way, str) else {"origin": way[0], "destination": way[1]}
            asked = {"kind": "book", "flight": flight, **ends, "departure": old["departure"], **old["own"]}
            name = naming.aircraft(draft, asked["aircraft"]) if "aircraft" in asked else None
            steps += _forget(draft, name, flight)
            if name is not None and name not in {one.aircraft for one in draft.first.planned.fleet}:
                steps = [step for step in steps if step.get("aircraft") != name]
                steps += [{"kind": "remove_aircraft", "aircraft": name}] if name in draft.fleet else []
            return [asked], [*steps, asked | {"aircraft": name}]
        case "retime":
            steps += _forget(draft, draft.planned.aircraft_id(draft.planned.rows[flight]), flight)
            steps.append({"kind": "move", "flight": flight, "departure": old["departure"]})
        case "cancel":
            steps.append({"kind": "cancel", "flight": flight})
            steps += [{"kind": "cancel", "flight": lost, "because": flight} for lost in old["cancelled"][1:]]
        case "events" | "now":
            for event in old.get("events", ()):
                names = {
                    "flight": naming.flight(draft, event["flight"]),
                    "event": naming.event(event["event"]),
                }
                steps.append({"kind": "report", "leg": 1, "vertiport": None} | event | names)
            if old["now"] > max((step["time"] for step in steps), default=-1) and not _is_now(draft, old):
                steps.append({"kind": "now", "now": old["now"]})
        case unknown:
            raise refusal(Code.BAD_FORMAT, f"unknown kind of change '{unknown}'")
    return steps, steps


def _forget(draft: Draft, aircraft: str | None, flight: str) -> list[Step]:
    """Schema 1 forgot cancelled flights: their ids were free, and an aircraft's day could start elsewhere."""
    day, steps = draft.planned, list[Step]()
    reused = [flight] if flight in draft.cancelled else []
    forgotten = dict.fromkeys(reused)
    for name in dict.fromkeys([aircraft, *(day.aircraft_id(day.rows[one]) for one in reused)]):
        flights = [day.flight_id(row) for row in draft.rotation(name)]
        forgotten |= dict.fromkeys(one for one in flights if one in draft.cancelled)
        if all(one in forgotten for one in flights):
            steps += flight_changes.keep_in_place(draft, name)
    return [*steps, *({"kind": "remove_flight", "flight": one} for one in forgotten)]


def _is_now(draft: Draft, old: Change) -> bool:
    """Reports were stored with now even if they left it as it was."""
    return old["kind"] == "events" and draft.now == to_ticks(old["now"])
