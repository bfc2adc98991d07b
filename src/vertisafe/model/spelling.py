"""How a message names an option: as a flag in the command, and as a keyword in the library.

Messages are written with flags. Every `Problem` passes its message through `spelled`.
"""

import json
import re
import shlex
import warnings
from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass

from vertisafe.model.options import SHARED

IN_COMMAND = ContextVar("in_command", default=False)

_PLAIN_WORD = re.compile(r"[\w=.:%/-]*[\w=%]")
_SWITCHES = ("ignore_aircraft", "aircraft", "skip_broken_blocks", "force")
_RENAMED = {
    "column": "columns", "range": "range_km", "route": "routes", "route_type": "route_types",
    "cluster": "executor",
}  # fmt: skip
_LISTS = ("columns", "sheets", "routes", "route_types")
_TO_CHOOSE = re.compile("[A-Z]+")
_ALIKE = (
    *("sheet", "encoding", "decimal", "date_order", "time_format", "day", "kind", "runs", "date", "days"),
    *("speed", "overhead", "margin", "nearest", "pads", "ground_time", "max_backups", "reserve", "crs"),
    *("now", "events", "allowance", "outages", "endurance", "landing_window", "divert_time"),
)
_KEYWORDS = {name: name for name in (*SHARED, *_SWITCHES, *_ALIKE)} | _RENAMED
_QUOTED = r"""(?<!\w)(?:'.*?'|".*?")(?!\w)"""
_CHOICE = r"minutes|(?:milli)?seconds|hours|days|hhmm|clock|point|comma|dmy|mdy|occupancy|metres|EPSG:\d+"
_PAIR = r"[\w.]+=(?:[\w.]*\w)?"  # A full stop at the end is the sentence's.
_COLUMN = rf"--column ({_QUOTED}|{_PAIR})"
_COLUMNS = rf"(?P<columns>(?<![^\s(]){_COLUMN}(?: {_COLUMN})+)"
_FLAG = (
    r"(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w-])"
    rf"(?: (?:(?P<text>{_QUOTED}|{_PAIR}|(?:{_CHOICE})\b)|(?P<bare>(?:[A-Z]+|\d+)\b)))?"
)


@dataclass(frozen=True)
class Fix:
    """An option and its value. As text it is a flag in the command, and a keyword in the library.

    `Fix("time_format", "hhmm")` is `--time-format hhmm` or `time_format="hhmm"`. `True` is for a switch, and
    a value in capitals, such as `DATE`, for one that the user has to choose.
    """

    option: str
    """The flag's name, with underscores."""
    value: str | float | bool | None = None

    @classmethod
    def column(cls, field: str, header: str) -> "Fix":
        """Reads `field` from the column called `header`."""
        return cls("column", f"{field}={header.strip()}")

    @property
    def words(self) -> list[str]:
        """As arguments of a command."""
        flag = "--" + self.option.replace("_", "-")
        return [flag] if self.value is None or self.value is True else [flag, str(self.value)]

    @property
    def name(self) -> str:
        """The flag or the keyword alone, for a sentence about the option."""
        if IN_COMMAND.get():
            return self.words[0]
        if self.option == "sheet" and "=" in str(self.value):  # TABLE=NAME
            return "sheets"
        return _RENAMED.get(self.option, self.option)

    def __str__(self) -> str:
        return together(self)


def together(*fixes: Fix) -> str:
    """Options that are given at once, as they are pasted into a command or a call."""
    if IN_COMMAND.get():
        return " ".join(_shell_word(word) for fix in fixes for word in fix.words)
    values: dict[str, list[str]] = {}
    for fix in fixes:  # A flag can repeat, but a keyword cannot.
        values.setdefault(fix.name, []).append(_python_value(fix))
    return ", ".join(
        f"{name}=[{', '.join(given)}]" if name in _LISTS and any(given) else f"{name}={given[-1]}"
        for name, given in values.items()
    )


def _shell_word(word: str) -> str:
    if _PLAIN_WORD.fullmatch(word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _python_value(fix: Fix) -> str:
    takes_a_name = fix.option in ("sheet", "route", "encoding", "crs")  # A name may be in capitals too.
    if isinstance(fix.value, str) and (takes_a_name or not _TO_CHOOSE.fullmatch(fix.value)):
        return json.dumps(fix.value, ensure_ascii=False)
    return "" if fix.value is None else str(fix.value)


def spelled(message: str, value: str | None = None) -> str:
    """`message` for whoever called. What is in quotes, and the user's `value`, stay as they are."""
    if "--" not in message or IN_COMMAND.get():
        return message
    kept = f"{re.escape(value)}|" if value and "--" in value else ""
    return re.sub(f"{kept}{_QUOTED}|{_COLUMNS}|{_FLAG}", _keyword, message)


def _keyword(found: re.Match[str]) -> str:
    if repeated := found["columns"]:  # A flag can repeat, but a keyword cannot.
        return f"columns=[{', '.join(map(_quoted, re.findall(_COLUMN, repeated)))}]"
    keyword = _KEYWORDS.get((found["name"] or "").replace("-", "_"))
    if keyword is None:
        return found[0]
    rest = found.string[found.end("name") : found.end()]
    if found.start() == 0:  # The sentence is about the option, and what follows is the user's.
        return keyword + rest
    if keyword in _SWITCHES:
        return f"{keyword}=True{rest}"
    if text := found["text"]:
        quoted = _quoted(text)
        return f"{keyword}=[{quoted}]" if keyword == "columns" else f"{keyword}={quoted}"
    return f"{keyword}={found['bare'] or ''}"


def _quoted(text: str) -> str:
    return text if text[0] in "'\"" else f'"{text}"'


def warn_unused(options: Iterable[str], where: str) -> None:
    """Warn that `options` have no effect `where`. It is no doubt about the input, so `--strict` passes."""
    for name in options:
        shown = Fix(name).name
        warnings.warn(f"{shown} has no effect {where}", stacklevel=3)
