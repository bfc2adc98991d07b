"""Extra pads, a repair and a timetable, as answers."""

from collections.abc import Collection, Iterator

from vertisafe.analysis.losses import cancelled_at_once
from vertisafe.analysis.plan import make_plan
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.model.phrases import brief, closing, count, listing
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes
from vertisafe.remedies.booking.demand import Timetable
from vertisafe.remedies.pads.fewest import Pads
from vertisafe.remedies.pads.obstacles import BareLeg
from vertisafe.remedies.repair.driver import Repair
from vertisafe.views.answer import Answer, Block, Items, Prose, Table
from vertisafe.views.cost import breakdown, not_as_planned, share_of
from vertisafe.views.verdict import describe_verification, needs_grounding

_ROWS = 40


def _scope(question: Question) -> str:
    """` for a closure of JFK at 11:09`, if only one closure time was asked about."""
    if question.at is None:
        return ""
    which = f" of {question.closures[0].name}" if len(question.closures) == 1 else ""
    return f" for a closure{which} at {question.schedule.notation.format(question.at)}"


def _limits(checked: Verification) -> str:
    """What narrows a remedy's "safe", to follow that word."""
    how = " by grounding flights where needed" if needs_grounding(checked) else ""
    scope = _scope(checked.question)
    return f"{how}{scope} only" if scope else how


def _safe_with(checked: Verification) -> str:
    limits = _limits(checked)
    return f"{limits}, with" if limits else " with"


def _closure_cost(checked: Verification, delayed: Collection[str] = ()) -> list[str]:
    """What a closure still costs on the day that a remedy gives. It has `delayed` some flights."""
    question = checked.question
    if not checked.safe or not len(question.schedule):
        return []
    if question.at is None:
        return list(describe_verification(checked).cost())
    if len(question.closures) > 1 or needs_grounding(checked):  # Their plans would each take a search.
        sentences = list(describe_verification(checked).cost())
    else:
        plan = make_plan(question, question.closures[0], question.at)
        lost = f"If {closing(plan.closed)} then, {not_as_planned(plan.losses)}."
        sentences = [" ".join([lost, *breakdown(plan.losses, plan.optimal)])] if plan.losses.lost else []
    return sentences + _delayed_in_vain(question, delayed)


def _delayed_in_vain(question: Question, delayed: Collection[str]) -> list[str]:
    """A delay past the one closure time can be safe merely because the closure then cancels the flight."""
    if not delayed:
        return []
    rows = {row for closure in question.closures for row in cancelled_at_once(question, closure).lost}
    cancelled = [flight for flight in map(question.schedule.flight_id, sorted(rows)) if flight in delayed]
    if not cancelled:
        return []
    which = "the closure" if len(question.closures) == 1 else "a closure"
    return [
        f"Of the flights delayed, {which} cancels {len(cancelled):,}: {listing(cancelled, counted=True)}."
    ]


def describe_pads(pads: Pads) -> Answer:
    return Answer(pads.question, _pads_outcome(pads), lambda: _pads_blocks(pads), lambda: _pads_cost(pads))


def _pads_outcome(pads: Pads) -> str:
    if not pads:
        return f"{'UNDECIDED' if pads.undecided else 'IMPOSSIBLE'}{_scope(pads.question)}: {pads.reason}"
    if not pads.extra:
        return f"SAFE{_limits(pads.verification)}: no extra pad is needed."
    proof = "proven the cheapest" if pads.optimal else "the best found"
    where = listing(pads.extra) if len(pads.extra) < 4 else count(len(pads.extra), "vertiport")
    if pads.open_cost:
        where += f", opening {count(len(pads.opened), 'site')}"
    extra = count(pads.total or 0, "extra pad")
    return f"SAFE{_safe_with(pads.verification)} {extra} at {where}, {proof}."


