"""The day that the service holds. Changes take turns, and questions read a snapshot without waiting."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from vertisafe.analysis.question import ask
from vertisafe.model.codes import Code
from vertisafe.model.derivation import derive
from vertisafe.model.live import Live
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import InputError, refusal
from vertisafe.model.schedule import Schedule
from vertisafe.model.time import to_minutes, to_ticks
from vertisafe.remedies.worsening import why_worse
from vertisafe.service.batch import Made, in_row, is_plain, make
from vertisafe.service.clock import Clock
from vertisafe.service.draft import Draft, Step, report_of
from vertisafe.service.history import Entry, History, retake
from vertisafe.service.naming import in_minutes
from vertisafe.service.records import digests, report_record
from vertisafe.service.refusals import Conflict
from vertisafe.service.store import Change, Store

_TRIES = 5
"""How often a request is judged, if facts keep changing the day under it."""
Judge = Callable[[Schedule, Schedule], str | None]
"""Says why the second day is worse than the first, if it is."""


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


@dataclass(frozen=True)
class Held(Snapshot):
    """With what only changes need, so that a question's process is not sent it."""

    told: Draft


class Outcome(NamedTuple):
    before: Held
    after: Held
    steps: list[Step]
    replayed: bool = False
    """Whether the day was so already. The `steps` are then those of the first time, if it is known."""


