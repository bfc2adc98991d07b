"""How a message names an option: as a flag in the command, and as a keyword in the library."""

import json
import re
import shlex
import warnings
from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass

IN_COMMAND = ContextVar("in_command", default=False)

_PLAIN_WORD = re.compile(r"[\w=.:%/-]*[\w=%]")
_RENAMED = {
    "column": "columns", "range": "range_km", "route": "routes", "route_type": "route_types",
    "cluster": "executor",
}  # fmt: skip
_LISTS = ("columns", "sheets", "routes", "route_types")
_NAMING = ("sheet", "route", "encoding", "crs")
"""Options that take a name, which may be in capitals too."""
_TO_CHOOSE = re.compile("[A-Z]+")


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
        name = f"no_{self.option}" if self.value is False else self.option
        flag = "--" + name.replace("_", "-")
        return [flag] if self.value is None or isinstance(self.value, bool) else [flag, str(self.value)]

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
    if isinstance(fix.value, str) and (fix.option in _NAMING or not _TO_CHOOSE.fullmatch(fix.value)):
        return json.dumps(fix.value, ensure_ascii=False)
    return "" if fix.value is None else str(fix.value)


def warn_unused(options: Iterable[str], where: str) -> None:
    """Warn that `options` have no effect `where`. It is no doubt about the input, so `--strict` passes."""
    for name in options:
        shown = Fix(name).name
        warnings.warn(f"{shown} has no effect {where}", stacklevel=3)
