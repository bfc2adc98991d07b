"""Two days side by side: the verdict, the minutes at risk, and what the same closures cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from vertisafe.analysis.bridge import Result
from vertisafe.analysis.operating_day import operating_day
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.impacts.cases import Case
from vertisafe.impacts.result import Impact

Better = Literal["a", "b", "same"] | None
"""None where it cannot be told."""
_SAFEST_FIRST = ("safe", "unsafe", "infeasible")


class Contrast(NamedTuple):
    """What the closures of a vertiport cost on each day, in passenger-minutes."""

    vertiport: str | None
    """None for all that both days have."""
    cost_a: float | None
    """The mean over the times at which both days have a replan; for a history, the vertiport's part."""
    cost_b: float | None
    no_replan_a: int | None
    """The cases that are proven to have none. None if the day lacks the vertiport."""
    no_replan_b: int | None
    better: Better
    """Fewer cases with no replan win, and then the lower cost."""
    proven: bool
    """Whether better replans, or the cases that were not settled, could not change `better`."""


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Each pair holds plan A's value and then plan B's."""

    names: tuple[str, str]
    verifications: tuple[Verification, Verification]
    impacts: tuple[Impact, Impact]

    @property
    def question(self) -> Question:
        """Plan A's, with the doubts about both."""
        first, second = (one.question for one in self.impacts)
        return first.with_doubts(second.inputs.doubts)

    @cached_property
    def minutes_at_risk(self) -> tuple[int | None, ...]:
        """Those of each operating day in which some closure is unsafe. None for an infeasible day."""
        return tuple(
            None if one.verdict == "infeasible" else operating_day(one.question).minutes_at_risk(one)
            for one in self.verifications
        )

    @property
    def both_infeasible(self) -> bool:
        """Then no closure's safety is examined, and only the costs can be compared."""
        return all(one.verdict == "infeasible" for one in self.verifications)

    @property
    def safer(self) -> Better:
        """By the verdict, and then by the minutes at risk."""
        first, second = self.verifications
        if self.both_infeasible or "undecided" in (first.verdict, second.verdict):
            return None
        if first.verdict != second.verdict:
            return _lower(_SAFEST_FIRST.index(first.verdict), _SAFEST_FIRST.index(second.verdict))
        if any(len(closure.undecided_ticks) for closure in (*first.closures, *second.closures)):
            return None
        return _lower(*(minutes or 0 for minutes in self.minutes_at_risk))

    @property
    def only(self) -> tuple[list[str], list[str]]:
        """The vertiports that the other day lacks."""
        first, second = self._vertiports
        return [port for port in first if port not in second], [port for port in second if port not in first]

    @property
    def _vertiports(self) -> list[dict[str, int]]:
        return [dict(one.question.network.index) for one in self.verifications]

    @property
    def same_unit(self) -> bool:
        """A schedule with no passengers counts a flight as one, so its costs are of another kind."""
        return len({one.question.schedule.record.planned.passengers is None for one in self.impacts}) == 1

    @cached_property
    def overall(self) -> Contrast:
        """Over all the cases that both days have."""
        return self._contrast(None, *(one.cases for one in self.impacts))

    @cached_property
    def closures(self) -> tuple[Contrast, ...]:
        """One for each vertiport of either day, the worst first."""
        if self.impacts[0].history is not None:
            ports = dict.fromkeys(part.vertiport for one in self.impacts for part in one.parts)
            return tuple(sorted(map(self._parts, ports), key=_badness, reverse=True))
        cases: dict[str | None, tuple[list[Case], list[Case]]] = {}
        for side, one in enumerate(self.impacts):
            for case in one.cases:
                cases.setdefault(case.vertiport, ([], []))[side].append(case)
        contrasts = (self._contrast(port, *both) for port, both in cases.items())
        return tuple(sorted(contrasts, key=_badness, reverse=True))

    def _contrast(self, port: str | None, first: Sequence[Case], second: Sequence[Case]) -> Contrast:
        others = {_key(case): case for case in second}
        pairs = [(case, others[_key(case)]) for case in first if _key(case) in others]
        if not pairs:
            none_a, none_b = (_no_replan(cases) if cases else None for cases in (first, second))
            return Contrast(port, mean_cost(first), mean_cost(second), none_a, none_b, None, False)
        none_a, none_b = (_no_replan(cases) for cases in zip(*pairs, strict=True))
        settled = all(is_settled(case) for pair in pairs for case in pair)
        priced = [pair for pair in pairs if all(case.added for case in pair)]
        of_a, of_b = ([pair[side] for pair in priced] for side in (0, 1))
        cost_a, cost_b = mean_cost(of_a), mean_cost(of_b)
        better: Better
        if none_a != none_b:
            better, proven = _lower(none_a, none_b), settled
        elif cost_a is None or cost_b is None or not self.same_unit:
            better, proven = None, False
        else:
            better = _lower(cost_a, cost_b)
            # The dearer day's costs may fall to their bounds, and either's own losses may be overstated.
            could_save = {"a": _slack(of_b), "b": _slack(of_a)}.get(str(better), _slack([*of_a, *of_b]))
            proven = settled and (not could_save or could_save < abs(cost_a - cost_b))
            proven = proven and all(one.baseline.optimal for one in self.impacts)
        return Contrast(port, cost_a, cost_b, none_a, none_b, better, proven)

    def _parts(self, port: str) -> Contrast:
        costs, none = list[float | None](), list[int | None]()
        for one, ports in zip(self.impacts, self._vertiports, strict=True):
            shut = [case for case in one.cases if any(each.vertiport == port for each in case.shutdowns)]
            part = sum((part.cost for part in one.parts if part.vertiport == port), 0.0)
            costs.append(part if port in ports else None)
            none.append(_no_replan(shut) if port in ports else None)
        (cost_a, cost_b), cases = costs, [case for one in self.impacts for case in one.cases]
        if cost_a is None or cost_b is None or not self.same_unit or not all(map(is_settled, cases)):
            return Contrast(port, cost_a, cost_b, none[0], none[1], None, False)
        proven = all(case.optimal or case.verdict == "none" for case in cases)
        return Contrast(port, cost_a, cost_b, none[0], none[1], _lower(cost_a, cost_b), proven)

    def to_dict(self) -> dict[str, Any]:
        """Plan A's impact, with plan B's under `against`."""
        days = [
            {
                "name": self.names[side],
                "verdict": self.verifications[side].verdict,
                "minutes_at_risk": self.minutes_at_risk[side],
                "flights": self.impacts[side].flights,
                "only": self.only[side],
            }
            for side in (0, 1)
        ]
        comparison = {
            "a": days[0],
            "b": days[1],
            "recover": self.verifications[0].question.options.recover,
            "safer": self.safer,
            "overall": self.overall._asdict(),
            "closures": [one._asdict() for one in self.closures],
        }
        first, second = (one.to_dict() for one in self.impacts)
        return first | {
            "warnings": self.question.inputs.warnings,
            "doubts": [doubt.to_dict() for doubt in self.question.inputs.doubts],
            "against": second,
            "comparison": comparison,
        }


def is_settled(case: Case) -> bool:
    """Whether it has a replan, or is proven to have none."""
    return case.verdict in ("replanned", "none")


def _lower(first: float, second: float) -> Better:
    if round(first - second, 6) == 0:
        return "same"
    return "a" if first < second else "b"


def _key(case: Case) -> object:
    return case.date or (case.vertiport, case.start)


def _no_replan(cases: Sequence[Case]) -> int:
    return sum(case.verdict == "none" for case in cases)


def mean_cost(cases: Sequence[Case]) -> float | None:
    costs = [case.added.cost for case in cases if case.added]
    return sum(costs) / len(costs) if costs else None


def _slack(cases: Sequence[Case]) -> float:
    """How far the mean cost may lie above the least."""
    return sum((case.cost or 0) - (case.bound or 0) for case in cases if not case.optimal) / len(cases)


def _badness(one: Contrast) -> tuple[int, float]:
    return max(one.no_replan_a or 0, one.no_replan_b or 0), max(one.cost_a or 0, one.cost_b or 0)