def _pads_cost(pads: Pads) -> list[str]:
    sentences = [f"A longer {Fix('time_limit').name} may settle it."] if pads.undecided else []
    if pads.open_cost:
        sentences.append(f"Cost: {pads.cost:,.15g}, of which {pads.open_cost:,.15g} for opening.")
    elif pads and pads.cost != pads.total:
        sentences.append(f"Cost: {pads.cost:,.15g}.")
    if pads and not pads.optimal:
        sentences.append(f"No safe answer costs less than {pads.bound:,.15g}.")
    return sentences + (_closure_cost(pads.verification) if pads else [])


def _pads_blocks(pads: Pads) -> Iterator[Block]:
    changes = pads.changes()
    yield Table(("Vertiport", "Pads now", "Extra", "Then"), changes[:_ROWS], len(changes), "vertiports")
    if pads.open_cost:
        yield Prose([f"Sites to open: {listing(pads.opened, len(pads.opened))}."])
    if pads.bare_legs:
        legs = [_bare_leg(leg) for leg in pads.bare_legs[:_ROWS]]
        caption = "Legs that lack an alternate, for all or part of the way:"
        yield Items(caption, legs, len(pads.bare_legs), "legs")
        yield Prose(["Give each a backup that stays in reach; it may be a site with 0 pads."])


def _bare_leg(leg: BareLeg) -> str:
    way = f"{leg.origin} to {leg.destination}" + (f" ({listing(leg.types)})" if leg.types else "")
    if not leg.nearest:
        return way
    sites = [f"{site} ({km:,g} km)" for site, km in leg.nearest.items()]
    return f"{way}; other sites nearest to {leg.destination}: {listing(sites)}"


def describe_repair(repair: Repair) -> Answer:
    outcome = _repair_outcome(repair)
    return Answer(repair.question, outcome, lambda: _repair_blocks(repair), lambda: _repair_cost(repair))


def _repair_outcome(repair: Repair) -> str:
    if repair.status == "impossible":
        return f"IMPOSSIBLE{_scope(repair.question)}: {repair.reason}"
    if repair.status == "out_of_time":
        return f"OUT OF TIME{_scope(repair.question)}: {repair.reason}"
    if not repair.changes():
        return f"SAFE{_limits(repair.verification)}: no flight has to move."
    changes = [count(len(repair.cancelled), "cancellation")] if repair.cancelled else []
    if delays := [delay for _, delay in repair.changes() if delay is not None]:
        changes.append(f"{format_minutes(sum(delays))} min of delay on {count(len(delays), 'flight')}")
    if repair.withdrawn:
        changes.append(f"{count(len(repair.withdrawn), 'aircraft', 'aircraft')} taken off the pads")
    proof = "proven the least" if repair.status == "proven" else "the best found"
    if late := repair.next_day:
        moved = f"{count(len(late), 'flight')} past the schedule's own day"
        limits = _limits(repair.verification)
        return f"SAFE{limits}{', and' if limits else ''} only by moving {moved}: {listing(changes)}, {proof}."
    return f"SAFE{_safe_with(repair.verification)} {listing(changes)}, {proof}."


def _repair_cost(repair: Repair) -> list[str]:
    cancelled = [row for row, delay in repair.changes() if delay is None]
    delays = {row: delay for row, delay in repair.changes() if delay is not None}
    sentences = [f"Cancelled: {share_of(repair.planned, cancelled)}."] if cancelled else []
    if delays:
        longest = format_minutes(max(delays.values()))
        sentences.append(f"Delayed: {share_of(repair.planned, list(delays))}. Longest delay: {longest} min.")
    if repair.status == "found":
        sentences += _repair_bound(repair)
    return sentences + (_closure_cost(repair.verification, repair.delays) if repair else [])


def _repair_bound(repair: Repair) -> list[str]:
    """How far from the best an unproven repair may be, where anything is known of that."""
    if repair.cancelled_bound != len(repair.cancelled):
        fewest = repair.cancelled_bound
        return [f"No safe answer cancels fewer than {count(fewest, 'flight')}."] if fewest else []
    if not repair.bound:
        return []
    alike = " with as few cancellations" if repair.cancelled else ""
    return [f"No safe answer{alike} has less than {repair.bound:,.15g} min of delay."]


