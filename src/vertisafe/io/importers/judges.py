"""What an unread column can mean in a table of places: sites, pads, or the stops of a feed."""

from vertisafe.io import vocabulary as terms
from vertisafe.io import words
from vertisafe.io.tables.unread import Judge, Judges, Unread, harmless
from vertisafe.io.values import Content
from vertisafe.io.vocabulary import Term
from vertisafe.model.spelling import Fix

NOT_OPEN = "it may say that a site is not open; write `closed` for such sites in a column `status`"


def _not_open(column: Unread) -> str | None:
    """Only a whole cell counts: `Planned roof works` closes nothing."""
    return NOT_OPEN if column.where(column.cells.str.contains(words.NOT_OPEN + "$").to_numpy()) else None


def _not_in_use(column: Unread) -> str | None:
    return NOT_OPEN if (column.filled & ~column.affirms).any() else _not_open(column)


def _only_times(column: Unread) -> str | None:
    if column.sample.shows(Content.TIMES):
        return "it may hold opening hours, and every site is taken as always open"
    return _not_open(column)


def _if_it_shows(content: Content, cause: str) -> Judge:
    """For names that mean something else of a place: its `frequency` is that of a radio."""
    return lambda column: cause if column.sample.shows(content) else None


def counting_pads(advice: str) -> Judge:
    """For a table from which no pads are read. A `seat capacity` counts none."""
    cause = f"it may count pads; {advice}"
    return lambda column: None if terms.is_aside(column.header) else cause


def ground_time_by_option(column: Unread) -> str:
    return f"it may be a ground time; give the longest with {Fix('ground_time').name}"


_OF_NO_EFFECT: tuple[Term | Content, ...] = (
    *(terms.TIMEZONE, Content.ZONES, terms.DATE, Content.DATES, terms.ROUTE, terms.STOPS, terms.REPEATS),
    *(Content.COORDINATES, Content.VERTIPORTS),
)
OF_PLACES: Judges = {
    **dict.fromkeys(_OF_NO_EFFECT, harmless),
    **dict.fromkeys((terms.DEPARTURE, terms.ARRIVAL, Content.TIMES), _only_times),
    terms.DAYS: _if_it_shows(Content.WEEKDAYS, "it may give days of opening, and every site is always open"),
    terms.AIRCRAFT: _if_it_shows(Content.AIRCRAFT, "it may name aircraft that are parked there"),
    terms.IN_USE: _not_in_use,
    Content.CLOSINGS: _not_open,
}
