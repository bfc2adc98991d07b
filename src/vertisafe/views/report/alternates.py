"""The legs with the fewest alternates, for the page's table."""

import heapq

from vertisafe.analysis.alternates import LegAlternates, alternates_for
from vertisafe.analysis.question import Question

LEGS = 200


def fewest_alternates(question: Question, omitted: list[str]) -> list[LegAlternates]:
    """No legs unless the network has reach. Adds to `omitted` what it leaves out."""
    if not any(link.reach for link in question.network.links):
        return []
    legs = alternates_for(question).legs
    if len(legs) > LEGS:
        omitted.append(
            f"Alternates are listed for the {LEGS:,} of {len(legs):,} legs that have the fewest. "
            "The alternates command lists them all."
        )
    return heapq.nsmallest(LEGS, legs, key=_fewest_first)


def _fewest_first(leg: LegAlternates) -> tuple[int, int]:
    """By the alternates that last the whole leg, and then by those at take-off."""
    shut = {one.vertiport for one in leg.shut}
    return sum(one.until is None and one.vertiport not in shut for one in leg.alternates), len(leg.alternates)
