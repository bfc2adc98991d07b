"""The kinds of value that a cell or a key can hold, each with its one parser.

It needs no table library, so that reading YAML starts quickly.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_HALF_EVEN, Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, Self, TypeVar

from vertisafe.io import words
from vertisafe.io.names import Names
from vertisafe.io.times.durations import parse_duration
from vertisafe.io.times.parsing import instant_doubt, parse_clock, parse_instant, parse_number
from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, nearest
from vertisafe.model.time import DAY, GROUPED, HOUR, LONGEST, MINUTE, UNITS, Notation

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

T = TypeVar("T")
_LONGEST_CELL = 200


class Content(StrEnum):
    """What a column can be seen to hold, whatever it is called."""

    VERTIPORTS = "vertiports"
    ROUTES = "routes"
    FLIGHTS = "flights"
    AIRCRAFT = "aircraft"
    TYPES = "aircraft types"
    DATES = "dates"
    WEEKDAYS = "days of operation"
    TIMES = "times"
    DURATIONS = "durations"
    ZONES = "time zones"
    COORDINATES = "coordinates"
    CLOSINGS = "words such as closed"
    FLAGS = "yes or no"
    NUMBERS = "numbers"
    TEXT = "text"


@dataclass(frozen=True, eq=False)
class Known:
    """What has been read before a table, by which its cells are understood."""

    ids: Mapping[Content, Names] = field(default_factory=dict)
    notation: Notation = field(default_factory=Notation)
    departures: "NDArray[np.int64] | None" = None


class BadValue(ValueError):
    """Says what is wrong with a text. A kind may also raise a plain `ValueError`, for its own code."""

    def __init__(self, code: Code, message: str, suggestion: str | None = None) -> None:
        super().__init__(message)
        self.code, self.suggestion = code, suggestion


@dataclass(frozen=True)
class Kind(Generic[T]):
    content: ClassVar[Content] = Content.TEXT
    code: ClassVar[Code] = Code.BAD_VALUE
    numeric: ClassVar[bool] = False
    """Whether a table settles the decimal mark of such cells, and passes them on with a point."""

    def parse(self, text: str) -> T:
        """The value of a text that is not empty, and has no spaces around it."""
        raise NotImplementedError

    def doubt(self, text: str) -> tuple[Code, str] | None:
        """Why a text that parses may have been meant otherwise."""
        return None

    def given(self, known: Known, unit: str | None = None) -> Self:
        """The kind for one column, whose header may name a `unit`."""
        return self

    def takes(self, text: str) -> bool:
        try:
            self.parse(text)
        except ValueError:
            return False
        return True

    @property
    def holds(self) -> Content:
        return self.content


@dataclass(frozen=True)
class Text(Kind[str]):
    """Text as it stands, for a label, or for a reader that parses the whole column itself."""

    of: Content = Content.TEXT

    def parse(self, text: str) -> str:
        return text

    @property
    def holds(self) -> Content:
        return self.of


@dataclass(frozen=True)
class Length(Kind[int]):
    """A duration, as ticks: `12`, `12 min`, `1 h 30 min`, `0:12`, `0:12:30` or `PT12M`."""

    content, numeric = Content.DURATIONS, True
    above_zero: bool = False
    unit: str | None = None
    """What a bare number counts, if not minutes."""

    def given(self, known: Known, unit: str | None = None) -> Self:
        return replace(self, unit=self.unit or unit)

    def parse(self, text: str) -> int:
        ticks = self._ticks(" ".join(text.split()))
        if ticks > LONGEST:
            raise ValueError("must not be more than 100 years")
        if self.above_zero and not ticks:
            raise ValueError("must be above 0")
        return ticks

    def doubt(self, text: str) -> tuple[Code, str] | None:
        if self.unit is None and re.fullmatch(r"0?([2-9]|[1-5][0-9]):[0-5][0-9]", text):
            advice = f"write {text}:00, or 0:{text:0>5} for minutes"
            return Code.AMBIGUOUS_UNIT, f"{text} is read as hours and minutes; {advice}"
        return None

    def _ticks(self, text: str) -> int:
        unit = self.unit or "minutes"
        if re.fullmatch(r"[0-9]+[hH][0-9]{2}|[0-9]+:[0-9:.,]+", text) or (
            unit == "hhmm" and text[-1:].isdigit()
        ):
            if (ticks := parse_clock(text, unit)) is not None:
                return ticks
        elif (ticks := parse_duration(text)) is not None:
            return ticks
        elif both := re.fullmatch(r"([0-9]{1,6}) ?h[a-z]* ?([0-5]?[0-9]) ?m[inutes]*\.?", text.lower()):
            return int(both[1]) * HOUR + int(both[2]) * MINUTE
        elif (named := re.fullmatch(r"([0-9.,]+) ?([a-z]+)\.?", text.lower())) and named[
            2
        ] in words.TIME_UNITS:
            return _in_ticks(_with_point(named[1]), words.TIME_UNITS[named[2]])
        elif re.fullmatch(r"[0-9.,eE+-]+|[+-]?\.?(inf|infinity|nan)", text, re.IGNORECASE):
            return _in_ticks(text, unit)
        raise ValueError(f"must be a number of {unit}, or a duration such as 12 min or 0:12:30")


def _with_point(number: str) -> str:
    if "," in number and re.match(GROUPED, number):
        raise BadValue(Code.AMBIGUOUS_NUMBER, "could have thousands or decimals; write no comma")
    return number.replace(",", ".")


def _in_ticks(text: str, unit: str) -> int:
    number = parse_number(text)
    if number < 0:
        raise ValueError("must not be negative")
    return int((min(number, Decimal(LONGEST)) * UNITS.get(unit, DAY)).to_integral_value(ROUND_HALF_EVEN))


@dataclass(frozen=True)
class Count(Kind[int | None]):
    """A whole number, or None for `unlimited`."""

    content, numeric = Content.NUMBERS, True
    least: int = 0
    most: int = 1_000_000_000
    unlimited: bool = False

    def parse(self, text: str) -> int | None:
        if self.unlimited and text.casefold() in words.UNLIMITED:
            return None
        try:
            number = parse_number(text)
        except ValueError:
            number = None
        if number is None or not self.least <= number <= self.most or number != int(number):
            other = ", or 'unlimited'" if self.unlimited else ""
            raise ValueError(f"must be a whole number from {self.least} to {self.most:,}{other}")
        return int(number)

    def doubt(self, text: str) -> tuple[Code, str] | None:
        if re.match(GROUPED, text):  # 1.000 is a thousand in half of the world.
            return Code.AMBIGUOUS_NUMBER, f"{text} is read as {self.parse(text)}; write it without a mark"
        return None


@dataclass(frozen=True)
class Number(Kind[float]):
    """An amount, with or without its `unit` behind it."""

    content, numeric = Content.NUMBERS, True
    least: float = -1e12
    most: float = 1e12
    unit: str = ""

    def parse(self, text: str) -> float:
        bare = text.lower().removesuffix(self.unit).strip()
        number = float(parse_number(bare if len(bare) == len(text) else _with_point(bare)))
        if not self.least <= number <= self.most:
            raise ValueError(f"must be from {self.least:,} to {self.most:,} {self.unit}".rstrip())
        return number


@dataclass(frozen=True)
class Flag(Kind[bool]):
    content = Content.FLAGS

    def parse(self, text: str) -> bool:
        word = re.sub(r"(?<=^[01])[.,]0*$", "", text.casefold())  # A frame with a gap holds 1 as 1.0.
        if word not in words.YES and word not in words.NO:
            raise ValueError("must be true or false")
        return word in words.YES


@dataclass(frozen=True)
class Choice(Kind[str]):
    """One of some words, as what it means."""

    meanings: Mapping[str, str] = field(hash=False)
    """By `word_key`."""

    def parse(self, text: str) -> str:
        if (meaning := self.meanings.get(words.word_key(text))) is None:
            *others, last = dict.fromkeys(self.meanings.values())
            near = self.meanings.get(nearest(text, self.meanings) or "")
            raise BadValue(Code.BAD_VALUE, f"must be {', '.join(others)} or {last}", near)
        return meaning


_PART = r"([0-9]{1,3}(?:\.[0-9]+)?)"
_MARKS = "\N{DEGREE SIGN}\N{MASCULINE ORDINAL INDICATOR}\N{RING ABOVE}'\"\u2019\u201d\u2032\u2033"
_GAP = rf"[{_MARKS}\s:-]+"
_SEXAGESIMAL = re.compile(rf"{_PART}(?:{_GAP}{_PART})?(?:{_GAP}{_PART})?[{_MARKS}\s]*")


@dataclass(frozen=True)
class Degrees(Kind[float]):
    """A latitude or longitude: `-74.0058`, `74 00 21 W` or `0740021W`."""

    content = Content.COORDINATES
    axis: Literal["lat", "lon"]

    def parse(self, text: str) -> float:
        # No coordinate reaches 1,000, so a comma can only be a decimal one.
        text = text.strip().upper().replace(",", ".").replace("\N{MINUS SIGN}", "-")
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text.replace("\N{FULLWIDTH FULL STOP}", "."))
        try:
            degrees = float(parse_number(text))
        except ValueError:
            degrees = self._sexagesimal(text)
        limit = 90 if self.axis == "lat" else 180
        if abs(degrees) > limit:
            raise ValueError(f"must be from -{limit} to {limit} degrees")
        return degrees

    def _sexagesimal(self, text: str) -> float:
        sides, width = ("NS", 2) if self.axis == "lat" else ("EW", 3)
        letters, body = re.findall("^[NSEW]|[NSEW]$", text), text.strip("NSEW").strip()
        if letters and letters[0] not in sides and re.search("[0-9]", body):
            raise ValueError(f"must lie {' or '.join(sides)}; are latitude and longitude swapped?")
        if letters:
            negative = letters[0] in "SW"
            # Aeronautical publications write 404246N 0740021W.
            if packed := re.fullmatch(rf"([0-9]{{{width}}})([0-9]{{2}})([0-9]{{2}})?(\.[0-9]+)?", body):
                body = " ".join(filter(None, packed.groups()[:3])) + (packed[4] or "")
        else:
            negative = body.startswith("-")
            body = re.sub("^[+-]", "", body)
        found = _SEXAGESIMAL.fullmatch(body[:_LONGEST_CELL])
        parts = [part for part in found.groups() if part] if found else []
        if not parts or len(letters) > 1 or any("." in part for part in parts[:-1]):
            raise ValueError("must be a number of degrees, such as -74.0058 or 74 00 21 W")
        if any(float(part) >= 60 for part in parts[1:]):
            raise ValueError("must have minutes and seconds below 60")
        degrees = sum(float(part) / 60.0**place for place, part in enumerate(parts))
        return -degrees if negative else degrees


_OFFSET = re.compile(r"(?i)(?:utc|gmt)? ?([+-]?)(1[0-4]|0?[0-9])(?::?([0-5][0-9])(?::00)?|([.,][0-9]{1,2}))?")


@dataclass(frozen=True)
class Zone(Kind[str]):
    """The IANA name of a time zone."""

    content = Content.ZONES
    offsets: bool = False
    """Whether an offset from UTC will do, such as `-5` or `UTC+5:30`. It is given as `+05:30`."""

    def parse(self, text: str) -> str:
        from zoneinfo import ZoneInfo, available_timezones

        if self.offsets and (found := _OFFSET.fullmatch(text)):
            minutes = int(found[3] or 0) + round(60 * float((found[4] or "0").replace(",", ".")))
            return f"{found[1] or '+'}{int(found[2]):02}:{minutes:02}"
        try:
            if text != "localtime":  # The machine's own zone would make the verdict depend on the machine.
                return ZoneInfo(text).key
        except (KeyError, ValueError, OSError, TypeError, ImportError):
            pass
        near = nearest(text, sorted(available_timezones() - {"localtime"}))
        raise BadValue(Code.BAD_VALUE, "unknown time zone; use an IANA name such as Europe/Berlin", near)


_NOUNS = {
    Content.VERTIPORTS: "vertiport",
    Content.ROUTES: "route",
    Content.FLIGHTS: "flight",
    Content.AIRCRAFT: "aircraft",
    Content.TYPES: "type",
}


@dataclass(frozen=True)
class Ref(Kind[str]):
    """The id of something read before. Where no such ids are known, the text itself."""

    of: Content
    names: Names | None = None

    def given(self, known: Known, unit: str | None = None) -> Self:
        return replace(self, names=self.names or known.ids.get(self.of))

    def parse(self, text: str) -> str:
        if self.names is None:
            return text
        if (id := self.names.find(text)) is None:
            raise BadValue(Code.UNKNOWN_ID, self.names.unknown(text, _NOUNS[self.of]), self.names.near(text))
        return id

    @property
    def holds(self) -> Content:
        return self.of


_LIST_MARKS = (r"[;\n]", r"\|", r"[;|\n]", r"-?>|→", r"\s[-\u2013/]\s", ",", r"[;,|\n]", r"\s+")


@dataclass(frozen=True)
class Refs(Kind[tuple[str, ...]]):
    """Several ids in one cell: `A; B`, `A, B`, `A > B` or `[A, B]`."""

    each: Ref

    def given(self, known: Known, unit: str | None = None) -> Self:
        return replace(self, each=self.each.given(known))

    def parse(self, text: str) -> tuple[str, ...]:
        return tuple(map(self.each.parse, self.split(text)))

    def split(self, text: str) -> list[str]:
        """As an id may itself hold a comma or a space, the first split that fits is taken."""
        names = self.each.names
        if names is not None and names.find(text):
            return [text]
        bracketed = text.startswith("[") and text.endswith("]")
        inner, around = (text[1:-1], " '\"") if bracketed else (text, None)
        if names is None:  # Nothing shows that a space parts two ids, as in `Joby S4`.
            return [item.strip(around) for item in re.split(r"[;,|\n]", inner) if item.strip()]
        splits = [
            [item.strip(around) for item in re.split(mark, inner) if item.strip()] for mark in _LIST_MARKS
        ]
        # An unknown `A-1` stays whole, so a bare dash parts only ids that are known.
        fitting = (
            items for items in (*splits, re.split(r"[-\u2013/]", inner)) if all(map(names.find, items))
        )
        return next(fitting, next((items for items in splits if len(items) > 1), splits[0]))

    @property
    def holds(self) -> Content:
        return self.each.of


@dataclass(frozen=True)
class Instant(Kind[int]):
    """A time in the schedule's notation, as ticks."""

    content, code, numeric = Content.TIMES, Code.BAD_TIME, True
    signed: bool = False
    """Whether it may lie before the schedule's first day."""
    known: Known = field(default_factory=Known)

    def given(self, known: Known, unit: str | None = None) -> Self:
        return replace(self, known=replace(known, notation=replace(known.notation, decimal_mark=None)))

    def parse(self, text: str) -> int:
        try:
            return parse_instant(text, self.known.notation, signed=self.signed)
        except InputError as error:
            raise ValueError(error.problems[0].message) from None

    def doubt(self, text: str) -> tuple[Code, str] | None:
        if self.known.departures is None:
            return None
        doubt = instant_doubt(text, self.known.notation, self.known.departures, of_span=self.signed)
        return None if doubt is None else (Code.AMBIGUOUS_TIME, doubt.message)
