"""The fewest extra pads that make a schedule feasible and safe."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from vertisafe._deadline import Deadline
from vertisafe._jit.policy import improving
from vertisafe.analysis.closures import Close
from vertisafe.analysis.examine import Progress
from vertisafe.analysis.question import Question, ask
from vertisafe.analysis.results import Checked, Verification
from vertisafe.analysis.verify import answer
from vertisafe.model.codes import Code
from vertisafe.model.network import Network, by_vertiport
from vertisafe.model.notices import Notices
from vertisafe.model.options import Case, Rules
from vertisafe.model.phrases import count
from vertisafe.model.problems import is_whole
from vertisafe.model.schedule import Schedule
from vertisafe.remedies.common import confirm, seconds, terms
from vertisafe.remedies.pads.obstacles import BareLeg, bare_legs, higher_rates_help
from vertisafe.remedies.pads.prices import WIDEST_RATIO, whole_prices
from vertisafe.remedies.pads.sizing import cheapest
from vertisafe.remedies.reasons import why_unsafe

_LEAST_TO_DECIDE = 2.0
"""Seconds to find out whether any pads help, however short the time limit. No answer can do without that."""
_UNDECIDED = (
    "even with the most pads allowed, some closure times were not settled within the time limit. "
    "Pads may help, or may not."
)


@dataclass(frozen=True, eq=False, repr=False)
class Pads(Checked):
    """Where to add pads. It is true only if they make the schedule safe; else `reason` says why none do."""

    extra: dict[str, int]
    cost: float
    optimal: bool
    network: Network
    """The one given, with the extra pads."""
    verification: Verification
    reason: str | None = None
    opened: tuple[str, ...] = ()
    """The vertiports that had no pads and get some."""
    open_cost: float = 0
    """The part of `cost` that is for opening them."""
    bound: float | None = None
    """No safe answer costs less. It is `cost` if that is optimal."""
    bare_legs: tuple[BareLeg, ...] = ()
    """Where no pads help, the legs that lack an alternate."""
    undecided: bool = False
    """With recovery, whether the time ran out before it was known if any pads help."""

    def __bool__(self) -> bool:
        return self.reason is None

    @property
    def total(self) -> int | None:
        return sum(self.extra.values()) if self else None

    def changes(self) -> list[tuple[str, int, int, int]]:
        """(vertiport, pads now, extra, pads then) of each that grows."""
        after = {port: self.network.vertiport(port).pads or 0 for port in self.extra}
        return [(port, after[port] - extra, extra, after[port]) for port, extra in self.extra.items()]

    def to_dict(self) -> dict[str, Any]:
        found = {"extra": dict(self.extra), "total": self.total, "optimal": self.optimal}
        verdict = self.verification.verdict
        if verdict == "undecided" and not self.undecided:
            verdict = "unsafe"  # It is so with more pads.
        return (
            self.question.to_dict(verdict)
            | found
            | {
                "cost": self.cost if self else None,
                "reason": self.reason,
                "opened": list(self.opened),
                "bound": self.bound,
                "bare_legs": [leg.to_dict() for leg in self.bare_legs],
                "undecided": self.undecided,
            }
        )


def fewest_pads(
    network: Network,
    schedule: Schedule,
    *,
    cost: Mapping[str, float] | None = None,
    open_cost: Mapping[str, float] | float | None = None,
    ceiling: Mapping[str, int] | None = None,
    from_zero: bool = False,
    time_limit: float | None = None,
    close: Close = None,
    case: Case = "worst",
    rules: Rules | None = None,
    horizon: float | None = None,
    at: float | str | None = None,
    together: int | None = None,
    area: float | None = None,
    ignore_aircraft: bool = False,
    max_late: float | None = None,
    recover: bool = False,
) -> Pads:
    """The cheapest extra pads that make the schedule feasible and safe.

    Args:
        network, schedule: From `load_network` and `load_schedule`.
        cost: By vertiport, the cost of one more pad; 1 if not given.
        open_cost: The fixed cost of opening a vertiport that has no pads, by vertiport or one for all; 0 if
            not given.
        ceiling: By vertiport, the most pads that it may have in all.
        from_zero: Start every vertiport at no pads, unlimited ones too.
        time_limit: Seconds after which to settle for a safe answer that may not be the cheapest. With
            `recover`, it also bounds the search for whether any pads help.
        close, case, rules, horizon, at, together, area, ignore_aircraft, max_late, recover: As for `verify`.

    Returns:
        The extra pads and the network with them, or the reason why none help.

    Raises:
        InputError: If an argument is not valid.
    """
    question = ask(network, schedule, **terms(locals()))
    return pads_for(question, network, cost or {}, ceiling or {}, from_zero, time_limit, open_cost=open_cost)


@improving()
def pads_for(
    question: Question,
    network: Network,
    cost: Mapping[str, Any],
    ceiling: Mapping[str, Any],
    from_zero: bool,
    time_limit: float | None,
    progress: Progress | None = None,
    open_cost: object = None,
) -> Pads:
    """`network` is the question's as it was given, before an option took the place of its `max_late`."""
    notices = Notices()
    deadline = Deadline.after(seconds(time_limit, notices))
    has = {
        port.id: 0 if from_zero else port.pads or 0
        for port in network.vertiports
        if from_zero or port.pads is not None
    }
    costs = by_vertiport(network, cost, "cost", "a number above 0 and below 1e15", _is_cost, notices)
    costs = {port: costs.get(port, 1) for port in has}
    open_costs = _open_costs(network, has, open_cost, notices)
    prices, open_prices = _prices(costs, open_costs, notices)
    most = by_vertiport(network, ceiling, "ceiling", "a whole number from 0", is_whole, notices)
    for port, limit in most.items():
        if limit < has.get(port, math.inf):
            notices.error(
                Code.BAD_OPTION,
                f"{port} already has more than {count(limit, 'pad')}",
                field="ceiling",
            )
    least = dict(has)
    for closure in question.closures:
        least |= {port: max(least[port], left) for port, left in closure.items() if port in least}
    notices.raise_if_any()

    enough = _most_useful(question.schedule)
    most = {port: min(most.get(port, math.inf), least[port] + enough) for port in has}
    deciding = max(deadline, Deadline.after(_LEAST_TO_DECIDE))
    if obstacle := _why_impossible(question, least, most, bool(ceiling), deciding):
        reason, legs = obstacle
        unchanged, undecided = _verdict_with(question, has, deciding), reason == _UNDECIDED
        return Pads(
            {}, 0, False, network.with_pads(has), unchanged, reason, bare_legs=legs, undecided=undecided
        )
    peaks = dict(zip(network.index, question.timeline.periods["peak"].tolist(), strict=False))
    least = {port: max(pads, peaks[port]) for port, pads in least.items()}

    optional = {port: price for port, price in open_prices.items() if not least[port]}
    pads, optimal, least_price = cheapest(question, least, most, prices, optional, deadline, progress)
    extra = {port: pads[port] - has[port] for port in has if pads[port] > has[port]}
    mended = network.with_pads(pads)
    if extra and network.assumptions:
        mended = replace(
            mended, assumptions=(*network.assumptions, "Pads then sized to make this schedule safe.")
        )
    opened = tuple(port for port in extra if not has[port])
    opening = sum(open_costs.get(port, 0) for port in opened)
    bound = total = opening + sum(costs[port] * more for port, more in extra.items())
    if not optimal:
        forced = sum(costs[port] * (least[port] - has[port]) for port in has)
        forced += sum(fixed for port, fixed in open_costs.items() if port not in optional)
        any_port = next(iter(has))  # All prices are in the same proportion to their costs.
        bound = min(forced + least_price * costs[any_port] / prices[any_port], total)
    checked = confirm(replace(question, network=replace(mended, max_late=question.network.max_late)))
    return Pads(extra, total, optimal, mended, checked, opened=opened, open_cost=opening, bound=bound)


