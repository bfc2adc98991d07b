"""When each ferry flies. Every time costs the same, so the search leaves that to chance."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.model.time import NEVER
from vertisafe.replanning.arcs import FERRIES, Arcs
from vertisafe.replanning.chains import Chains
from vertisafe.replanning.roster import Roster, chains_over
from vertisafe.replanning.tails import Hop, hops_of

_PASSES = 4
"""One ferry's move may make room for another's."""


def well_timed(
    arcs: Arcs, chains: Chains, roster: Roster, deadline: Deadline, allows: Callable[[Roster], bool]
) -> Roster:
    """Move each ferry to its best time that fits the chains, and that `allows` accepts."""
    table = arcs.table
    ferries = np.flatnonzero(table["kind"] == FERRIES)
    trips = table["item"][ferries]
    in_use = np.isin(trips, trips[roster.taken[ferries] > 0])
    ferries, trips = ferries[in_use], trips[in_use]
    if not len(ferries):
        return roster
    # From here on only the copies of these ferries have numbers, which keeps each check small.
    chains = chains_over(chains, ferries, np.where(table["kind"] == FERRIES, 0, roster.taken))
    opens = int(arcs.situation.flights.departure.min())

    def moved(roster: Roster, name: str, at: int) -> Roster:
        ferry = roster.days[name][at]
        own = np.flatnonzero(trips == table["item"][ferry.arc])
        copies, others = hops_of(arcs, ferries[own].tolist()), roster.taken[ferries] - (ferries == ferry.arc)
        better = _better_times(roster, name, at, copies, opens)
        room = chains_over(chains, own, others) if better else chains
        for copy in better:
            if room.fit((ferries[own] == copy.arc).astype(np.int64)):
                taken, day = roster.taken.copy(), list(roster.days[name])
                taken[ferry.arc] -= 1
                taken[copy.arc] += 1
                day[at] = copy
                if allows(trial := replace(roster, taken=taken, days=roster.days | {name: day})):
                    return trial
            if deadline.passed:
                break
        return roster

    for _ in range(_PASSES):
        before = roster
        for name, at in _in_turn(before):
            if not deadline.passed:
                roster = moved(roster, name, at)
        if roster is before:
            break
    return roster


def _in_turn(roster: Roster) -> Iterator[tuple[str, int]]:
    """Each ferry comes after the one that it is to keep close to."""
    for name, day in roster.days.items():
        ferries = [at for at, hop in enumerate(day) if hop.is_ferry]
        yield from ((name, at) for at in reversed(ferries) if _leads_to_a_flight(day, at))
        yield from ((name, at) for at in ferries if not _leads_to_a_flight(day, at))


def _leads_to_a_flight(day: list[Hop], at: int) -> bool:
    return not all(hop.is_ferry for hop in day[at:])


def _better_times(roster: Roster, name: str, at: int, copies: list[Hop], opens: int) -> list[Hop]:
    """The copies that its aircraft could fly and a dispatcher would prefer, the best first.

    Before a flight, that is the latest that cannot hold it up, or else the one that holds it up least.
    After the last, it is the first once the aircraft is ready and the day has begun, or else the nearest.
    """
    day, ready = roster.days[name], roster.stand(name, at).ready
    is_needed, by = _leads_to_a_flight(day, at), day[at + 1].end if at + 1 < len(day) else NEVER

    def rank(copy: Hop) -> tuple[bool, int]:
        spare = day[at + 1].start - copy.then.ready if is_needed else copy.start - max(ready, opens)
        return spare < 0, abs(spare)

    possible = (copy for copy in copies if ready <= copy.end and copy.then.ready <= by)
    return sorted((copy for copy in possible if rank(copy) < rank(day[at])), key=rank)
