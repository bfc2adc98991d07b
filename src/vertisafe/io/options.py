"""What a user settles about a table that the table itself leaves open."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `load_schedule`, which describes them. Other readers take those that apply."""

    pairs: list[tuple[str, str]]
    """`columns`, as `column_pairs` gives it."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_format: str | None = None
    day: str | date | None = None
    ignore_aircraft: bool = False
    late_rotations: bool = False
    skip_bad_rows: bool = False
    live: bool = False
    """Whether reports may follow, as `now` is given."""
