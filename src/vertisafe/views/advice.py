"""What to try after a verdict or a plan."""

from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.results import Verification
from vertisafe.model.spelling import Fix
from vertisafe.remedies.departed import diversion_landings


def only_awaits_landings(result: Verification | Plan | Playbook) -> bool:
    """Whether all that is unsafe is to close the alternate of a diverting flight before it has landed."""
    if result.verdict != "unsafe":
        return False
    landings = diversion_landings(result.question)
    if isinstance(result, Plan):
        stretches = [(result.closed, result.question.times[1])]
    else:
        closures = result.closures if isinstance(result, Verification) else [result]
        stretches = [(one.closed, end) for one in closures for _, end in one.ticks.tolist()]
    return all(
        any(left == 0 and end <= landings.get(port, 0) for port, left in closed.items())
        for closed, end in stretches
    )


def is_recovery_worth_trying(result: Verification | Plan | Playbook) -> bool:
    """Whether the same question with recovery is defined, and could have a better answer."""
    options = result.question.options
    if result.safe or options.recover or options.case != "worst" or options.rules != "standard":
        return False
    if only_awaits_landings(result):
        return False
    return isinstance(result, Plan) or result.verdict != "infeasible"


def advice(result: Verification | Plan | Playbook) -> list[str]:
    """The option to try next, and why."""
    recover, time_limit, at = Fix("recover", True), Fix("time_limit").name, Fix("at", "T")
    if result.barred and result.verdict == "infeasible":
        return [
            "No closure is examined until every flight keeps clear of the shutdowns. Delay or cancel a "
            "barred flight that has not left. For one that has, report a divert or a hold. Or let replan "
            "find the cheapest such day."
        ]
    if only_awaits_landings(result):
        return [
            "A flight that is diverting has no other backup, so no remedy makes the closure of its alternate "
            "safe. Report its landing, and verify again."
        ]
    if is_recovery_worth_trying(result):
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
