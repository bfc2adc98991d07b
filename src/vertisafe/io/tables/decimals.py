"""Whether a comma or a point in a table's numbers is the decimal mark, or groups thousands."""

from collections.abc import Mapping

import polars as pl

from vertisafe.io.tables.table import Table
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix

_NAMES = {"point": ".", "comma": ","}


def _either_way(mark: str) -> str:
    """The pattern of a number such as 1,500, whose mark could have both meanings."""
    return rf"^[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$"


def plain_digits(column: pl.Series) -> pl.Series:
    """Numbers without typography: wide digits, the long minus, and unmistakable thousands marks."""
    if not column.str.contains(r"[^ -~]|[0-9][ ',][0-9]{3}|[0-9]{3},").any():
        return column
    plain = column.str.normalize("NFKC").str.replace("\u2212", "-", literal=True)
    for pattern, marks in (
        (r"([ '\u2019][0-9]{3})+([.,][0-9]+)?", r"[ '\u2019]"),
        (r"(\.[0-9]{3})+,[0-9]+", r"\."),
        (r"(,[0-9]{3})+\.[0-9]+", ","),
    ):
        grouped = plain.str.contains(f"^[1-9][0-9]{{0,2}}{pattern}$")
        plain = plain.str.replace_all(marks, "").zip_with(grouped, plain)
    # NFKC would also turn a footnote mark or a fraction into digits.
    return plain.zip_with(~column.str.contains(r"\p{No}"), column)


def settle_decimals(
    table: Table, numbers: Mapping[str, pl.Series], decimal: str | None, notices: Notices
) -> tuple[dict[str, pl.Series], bool]:
    """The columns without thousands marks, and whether the file may use a decimal comma.

    If so, any comma that is left in a number is one.
    """
    if decimal is not None and decimal not in _NAMES:
        raise refusal(Code.BAD_OPTION, "must be point or comma", field="decimal", value=str(decimal))
    numbers = {field: plain_digits(column) for field, column in numbers.items()}
    commas = any(column.str.contains(",", literal=True).any() for column in numbers.values())
    if not commas and decimal != "comma" and table.separator != ";":
        return dict(numbers), False
    shown = {mark for mark in ".," if any(_shows(column, mark) for column in numbers.values())}
    marks = {_NAMES[decimal]} if decimal else shown or {"," if table.separator == ";" else "."}
    sure = marks if len(marks) == 1 else set()
    if table.separator is None:  # Number cells become text with a point, whatever the user's language.
        sure = sure | {"."}

    settled = {}
    for field, column in numbers.items():
        for mark in ".,":
            if mark in sure:  # With a fourth decimal, no later reader need ask again.
                column = (column + "0").zip_with(column.str.contains(_either_way(mark)), column)
                continue
            if decimal is None:
                _refuse_either_way(table, field, column, mark, notices)
            grouped = column.str.contains(rf"^[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+$")
            column = column.str.replace_all(mark, "", literal=True).zip_with(grouped, column)
        settled[field] = column
    return settled, True


def _shows(column: pl.Series, mark: str) -> bool:
    decimals = column.str.contains(rf"^[+-]?[0-9:]*[{mark}][0-9]+$")
    return bool((decimals & ~column.str.contains(_either_way(mark))).any())


def _refuse_either_way(table: Table, field: str, column: pl.Series, mark: str, notices: Notices) -> None:
    def add(position: int, row: int) -> None:
        text = column[position]
        message = (
            f"'{text}' could have decimals or thousands; "
            f"name the decimal mark with {Fix('decimal', 'point')} or {Fix('decimal', 'comma')}"
        )
        notices.error(Code.AMBIGUOUS_NUMBER, message, row=row, field=field, value=text)

    table.report(column.str.contains(_either_way(mark)).to_numpy(), notices, add)
