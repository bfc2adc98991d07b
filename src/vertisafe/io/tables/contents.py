"""What a column holds, told from a sample of its cells."""

import re
from collections.abc import Callable

import polars as pl

from vertisafe.io import words
from vertisafe.io.times.dates import LEADING_DATE
from vertisafe.io.values import Content, Degrees, Flag, Known, Length, Ref, Refs

_SAMPLE = 200
_NUMBER = r"^[+-]?[0-9][0-9.,]*$"
_CLOCK = (
    r"(?i)(^|[ T])[0-9]{1,3}([:h][0-5][0-9](:[0-9.]+)? ?([ap]m)?| ?[ap]m)"
    rf" ?(z|utc|{words.CLOCK_SUFFIX}|\(?[+-][0-9:]+\)?)?$"
)
_DAY = words.WEEKDAY
_PATTERNS = {
    Content.DATES: LEADING_DATE + r"(00:00(:00)?)?$",
    Content.WEEKDAYS: (
        rf"(?i)^([1.-][2.-][3.-][4.-][5.-][6.-][7.-]|{words.SOME_DAYS}|{_DAY}([-,;/ ]+{_DAY})*)$"
    ),
    Content.TIMES: _CLOCK,
    Content.ZONES: (
        r"^((Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)/[A-Za-z_/+0-9-]+"
        r"|(UTC|GMT) ?([+-][0-9:.]+)?|[+-][01][0-9]:?[0-5][05]|[ECMP][SD]T|CES?T|[EW]ES?T|BST)$"
    ),
    Content.COORDINATES: (
        r"(?i)^(POINT\b|[(\[]?[+-]?[0-9]{1,3}\.[0-9]{4,}([,; ]+[+-]?[0-9]{1,3}\.[0-9]+[)\]]?)?$"
        r"|[0-9][0-9°'\x22′″:. -]{3,}[NSEW]\b)"  # noqa: RUF001
    ),
    Content.NUMBERS: _NUMBER,
}
_REGISTRATION = re.compile(
    r"([A-Z]|[A-Z0-9]{2})-[A-Z]{4}|(HB|OE|PH|OO|OY|SE|LN|EC|EI|VH|ZK)-[A-Z]{3}|N[1-9][0-9]{2}[0-9A-Z]{0,2}"
)


class Sample:
    """The first cells of a column that say something."""

    def __init__(self, cells: pl.Series, known: Known) -> None:
        self.known = known
        filled = cells.head(4 * _SAMPLE).str.strip_chars()
        if (filled != "").sum() < _SAMPLE < len(cells):
            filled = cells.filter(cells != "").head(4 * _SAMPLE).str.strip_chars()
        self.cells = filled.filter(~is_blank(filled)).head(_SAMPLE)

    def shows(self, content: Content) -> bool:
        """Whether most cells are unmistakably of `content`. A bare number is only ever a number."""
        if content == Content.TEXT:
            return True
        if content == Content.CLOSINGS:
            return bool(self.cells.str.contains(words.NOT_OPEN).any())
        if content in _PATTERNS:
            return self.mostly(_PATTERNS[content])
        if self.mostly(_NUMBER):
            return False
        if content == Content.AIRCRAFT and self._most(lambda text: bool(_REGISTRATION.fullmatch(text))):
            return True
        if content == Content.DURATIONS:
            return not self.mostly(_CLOCK) and self._most(Length().takes)
        return self._most(Flag().takes) if content == Content.FLAGS else self.are_ids(content)

    def allows(self, content: Content) -> bool:
        """Whether the cells could be of `content`, if the header hints at it."""
        if not len(self.cells) or self.shows(content):
            return True
        timed = self.mostly(_CLOCK) or self.mostly(LEADING_DATE)
        if content == Content.TIMES:
            return timed or self.mostly(r"^[+-]?[0-9][0-9.,:]*( ?[A-Za-z*]{1,3})?$|^[0-9]+ days? |^P[T0-9]")
        if content == Content.DURATIONS:
            return self.mostly(r"^[+-]?[0-9]|^P[T0-9]")
        if content == Content.NUMBERS:
            return self.mostly(r"(?i)^[+-]?[0-9]|^unlimited$")
        if content == Content.COORDINATES:
            return self.mostly(r"[0-9][^A-Za-z]*[NSEW)\]\s]*$") or self._most(Degrees("lon").takes)
        if content == Content.DATES:
            return True  # A date has too many spellings to be ruled out.
        if content == Content.ZONES:
            return self.mostly(r"^[A-Za-z]|^[+-]?[0-9:]+([.,][0-9]{1,2})?$")
        names = self.known.ids.get(content)
        if content in (Content.VERTIPORTS, Content.ROUTES, Content.TYPES) and names and names.ids:
            return self.are_ids(content)
        return not timed

    def are_ids(self, content: Content) -> bool:
        names = self.known.ids.get(content)
        if names is None:
            return False
        several = Refs(Ref(content, names))
        return self._most(lambda text: all(map(names.find, several.split(text[:1000]) or [text])))

    def mostly(self, pattern: str) -> bool:
        return 2 * int(self.cells.str.contains(pattern).sum()) > len(self.cells)

    def _most(self, test: Callable[[str], bool]) -> bool:
        counts = self.cells.rename("text").value_counts().iter_rows()
        return bool(2 * sum(count for text, count in counts if test(text)) > len(self.cells))


def is_blank(cells: pl.Series) -> pl.Series:
    """Which stripped cells are empty, or a placeholder such as `n/a`."""
    return cells.str.to_lowercase().is_in(["", *words.PLACEHOLDERS])
