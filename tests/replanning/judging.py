"""Holds a replan against the judge, the literal model and trying every answer."""

from math import inf

import vertisafe
from tests.oracle import literal
from tests.oracle.every_replan import cheapest
from tests.oracle.replans import Rules, flown, judge, what_if
from tests.oracle.timetable import MINUTE, day_of
from tests.support import load
from vertisafe.model.schedule import UNSET


def replan(case, **more):
    return vertisafe.replan(*load(case), **case.get("terms", {}) | case.get("what_if", {}) | more)


def as_asked(case):
    """The day that is replanned, with the shutdown and the reports of a what-if."""
    return what_if(case, **case["what_if"]) if "what_if" in case else case


def orders(result):
    """That part of the JSON. All of it would take the verdict on a further closure."""
    kinds = "flights", "ferries", "diversions", "holds"
    return {kind: [one.to_dict() for one in getattr(result, kind)] for kind in kinds}


def changes_nothing(result):
    kept = all(one.delay == 0 and not one.swapped for one in result.flights)
    return bool(result) and kept and not (result.ferries or result.diversions or result.holds)


def as_case(case, schedule):
    """A new day in plain data."""
    record, rows = schedule.record, []
    day = record.planned
    routes = {route["id"] for route in case["network"].get("routes", [])}
    for name, row in day.rows.items():
        route = day.routes[day.route[row]]
        way = (
            {"route": route.id}
            if route.id in routes
            else {"origin": route.stops[0], "destination": route.stops[1]}
        )
        own = (
            {}
            if day.own_times is None
            else dict(zip(day.own_times.dtype.names, day.own_times[row].item(), strict=True))
        )
        rows.append(
            {"flight": name, "departure": int(day.departure[row]) / MINUTE, "aircraft": day.aircraft_id(row)}
            | {"type": route.type, "status": "cancelled" if name in record.cancelled else None}
            | {key: time / MINUTE for key, time in own.items() if time != UNSET}
            | way
        )
    return case | {
        "flights": rows,
        "fleet": [{"aircraft": a.aircraft, "vertiport": a.vertiport, "type": a.type} for a in day.fleet],
        "events": [
            {
                "flight": r.flight,
                "leg": r.leg,
                "event": r.event,
                "time": r.time / MINUTE,
                "vertiport": r.vertiport,
            }
            for r in record.reports
        ],
    }


def nothing_wrong(case):
    """Whether the literal model finds the day feasible, with an aircraft for each flight that is to fly."""
    flying = {flight.id for aircraft in flown(case) for flight in aircraft.flights}
    rows = [row for row in case["flights"] if row.get("status") != "cancelled"]
    standing = [{"aircraft": name, "vertiport": tail.start} for name, tail in Rules(case).tails.items()]
    network = {"divert_time": 0} if not rows else {}
    day = day_of(case | {"flights": rows, "fleet": standing, "network": network | case["network"]})
    return (
        len(flying) == len(rows)
        and not literal.barred(day["network"], day["flights"])
        and not literal.overloaded(**day)
    )


def none_must_wait(case):
    """Whether each flight that has not left can still leave within its planned span."""
    rules = Rules(case)
    flights = [flight for aircraft in flown(case) for flight in aircraft.flights if flight.id in rules.open]
    return all(
        rules.now <= flight.departure
        and flight.last_out <= rules.spanned(flight, flight.departure, rules.lateness[flight.id]).last_out
        for flight in flights
    )


def check_answer(case, result):
    """The new day keeps the rules, costs what is said, and is feasible."""
    if not (changes_nothing(result) and nothing_wrong(case) and none_must_wait(case)):
        assert judge(case, orders(result)) == result.cost
    assert nothing_wrong(as_case(case, result.schedule))
    assert result.optimal == (result.bound == result.cost)


def check_against_every_answer(case):
    """Returns the result."""
    day, result, hurried = as_asked(case), replan(case), replan(case, time_limit=0)
    least, fewest_ferries = cheapest(day)
    if nothing_wrong(day) and none_must_wait(day):  # It may stay as it is, even if its spans would not fit.
        least, fewest_ferries = min((least, fewest_ferries), (cost_of_leaving_alone(day), 0))
        assert changes_nothing(result) or least < cost_of_leaving_alone(day)
    if least == inf:
        assert result.verdict == "none"
        assert result.reason
        assert not hurried
        return result

    assert (result.verdict, result.cost) == ("replanned", least)
    assert len(result.ferries) == fewest_ferries
    assert result.bound <= least
    assert hurried.verdict != "none"
    assert hurried.bound <= least
    for one in filter(None, (result, hurried)):
        check_answer(day, one)
    assert orders(replan(case)) == orders(result)
    assert changes_nothing(vertisafe.replan(result.question.network, result.schedule, **case["terms"]))
    return result


def cost_of_leaving_alone(case):
    rules = Rules(case)
    return rules.loss_cost({rules.owner(own.flights[0].id): own.flights for own in flown(case)})
