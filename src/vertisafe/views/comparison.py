"""Two days side by side, as an answer."""

from collections.abc import Iterator, Sequence

from vertisafe.analysis.operating_day import operating_day
from vertisafe.impacts.comparison import Comparison, Contrast
from vertisafe.impacts.result import Impact
from vertisafe.model.phrases import count, listing
from vertisafe.model.spelling import Fix
from vertisafe.views import impact_cases as said
from vertisafe.views.advice import is_recovery_worth_trying
from vertisafe.views.answer import Answer, Block, Export, Items, Prose, Table
from vertisafe.views.basis import basis
from vertisafe.views.impact import MOST_VERTIPORTS, describe_impact, grid_limits, what_if
from vertisafe.views.impact_history import FORECAST, assumed_period, completed, span
from vertisafe.views.replan import terms_sentence
from vertisafe.views.shortage import why_infeasible

_PLANS = ("plan A", "plan B")
_WINNERS = {"a": "plan A", "b": "plan B", "same": "same", None: "-"}
_MOST_REASONS = 4


def describe_comparison(result: Comparison) -> Answer:
    first = result.impacts[0]
    cases = f"A history of {span(first)}. {FORECAST}" if first.history else what_if(first)
    rests_on = f"{cases} {terms_sentence(first.terms)} Plan A: {basis(first.question, as_planned=True)}"
    return Answer(result.question, _outcome(result), lambda: _blocks(result), lambda: _cost(result), rests_on)


def _outcome(result: Comparison) -> str:
    safer, cheaper = result.safer, result.overall.better
    known = {safer, cheaper} - {"same"}
    verdict = "MIXED"
    if result.both_infeasible and cheaper is not None:
        verdict = "SAME COST" if cheaper == "same" else f"{said.capitalised(_WINNERS[cheaper])} is CHEAPER"
    elif None in known:
        verdict = "NOT SETTLED"
    elif len(known) < 2:
        verdict = f"{said.capitalised(_WINNERS[known.pop()])} is BETTER" if known else "NO DIFFERENCE overall"
    return f"{verdict}: {_safety(result)}, and {_price(result)}."


def _safety(result: Comparison) -> str:
    if result.both_infeasible:
        return "safety was not compared, as both are infeasible"
    first, second = (one.verdict for one in result.verifications)
    how = "with recovery" if result.verifications[0].question.options.recover else "without recovery"
    if first != second:
        return f"{how}, plan A is {first} and plan B is {second}"
    if first != "unsafe" or result.safer is None:
        return f"{how}, both are {first}"
    least, most = sorted(minutes or 0 for minutes in result.minutes_at_risk)
    if result.safer == "same":
        return f"{how}, both are unsafe for {least:,} min"
    return f"{how}, both are unsafe, {_WINNERS[result.safer]} for {least:,} min against {most:,}"


def _price(result: Comparison) -> str:
    overall = result.overall
    what, noun = ("shutdowns", "day") if result.impacts[0].history else ("closures", "closure")
    proven = "" if overall.proven else " (not proven)"
    if overall.better is None:
        return f"the costs of {what} cannot be compared"
    winner = _WINNERS[overall.better]
    if overall.no_replan_a != overall.no_replan_b:
        fewer, more = sorted((overall.no_replan_a or 0, overall.no_replan_b or 0))
        loser = _WINNERS["b" if overall.better == "a" else "a"]
        return f"{loser} has no replan for {count(more, noun)}, against {fewer:,} for {winner}{proven}"
    if overall.better == "same":
        return f"{what} cost both the same{proven}"
    least, most = sorted((overall.cost_a or 0, overall.cost_b or 0))
    return f"{what} cost {winner} {100 * (1 - least / most):.3g}% less{proven}"


def _cost(result: Comparison) -> list[str]:
    sentences = []
    if result.names != _PLANS:
        sentences.append(f"Plan A is {result.names[0]}. Plan B is {result.names[1]}.")
    sentences += _infeasible(result)
    for side in ("a", "b"):
        if ports := [str(one.vertiport) for one in result.closures if one.better == side]:
            sentences.append(
                f"{said.capitalised(_WINNERS[side])} fares better when {listing(ports, last='or')} shuts."
            )
    return sentences + _unlike(result) + assumed_period(result.impacts[0])


def _infeasible(result: Comparison) -> list[str]:
    sentences = [
        f"{said.capitalised(plan)} is infeasible: {why_infeasible(one)}"
        for plan, one in zip(_PLANS, result.verifications, strict=True)
        if one.verdict == "infeasible"
    ]
    if sentences:
        sentences.append(
            "An infeasible day's safety against closures is not examined, so it cannot be compared. "
            "Write a day that can be flown with replan -o FILE.xlsx, and compare that."
        )
    return sentences


