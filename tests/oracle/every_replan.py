"""The cheapest replan of a tiny day, by trying every day of every aircraft with every other's."""

from collections import defaultdict
from itertools import product
from math import inf

from tests.oracle.replans import Rules

NONE = inf, inf


def cheapest(case):
    """The least cost and the fewest ferries at that cost, or `NONE`."""
    rules, best = Rules(case), NONE
    owners = list(dict.fromkeys([*rules.tails, *map(rules.owner, rules.rows)]))
    for alternates in product(*rules.alternates.values()):
        left = rules.left(dict(zip(rules.alternates, alternates, strict=True)), rules.holds)
        kinds = [_kinds_of_day(rules, owner, left.get(owner, [])) for owner in owners]
        shares = []
        for share in _shares(kinds, frozenset()):
            loss = rules.loss_cost({owner: days[0][-1] for owner, days in zip(owners, share, strict=True)})
            shares.append((loss, share))
        for loss, share in sorted(shares, key=lambda one: one[0]):
            best = _best_that_fits(rules, share, (loss, 0), [], best)
    return best


def _kinds_of_day(rules, owner, left):
    """An aircraft's days as (cost, ferries, bookings, flights), by the flights it takes and where it ends."""
    moves = [copy for name in rules.open if rules.may_fly(owner, name) for copy in rules.copies(name)]
    if owner in rules.tails:
        moves += rules.ferries(rules.tails[owner].type)
    kinds, unfinished = defaultdict(list), [left]
    while unfinished:
        flights = unfinished.pop()
        taken = frozenset(flight.id for flight in flights) - {None}
        unfinished += [
            [*flights, move]
            for move in moves
            if move.id not in taken and rules.can_follow(owner, flights, move)
        ]
        bookings, ferries = rules.bookings(owner, flights), len(flights) - len(taken)
        if not rules.overloads(bookings):
            end = rules.place(owner, flights) if owner in rules.tails else None
            kinds[taken, end].append((rules.flying_cost(flights), ferries, bookings, flights))
    return {kind: sorted(days, key=lambda day: day[:2]) for kind, days in kinds.items()}


def _shares(kinds, taken):
    """Each way to pick a kind of day for every aircraft, with no flight flown twice."""
    if not kinds:
        yield []
        return
    for (flights, _), days in kinds[0].items():
        if not flights & taken:
            for rest in _shares(kinds[1:], taken | flights):
                yield [days, *rest]


def _best_that_fits(rules, share, spent, booked, best):
    # Giving up early loses nothing: a further aircraft lowers no cost and cures no overload.
    if not share:
        return best if rules.overloads(booked) else min(best, spent)
    for cost, ferries, bookings, _ in share[0]:
        total = spent[0] + cost, spent[1] + ferries
        if total >= best:
            break
        if not rules.overloads(booked + bookings):
            best = _best_that_fits(rules, share[1:], total, booked + bookings, best)
    return best