def _open_costs(
    network: Network, has: Mapping[str, int], given: object, notices: Notices
) -> dict[str, float]:
    """By vertiport, for those that cost anything to open."""
    wanted = "a number from 0 and below 1e15"

    def is_good(value: object) -> bool:
        return not isinstance(value, bool) and isinstance(value, Real) and (value == 0 or _is_cost(value))

    found: dict[str, Any] = {}
    if isinstance(given, Mapping):
        found = by_vertiport(network, given, "open_cost", wanted, is_good, notices)
        for port in found:
            if has.get(port) != 0:
                notices.error(Code.BAD_OPTION, f"{port} has pads, so it is open already", field="open_cost")
    elif is_good(given):
        found = dict.fromkeys(has, given)
    elif given is not None:
        notices.error(Code.BAD_OPTION, f"must be {wanted}", field="open_cost", value=given)
    return {port: cost for port, cost in found.items() if cost and has.get(port) == 0}


def _most_useful(schedule: Schedule) -> int:
    """An aircraft needs at most one pad at a vertiport, so more than these and the outages' never help."""
    return len(schedule) + len(schedule.parked) + sum(outage.pads for outage in schedule.outages)


def _is_cost(value: object) -> bool:
    try:
        return isinstance(value, Real) and 0 < float(value) < 1e15
    except OverflowError:
        return False


