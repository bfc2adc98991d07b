"""Fewer swaps for the same arcs, by exchanges between two aircraft.

Two aircraft *meet* where both stand at one vertiport, and each is ready for the other's next hop. What they
fly between two meetings can be exchanged whatever they do elsewhere, so each stretch is settled by itself.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from random import Random

from vertisafe._deadline import Deadline
from vertisafe.model.time import NEVER
from vertisafe.replanning.roster import Roster
from vertisafe.replanning.situation import Situation
from vertisafe.replanning.tails import Hop

_MOST_ROUNDS, _TRIES_PER_HOP = 100, 4


def exchanged(situation: Situation, roster: Roster, deadline: Deadline) -> Roster:
    """No two aircraft can then save a swap, nor end at more of their own places at no more swaps."""
    roster = replace(roster, days=dict(roster.days))
    changed = set(roster.days)
    while changed and not deadline.passed:
        pairs = [pair for pair in _pairs(situation, roster) if not changed.isdisjoint(pair)]
        changed = set()
        for pair in pairs:
            if not deadline.passed and _exchange(situation, roster, *pair):
                changed.update(pair)
    return roster


def shaken(situation: Situation, roster: Roster, deadline: Deadline) -> Roster:
    """The best of a seeded walk that also makes exchanges which save nothing, or even lose a swap.

    It untangles three or more aircraft, of which no two can gain alone.
    """
    best, roster = roster, replace(roster, days=dict(roster.days))
    fewest, chance = len(list(best.swaps())), Random(0)
    tries = _TRIES_PER_HOP * sum(map(len, roster.days.values()))
    for number in range(_MOST_ROUNDS):
        pairs = _neighbours(situation, roster)
        tries -= len(pairs)
        if not pairs or tries < 0:
            break
        most = 1.5 if number % 4 == 1 else 0.5
        for pair in pairs:
            if deadline.passed:
                return best
            _exchange(situation, roster, *pair, partial(chance.uniform, -most, most))
        if (swaps := len(list(roster.swaps()))) < fewest:
            best, fewest = replace(roster, days=dict(roster.days)), swaps
    return best


def _neighbours(situation: Situation, roster: Roster) -> list[tuple[str, str]]:
    """Aircraft with swaps that meet, where one of them comes from or goes on to a hop that is not its own."""
    stays = defaultdict[tuple[str | None, str], list[tuple[int, int, str, bool]]](list)
    for name in sorted({name for pair in roster.swaps() for name in pair}):
        day = roster.days[name]
        for at, until in enumerate([*(hop.end for hop in day), NEVER]):
            place, since = roster.stand(name, at)
            is_astray = any(hop.own != name for hop in day[max(at - 1, 0) : at + 1])
            stays[situation.pool_of(name), place].append((since, until, name, is_astray))
    pairs = set[tuple[str, str]]()
    for apron in stays.values():
        there: list[tuple[int, str, bool]] = []
        for since, until, name, is_astray in sorted(apron):
            there = [stay for stay in there if stay[0] >= since]
            pairs.update((min(name, one), max(name, one)) for _, one, too in there if is_astray or too)
            there.append((until, name, is_astray))
    return sorted(pairs)


def _pairs(situation: Situation, roster: Roster) -> list[tuple[str, str]]:
    """Those that could gain: one has a flight of the other, or ends where the other should."""
    pairs, ending = list(roster.swaps()), defaultdict[tuple[str | None, str], list[str]](list)
    places = {name: roster.stand(name, len(day)).place for name, day in roster.days.items()}
    for name, place in places.items():
        if place != situation.aircraft[name].night:
            ending[situation.pool_of(name), place].append(name)
    for name, place in places.items():
        if place != (night := situation.aircraft[name].night):
            pairs += [(name, other) for other in ending[situation.pool_of(name), night]]
    return sorted({(min(pair), max(pair)) for pair in pairs})


def _exchange(
    situation: Situation, roster: Roster, one: str, other: str, luck: Callable[[], float] = lambda: 0
) -> bool:
    """Share out two aircraft's hops in the best way, with `luck` added to each saving. True on a change."""
    meetings = _meetings(roster, one, other)
    if not meetings:
        return False
    first, second = roster.days[one], roster.days[other]
    mine, yours = first[: meetings[0][0]], second[: meetings[0][1]]
    ends = (roster.stand(one, len(first)).place, roster.stand(other, len(second)).place)
    nights = (situation.aircraft[one].night, situation.aircraft[other].night)
    at_home = (ends[0] == nights[0]) + (ends[1] == nights[1])
    homecomings = (ends[1] == nights[0]) + (ends[0] == nights[1]) - at_home

    for number, ((i, j), (next_i, next_j)) in enumerate(pairwise([*meetings, (len(first), len(second))]), 1):
        left, right = first[i:next_i], second[j:next_j]
        saved = _saved(left, one, other) + _saved(right, other, one)
        if (saved + luck(), homecomings if number == len(meetings) else 0) > (0, 0):
            left, right = right, left
        mine += left
        yours += right
    roster.days[one], roster.days[other] = mine, yours
    return (mine, yours) != (first, second)


def _meetings(roster: Roster, one: str, other: str) -> list[tuple[int, int]]:
    """In order of time, each as the number of hops that either has flown."""
    first, second = roster.days[one], roster.days[other]
    (here, i_ready), (there, j_ready) = roster.stands[one], roster.stands[other]
    meetings, i, j = [], 0, 0
    while True:
        i_leaves = first[i].end if i < len(first) else NEVER
        j_leaves = second[j].end if j < len(second) else NEVER
        if here == there and i_ready <= j_leaves and j_ready <= i_leaves:
            meetings.append((i, j))
        if i_leaves == j_leaves == NEVER:
            return meetings
        if i_leaves <= j_leaves:
            here, i_ready = first[i].then
            i += 1
        else:
            there, j_ready = second[j].then
            j += 1


def _saved(hops: list[Hop], giver: str, taker: str) -> int:
    """The swaps that it saves to hand these hops over."""
    owners = [hop.own for hop in hops]
    return owners.count(taker) - owners.count(giver)
