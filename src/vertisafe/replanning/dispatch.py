"""Among equally cheap answers, the one that a dispatcher would choose."""

from vertisafe._deadline import Deadline
from vertisafe.replanning.arcs import Arcs
from vertisafe.replanning.chains import Chains
from vertisafe.replanning.exchanges import exchanged
from vertisafe.replanning.ferries import well_timed
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.orders import Orders
from vertisafe.replanning.program import Pulse
from vertisafe.replanning.roster import Roster, joined
from vertisafe.replanning.search import Found
from vertisafe.replanning.swaps import fewest_swaps
from vertisafe.replanning.tails import assign_tails, orders_of

_GRACE = 0.5
"""Seconds for the quick steps, even if the search has used up the time. They spare many a needless order."""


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

    roster = after_exchanges(Roster.of(arcs, found.taken, assign_tails(arcs, found.taken)))
    if any(roster.swaps()) and not deadline.passed:
        better = fewest_swaps(arcs, chains, found.rivals, roster, deadline, pulse)
        if not fits(better):
            strict = joined(chains, limits.chains(strict=True))
            better = fewest_swaps(arcs, strict, found.rivals, roster, deadline, pulse)
        roster = after_exchanges(better)
    roster = with_timed_ferries(roster)
    if (better := after_exchanges(roster)).days != roster.days:  # At their new times, ferries meet others.
        roster = with_timed_ferries(better)
    return orders_of(arcs, roster.taken, roster.flown)
