"""The fewest swaps among equally cheap answers, by a program that tells aircraft apart.

It has a column for each arc and aircraft that could fly it, and a chain of debt for each aircraft and
vertiport.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vertisafe._deadline import Deadline
from vertisafe.replanning.arcs import DIVERTS, FERRIES, NO_GROUP, Arcs
from vertisafe.replanning.chains import ENTRY, FIXED, Chains
from vertisafe.replanning.program import Pulse
from vertisafe.replanning.roster import Roster, chains_over, joined
from vertisafe.replanning.scope import Scope
from vertisafe.replanning.search import cheapest
from vertisafe.replanning.situation import Departed
from vertisafe.replanning.tails import Flown, hops_of, stand_after


def fewest_swaps(
    arcs: Arcs,
    chains: Chains,
    scope: Scope,
    roster: Roster,
    deadline: Deadline,
    pulse: Pulse,
) -> Roster:
    """One with fewer swaps, and no more cost or ferries, if it is found. Else the one that was given."""
    columns, free = scope
    if not free:
        return roster
    numbers = np.array([arc for arc, _ in columns], np.intp)
    kept, start = _split(roster, columns)
    settled = roster.taken.copy()
    np.subtract.at(settled, numbers, start)

    part = arcs.table[numbers]
    is_grouped = part["group"] != NO_GROUP
    part["group"][is_grouped] = np.unique(part["group"][is_grouped], return_inverse=True)[1]
    own = joined(chains_over(chains, numbers, settled), _debts(arcs, roster, columns, free))
    for weights in part["cost"], (part["kind"] == FERRIES).astype(np.int64):
        counted = np.flatnonzero(weights)
        own = own.with_limit(counted, weights[counted], int(weights @ start))
    bother = part["cost"] = _bother(arcs, columns)
    best = cheapest(part, own, np.zeros(len(part), np.int64), deadline, pulse).taken
    if best is None or bother @ best >= bother @ start or not own.fit(best):
        return roster
    np.add.at(settled, numbers, best)
    chosen = [columns[at] for at in np.flatnonzero((best > 0) & (part["kind"] <= FERRIES))]
    return Roster.of(arcs, settled, kept + chosen)


def _split(roster: Roster, columns: Flown) -> tuple[Flown, NDArray[np.int64]]:
    """What the roster flies outside the columns, and how often it takes each of them."""
    flown = roster.flown
    chosen, listed = set(flown), set(columns)
    start = [roster.taken[arc] if name is None else (arc, name) in chosen for arc, name in columns]
    return [pair for pair in flown if pair not in listed], np.array(start, np.int64)


def _debts(arcs: Arcs, roster: Roster, columns: Flown, free: list[str]) -> Chains:
    """A chain for each free aircraft and vertiport: it leaves there no oftener than it has been ready."""
    index = arcs.situation.network.index
    first = {name: at * len(index) for at, name in enumerate(free)}
    named = [(at, arc, name) for at, (arc, name) in enumerate(columns) if name is not None]
    entries, stands = [], {name: roster.stands[name] for name in free}
    for (at, _, name), hop in zip(named, hops_of(arcs, [arc for _, arc, _ in named]), strict=True):
        entries.append((at, first[name] + index[hop.origin], hop.end, 1))
        entries.append((at, first[name] + index[hop.then.place], hop.then.ready, -1))
    for at, flight, choice in _diversions(arcs, columns):
        if flight.aircraft is not None:
            place, ready = stand_after(flight.choices[choice][0], flight)
            entries.append((at, first[flight.aircraft] + index[place], ready, -1))
            stands.pop(flight.aircraft, None)
    entries += [(FIXED, first[name] + index[place], ready, -1) for name, (place, ready) in stands.items()]
    return Chains.of(np.array(entries, ENTRY), np.zeros(len(free) * len(index), np.int64))


def _diversions(arcs: Arcs, columns: Flown) -> Iterator[tuple[int, Departed, int]]:
    """Each column that diverts, with its flight and which of its choices it is."""
    part = arcs.table[[arc for arc, _ in columns]]
    for at in np.flatnonzero(part["kind"] == DIVERTS).tolist():
        yield at, arcs.situation.departed[part["item"][at]], int(part["start"][at])


def _bother(arcs: Arcs, columns: Flown) -> NDArray[np.int64]:
    """Per column. A swap outweighs all the second diversions that there could be."""
    bother = np.zeros(len(columns), np.int64)
    for at, flight, choice in _diversions(arcs, columns):
        bother[at] = flight.is_optional_redirect(choice)
    named = [at for at, (_, name) in enumerate(columns) if name is not None]
    hops = hops_of(arcs, [columns[at][0] for at in named])
    swapped = [at for at, hop in zip(named, hops, strict=True) if hop.own not in (None, columns[at][1])]
    bother[swapped] = bother.sum() + 1
    return bother
