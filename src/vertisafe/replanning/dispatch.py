"""Among equally cheap answers, the one that a dispatcher would choose."""

from vertisafe._deadline import Deadline
from vertisafe.replanning.arcs import Arcs
from vertisafe.replanning.chains import Chains
from vertisafe.replanning.exchanges import exchanged, shaken
from vertisafe.replanning.ferries import well_timed
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.orders import Orders
from vertisafe.replanning.program import Pulse
from vertisafe.replanning.roster import Roster, joined
from vertisafe.replanning.scope import in_circles, whole_day
from vertisafe.replanning.search import Found
from vertisafe.replanning.swaps import fewest_swaps
from vertisafe.replanning.tails import assign_tails, orders_of

_GRACE = 0.5
"""Seconds for the quick steps, even if the search has used up the time. They spare many a needless order."""
_PATIENCE = 10.0
"""Seconds after which a program for fewer swaps, which should take far less, settles for what it has."""


def dispatch(
    arcs: Arcs, limits: Limits, chains: Chains, found: Found, deadline: Deadline, pulse: Pulse = None
) -> Orders:
    """Orders with few swaps and well-timed ferries, at no more cost or ferries, and within `chains`.

    What was found must fit the chains, and with `assign_tails` the pads.
    """
    assert found.taken is not None
    are_exact = limits.are_exact

    def fits(roster: Roster) -> bool:
        return are_exact or limits.pads_fit(roster.taken, roster.flown)

    def quickly() -> Deadline:
        return max(deadline, Deadline.after(_GRACE))

    def after_exchanges(roster: Roster) -> Roster:
        better = exchanged(arcs.situation, roster, quickly())
        return better if fits(better) else roster

    def with_timed_ferries(roster: Roster) -> Roster:
        # The exact count of pads is slow, so it is first asked only of the outcome.
        better = well_timed(arcs, chains, roster, quickly(), lambda _: True)
        return better if fits(better) else well_timed(arcs, chains, roster, quickly(), fits)

    def with_fewer_swaps(roster: Roster) -> Roster:
        scope = None if deadline.passed else whole_day(arcs, found.rivals, roster)
        if scope is None and fits(better := shaken(arcs.situation, roster, quickly())):
            roster = after_exchanges(better)
        if deadline.passed:
            return roster
        scope, soon = scope or in_circles(arcs, found.rivals, roster), deadline.within(_PATIENCE)
        better = fewest_swaps(arcs, chains, scope, roster, soon, pulse)
        if not fits(better):
            better = fewest_swaps(
                arcs, joined(chains, limits.chains(strict=True)), scope, roster, soon, pulse
            )
        return after_exchanges(better)

    roster = after_exchanges(Roster.of(arcs, found.taken, assign_tails(arcs, found.taken)))
    if any(roster.swaps()):
        roster = with_fewer_swaps(roster)
    roster = with_timed_ferries(roster)
    if (better := after_exchanges(roster)).days != roster.days:  # At their new times, ferries meet others.
        roster = with_timed_ferries(better)
    return orders_of(arcs, roster.taken, roster.flown)
