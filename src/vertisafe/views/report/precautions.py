"""What would help on a day that is safe already, read from what the page has worked out anyway."""

from vertisafe.analysis.lists import totalled
from vertisafe.analysis.results import Verification
from vertisafe.model.phrases import count
from vertisafe.views.report.grid import Grid
from vertisafe.views.report.remedies import Remedy
from vertisafe.views.report.wording import Wording


def precautions(result: Verification, grid: Grid | None, wording: Wording) -> list[Remedy]:
    found = [_grounding(result), *([_costliest(grid, wording), _replanning(grid)] if grid else [])]
    return [remedy for remedy in found if remedy]


def _grounding(result: Verification) -> Remedy | None:
    needing = sum(len(closure.grounding_ticks) > 0 for closure in result.closures)
    if not needing:
        return None
    return Remedy(
        "Have the grounding orders ready",
        f"{needing:,} of {count(len(result.closures), 'closure')} need{'s' if needing == 1 else ''} them",
        "The day is safe only if the right flights are kept on the ground as soon as a vertiport closes.",
    )


def _costliest(grid: Grid, wording: Wording) -> Remedy | None:
    """Only where every cell has a cost, since a share of some would mislead."""
    costs = dict.fromkeys(grid.rows, 0.0)
    for case in grid.impact.cases:
        if case.added is None:
            return None
        costs[case.shutdowns[0].vertiport] += case.added.cost
    most, total = max(costs.values()), sum(costs.values())
    first = [wording.names[port] for port, cost in costs.items() if cost == most]
    if len(first) == len(costs):
        return None
    return Remedy(
        "Guard against a shutdown first at",
        totalled(first, 3),
        f"{'It' if len(first) == 1 else 'Each'} loses most over the whole day: {most / total:.0%} of the "
        "grid's total.",
    )


def _replanning(grid: Grid) -> Remedy | None:
    pairs = [(case.toll, case.kept.waiting) for case in grid.impact.cases if case.toll and case.kept.waiting]
    replanned, waiting = (sum(pair[side].cost for pair in pairs) for side in (0, 1))
    if replanned >= 0.99 * waiting:
        return None
    return Remedy(
        "Replan, rather than wait it out",
        f"{1 - replanned / waiting:.0%} less is lost",
        f"Over {count(len(pairs), 'shutdown')}, against each aircraft flying its own flights when it can.",
    )
