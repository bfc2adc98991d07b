"""Which arcs, and which aircraft for each, the search for fewer swaps may choose among.

On a small day that is all of them. On a larger one only *circles* are free: aircraft that now fly each
other's flights. Sizes, and not times, bound the work, so that a second run gives the same day.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.replanning.arcs import CANCELLED, DIVERTS, FERRIES, FLIES, MISSING, Arcs
from vertisafe.replanning.roster import Roster
from vertisafe.replanning.tails import Flown
from vertisafe.replanning.trips import NO_POOL

MOST_COLUMNS = 3000
"""About a tenth of a second."""
_TINY, _MOST_IF_TINY = 400, 20_000
"""With so few columns for flights, there may be so many in all. The ferries' are easy."""


class Scope(NamedTuple):
    columns: Flown
    """Arcs in order, each with an aircraft if it needs one. All that the free ones fly is among them."""
    free: list[str]


def whole_day(arcs: Arcs, rivals: NDArray[np.bool_], roster: Roster) -> Scope | None:
    """None if it is too large."""
    numbers = _open_arcs(arcs, rivals, roster)
    if len(numbers) > _MOST_IF_TINY:
        return None
    pools = defaultdict[int, list[str | None]](list, {NO_POOL: [None]})
    for name in roster.days:
        pools[arcs.trips.pools[arcs.situation.pool_of(name)]].append(name)
    part = arcs.table[numbers]
    crews = [
        pools[arcs.trips.trips[item].pool if kind <= FERRIES else NO_POOL]
        for kind, item in part[["kind", "item"]].tolist()
    ]
    sizes = np.array([len(crew) for crew in crews])
    if sizes.sum() > (_MOST_IF_TINY if sizes[part["kind"] == FLIES].sum() <= _TINY else MOST_COLUMNS):
        return None
    columns = [(arc, name) for arc, crew in zip(numbers.tolist(), crews, strict=True) for name in crew]
    return Scope(columns, list(roster.days))


def in_circles(arcs: Arcs, rivals: NDArray[np.bool_], roster: Roster) -> Scope:
    """All of a pool's aircraft with swaps as one circle, if that fits. Else as many circles as do."""
    numbers = _open_arcs(arcs, rivals, roster)
    part, owners = arcs.table[numbers], _owners(arcs, numbers)
    columns: Flown = [(arc, None) for arc in numbers[part["kind"] == MISSING].tolist()]
    circles, by_pool = _circles(roster), defaultdict[str | None, list[str]](list)
    for circle in circles:
        by_pool[arcs.situation.pool_of(circle[0])] += circle

    free, room = list[str](), MOST_COLUMNS
    for circle in (*by_pool.values(), *circles):
        flown = np.array([hop.arc for name in circle for hop in roster.days[name]], np.intp)
        if circle[0] in free or len(flown) * len(circle) > room:
            continue
        theirs = numbers[np.isin(owners, circle)]
        same_ferries = numbers[(part["kind"] == FERRIES) & np.isin(part["item"], arcs.table["item"][flown])]
        for chosen in np.union1d(theirs, same_ferries), np.union1d(theirs, flown):
            if (size := len(chosen) * len(circle)) <= room:
                flies = arcs.table["kind"][chosen] <= FERRIES
                columns += [(arc, name) for arc in chosen[flies].tolist() for name in circle]
                columns += [(arc, None) for arc in chosen[~flies].tolist()]
                free, room = free + circle, room - size
                break
    return Scope(sorted(columns, key=lambda column: column[0]), free)


def _open_arcs(arcs: Arcs, rivals: NDArray[np.bool_], roster: Roster) -> NDArray[np.intp]:
    is_open, is_ferry = rivals | (roster.taken > 0), arcs.table["kind"] == FERRIES
    return np.flatnonzero(is_open if roster.taken[is_ferry].any() else is_open & ~is_ferry)


def _owners(arcs: Arcs, numbers: NDArray[np.intp]) -> NDArray[np.str_]:
    """Per arc, the aircraft planned for the flight that it decides, or an empty name."""
    situation, part = arcs.situation, arcs.table[numbers]
    names = [*map(situation.flights.aircraft_id, situation.waiting.tolist())]
    names += [*(one.aircraft for one in situation.departed), None]
    at = np.where(np.isin(part["kind"], (FLIES, CANCELLED)), part["item"], -1)
    at = np.where(part["kind"] == DIVERTS, len(situation.waiting) + part["item"], at)
    return np.array([name or "" for name in names])[at]


def _circles(roster: Roster) -> list[list[str]]:
    """The smallest first."""
    circle_of: dict[str, list[str]] = {}
    for pair in dict.fromkeys(roster.swaps()):
        circle = sorted({member for name in pair for member in circle_of.get(name, [name])})
        circle_of |= dict.fromkeys(circle, circle)
    return sorted((circle for name, circle in circle_of.items() if name == circle[0]), key=len)