def _unlike(result: Comparison) -> list[str]:
    """What keeps the two from being like for like."""
    sentences = [
        f"Only {plan} has {listing(ports)}, which the overall cost leaves out."
        if result.impacts[0].history is None
        else f"Only {plan} has {listing(ports)}."
        for plan, ports in zip(_PLANS, result.only, strict=True)
        if ports
    ]
    first, second = (one.flights for one in result.impacts)
    if first != second:
        sentences.append(
            f"Plan A has {count(first, 'flight')} and plan B {second:,}; the smaller day has less to lose."
        )
    if not result.same_unit:
        sentences.append("Only one schedule gives passengers, so the costs are in different units.")
    for plan, one in zip(_PLANS, result.impacts, strict=True):
        sentences += [f"{said.capitalised(plan)}: {sentence}" for sentence in said.lost_anyway(one)]
    return sentences


def _blocks(result: Comparison) -> Iterator[Block]:
    second = describe_impact(result.impacts[1])
    noun = "day" if result.impacts[0].history else "closure"
    rests_on = f"Plan B: {basis(second.question, as_planned=True)}"
    yield Prose([rests_on, second.read, *second.remarks], "Plan B")
    yield from (_reasons(plan, one, noun) for plan, one in zip(_PLANS, result.impacts, strict=True))
    summary = _summary(result)
    yield Table(summary[0], summary[1:], len(summary) - 1, "rows")
    yield _closures(result)
    proofs = [
        f"{said.capitalised(plan)}: {sentence}"
        for plan, one in zip(_PLANS, result.impacts, strict=True)
        for sentence in said.proof(one, one.cases, noun)
    ]
    if any(map(is_recovery_worth_trying, result.verifications)):
        proofs.append(
            f"With {Fix('recover', True)}, the verdicts let a dispatcher keep flights on the ground."
        )
    yield Prose([*grid_limits(result.impacts[0]), *proofs], "Bear in mind")
    yield Export("Side by side", lambda: summary)
    yield Export("By vertiport", lambda: [Contrast._fields, *result.closures])
    yield Export("Plan A", lambda: said.case_sheet(result.impacts[0]))
    yield Export("Plan B", lambda: said.case_sheet(result.impacts[1]))


def _reasons(plan: str, impact: Impact, noun: str) -> Items:
    block = said.reasons(impact, noun)
    return block._replace(
        caption=f"{said.capitalised(plan)} has no replan for:", items=block.items[:_MOST_REASONS]
    )


def _summary(result: Comparison) -> list[Sequence[str]]:
    impacts, overall = result.impacts, result.overall
    how = "with" if result.verifications[0].question.options.recover else "without"
    at_risk = [
        "-" if minutes is None else f"{minutes:,} of {operating_day(one.question).minutes:,}"
        for one, minutes in zip(result.verifications, result.minutes_at_risk, strict=True)
    ]
    rows: list[Sequence[str]] = [
        ("", "Plan A", "Plan B"),
        (f"Verdict, {how} recovery", *(one.verdict.upper() for one in result.verifications)),
        ("Minutes at risk", *at_risk),
        ("Flights", *(f"{one.flights:,}" for one in impacts)),
    ]
    means = [said.whole(overall.cost_a), said.whole(overall.cost_b)]
    if impacts[0].history:
        rows += [("Flights completed", *map(completed, impacts)), ("Mean cost of a day", *means)]
        return [*rows, ("Worst day", *map(_worst, impacts))]
    return [*rows, ("Mean cost of a closure", *means), ("Worst closure", *map(_worst, impacts))]


def _worst(impact: Impact) -> str:
    if not impact.cases:
        return "-"
    case = impact.ranked[0]
    return f"{said.case_name(impact, case)} ({said.loss_cells(impact, case)[-1]})"


def _closures(result: Comparison) -> Table:
    rows = []
    for one in result.closures[:MOST_VERTIPORTS]:
        better = _WINNERS[one.better] + ("?" if one.better and not one.proven else "")
        sides = (_side(one.cost_a, one.no_replan_a), _side(one.cost_b, one.no_replan_b))
        rows.append((one.vertiport, *sides, better))
    caption = "Mean cost of shutting each vertiport, over the times at which both have a replan:"
    if result.impacts[0].history:
        caption = "Each vertiport's part of the cost:"
    notes = [said.cost_note(result.impacts[0])]
    if any(one.better and not one.proven for one in result.closures):
        notes.append("? is not proven.")
    headers = ("Vertiport", "Plan A", "Plan B", "Better")
    return Table(headers, rows, len(result.closures), "vertiports", caption, footnotes=[" ".join(notes)])


def _side(cost: float | None, no_replan: int | None) -> str:
    if no_replan is None:
        return "not in it"
    return said.whole(cost) + (f", and {no_replan:,} with NO REPLAN" if no_replan else "")
