"""Small pieces of English, for every layer."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from datetime import datetime
from itertools import islice

from vertisafe.model.time import HOUR, MINUTE, NEVER, SECOND, Notation


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Collection[str], most: int = 8, last: str = "and", *, counted: bool = False) -> str:
    """`a, b and c`. Cut short after `most`, it gives their number, unless the sentence has `counted` them."""
    shown = list(islice(items, most))
    if len(items) > most:
        shown[-1] = f"{len(items) - most + 1:,} more" + ("" if counted else f" ({len(items):,} in all)")
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def any_time(live: bool) -> str:
    return "from now on" if live else "at any time"


def closing(closure: Mapping[str, int]) -> str:
    """`A closes`, `A and B close` or `A closes but for 2 pads`."""
    if len(closure) == 1:
        ((port, left),) = closure.items()
        return f"{port} closes" + (f" but for {count(left, 'pad')}" if left else "")
    names = [f"{port} (but for {count(left, 'pad')})" if left else port for port, left in closure.items()]
    return f"{listing(names)} close"


class _OneDay(Notation):
    """Leaves out the date of the schedule's day, unless the clock shows that time twice."""

    def _dated(self, moment: datetime) -> str:
        repeats = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        if repeats or moment.date() != self.moment(0).date():
            return super()._dated(moment)
        return self._clock(
            moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND + moment.microsecond
        )


def brief(notation: Notation) -> Notation:
    """Times for a reader who has been told the date. Commands and files use `notation` itself."""
    if notation.kind != "dated" or not notation.one_day or notation.offsets_differ:
        return notation
    return _OneDay(**{field.name: getattr(notation, field.name) for field in fields(notation)})


def interval(notation: Notation, start: int, end: int) -> str:
    """`06:30 to 10:30`, which excludes its end, or `06:30 onwards`."""
    if end == NEVER:
        return f"{notation.format(start)} onwards"
    return f"{notation.format(start)} to {notation.format(end)}"