def _repair_blocks(repair: Repair) -> Iterator[Block]:
    planned, changes = repair.planned, repair.changes()
    show, rows = brief(planned.notation).format, []
    for row, delay in changes[:_ROWS]:
        time = planned.departure[row]
        new = ("cancelled", "") if delay is None else (show(time + delay), format_minutes(delay))
        tail = [planned.aircraft_id(row) or "-"] if planned.names_aircraft else []
        rows.append((planned.flight_id(row), *tail, show(time), *new))
    who = ("Flight", "Aircraft") if planned.names_aircraft else ("Flight",)
    yield Table((*who, "Planned", "New", "Delay (min)"), rows, len(changes), "changes")
    if repair.withdrawn:
        withdrawn = f"No flight is left for {listing(repair.withdrawn)}; take them off their pads."
        yield Prose([f"{withdrawn} The repaired schedule no longer counts them."])


def describe_timetable(timetable: Timetable) -> Answer:
    return Answer(
        timetable.question,
        _timetable_outcome(timetable),
        lambda: _timetable_blocks(timetable),
        lambda: _timetable_cost(timetable),
    )


def _timetable_outcome(timetable: Timetable) -> str:
    total = len(timetable.schedule) + len(timetable.unserved)
    if not total:
        return "NO FLIGHTS: there are no requests."
    waits = f"{format_minutes(sum(timetable.waits))} min of waiting in all"
    safe_with = f"safe{_limits(timetable.verification)}, with {waits}"
    if timetable.not_reached:
        some = f"{len(timetable.not_reached):,} of {count(total, 'request')} not reached"
        if refused := len(timetable.unserved) - len(timetable.not_reached):
            some += f", and {refused:,} cannot be served"
        return f"OUT OF TIME: {some}; the {len(timetable.schedule):,} served are {safe_with}."
    if timetable.unserved:
        some = f"{len(timetable.unserved):,} of {count(total, 'request')}"
        return f"{some} CANNOT BE SERVED; the rest are {safe_with}."
    return f"SAFE{_limits(timetable.verification)}: {count(total, 'request')} served, with {waits}."


def _timetable_cost(timetable: Timetable) -> list[str]:
    sentences = []
    if timetable.unserved_passengers:
        sentences.append(f"Not served: {count(timetable.unserved_passengers, 'passenger')}.")
    if waiting := [row for row, wait in enumerate(timetable.waits) if wait]:
        longest = format_minutes(max(timetable.waits))
        sentences.append(f"Waiting: {share_of(timetable.schedule, waiting)}. Longest wait: {longest} min.")
    return sentences + _closure_cost(timetable.verification, set(map(timetable.schedule.flight_id, waiting)))


def _timetable_blocks(timetable: Timetable) -> Iterator[Block]:
    reasons = [f"{flight}: {reason}" for flight, reason in timetable.unserved.items()]
    yield Items("Not served:", reasons[:_ROWS], len(reasons), "requests")
    made, show = timetable.schedule, brief(timetable.schedule.notation).format
    rows = [
        (
            made.flight_id(row),
            made.routes[made.route[row]].id,
            show(made.departure[row]),
            format_minutes(wait),
        )
        for row, wait in enumerate(timetable.waits[:_ROWS])
    ]
    yield Table(("Flight", "Route", "Departure", "Wait (min)"), rows, len(made), "flights")


def recovery_advice(already_safe: bool, replaced: bool) -> str:
    """Why to try recovery, before the command that does. The answer may have `replaced` the input."""
    why = "This answer lets every flight that avoids the closure take off, even towards a full vertiport."
    if already_safe:
        then = "If such flights may be kept on the ground, the day is already safe as it is. See:"
    else:
        then = "If such flights may be kept on the ground, less may have to change:"
    where = ", on a copy of the file as it was before this answer replaced it" if replaced else ""
    return f"Try --recover first{where}. {why} {then}"