class Day:
    """A change is tried on a copy, written to the store, and only then takes effect.

    `terms` are the options of `verify` that requests must keep. The schedule's own `now` and reports
    are added to what the store holds, so a restart may bring later ones.
    """

    def __init__(
        self, network: Network, schedule: Schedule, path: Path, terms: Mapping[str, Any], follow_clock: bool
    ) -> None:
        self.network, self.terms, self.history = network, dict(terms), History()
        self._turn = threading.Lock()
        """Held to make a change, but never to judge one."""
        self._requests = threading.Lock()
        """Held to judge a request, as two that each fit may not fit together."""
        self.notation, given = schedule.notation, schedule.record
        record = replace(given, reports=(), now=None if given.now is None else 0)
        dawn = derive(record, network)
        # As after a cancellation here, what those in the files have cost is not revived by a booking.
        lost = [flight for flight in dawn.stranded if flight in schedule.stranded]
        record = replace(record, cancelled={**record.cancelled, **dict.fromkeys(lost, "")})
        self._options = ask(network, schedule, **terms).options
        self.store = Store(path, digests(network, dawn, self._options, given.allowance))
        self._clock = Clock(self.notation, network.timezone, self.store.created) if follow_clock else None
        try:
            self._snapshot = self._resume(Draft(network, record))
            self._add_new(schedule)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with self._turn:
            self.store.close()

    def snapshot(self) -> Held:
        snapshot = self._snapshot
        if self._clock is None:
            return snapshot
        return replace(snapshot, schedule=_at(snapshot.schedule, self._clock.ticks()))

    def change(
        self,
        changes: Sequence[Change],
        *,
        fact: bool,
        preview: bool = False,
        key: str | None = None,
        versions: Sequence[int] | None = None,
        judge: Judge | None = None,
    ) -> Outcome:
        """Make all of the changes or none. Unless they are a `fact`, they must not make the day worse.

        A `key` makes them only once, and `versions` only if the day is at one of those.
        """
        changes = self._read(changes)
        batch = {"kind": "batch", "changes": changes, "fact": fact, "key": key}
        if fact:
            with self._turn:
                before = self.snapshot()
                if repeated := self._repeated(batch, before, versions):
                    return repeated
                return self._finish(batch, before, self._make(batch, before), preview)
        judge = judge or partial(why_worse, self.network, **self.terms)
        with self._requests:
            for _ in range(_TRIES):
                if outcome := self._request(batch, preview, versions, judge):
                    return outcome
        raise Conflict(Code.UNAVAILABLE, "the day kept changing while this was checked; try again", 503)

    def _request(
        self, batch: Change, preview: bool, versions: Sequence[int] | None, judge: Judge
    ) -> Outcome | None:
        """None if a fact came between. Plain reports count as having come after it, so that it can finish."""
        judged = self.snapshot()
        if repeated := self._repeated(batch, judged, versions):
            return repeated
        made = self._make(batch, judged)
        if made.steps:
            days = judged.schedule, made.schedule
            if judged.schedule.live or made.schedule.live:
                now = max(day.now for day in days)
                days = _at(days[0], now), _at(days[1], now)
            if reason := judge(*days):
                raise Conflict(Code.UNSAFE, reason)
        with self._turn:
            before = self.snapshot()
            if preview or before.version == judged.version:
                return self._finish(batch, judged, made, preview)
            between = self.history.entries[judged.version :]
            if versions is None and all(is_plain(entry.batch["steps"]) for entry in between):
                return self._finish(batch, before, self._make(batch, before), preview)
        return None

    def _repeated(self, batch: Change, now: Held, versions: Sequence[int] | None) -> Outcome | None:
        """Comes before the check of the version, which the first try has itself moved on."""
        if earlier := self.history.repeated(batch["changes"], batch["key"], now.told):
            return Outcome(now, now, earlier["steps"], replayed=True)
        if versions is not None and now.version not in versions:
            raise Conflict(Code.CONTRADICTION, f"the day has changed: it is at version {now.version}", 412)
        return None

    def _make(self, batch: Change, before: Held, *, leaps: bool = False) -> Made:
        draft, fact, number = before.told, batch["fact"], before.version + 1
        if self._clock:
            draft = draft.copy()
            draft.posted = before.schedule.now
        made = make(draft, before.schedule, batch["changes"], fact=fact, number=number, leaps=leaps)
        if self._clock and made.schedule.now > before.schedule.now:
            show = self.notation.format
            message = f"is later than now, {show(before.schedule.now)}"
            raise refusal(Code.CONTRADICTION, message, field="time", value=show(made.schedule.now))
        if self._options.rules == "published":
            ask(self.network, made.schedule, **self.terms)  # Raises for a day that they do not cover.
        return made

    def _finish(self, batch: Change, before: Held, made: Made, preview: bool) -> Outcome:
        if not made.steps:
            return Outcome(before, before, [], replayed=True)
        after = Held(before.version + 1, made.schedule, made.draft)
        if not preview:
            batch = batch | {"steps": made.steps} | ({"clock": before.state["now"]} if self._clock else {})
            self.store.append(after.version, batch)
            self.history.add(Entry(after.version, time.time(), batch))
            self._snapshot = after
        return Outcome(before, after, made.steps)

    def _read(self, changes: Sequence[Change]) -> list[Change]:
        read, notices, departures = [], Notices(), self.snapshot().told.planned.departure
        for row, change in enumerate(changes, 1):
            if self._clock and change["kind"] == "now":
                raise Conflict(
                    Code.NOT_SUPPORTED, "now follows the clock on this server, so it cannot be set"
                )
            if self._options.ignore_aircraft and change["kind"] == "book":
                change = change | {"aircraft": None}
            try:
                read.append(in_minutes(change, self.notation, departures))
            except InputError as error:
                notices.absorb(
                    in_row(error, row) if len(changes) > 1 or change["kind"] == "report" else error
                )
        notices.raise_if_any()
        return read

    def _resume(self, draft: Draft) -> Held:
        version = 0
        try:
            for version, received, stored in self.store.history():
                self.history.add(Entry(version, received, retake(draft, stored)))
            return Held(version, draft.schedule(), draft)
        except (InputError, KeyError) as error:
            where = f"change {version} of the store {self.store.path}"
            raise refusal(Code.CONTRADICTION, f"{where} does not fit the day: {error}") from None

    def _add_new(self, schedule: Schedule) -> None:
        """The files' reports and now, but not those that the store has had, and may have corrected since."""
        steps = [step for entry in self.history.entries for step in entry.batch["steps"]]
        had = {report_of(step) for step in steps if step["kind"] == "report"}
        posted = {to_ticks(step["now"]) for step in steps if step["kind"] == "now"}
        before, reports = self.snapshot(), [one for one in schedule.record.reports if one not in had]
        changes = [{"kind": "report", **report_record(one)} for one in reports]
        if schedule.now > before.schedule.now and schedule.now not in posted:
            changes.insert(0, {"kind": "now", "now": to_minutes(schedule.now)})
        batch = {"kind": "batch", "changes": changes, "fact": True, "key": None}
        self._finish(batch, before, self._make(batch, before, leaps=True), preview=False)


def _at(schedule: Schedule, now: int) -> Schedule:
    live = schedule.live or Live(0)
    return replace(schedule, live=replace(live, now=max(live.now, now)))