def _prices(
    costs: Mapping[str, float], open_costs: Mapping[str, float], notices: Notices
) -> tuple[dict[str, int], dict[str, int]]:
    """Both kinds of cost as whole numbers on one scale."""
    prices = whole_prices(
        {f"a pad at {port}": cost for port, cost in costs.items()}
        | {f"opening {port}": cost for port, cost in open_costs.items()}
    )
    if prices:
        cheap, dear = min(prices, key=prices.__getitem__), max(prices, key=prices.__getitem__)
        if prices[dear] > WIDEST_RATIO * prices[cheap]:
            notices.error(
                Code.BAD_OPTION,
                f"{dear} costs more than {WIDEST_RATIO:.0e} times as much as {cheap}, which is too "
                "wide a range to solve exactly; to forbid pads at a vertiport, give it a ceiling",
                field="cost",
            )
    of_pads = {port: prices[f"a pad at {port}"] for port in costs}
    return of_pads, {port: prices[f"opening {port}"] for port in open_costs}


def _verdict_with(question: Question, pads: Mapping[str, int], deadline: Deadline | None) -> Verification:
    return answer(
        replace(question, network=question.network.with_pads(pads)), deadline=deadline, verdict_only=True
    )


def pads_can_help(question: Question) -> bool:
    """Whether some number of pads may make the schedule safe. False is proven."""
    network, enough = question.network, _most_useful(question.schedule)
    plenty = {port.id: port.pads + enough for port in network.vertiports if port.pads is not None}
    return _verdict_with(question, plenty, None).verdict in ("safe", "undecided")


def _why_impossible(
    question: Question, least: dict[str, int], most: dict[str, int], capped: bool, deadline: Deadline
) -> tuple[str, tuple[BareLeg, ...]] | None:
    """More pads never hurt, so if the most allowed do not help, none do."""
    if low := next((port for port in least if most[port] < least[port]), None):
        return f"a closure leaves {count(least[low], 'pad')} at {low}, more than its ceiling.", ()
    richest = _verdict_with(question, most, deadline)
    if richest:
        return None
    if richest.verdict == "undecided":
        return _UNDECIDED, ()
    return _no_pads_help(richest, capped, higher_rates_help(richest, deadline)), bare_legs(richest)


def _no_pads_help(richest: Verification, capped: bool, higher_rates_help: bool) -> str:
    verdict = f"no number of pads helps{' within the ceilings' if capped else ''}"
    if higher_rates_help:
        verdict += "; a higher landing rate would" if capped else "; only a higher landing rate would"
    return f"{verdict}. {why_unsafe(richest)}"
