"""How any table is matched and read: a `Schema` finds its columns, and the `Match` gives their values."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from typing import Any, Literal, NamedTuple

import polars as pl

from vertisafe.io.options import ReadOptions
from vertisafe.io.tables.headers import dismissed_columns, mapped_columns, pairs_for
from vertisafe.io.tables.match import Match
from vertisafe.io.tables.reader import read_table
from vertisafe.io.tables.summaries import drop_summaries
from vertisafe.io.tables.table import Table
from vertisafe.io.values import Content, Kind, Known
from vertisafe.io.vocabulary import END, LANDING, OWN, TAKEOFF, VAGUE, Term, is_aside
from vertisafe.io.words import word_key
from vertisafe.model.codes import Code
from vertisafe.model.notices import Notices
from vertisafe.model.spelling import Fix, together

Pairs = Sequence[tuple[str, str]]
_PREFERRED = OWN - 1
_NOTHING_KNOWN = Known()


@dataclass(frozen=True, eq=False)
class Column:
    """A term in one table. Each keyword is a way in which that table is meant to differ from the others."""

    term: Term
    _: KW_ONLY
    name: str = ""
    """The field, if it is not called like the term."""
    required: bool = False
    may_be_empty: bool = False
    """Whether a required column may have empty cells."""
    kind: Kind[Any] | None = None
    prefer: str = ""
    """Header keys that go before all others here, best first."""
    also: str = ""
    """Header keys that mean it only here, and only if nothing better is there."""
    by_name: bool = True
    """False for a field that is read only if the user maps it."""
    ties: Literal["refuse", "first", "listed", "neither"] = "refuse"
    """Of two equally good headers: an error, the left one, the one first in the vocabulary, or none."""
    vague_if: Callable[[pl.Series], bool] | None = None
    """Whether stripped cells under a vague name are the field. By default, if they can be of its kind."""
    unique: bool = False
    """Whether it labels the rows, so that a column of distinct texts can be proposed for it."""
    wary: bool = False
    """Whether any name but its own counts only if every cell parses."""
    beside: str = ""
    """The field that it completes, and without which it is not looked for."""

    @property
    def field(self) -> str:
        return self.name or self.term.name

    @cached_property
    def ranks(self) -> dict[str, int]:
        """By header key, best first."""
        ranks = dict.fromkeys(self.prefer.split(), _PREFERRED)
        ranks.setdefault(word_key(self.field), OWN)
        for key, (rank, _) in self.term.spellings.items():
            ranks.setdefault(key, max(rank, OWN + 1))
        for key in self.also.split():
            ranks.setdefault(key, VAGUE)
        return ranks if self.by_name else {}

    def kind_under(self, header: str, known: Known) -> Kind[Any]:
        return (self.kind or self.term.kind).given(known, self.term.unit(header))

    @property
    def content(self) -> Content:
        return (self.kind or self.term.kind).holds


class Schema:
    """The columns of one kind of table.

    Args:
        name: The table's, as in `--column links.min_time=Fastest`.
        one_of: Groups of fields, of which the table needs one whole.
        qualified: Whether `--column` must name the table, as it is not the command's main one.
        exact: For a standard's files, whose columns have no other names.
        refuse_slips: Whether a header that narrowly misses a field is an error, rather than a doubt.
    """

    def __init__(
        self,
        name: str,
        *columns: Column,
        one_of: Sequence[Sequence[str]] = (),
        qualified: bool = True,
        exact: bool = False,
        refuse_slips: bool = False,
    ) -> None:
        self.name, self.columns = name, {column.field: column for column in columns}
        self.one_of, self.qualified, self.exact, self.refuse_slips = one_of, qualified, exact, refuse_slips

    def changed(self, *columns: Column, without: Collection[str] = (), **keywords: Any) -> "Schema":
        """With further or other `columns`, and other arguments."""
        kept = [column for column in (*self.columns.values(), *columns) if column.field not in without]
        own = {name: getattr(self, name) for name in ("name", "one_of", "qualified", "exact", "refuse_slips")}
        own |= keywords
        return Schema(own.pop("name"), *kept, **own)

    def ranks(self, column: Column) -> dict[str, int]:
        return {word_key(column.field): OWN} if self.exact else column.ranks

    @property
    def fewest_columns(self) -> int:
        required = {name for name, column in self.columns.items() if column.required}
        return min((len(required.union(way)) for way in self.one_of), default=len(required))

    def headers(self, pairs: Pairs = ()) -> set[str]:
        """The keys by which the header row is found under any titles."""
        named = chain(*pairs_for(self.name, pairs, self.qualified))
        return {*chain(*map(self.ranks, self.columns.values())), *map(word_key, named)}

    def fix(self, field: str, header: str) -> Fix:
        """The option that reads `field` from `header`. The field `ignore` dismisses it."""
        return Fix.column(f"{self.name}.{field}" if self.qualified else field, header)

    def read(
        self,
        source: object,
        notices: Notices,
        options: ReadOptions,
        known: Known = _NOTHING_KNOWN,
        unpack: Callable[[Any], Any] | None = None,
    ) -> Match:
        """Open and match anything that `read_table` takes. `notices` are within its file."""
        ids = chain(*(names.ids for names in known.ids.values()), *options.pairs)
        table = read_table(
            source, notices, expected=self.headers(options.pairs), encoding=options.encoding,
            sheet=None if self.qualified else options.sheet, known=ids, unpack=unpack, wanted=self,
        )  # fmt: skip
        return self.match(table, notices, options.pairs, known, options.decimal)

    def match(
        self,
        table: Table,
        notices: Notices,
        pairs: Pairs = (),
        known: Known = _NOTHING_KNOWN,
        decimal: str | None = None,
    ) -> Match:
        """Find the columns. What is missing or unclear is an error in `notices`, but nothing is raised.

        `pairs` are all of the user's `--column`, of which the schema takes its own.
        """
        pairs = pairs_for(self.name, pairs, self.qualified)
        mapped = mapped_columns(pairs, self.columns, table.headers, notices.file)
        positions = {field: position for field, position in mapped.items() if position is not None}
        dismissed = dismissed_columns(pairs, table.headers)
        match = Match(self, table, notices, known, positions, set(mapped), dismissed, decimal)
        if table.headers or len(table):  # An empty list has no header to check.
            before = notices.total
            _Matcher(match).run()
            match.complete = notices.total == before
        if not self.exact:
            drop_summaries(match)
        return match

    def fits(self, table: Table, known: Known = _NOTHING_KNOWN) -> bool:
        """Whether the table has rows, and its headers give all that the schema needs."""
        return bool(len(table)) and self.match(table, Notices(), known=known).complete


class _Claim(NamedTuple):
    rank: int
    position: int


class _Matcher:
    def __init__(self, match: Match) -> None:
        self.match, self.schema, self.table = match, match.schema, match.table
        self.proposed: dict[str, int] = {}

    def run(self) -> None:
        claims: dict[str, list[_Claim]] = {}
        for position in self.match.unread():
            if column := self._claimant(position):
                rank = self.schema.ranks(column)[word_key(self.table.headers[position])]
                claims.setdefault(column.field, []).append(_Claim(rank, position))
        for name, rivals in claims.items():
            self._choose(self.schema.columns[name], sorted(rivals))
        for name in claims:
            if (beside := self.schema.columns[name].beside) and beside not in self.match:
                self.match.positions.pop(name, None)
        self._report_missing()
        if self.schema.refuse_slips:
            self._refuse_slips()

    def _claimant(self, position: int) -> Column | None:
        """The field that a column is. Where its name can be two, as `Dep` can, its cells decide."""
        key = word_key(self.table.headers[position])
        ranks = {
            column: rank
            for column in self.schema.columns.values()
            if (rank := self.schema.ranks(column).get(key)) is not None
        }
        named = [column for column in sorted(ranks, key=ranks.__getitem__) if self._may_be(column, position)]
        if len(named) > 1:
            sample = self.match.sample(position)
            named.sort(key=lambda column: not sample.allows(column.content))
        return next((column for column in named if column.field not in self.match.settled), None)

    def _may_be(self, column: Column, position: int) -> bool:
        header = self.table.headers[position]
        rank = self.schema.ranks(column)[word_key(header)]
        if column.wary and rank > OWN:
            kind = column.kind_under(header, self.match.known)
            texts = self.match.cells(position).str.replace(",", ".", literal=True).unique().head(5000)
            return all(kind.takes(text) for text in texts if text)
        if rank < VAGUE:
            return True
        ranks = [self.schema.ranks(column).get(word_key(other), VAGUE) for other in self.table.headers]
        if any(
            rank < VAGUE and self.match.sample(at).allows(column.content) for at, rank in enumerate(ranks)
        ):
            return False
        if column.vague_if:
            return column.vague_if(self.match.cells(position))
        return self.match.sample(position).allows(column.content)

    def _choose(self, column: Column, rivals: list[_Claim]) -> None:
        headers, ties = self.table.headers, column.ties
        best = [claim.position for claim in rivals if claim.rank == rivals[0].rank]
        if ties == "listed" or rivals[0].rank == _PREFERRED:
            order = list(self.schema.ranks(column))
            first = min((word_key(headers[position]) for position in best), key=order.index)
            best = [position for position in best if word_key(headers[position]) == first]
        if len(best) > 1 and ties == "neither" and rivals[0].rank > OWN:
            return
        self.match.positions[column.field] = best[0]
        if len(best) > 1 and ties != "first":
            one, other = headers[best[0]], headers[best[1]]
            fixes = [] if one.strip() == other.strip() else [self.schema.fix(column.field, one)]
            self.match.notices.error(
                Code.AMBIGUOUS_COLUMN,
                f"two columns could be the {column.field}, '{one}' and '{other}'; "
                + (f"choose with {fixes[0]}" if fixes else "rename one"),
                row=self.table.header_row, field=column.field, fixes=fixes,
            )  # fmt: skip

    def _report_missing(self) -> None:
        found, columns = self.match.positions, self.schema.columns
        missing = [name for name, column in columns.items() if column.required and name not in found]
        ways = [[name for name in way if name not in found] for way in self.schema.one_of]
        if not missing and not (ways and all(ways)):
            return

        def promise(way: list[str]) -> tuple[bool, int, int]:
            """Best is a way whose every column can be proposed, then one that is partly there."""
            proposals = self._propose([*missing, *way])
            whole = self.schema.one_of[ways.index(way)]
            return not all(name in proposals for name in way), len(way) - len(whole), len(way)

        way = min(ways, key=promise, default=[])
        self.proposed = self._propose([*missing, *way])
        needs = ", or ".join(" and ".join(f"'{name}'" for name in way) for way in self.schema.one_of)
        further = self._propose_optional() if self.proposed and not self.schema.exact else []
        for name in (*way, *missing):
            # With the first proposal come the optional ones, so that one command reads the whole table.
            also, further = (further, []) if name in self.proposed else ([], further)
            self._refuse_missing(name, f" (the table needs {needs})" if name in way else "", also)

    def _propose_optional(self) -> list[Fix]:
        headers, fixes = self.table.headers, []
        taken = {*self.match.positions, *self.match.settled, *self.proposed, *chain(*self.schema.one_of)}
        for name, column in self.schema.columns.items():
            if name in taken or column.required or column.beside or not column.by_name:
                continue
            for at in (at for at in self.match.unread() if at not in self.proposed.values()):
                sample, likely = self.match.sample(at), column.term.is_suspect(headers[at])
                if column.content == Content.AIRCRAFT or (column.term is END and "start" in self.proposed):
                    likely = likely or sample.shows(column.content)
                if (
                    likely
                    and len(sample.cells)
                    and sample.allows(column.content)
                    and not is_aside(headers[at])
                ):
                    self.proposed[name] = at
                    fixes.append(self.schema.fix(name, headers[at]))
                    break
        return fixes

    def _refuse_missing(self, name: str, needs: str, also: list[Fix]) -> None:
        notices, table, message = self.match.notices, self.table, f"no '{name}' column{needs}"
        if name not in self.proposed:
            message += f"; the header has: {', '.join(filter(None, table.headers))[:200]}"
            if not self.schema.exact:
                message += f"; name it with {self.schema.fix(name, 'HEADER')}"
            notices.error(Code.MISSING_COLUMN, message, row=table.header_row)
            return
        header = table.headers[self.proposed[name]].strip()
        fixes = [] if self.schema.exact else [self.schema.fix(name, header)]
        message += f", but one called '{header}'" + (f", which {fixes[0]} would read" if fixes else "")
        if also:
            message += f"; {together(*also)} would read more"
        slip = name if get_close_matches(word_key(header), [word_key(name)], cutoff=0.75) else None
        notices.error(
            Code.MISSING_COLUMN,
            message,
            row=table.header_row,
            value=header,
            suggestion=slip,
            fixes=fixes + also,
        )

    def _propose(self, names: Sequence[str]) -> dict[str, int]:
        """A column for each field if one is likely: by a slip in its name, by a hint, or by its cells."""
        headers, sample = self.table.headers, self.match.sample
        free = [position for position in self.match.unread() if headers[position].strip()]
        # What was planned goes before what happened.
        free.sort(key=lambda at: any(term.is_suspect(headers[at]) for term in (TAKEOFF, LANDING)))

        def slip(column: Column, at: int) -> bool:
            others = (self.schema.columns[name] for name in names if name != column.field)
            return column.term.is_misspelt(headers[at]) and not any(hinted(one, at) for one in others)

        def hinted(column: Column, at: int) -> bool:
            named = column.term.is_suspect(headers[at]) or word_key(headers[at]) in column.ranks
            return named and len(sample(at).cells) > 0 and sample(at).allows(column.content)

        def shown(column: Column, at: int) -> bool:
            if column.content == Content.TEXT or is_aside(headers[at]):
                return False
            bare = column.content == Content.DURATIONS and sample(at).shows(Content.NUMBERS)
            return bare or sample(at).shows(column.content)

        def labels(column: Column, at: int) -> bool:
            cells = self.match.cells(at)
            distinct = column.unique and (cells != "").all() and cells.is_unique().all()
            return distinct and not sample(at).shows(Content.NUMBERS)

        optional_texts = [
            at for name, at in self.match.positions.items()
            if self.schema.columns[name].content == Content.TEXT and not self.schema.columns[name].required
        ]  # fmt: skip
        proposed: dict[str, int] = {}
        for likely in (slip,) if self.schema.exact else (slip, hinted, shown, labels):
            for name in (name for name in names if name not in proposed):
                for position in free + optional_texts if likely is labels else free:
                    if position not in proposed.values() and likely(self.schema.columns[name], position):
                        proposed[name] = position
                        break
        return proposed

    def _refuse_slips(self) -> None:
        for position in (at for at in self.match.unread() if at not in self.proposed.values()):
            header = self.table.headers[position].strip()
            for name, column in self.schema.columns.items():
                if name not in self.match.settled and column.term.is_misspelt(header):
                    fix, dismissal = self.schema.fix(name, header), self.schema.fix("ignore", header)
                    self.match.notices.error(
                        Code.UNKNOWN_KEY,
                        f"unknown column '{header}'; {fix} reads it, and {dismissal} leaves it out",
                        row=self.table.header_row, value=header, suggestion=name, fixes=[fix],
                    )  # fmt: skip
                    break
