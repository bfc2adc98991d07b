"""Places and times as the page's reader knows them, and what its script needs to write times alike."""

from bisect import bisect_left
from collections import Counter
from dataclasses import replace
from typing import Any

from vertisafe.analysis.question import Question
from vertisafe.analysis.shortage import Seeker, Shortage
from vertisafe.model.closure import Closure
from vertisafe.model.time import DAY, HOUR, MINUTE, NEVER, SECOND, UNITS, Notation
from vertisafe.views.day import operating_day


class Wording:
    def __init__(self, question: Question) -> None:
        ports, day = question.network.vertiports, operating_day(question)
        uses = Counter(port.name or port.id for port in ports)
        self.names = {port.id: port.name or port.id for port in ports}
        for port in ports:
            if port.name and uses[port.name] > 1:
                self.names[port.id] = f"{port.name} ({port.id})"
        self._notation = question.schedule.notation
        stretches = notation_data(self._notation, day.end)["days"] or []
        prefixes = [before for start, _, before, _ in stretches if start <= day.start][-1:]
        self.prefix: str = prefixes[0] if prefixes and prefixes[0] == stretches[-1][2] else ""
        """What every time of the operating day starts with, if it has just one date."""

    @property
    def date(self) -> str:
        return self.prefix.rstrip("T ")

    def with_id(self, port: str) -> str:
        return self.names[port] if port in self.names[port] else f"{self.names[port]} ({port})"

    def undated(self, text: str) -> str:
        return text.replace(self.prefix, "")

    def time(self, tick: int) -> str:
        return "for good" if tick == NEVER else self.undated(self._notation.format(tick))

    def closure(self, closed: Closure) -> Closure:
        return Closure({self.names[port]: left for port, left in closed.items()})

    def named(self, shortage: Shortage) -> Shortage:
        """With names in the place of ids, so it is only for wording."""
        return replace(
            shortage,
            closed=self.closure(shortage.closed),
            crowds=tuple(one._replace(vertiport=self.names[one.vertiport]) for one in shortage.crowds),
            seeking=tuple(map(self._seeker, shortage.seeking)),
            stranded=tuple(map(self._seeker, shortage.stranded)),
            shutdowns=tuple(replace(one, vertiport=self.names[one.vertiport]) for one in shortage.shutdowns),
        )

    def _seeker(self, seeker: Seeker) -> Seeker:
        return seeker._replace(
            origin=self.names[seeker.origin],
            destination=self.names[seeker.destination],
            out_of_reach=tuple(self.names[port] for port in seeker.out_of_reach),
            shut=tuple(self.names[port] for port in seeker.shut),
        )


def notation_data(notation: Notation, end: int) -> dict[str, Any]:
    unit = notation.time_format if notation.time_format in UNITS else "minutes"
    return {
        "numeric": notation.kind == "minutes",
        "unit": UNITS[unit],
        "unitName": unit,
        "mark": notation.decimal_mark,
        "hhmm": notation.time_format == "hhmm",
        "twelve": notation.twelve_hour,
        "days": _days(notation, end) if notation.kind != "minutes" and notation.origin else None,
    }


def _days(notation: Notation, end: int) -> list[tuple[int, int, str, str]]:
    """Each stretch with one date and offset: its start, its clock minus ticks, and the text around that."""
    clock = Notation("clock", twelve_hour=notation.twelve_hour)

    def spelling(tick: int) -> tuple[int, str, str]:
        moment = notation.moment(tick)
        wall = moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND + moment.microsecond
        before, _, after = notation.format(tick).partition(clock.format(wall))
        return wall - tick, before, after

    days, start = [], 0
    while start <= end:
        now = spelling(start)
        days.append((start, *now))
        rest = range(start, DAY - now[0])
        if spelling(rest[-1]) == now:
            start = rest.stop
        else:  # The clocks change on this day.
            start += bisect_left(rest, True, key=lambda tick: spelling(tick) != days[-1][1:])
    return days
