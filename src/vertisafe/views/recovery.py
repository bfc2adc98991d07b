"""What recovery adds to a verdict or a plan, in words."""

from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.results import Verification
from vertisafe.model.phrases import count, listing
from vertisafe.model.spelling import Fix
from vertisafe.views.shortage import overbooking


def proof(result: Plan | Playbook) -> str:
    return "proven the fewest" if result.optimal else "not proven the fewest"


def recovery_may_help(result: Verification | Plan | Playbook) -> bool:
    """Whether the same question with recovery is defined, and could have a better answer."""
    options = result.question.options
    if result.safe or options.recover or options.case != "worst" or options.rules != "standard":
        return False
    return isinstance(result, Plan) or not result.overloads


def advice(result: Verification | Plan | Playbook) -> list[str]:
    """The option to try next, and why."""
    recover, time_limit, at = Fix("recover", True), Fix("time_limit").name, Fix("at", "T")
    if recovery_may_help(result):
        return [
            f"Try {recover} first. This answer lets every flight that touches no closed vertiport take off, "
            f"even towards a full one. With {recover}, the plan may keep such flights on the ground."
        ]
    if result.question.options.recover and result.verdict == "infeasible":
        return [f"For one closure time, plan with {recover} and {at} answers even on an overloaded day."]
    if _has_undecided_times(result):
        return [f"An undecided time does not count as safe. A longer {time_limit} may settle it."]
    if result.question.options.recover and not isinstance(result, Verification) and _unproven(result):
        return [f"A longer {time_limit} may find fewer flights to ground, or prove these the fewest."]
    return []


def _has_undecided_times(result: Verification | Plan | Playbook) -> bool:
    if isinstance(result, Verification):
        return any(len(closure.undecided_ticks) for closure in result.closures)
    if isinstance(result, Playbook):
        return len(result.undecided_ticks) > 0
    return result.verdict == "undecided"


def _unproven(result: Plan | Playbook) -> bool:
    grounded = result.groundings if isinstance(result, Plan) else result.ground_orders
    return bool(grounded) and not result.optimal


def overloaded(plan: Plan) -> str:
    """For a plan with recovery on a day that is infeasible."""
    return (
        f"With nothing closed, the day is overloaded: {overbooking(plan.overloads, listing)}. "
        "This answer covers only this closure, from its time on."
    )


def ground_rows(playbook: Playbook) -> str:
    """How many flights a playbook grounds at once, and whether fewer would do."""
    orders = playbook.ground_orders
    changes = sorted([(order.start, 1) for order in orders] + [(order.end, -1) for order in orders])
    most = grounded = 0
    for _, change in changes:
        grounded += change
        most = max(most, grounded)
    fewest = "at every closure time" if playbook.optimal else "at some closure times"
    return f"The ground rows keep at most {count(most, 'flight')} on the ground, {proof(playbook)} {fewest}."
