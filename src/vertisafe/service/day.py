"""The day that the service holds. Changes take turns, and questions read a snapshot without waiting."""

import itertools
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vertisafe.analysis.question import ask
from vertisafe.io.times.parsing import parse_instant
from vertisafe.model.codes import Code
from vertisafe.model.live import Live
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, Problem, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import HOUR, NEVER, to_minutes, to_ticks
from vertisafe.remedies.booking.bookings import Bookings, Refused
from vertisafe.service.clock import Clock
from vertisafe.service.records import digests, event_records
from vertisafe.service.store import Change, Store

Time = float | str
_SUSPECT = 2 * HOUR
"""A report this long after both now and its flight's departure is more likely mistyped than true."""


class UnknownFlight(InputError):
    pass


class Conflict(InputError):
    """A well-formed request that the day cannot take. `details` go into the answer."""

    def __init__(self, code: Code, reason: str, **details: Any) -> None:
        super().__init__([Problem(reason, code=code)])
        self.details = {"reason": reason, **details}


@dataclass(frozen=True)
class Snapshot:
    version: int
    """The number of changes so far."""
    schedule: Schedule

    @property
    def state(self) -> dict[str, Any]:
        live = self.schedule.live
        return {
            "version": self.version,
            "now": None if live is None else to_minutes(live.now),
            "now_text": None if live is None else self.schedule.notation.format(live.now),
        }


