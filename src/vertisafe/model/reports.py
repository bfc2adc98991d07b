"""The one check of a day's reports, whether a file or the service brings them, and how they end flights."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.codes import Code
from vertisafe.model.facts import Report
from vertisafe.model.live import EVENT, ORDER, UNDONE, Live
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.problems import nearest
from vertisafe.model.record import DayRecord
from vertisafe.model.schedule import UNNAMED
from vertisafe.model.time import HOUR

Locate = Callable[[int], tuple[str | None, int] | None]
"""The file and row of the report at a position in the record, if it has any."""

TAKEOFF, DIVERT, LANDING, HOLD = range(4)
"""The first three in the order in which they happen."""
_KINDS = {"takeoff": TAKEOFF, "divert": DIVERT, "landing": LANDING, "hold": HOLD}
_NOUNS = {"takeoff": "take-off", "divert": "diversion", "landing": "landing", "hold": "hold"}
_WRONG_DAY = 12 * HOUR
"""A clock time so long before its flight's departure is one after midnight that lacks its day."""


def no_such_leg(legs: int) -> str:
    return "no such leg: the flight has " + ("only leg 1" if legs == 1 else f"legs 1 to {legs}")


class EarlyEnd(NamedTuple):
    leg: int
    event: Literal["divert", "landing", "hold"]
    vertiport: str
    ordered: int | None
    """When the hold, or the diversion that stands, was reported."""


