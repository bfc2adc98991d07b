"""The one rule for columns that are not read.

Such a column is a doubt if its name is in the vocabulary, or if its cells are things that the model knows,
unless it says only what was read. A reader that can tell more exactly what would agree brings a `Judge`.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vertisafe.io import vocabulary, words
from vertisafe.io.tables.contents import Sample, is_blank
from vertisafe.io.tables.match import Mask, Match
from vertisafe.io.tables.table import distinct
from vertisafe.io.times.dates import LEADING_DATE
from vertisafe.io.values import Content, Kind
from vertisafe.io.vocabulary import Term, is_aside, is_remark, is_stamp, is_unrelated, terms_meant
from vertisafe.model.codes import Code
from vertisafe.model.network import fold_id
from vertisafe.model.reading import ColumnAccount

_MODELLED = (
    *(Content.VERTIPORTS, Content.AIRCRAFT, Content.TYPES, Content.DATES, Content.WEEKDAYS),
    *(Content.ZONES, Content.TIMES, Content.DURATIONS, Content.COORDINATES),
)
_SAYS_NO = [*words.NO, "0.0", "0,0", "0.00", "0,00", "0:00", "00:00:00", "0:00:00"]


@dataclass(frozen=True, eq=False)
class Unread:
    """A column that is not read."""

    match: Match
    position: int
    counted: Mask | None
    """The rows that count, if not all do."""

    @property
    def header(self) -> str:
        return self.match.table.headers[self.position].strip()

    @property
    def cells(self) -> pl.Series:
        return self.match.cells(self.position)

    @property
    def sample(self) -> Sample:
        return self.match.sample(self.position)

    @property
    def is_aside(self) -> bool:
        """Whether its header explains its cells. `Updated` explains a date and time, but not a bare clock."""
        if is_stamp(self.header) and self.sample.shows(Content.TIMES):
            return self.sample.mostly(LEADING_DATE)
        return is_aside(self.header)

    @cached_property
    def filled(self) -> Mask:
        """The rows that count and say something."""
        return self.among(~is_blank(self.cells).to_numpy())

    @cached_property
    def affirms(self) -> Mask:
        """Those of them that say more than `no` or 0."""
        says_no: Mask = self.cells.str.to_lowercase().is_in(_SAYS_NO).to_numpy()
        return self.filled & ~says_no

    def among(self, rows: Mask) -> Mask:
        return rows if self.counted is None else rows & self.counted

    def where(self, rows: Mask) -> str | None:
        """Those of `rows` that count, in words, or None if there are none."""
        rows = self.among(rows)
        if not rows.any():
            return None
        first, count = self.match.table.rows[rows.argmax()], np.count_nonzero(rows)
        return f"row {first}" if count == 1 else f"{count:,} rows, first row {first}"

    def advice(self, field: str) -> str:
        """How to read it as `field`, to follow a cause. Empty if the table has no such field."""
        schema = self.match.schema
        if schema.exact or field not in schema.columns:
            return ""
        return f": read it with {schema.fix(field, self.header)}"

    def differs_from(self, other: pl.Series, kind: Kind[object] | None = None) -> Mask:
        """The rows in which it says something else than `other`, however that is spelled."""
        rows: Mask = self.filled & (self.cells != other).to_numpy()
        if rows.any():
            rows[rows] = _meanings(self.cells.filter(rows), kind) != _meanings(other.filter(rows), kind)
        return rows


def _meanings(cells: pl.Series, kind: Kind[object] | None) -> NDArray[Any]:
    texts, codes = distinct(cells)
    meant = [str(kind.parse(text)) if kind and text and kind.takes(text) else text for text in texts]
    return np.array([fold_id(text) for text in meant], object)[codes]


Judge = Callable[[Unread], str | None]
"""Why a column could change the verdict and what to do, to follow "is ignored, but". None if it cannot."""
Judges = Mapping[Term | Content, Judge]


def account(
    match: Match,
    judges: Judges | None = None,
    *,
    counted: Mask | None = None,
    unused: Collection[str] = (),
    always: Sequence[Judge] = (),
    loosely_read: Collection[str] = (),
) -> None:
    """Record what became of each column, and doubt those that are unread and could matter.

    Args:
        judges: In place of the common rule, for a column whose name is a term's, or else by what it holds.
            `Content.CLOSINGS`, `NUMBERS` and `TEXT` (all the rest) are judged only if they are given here.
        counted: The rows that count, such as those of flights that fly.
        unused: Fields that were found, but count as unread.
        always: Judges of every unread column, whatever its name, such as of remarks that cancel a flight.
        loosely_read: Fields whose bad cells are no error, so that `always` judge them too.
    """
    table, schema = match.table, match.schema
    used = {field: position for field, position in match.positions.items() if field not in unused}
    refused = {problem.value for problem in match.notices.kept if problem.row == table.header_row}
    ignored = []
    for position in (at for at in range(len(table.headers)) if at not in used.values()):
        column = Unread(match, position, counted)
        if column.header or len(column.sample.cells):
            ignored.append(column.header or f"column {position + 1}")
        if not len(column.sample.cells) or position in match.dismissed or column.header in refused:
            continue
        cause = _judge(column, judges or {}, used) if column.header else "it is not empty"
        if cause := cause or next(filter(None, (judge(column) for judge in always)), None):
            doubt_column(column, cause)
    for field in (field for field in loosely_read if field in used and field not in match.settled):
        column = Unread(match, used[field], counted)
        if cause := next(filter(None, (judge(column) for judge in always)), None):
            message = (
                f"column '{column.header}' is read as {field}, but {cause}; "
                f"if it does not matter, give {schema.fix(field, column.header)}"
            )
            match.notices.doubt(Code.UNREAD_COLUMN, message, row=table.header_row, value=column.header)
    headers = {field: match.header(field) for field in used}
    match.notices.accounts.append(ColumnAccount(schema.name, match.notices.file, headers, tuple(ignored)))


def doubt_column(column: Unread, cause: str) -> None:
    match = column.match
    subject = f"'{column.header}'" if column.header else f"{column.position + 1} has no header and"
    match.notices.doubt(
        Code.UNREAD_COLUMN,
        f"column {subject} is ignored, but {cause}; "
        f"if it does not matter, give {match.schema.fix('ignore', column.header)}",
        row=match.table.header_row, value=column.header,
    )  # fmt: skip


def _judge(column: Unread, judges: Judges, used: Mapping[str, int]) -> str | None:
    header, sample, hinted = column.header, column.sample, False
    # No header explains the day's own tails away. Others only look like tails, as booking codes may.
    has_tails = (
        Content.AIRCRAFT in judges and sample.shows(Content.AIRCRAFT) and sample.are_ids(Content.AIRCRAFT)
    )
    if has_tails and (cause := judges[Content.AIRCRAFT](column)):
        return cause
    for term, sure in terms_meant(header):
        if not (sure or sample.allows(term.kind.holds)):
            continue
        if term in judges:
            return judges[term](column)
        if term.matters and (sure or not _is_about_something_else(header, term)):
            cause = _by_name(column, term, used)
            # A header that only hints at a yes or no, as `flown at` does, excuses no other places.
            if cause or sure or term is not vocabulary.IN_USE:
                return cause
        if term is vocabulary.FLIGHT and "flight" not in used and term.is_misspelt(header):
            return f"it is like a field (did you mean 'flight'?){column.advice('flight')}"
        hinted = hinted or term.kind.holds in _MODELLED
    contents: Sequence[Content] = (*_MODELLED, Content.CLOSINGS, Content.NUMBERS, Content.TEXT)
    if is_unrelated(header):
        contents = ()
    elif is_remark(header) or (column.is_aside and not hinted):
        contents = (Content.AIRCRAFT, Content.CLOSINGS)
    for content in contents:
        if content in judges and sample.shows(content):
            return judges[content](column)
        if content in _MODELLED and sample.shows(content):
            return _by_content(column, content, used)
    return None


def _is_about_something_else(header: str, term: Term) -> bool:
    """As `seat capacity` counts no pads, and `date updated` is not the day of a flight."""
    vague = (vocabulary.PADS, vocabulary.DATE, vocabulary.DAYS, vocabulary.BACKUPS, vocabulary.MIN_TIME)
    return term in vague and is_aside(header)


def _by_name(column: Unread, term: Term, used: Collection[str]) -> str | None:
    match = column.match
    field = next((name for name, one in match.schema.columns.items() if one.term is term), term.name)
    if field in match.settled:
        return None
    no_matters = (vocabulary.PADS, vocabulary.MAX_LANDINGS, vocabulary.TURN_BACK)
    rows = column.filled if term in no_matters else column.affirms
    if term is vocabulary.IN_USE:
        # As in `no go`, or a count of those that are in use.
        partly = column.cells.str.contains(r"(?i)^(no\b|([2-9]|[1-9][0-9])$)").to_numpy()
        rows = column.filled & (~column.affirms | partly)
    elif term is vocabulary.REPEATS:
        rows = column.filled & ~column.cells.str.contains(r"^1([.,]0*)?$").to_numpy()
    elif field in used:
        rows = column.differs_from(match.texts(field), match.kind(field))
    elif term.kind.holds in (Content.DATES, Content.WEEKDAYS) and column.cells.n_unique() == 1:
        return None  # All rows are of one day.
    if not rows.any():
        return None
    slip = f" (did you mean '{field}'?)" if term.is_misspelt(column.header) else ""
    return f"it may give {term.matters}{slip}{column.advice(field)}"


def _by_content(column: Unread, content: Content, used: Collection[str]) -> str | None:
    match = column.match
    alike = [name for name, one in match.schema.columns.items() if one.content == content]
    if alike and all(field in match.settled for field in alike):
        return None
    if content in (Content.DATES, Content.WEEKDAYS) and column.cells.n_unique() == 1:
        return None
    differing = [
        column.differs_from(match.texts(field), match.kind(field)) for field in alike if field in used
    ]
    where = column.where(min(differing, key=np.count_nonzero, default=column.filled))
    if where is None:
        return None
    advice = next((column.advice(field) for field in alike if field not in used), "")
    if differing:
        return f"its {content} differ from those that are read, in {where}{advice}"
    return f"it holds {content}{advice}"


def harmless(column: Unread) -> None:
    """A judge for what cannot matter in some table."""


def out_of_use(column: Unread) -> str | None:
    """A judge of any column of sites, links or aircraft. A status that is not known may say so too."""
    cells = column.cells
    marked = cells.str.contains(words.MAY_CLOSE) & ~cells.str.contains(words.DENIAL)
    if is_remark(column.header):
        marked |= cells.str.contains(words.PERIOD)
    if vocabulary.STATUS.rank(column.header) in (vocabulary.OWN, vocabulary.USUAL):
        usual = words.IN_SERVICE | words.YES
        marked |= cells.is_in([text for text in cells.unique() if words.word_key(text) not in usual])
    rows = column.filled & marked.to_numpy()
    if is_unrelated(column.header) or not (where := column.where(rows)):
        return None
    return (
        f"it says '{cells[int(column.among(rows).argmax())][:60]}' in {where}, and all is taken to be in use"
    )


def saying(cause: str) -> Judge:
    """A judge that doubts any column that it is given, unless that only says `no` or 0."""
    return lambda column: cause if column.affirms.any() else None


def agreeing_with(read: Sequence[pl.Series], kind: Kind[object] | None, cause: str) -> Judge:
    """A judge that doubts a column unless it repeats one of the series `read`. `{}` in `cause` is where."""

    def judge(column: Unread) -> str | None:
        where = column.where(min((column.differs_from(other, kind) for other in read), key=np.count_nonzero))
        return where and cause.format(where)

    return judge