class Day:
    """A change is tried on a copy, written to the store, and only then takes effect.

    `terms` are the options of `verify` that bookings must keep. The schedule's own `now` and reports
    are added to what the store holds, so a restart may bring later ones.
    """

    def __init__(
        self, network: Network, schedule: Schedule, path: Path, terms: Mapping[str, Any], follow_clock: bool
    ) -> None:
        self.network, self.terms = network, dict(terms)
        self._notation = schedule.notation
        self._turn = threading.Lock()
        self._requests: dict[str, Change] = {}
        """By flight, how it was booked here, until it is cancelled."""
        self._keys: dict[str, Change] = {}
        """By idempotency key, the booking that it made."""
        self._cancellations: dict[str, list[str]] = {}
        """By flight, what cancelling it cancelled."""
        dawn = replace(schedule, live=schedule.live and Live(0, allowance=schedule.live.allowance))
        self._bookings = Bookings(network, dawn, allow_unsafe=True, **terms)
        self._store = Store(path, digests(network, dawn, ask(network, dawn, **terms).options))
        self._clock = Clock(self._notation, network.timezone, self._store.created) if follow_clock else None
        try:
            self._snapshot = self._resume()
            if schedule.live:
                self._add_reports(event_records(schedule), schedule.now)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with self._turn:
            self._store.close()

    def snapshot(self) -> Snapshot:
        snapshot = self._snapshot
        if self._clock is None:
            return snapshot
        live = snapshot.schedule.live or Live(0)
        live = replace(live, now=max(live.now, self._clock.ticks()))
        return replace(snapshot, schedule=replace(snapshot.schedule, live=live))

    def book(
        self, flight: str | None, route: str | Sequence[str], departure: Time, own: Change, key: str | None
    ) -> tuple[Change, Snapshot]:
        """Book a flight, unless this request has done so already. `own` are keywords of `Bookings.add`."""
        request: Change = {"route": route, "departure": self._minutes(departure, "departure"), "own": own}
        with self._turn:
            if earlier := self._earlier(flight, request, key):
                return earlier, self.snapshot()
            change = {"kind": "book", "flight": flight or self._new_id(), "key": key, **request}
            trial = self._trial(change)
            try:
                _apply(trial, change, checked=True)
            except Refused as refused:
                reason, snapshot = refused.reason, self.snapshot()
            else:
                return change, self._commit(trial, change)
        # The search may be long, and needs only the copy.
        since = max(request["departure"], to_minutes(snapshot.schedule.now))
        earliest = trial.earliest_departure(route, since, **own)
        text = None if earliest is None else self._notation.format(to_ticks(earliest))
        raise Conflict(
            Code.UNSAFE,
            reason,
            earliest_departure=earliest,
            earliest_departure_text=text,
            state=snapshot.state,
        )

    def retime(self, flight: str, departure: Time) -> tuple[Change, Snapshot]:
        change = {"kind": "retime", "flight": flight, "departure": self._minutes(departure, "departure")}
        with self._turn:
            self._require(flight)
            trial = self._trial(change)
            try:
                _apply(trial, change, checked=True)
            except Refused as refused:
                raise Conflict(Code.UNSAFE, refused.reason, state=self.snapshot().state) from None
            return change, self._commit(trial, change)

    def cancel(self, flight: str) -> tuple[list[str], Snapshot]:
        """Also gives the flights cancelled, among them any that its aircraft can no longer fly."""
        change: Change = {"kind": "cancel", "flight": flight}
        with self._turn:
            if flight not in self._bookings and flight in self._cancellations:  # A retry.
                return self._cancellations[flight], self.snapshot()
            self._require(flight)
            trial = self._trial(change)
            change["cancelled"] = list(trial.cancel(flight))
            return change["cancelled"], self._commit(trial, change)

    def report(self, events: Sequence[Mapping[str, Any]]) -> Snapshot:
        """Take all of the reports or none. Unless now follows the clock, it moves on to the latest."""
        notices, rows = Notices(), []
        for number, event in enumerate(events, 1):
            try:
                rows.append({**event, "time": self._minutes(event["time"], "time")})
            except InputError as error:
                notices.absorb(InputError(replace(problem, row=number) for problem in error.problems))
        notices.raise_if_any()
        self._refuse_leaps(rows)
        if not rows:
            return self.snapshot()
        return self._add_reports(rows, 0 if self._clock else max(to_ticks(row["time"]) for row in rows))

    def advance(self, now: Time) -> Snapshot:
        if self._clock:
            raise Conflict(Code.NOT_SUPPORTED, "now follows the clock on this server, so it cannot be set")
        change = {"kind": "now", "now": self._minutes(now, "now")}
        with self._turn:
            state = self._snapshot.state
            if state["now"] == change["now"]:
                return self._snapshot
            if state["now"] is not None and change["now"] < state["now"]:
                message = f"cannot go back from {state['now_text']}"
                raise refusal(Code.BAD_TIME, message, field="now", value=str(now))
            trial = self._bookings.copy()
            _apply(trial, change, checked=True)
            return self._commit(trial, change)

    def _refuse_leaps(self, rows: list[dict[str, Any]]) -> None:
        """Now never goes back, so one mistyped time would spoil the rest of the day."""
        schedule, notices = self.snapshot().schedule, Notices()
        far = [row for row in rows if to_ticks(row["time"]) > schedule.now + _SUSPECT]
        if far and not self._clock:
            departures = dict(
                zip(map(schedule.flight_id, range(len(schedule))), schedule.departure, strict=True)
            )
            for row in far:
                if to_ticks(row["time"]) > departures.get(row["flight"], NEVER) + _SUSPECT:
                    message = (
                        "is over two hours after now and after the departure; if it is right, post now first"
                    )
                    notices.error(
                        Code.BAD_TIME,
                        message,
                        field="time",
                        value=self._notation.format(to_ticks(row["time"])),
                    )
        notices.raise_if_any()

    def _add_reports(self, rows: list[dict[str, Any]], now: int) -> Snapshot:
        with self._turn:
            now = max(now, self.snapshot().schedule.now)
            change = {"kind": "events", "events": rows, "now": to_minutes(now)}
            trial = self._bookings.copy()
            _apply(trial, change, checked=True)
            before, after = self._snapshot.schedule.live, trial.schedule.live
            repeated = before and after and len(before.events) == len(after.events)
            if repeated and (self._clock or now == self._snapshot.schedule.now):
                return self.snapshot()
            return self._commit(trial, change)

    def _trial(self, change: Change) -> Bookings:
        """A copy to try `change` on. The clock's time goes into both, as the outcome depends on it."""
        trial = self._bookings.copy()
        if self._clock:
            change["clock"] = self.snapshot().state["now"]
            trial.advance(change["clock"])
        return trial

    def _commit(self, trial: Bookings, change: Change) -> Snapshot:
        snapshot = Snapshot(self._snapshot.version + 1, trial.schedule)
        self._store.append(snapshot.version, change)
        self._bookings, self._snapshot = trial, snapshot
        self._remember(change)
        return snapshot

    def _resume(self) -> Snapshot:
        version = 0
        for version, change in _joined(self._store.changes()):
            try:
                if "clock" in change:
                    self._bookings.advance(change["clock"])
                _apply(self._bookings, change, checked=False)
            except InputError as error:
                where = f"change {version} of the store {self._store.path}"
                raise refusal(Code.CONTRADICTION, f"{where} does not fit the day: {error}") from None
            self._remember(change)
        return Snapshot(version, self._bookings.schedule)

    def _remember(self, change: Change) -> None:
        if change["kind"] == "book":
            self._requests[change["flight"]] = change
            if change["key"] is not None:
                self._keys[change["key"]] = change
        if change["kind"] == "cancel":
            self._cancellations[change["flight"]] = change["cancelled"]
        for flight in change.get("cancelled", ()):
            self._requests.pop(flight, None)

    def _earlier(self, flight: str | None, request: Change, key: str | None) -> Change | None:
        """The booking that this request repeats, if any."""
        if key in self._keys:
            earlier = self._keys[key]
            if flight in (None, earlier["flight"]) and request.items() <= earlier.items():
                return earlier
            raise refusal(Code.DUPLICATE, "was used for a different booking", field="Idempotency-Key")
        if flight is None or flight not in self._bookings:
            return None
        if request.items() <= self._requests.get(flight, {}).items():
            return self._requests[flight]
        raise Conflict(Code.DUPLICATE, f"another flight has the id {flight}", earliest_departure=None)

    def _new_id(self) -> str:
        names = (f"B{number}" for number in itertools.count(self._snapshot.version + 1))
        return next(name for name in names if name not in self._bookings)

    def _require(self, flight: str) -> None:
        if flight not in self._bookings:
            raise UnknownFlight(
                [Problem("no such flight is booked", field="flight", value=flight, code=Code.UNKNOWN_ID)]
            )

    def _minutes(self, time: Time, field: str) -> float:
        try:
            return to_minutes(parse_instant(time, self._notation))
        except InputError as error:
            raise InputError(replace(problem, field=field) for problem in error.problems) from None