class Reports:
    """A record's reports as columns. Making it raises `InputError` with every contradiction among them."""

    def __init__(self, record: DayRecord, network: Network, locate: Locate | None = None) -> None:
        self._record, self._planned, self._told = record, record.planned, record.reports
        self._locate, self._notices = locate, Notices()
        self._show = record.planned.notation.format
        flights, legs, events, times, places = zip(*self._told, strict=True) if self._told else ((),) * 5
        rows = record.planned.rows if flights else {}
        self.row = np.array([rows.get(flight, -1) for flight in flights], np.int64)
        self.kind = np.array([_KINDS.get(event, -1) for event in events], np.int64)
        self.leg, self.time = np.array(legs, np.int64), np.array(times, np.int64)
        self._good = np.ones(len(flights), np.bool_)
        """False for one that is faulty, or repeats another."""
        self._check_each()
        placed = [at for at, place in enumerate(places) if place is not None]
        self._check_places(placed, network)
        self._check_sequence()
        self.endings = self._endings(placed)
        """By row, for each flight that ends early."""
        self._notices.raise_if_any()

    def refuse_stranded(self, stranded: NDArray[np.bool_]) -> None:
        """A flight cannot have left without its aircraft."""
        for at in self._among(stranded[self.row] & (self.kind != HOLD)):
            row = int(self.row[at])
            message = (
                f"{self._name(at)} cannot be: aircraft {self._planned.aircraft_id(row)} has stayed elsewhere "
                f"than {self._stops(row)[0]}, so the flight is cancelled; give it the aircraft that flew, "
                "or add the flight that brought this one"
            )
            self._refuse(at, Code.CONTRADICTION, "flight", message)
        self._notices.raise_if_any()

    def live(self, now: int) -> Live:
        """With flights at their positions in the planned day."""
        kept = np.flatnonzero(self._good & ((self.kind == TAKEOFF) | (self.kind == LANDING)))
        events = np.empty(len(kept), EVENT)
        events["flight"], events["leg"], events["time"] = self.row[kept], self.leg[kept], self.time[kept]
        events["landing"] = self.kind[kept] == LANDING
        ordered = [(row, end) for row, end in self.endings.items() if end.ordered is not None]
        diverts = np.array([(row, end.ordered) for row, end in ordered if end.event != "hold"], ORDER)
        holds = np.array([(row, end.ordered) for row, end in ordered if end.event == "hold"], ORDER)
        return Live(now, events, self._record.allowance, diverts, holds, self._undone())

    def _undone(self) -> NDArray[np.void]:
        """The diversions that end no flight."""
        ended = {(row, end.leg) for row, end in self.endings.items() if end.event != "hold"}
        in_order = sorted(self._among(self.kind == DIVERT), key=lambda at: self._told[at].time)
        latest = {(int(self.row[at]), self._told[at].leg): self._told[at].time for at in in_order}
        return np.array([(*leg, time) for leg, time in latest.items() if leg not in ended], UNDONE)

    def _check_each(self) -> None:
        planned, now, show = self._planned, self._record.now, self._show
        for at in self._among(self.row < 0):
            self._refuse(at, Code.UNKNOWN_ID, "flight", f"unknown flight '{self._told[at].flight}'")
        for at in self._among(self.kind < 0):
            self._refuse(at, Code.BAD_VALUE, "event", "must be takeoff, landing, divert or hold")
        if not self._good.any():
            return
        legs = np.array([len(route.stops) - 1 for route in planned.routes])[planned.route[self.row]]
        for at in self._among((self.leg < 1) | (self.leg > legs)):
            self._refuse(at, Code.UNKNOWN_ID, "leg", no_such_leg(legs[at]))
        cancelled = np.isin(self.row, [planned.rows[flight] for flight in self._record.cancelled])
        self._good &= ~(cancelled & (self.kind == HOLD))  # A hold says of nothing that it has happened.
        for at in self._among(cancelled):
            self._refuse(at, Code.UNKNOWN_ID, "flight", f"flight '{self._told[at].flight}' is cancelled")
        for at in self._among(self.time > (-1 if now is None else now)):
            fault = "needs a time for now" if now is None else f"is later than now, {show(now)}"
            self._refuse(at, Code.CONTRADICTION, "time", f"{self._timed(at)} {fault}")
        if planned.notation.kind != "minutes":
            departure = planned.departure[self.row]
            for at in self._among(self.time <= departure - _WRONG_DAY):
                message = (
                    f"{self._timed(at)} is long before its departure, {show(departure[at])}; "
                    "on the next day, write it as in 00:10+1"
                )
                self._refuse(at, Code.CONTRADICTION, "time", message)

    def _check_places(self, placed: list[int], network: Network) -> None:
        for at in self._among(self.kind == DIVERT):
            if self._told[at].vertiport is None:
                message = f"{self._name(at)} needs the vertiport that it diverts to"
                self._refuse(at, Code.MISSING_VALUE, "vertiport", message)
        for at in placed:
            _, leg, event, _, place = self._told[at]
            if not self._good[at]:
                continue
            if place not in network.index:
                hint = nearest(str(place), network.index)
                self._refuse(at, Code.UNKNOWN_ID, "vertiport", f"unknown vertiport '{place}'", hint)
            elif event in ("takeoff", "hold"):
                stop = self._stops(int(self.row[at]))[leg if event == "hold" else leg - 1]
                if place != stop:
                    remedy = "; to end it elsewhere, report a divert" if event == "hold" else ""
                    message = f"{self._name(at)} is at {stop}, not at {place}{remedy}"
                    self._refuse(at, Code.CONTRADICTION, "vertiport", message)

    def _check_sequence(self) -> None:
        """Each take-off and landing has one time, and along each aircraft's day the times never go back."""
        at = np.flatnonzero(self._good & (self.kind != HOLD))
        rows, kind = self.row[at], self.kind[at]
        aircraft = self._planned.aircraft[rows]
        aircraft = np.where(aircraft == UNNAMED, -1 - rows, aircraft)
        event = (rows * (self.leg[at].max(initial=0) + 1) + self.leg[at]) * len(_KINDS) + kind
        redirected = np.where(kind == DIVERT, self.time[at], 0)  # A leg may have several diversions.
        order = np.lexsort((redirected, event, self._planned.departure[rows], aircraft))
        at, event, aircraft = at[order], event[order], aircraft[order]

        repeats = (np.diff(event, prepend=-1) == 0) & (self.kind[at] != DIVERT)
        first = at[np.maximum.accumulate(np.where(repeats, 0, np.arange(len(at))))]
        for one, again in zip(first[repeats].tolist(), at[repeats].tolist(), strict=True):
            self._good[again] = False
            if self.time[one] != self.time[again]:
                message = f"{self._timed(again)} is also reported at {self._show(self.time[one])}"
                self._refuse(again, Code.CONTRADICTION, "time", message)

        at, aircraft = at[~repeats], aircraft[~repeats]
        for pair in np.flatnonzero((np.diff(aircraft) == 0) & (np.diff(self.time[at]) < 0)).tolist():
            one, other = at[pair : pair + 2].tolist()
            message = f"{self._timed(other)} is before {self._timed(one)}"
            if self.row[one] != self.row[other]:
                message += f", which aircraft {self._planned.aircraft_id(int(self.row[one]))} flies first"
            blamed = one if self._locate and not self._locate(other) else other
            self._refuse(blamed, Code.CONTRADICTION, "time", message)

    def _endings(self, placed: list[int]) -> dict[int, EarlyEnd]:
        if self._notices.total:  # What a faulty report would end is anyone's guess.
            return {}
        by_leg: dict[tuple[int, int], list[int]] = {}
        landings = [at for at in placed if self._told[at].event == "landing"]
        for at in (*self._among((self.kind == DIVERT) | (self.kind == HOLD)), *landings):
            by_leg.setdefault((int(self.row[at]), self._told[at].leg), []).append(at)
        endings: dict[int, EarlyEnd] = {}
        for (row, leg), told in sorted(by_leg.items()):
            if row not in endings and (end := self._end_on(self._stops(row)[leg], told)):
                endings[row] = end
        if endings:
            last_leg = np.full(len(self._planned), np.iinfo(np.int64).max)
            last_leg[list(endings)] = [end.leg for end in endings.values()]
            for at in self._among((self.leg > last_leg[self.row]) & (self.kind != HOLD)):
                end = endings[int(self.row[at])]
                cause = f"its {_NOUNS[end.event]} on leg {end.leg} ends the flight at {end.vertiport}"
                self._refuse(at, Code.CONTRADICTION, "leg", f"{self._name(at)} cannot be: {cause}")
        return endings

    def _end_on(self, bound_for: str, told: list[int]) -> EarlyEnd | None:
        """What the holds, diversions and placed landings of one leg come to."""
        latest: dict[str, Report] = {}
        for at in sorted(told, key=lambda at: self._told[at].time):
            report = self._told[at]
            if report.event == "landing" and latest.get("landing", report).vertiport != report.vertiport:
                message = f"{self._name(at)} at {report.vertiport} is also reported at "
                self._refuse(at, Code.CONTRADICTION, "vertiport", f"{message}{latest['landing'].vertiport}")
            latest[report.event] = report
        divert, hold = latest.get("divert"), latest.get("hold")
        last = latest.get("landing", divert)
        if last and last.vertiport and last.vertiport != bound_for:
            as_ordered = divert and divert.vertiport == last.vertiport
            return EarlyEnd(
                last.leg, "divert" if as_ordered else "landing", last.vertiport, divert and divert.time
            )
        return hold and EarlyEnd(hold.leg, "hold", bound_for, hold.time)

    def _among(self, which: NDArray[np.bool_]) -> list[int]:
        found: list[int] = np.flatnonzero(which & self._good).tolist()
        return found

    def _stops(self, row: int) -> tuple[str, ...]:
        return self._planned.routes[self._planned.route[row]].stops  # type: ignore[no-any-return]

    def _name(self, at: int) -> str:
        """As in `F1's landing`, with the leg if the flight has several."""
        report = self._told[at]
        name = f"{report.flight}'s {_NOUNS[report.event]}"
        return name if len(self._stops(int(self.row[at]))) == 2 else f"{name} on leg {report.leg}"

    def _timed(self, at: int) -> str:
        return f"{self._name(at)} at {self._show(self._told[at].time)}"

    def _refuse(self, at: int, code: Code, field: str, message: str, hint: str | None = None) -> None:
        self._good[at] = False
        file, row = (self._locate and self._locate(at)) or (None, None)
        value = self._show(self._told[at].time) if field == "time" else getattr(self._told[at], field)
        self._notices.error(code, message, file=file, row=row, field=field, value=value, suggestion=hint)
