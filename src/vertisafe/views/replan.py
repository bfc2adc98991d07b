"""A replan, as an answer."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import product

from vertisafe.analysis.question import Question
from vertisafe.model.phrases import brief, count, listing
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes
from vertisafe.replanning.orders import Toll
from vertisafe.replanning.result import Replan
from vertisafe.replanning.terms import Terms
from vertisafe.replanning.toll import places_at_night
from vertisafe.views.answer import Answer, Block, Prose, Table
from vertisafe.views.basis import basis
from vertisafe.views.facts import shut_times
from vertisafe.views.replan_orders import order_blocks

_TOLLS = (
    *("", "Cancelled", "End early", "Delayed", "Minutes"),
    *("Ferries", "Swaps", "Missing at night", "Cost"),
)


def describe_replan(result: Replan, every_order: bool = False) -> Answer:
    terms = terms_sentence(result._situation.terms)
    rests_on = " ".join([*_what_if(result), basis(result.question, as_planned=True), terms])
    return Answer(
        result.question,
        _outcome(result),
        lambda: _blocks(result, every_order),
        lambda: _cost(result),
        rests_on,
    )


def _outcome(result: Replan) -> str:
    if result.toll is None:
        return f"{'NO REPLAN' if result.verdict == 'none' else 'UNDECIDED'}: {result.reason}"
    if result._orders.changes_nothing:
        return "NO CHANGE: the day keeps clear of its shutdowns, and fits its pads and landing rates."
    return f"REPLANNED: {toll_words(result.question, result.toll)}; {_proof(result)}."


def toll_words(question: Question, toll: Toll) -> str:
    """`2 of 150 flights lost (7 passengers), and 14 delayed (45 passengers) by 300 min in all`."""
    planned, lost = question.schedule.record.planned, toll.cancelled + toll.ended_early

    def aboard(passengers: int) -> str:
        return "" if planned.passengers is None else f" ({count(passengers, 'passenger')})"

    said = f"{lost:,} of {count(len(planned), 'flight')} lost{aboard(toll.passengers_lost)}"
    if not lost:
        said = "no flight lost"
    if not toll.delayed:
        return f"{said} and none delayed"
    delayed = f"{toll.delayed:,} delayed{aboard(toll.passengers_delayed)}"
    return f"{said} and {delayed} by {_number(toll.delay)} min in all"


def _number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _proof(result: Replan) -> str:
    if result.optimal:
        return "proven the least cost"
    if result.cheapest is not None:
        return "the cheapest safe day found"
    if not result.bound or result.gap is None:
        return "best found, not proven the least cost"
    return f"best found, and a better day could save at most {math.ceil(result.gap * 1000) / 10:g}%"


def _cost(result: Replan) -> list[str]:
    if not result:
        plain = None if result.cheapest is None else result.cheapest.toll
        return [f"Without {Fix('safe').name}: {toll_words(result.question, plain)}."] if plain else []
    return [*_waiting(result), _further(result), *_price_of_safety(result)]


def _waiting(result: Replan) -> list[str]:
    if result.waiting is None or result._orders.changes_nothing:
        return []
    ports = result.waiting.overloaded
    overfills = f", and it would overfill {listing(ports)}" if ports else ""
    return [f"Waiting it out: {toll_words(result.question, result.waiting.toll)}{overfills}."]


def _further(result: Replan) -> str:
    further = result._further
    assert further is not None
    day = "The day" if result._orders.changes_nothing else "The new day"
    if further.safe:
        but = f", except that of {excused}" if (excused := excused_closures(result)) else ""
        return f"{day} is safe, with recovery, against one further closure{but}."
    unsafe = list(dict.fromkeys(one.closure.name for one in further.unsafe))
    if not unsafe:
        return f"{day} is not proven safe against one further closure: the check ran out of time."
    return (
        f"{day} is NOT safe against one further closure: closing {listing(unsafe, last='or')} can leave an "
        "aircraft with no place to land, even with recovery."
    )


def excused_closures(result: Replan) -> str | None:
    """`6N5 before 06:58, while a flight diverts there`: what `verify` faults in a safe replan."""
    further, show = result._further, brief(result.question.schedule.notation).format
    if further is None or not further.safe:
        return None
    unsafe = [one.name for one in further.verification.closures if not one.safe]
    excused = [f"{name} before {show(further.excused[name])}" for name in unsafe]
    return f"{listing(excused, last='or')}, while a flight diverts there" if excused else None


def _price_of_safety(result: Replan) -> list[str]:
    if result.cheapest is None or result.cheapest.cost is None or result.cost is None:
        return []
    least, safe = result.cheapest.cost, Fix("safe", True)
    if result.cost <= least:
        return [f"{safe} adds nothing to the cost."]
    return [f"{safe} adds {_number(result.cost - least)} passenger-minutes to a cost of {_number(least)}."]


def _what_if(result: Replan) -> list[str]:
    if not result.what_if:
        return []
    ports = listing([one.vertiport for one in result.what_if])
    when = shut_times(result.what_if[0], brief(result.question.schedule.notation))
    sentences = [f"What if: {ports} shut without notice {when}."]
    if result.assumed_reports:
        sentences.append(
            "The reports are assumed: each flight left as early as it could, and took its longest."
        )
    return sentences


def terms_sentence(terms: Terms) -> str:
    parts = [
        f"Delays of up to {format_minutes(terms.max_delay)} min, in steps of {format_minutes(terms.step)}"
    ]
    parts += [f"no {means}" for means in ("swaps", "ferries") if not getattr(terms, means)]
    return "; ".join(parts) + "."


def _blocks(result: Replan, every_order: bool) -> Iterator[Block]:
    if not result:
        return
    if not result._orders.changes_nothing:
        yield _tolls(result)
    yield from order_blocks(result, every_order)
    yield Prose(_caveats(result), "Bear in mind")


def _tolls(result: Replan) -> Table:
    days = {
        "Replan": result.toll,
        f"Without {Fix('safe').name}": None if result.cheapest is None else result.cheapest.toll,
        "Waiting it out": result.waiting.toll if result.waiting else None,
    }
    rows = []
    for name, toll in days.items():
        if toll is not None:
            flights = (toll.cancelled, toll.ended_early, toll.delayed, toll.delay)
            rows.append(
                (name, *map(_number, (*flights, toll.ferries, toll.swaps, toll.misplaced, toll.cost)))
            )
    lost = format_minutes(result._situation.terms.cancel_cost)
    notes = [f"The cost is in passenger-minutes; a lost flight counts as {lost} min of delay."]
    if reported := len(result.question.schedule.record.cancelled):
        notes.append(f"It includes {count(reported, 'flight')} already cancelled.")
    if not result.optimal and result.bound:
        notes.append(f"No replan costs less than {_number(result.bound)}.")
    return Table(_TOLLS, rows, len(rows), "days", footnotes=[" ".join(notes)])


def _caveats(result: Replan) -> list[str]:
    sentences = _missing_at_night(result)
    stranded = set(result.question.schedule.stranded)
    if saved := [one.flight for one in result.flights if one.ticks and one.flight in stranded]:
        sentences.insert(0, f"Not cancelled after all, as the replan brings an aircraft: {listing(saved)}.")
    sentences += [*_waiting_for_aircraft(result), *_too_late_to_fly(result)]
    if not result._orders.changes_nothing:
        sentences.append("Charge and duty time are not modelled: check both before giving these orders.")
    return sentences


def _waiting_for_aircraft(result: Replan) -> list[str]:
    """The new day timetables these later, although they have no order and cost nothing."""
    assert result.schedule is not None
    day, show = result.schedule.record.planned, brief(result.schedule.notation).format
    waiting = [
        f"{one.flight} from {show(leaves)}"
        for one in result.flights
        if one.ticks and (leaves := int(day.departure[day.rows[one.flight]])) > one.ticks[0]
    ]
    lead = "Waiting for the aircraft, within the lateness allowed and so at no cost"
    return [f"{lead}: {listing(waiting)}."] if waiting else []


def _too_late_to_fly(result: Replan) -> list[str]:
    """A cancellation that only the longest delay forces, as a ferry then flies the same way."""
    terms = result._situation.terms
    for ferry, one in product(result.ferries, (one for one in result.flights if one.ticks is None)):
        assert ferry.ticks is not None and one.planned_tick is not None
        delay = ferry.ticks[0] - one.planned_tick
        if one.stops == ferry.stops and terms.max_delay < delay < terms.cancel_cost:
            return [
                f"{ferry.flight} flies empty on the route of {one.flight}, which would by then be "
                f"{format_minutes(delay)} min late. A higher {Fix('max_delay').name} may save that flight."
            ]
    return []


def _missing_at_night(result: Replan) -> list[str]:
    """With swaps, any aircraft of the type will do, so the places that are short are named."""
    situation = result._situation
    places, aircraft = places_at_night(situation, result._orders), situation.aircraft
    if not situation.terms.swaps:
        away = [
            f"{name} ends at {places[name]}, not {one.night}"
            for name, one in aircraft.items()
            if places[name] != one.night
        ]
        return [f"Missing at night: {listing(away)}."] if away else []
    wanted = Counter((one.type, one.night) for one in aircraft.values())
    there = Counter((aircraft[name].type, port) for name, port in places.items())
    if wanted == there:
        return []

    def at(pools: Counter[tuple[str | None, str]]) -> str:
        return listing(
            [f"{number:,} {kind or 'aircraft'} at {port}" for (kind, port), number in pools.items()]
        )

    return [f"Missing at night: {at(wanted - there)}. Left over: {at(there - wanted)}."]