def _joined(log: Iterable[tuple[int, Change]]) -> Iterator[tuple[int, Change]]:
    """Each run of reports and times as one change, which keeps a restart quick late in the day."""
    for reports, group in itertools.groupby(log, lambda entry: entry[1]["kind"] in ("events", "now")):
        run = list(group)
        if reports:
            version, last = run[-1]
            events = [event for _, change in run for event in change.get("events", ())]
            yield version, {"kind": "events", "events": events, "now": last["now"]}
        else:
            yield from run


def _apply(bookings: Bookings, change: Change, *, checked: bool) -> None:
    """The kinds of change and their keys are the store's format. Times are minutes."""
    match change["kind"]:
        case "book":
            bookings.add(
                change["flight"], change["route"], change["departure"], checked=checked, **change["own"]
            )
        case "retime":
            bookings.retime(change["flight"], change["departure"], checked=checked)
        case "cancel":
            bookings.cancel(change["flight"])
        case "events":
            # Reports are read as a table's cells, where a bare number need not be minutes.
            show = bookings.schedule.notation.format
            rows = [row | {"time": show(to_ticks(row["time"]))} for row in change["events"]]
            bookings.report(rows, change["now"])
        case "now":
            bookings.advance(change["now"])
        case unknown:
            raise refusal(Code.BAD_FORMAT, f"unknown kind of change '{unknown}'")
