"""Time as whole microseconds ("ticks") from the schedule's origin, and how a schedule writes it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import ROUND_HALF_EVEN, Decimal
from typing import Literal

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
LONGEST = 100 * 366 * DAY
"""The latest departure and the longest duration accepted."""
NEVER = 2**62
"""Later than any real time, with room left to add to it in 64 bits."""


def to_ticks(minutes: float | Decimal | str) -> int:
    """Round finite minutes to ticks, from their decimal digits, so that 0.1 + 0.2 meets 0.3."""
    return int((Decimal(str(minutes)) * MINUTE).to_integral_value(ROUND_HALF_EVEN))


def to_minutes(ticks: int) -> float:
    return int(ticks) / MINUTE


def format_minutes(ticks: int) -> str:
    """The shortest decimal minutes that read back as `ticks`."""
    exact = Decimal(int(ticks)) / MINUTE
    candidates = (f"{exact:.{digits}f}" for digits in range(9))
    return next(text for text in candidates if to_ticks(text) == ticks)


def _format_seconds(ticks: int) -> str:
    seconds, fraction = divmod(ticks % MINUTE, SECOND)
    if fraction:
        return f":{seconds:02}.{fraction:06}".rstrip("0")
    return f":{seconds:02}" if seconds else ""


@dataclass(frozen=True)
class Notation:
    """How a schedule writes times.

    For `dated`, `origin` is the midnight at tick 0. It carries the zone or offset in which times are
    shown, or none if neither the network nor the schedule gave one.
    """

    kind: Literal["minutes", "clock", "dated"] = "minutes"
    origin: datetime | None = None
    offsets: bool = False
    """Whether dated times are written with their UTC offset even where they need none."""

    def format(self, ticks: int) -> str:
        """`ticks` as text that reads back exactly."""
        ticks = int(ticks)
        if self.kind == "minutes":
            return format_minutes(ticks)
        if self.origin is None:
            return f"{ticks // HOUR:02}:{ticks % HOUR // MINUTE:02}{_format_seconds(ticks)}"
        moment = self.moment(ticks)
        seconds = _format_seconds(moment.second * SECOND + moment.microsecond)
        text = f"{moment.date().isoformat()} {moment:%H:%M}{seconds}"
        repeats = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        if moment.tzinfo and (self.offsets or repeats):
            return text.replace(" ", "T") + moment.isoformat(timespec="minutes")[16:]
        return text

    def moment(self, ticks: int) -> datetime:
        """The date and time `ticks` after the origin of a dated schedule."""
        if self.origin is None:
            raise ValueError("the schedule is not dated")
        elapsed = timedelta(microseconds=int(ticks))
        if self.origin.tzinfo is None:
            return self.origin + elapsed
        # Adding in UTC counts elapsed time; adding in a zone would count the wall clock.
        return (self.origin.astimezone(UTC) + elapsed).astimezone(self.origin.tzinfo)
