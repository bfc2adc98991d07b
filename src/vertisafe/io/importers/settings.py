"""What the user tells every importer. Each setting is checked here, and has a sentence that marks it."""

import copy
import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import TypeVar

from vertisafe.io import values
from vertisafe.io import vocabulary as terms
from vertisafe.io.tables.headers import Columns, column_pairs, table_of
from vertisafe.io.times.parsing import parse_number
from vertisafe.io.values import Kind, Length
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix
from vertisafe.model.time import DAY, MINUTE, format_minutes

T = TypeVar("T")
Number = float | str
GivenPads = int | str | os.PathLike[str] | Mapping[str, int | str]
LONGEST_KM = 5000
KILOMETRES = values.Number(0.001, LONGEST_KM, "km")
_STEP = MINUTE // 100


class ImportSettings:
    """The shared keywords of the importers, in ticks, km and km/h. Raises `InputError` for a bad one."""

    def __init__(
        self,
        *,
        pads: GivenPads | None,
        ground_time: Number | None,
        margin: Number | None,
        reserve: Number | None,
        max_backups: int | None,
        encoding: str | None,
        columns: Columns | None,
        speed: Number | None = None,
        overhead: Number | None = None,
        endurance: Number | None = None,
        decimal: str | None = None,
        timetabled: bool = False,
        has_types: bool = False,
    ) -> None:
        self.pads, self.encoding, self.columns = pads, encoding, column_pairs(columns)
        self.decimal, self.given_ground_time = decimal, ground_time
        self.speed = 200 if speed is None else setting("speed", speed, surely(terms.SPEED.kind))
        percent = _percent(margin)
        self.margin = Fraction(percent) / 100
        self.overhead = setting("overhead", overhead or 0, surely(Length()))
        self.ground_time = 5 * MINUTE
        if ground_time is not None:
            self.ground_time = setting("ground_time", ground_time, surely(terms.GROUND_TIME.kind))
        self.max_backups = at_least_one("max_backups", max_backups)
        self.reserve = None if reserve is None else setting("reserve", reserve, surely(KILOMETRES))
        self.endurance = (
            None if endurance is None else setting("endurance", endurance, surely(terms.ENDURANCE.kind))
        )
        self.speed_from_timetable = timetabled and speed is None
        if reserve is not None and endurance is not None:
            raise refusal(
                Code.BAD_OPTION,
                f"{Fix('reserve').name} and {Fix('endurance').name} both choose the backups; "
                "give one of them",
            )
        if timetabled and endurance is None and (speed is not None or overhead is not None):
            raise refusal(
                Code.BAD_OPTION,
                f"with a timetable, {Fix('speed').name} and {Fix('overhead').name} are for diversions, "
                f"and need {Fix('endurance').name}",
            )
        if not has_types:
            self.check_max_backups()

        share = f"{float(percent):g}%{marked(margin)}"
        extra = f", plus {format_minutes(self.overhead)} min" if self.overhead else ""
        self.on_ground = f"Ground time of {format_minutes(self.ground_time)} min{marked(ground_time)}."
        self.on_timetable = f"Travel times as timetabled, give or take {share}."
        self.on_cruise = f"Direct flight at {self.speed:g} km/h{marked(speed)}, wind up to {share}{extra}."

    @property
    def finds_backups(self) -> bool:
        return self.reserve is not None or self.endurance is not None

    def check_max_backups(self) -> None:
        if self.max_backups is not None and not self.finds_backups:
            raise refusal(
                Code.BAD_OPTION,
                f"{Fix('max_backups').name} needs {Fix('reserve').name} or {Fix('endurance').name}, "
                "from which the backups come",
            )

    def for_type(self, speed: float | None, endurance: int | None) -> "ImportSettings":
        own = copy.copy(self)
        own.speed, own.endurance = speed or self.speed, endurance or self.endurance
        return own

    def require_fixed_headers(self, because: str) -> None:
        named = map(table_of, self.columns)
        if any(table != "pads" and "ignore" not in map(word_key, pair) for table, pair in named):
            raise refusal(
                Code.BAD_OPTION, f"{because}, so only {Fix.column('ignore', 'HEADER')} can be given"
            )

    def cruise(self, origin: str, destination: str, km: float) -> tuple[int, int]:
        """The least and the most time for a link. The margin is the wind, as a share of the speed."""
        fastest, slowest = self.speed * float(1 + self.margin), self.speed * float(1 - self.margin)
        # Rounded outward to hundredths of a minute, which keeps the file readable and the range whole.
        least = math.floor(km / fastest * 6000) * _STEP + self.overhead
        most = max(1, math.ceil(km / slowest * 6000)) * _STEP + self.overhead
        if most > 366 * DAY:
            raise refusal(
                Code.BAD_OPTION,
                f"{origin} to {destination} would take over a year; "
                f"check {Fix('speed').name} and {Fix('overhead').name}",
            )
        return least, most


def setting(option: str, value: object, parse: Callable[[str], T]) -> T:
    try:
        return parse(str(value).strip())
    except ValueError as error:
        raise refusal(Code.BAD_OPTION, str(error), field=Fix(option).name, value=str(value)) from None


def marked(given: object) -> str:
    return " (default)" if given is None else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Iterable[str], most: int = 3) -> str:
    first = list(islice(names, most + 1))
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def listed(ids: Collection[str], noun: str, most: int = 3) -> str:
    """Such as `4 trips (a, b, c, ...)`."""
    return f"{counted(len(ids), noun)} ({some(ids, most)})"


def surely(kind: Kind[T]) -> Callable[[str], T]:
    """The parser of an option, which refuses what would be a doubt in a table."""

    def parse(text: str) -> T:
        value = kind.parse(text)
        if doubt := kind.doubt(text):
            raise ValueError(doubt[1])
        return value

    return parse


def at_least_one(option: str, value: int | None) -> int | None:
    if value is not None and (not isinstance(value, int) or value < 1):
        raise refusal(
            Code.BAD_OPTION, "must be a whole number from 1", field=Fix(option).name, value=str(value)
        )
    return value


def _percent(given: Number | None) -> Decimal:
    """Text needs its percent sign; a number from Python is a share."""

    def parse(text: str) -> Decimal:
        number = parse_number(text.removesuffix("%").strip())
        if isinstance(given, str) and number and not text.endswith("%"):
            raise ValueError("could be a share or a percentage; write it with a percent sign, such as 15%")
        percent = number if text.endswith("%") else number * 100
        if not 0 <= percent <= 99:
            raise ValueError("must be from 0% to 99%")
        return round(percent, 6)

    return Decimal(15) if given is None else setting("margin", given, parse)
