"""Remedies on days with shutdowns, spares and flights that end early."""

import itertools
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import vertisafe
from tests.oracle.shut_days import shut_day
from tests.support import load
from vertisafe.analysis.shortage import find_shortage
from vertisafe.model.facts import Shutdown
from vertisafe.model.schedule import Demand
from vertisafe.model.time import MINUTE, NEVER
from vertisafe.remedies.booking.bookings import Refused
from vertisafe.remedies.departed import departed
from vertisafe.remedies.worsening import why_worse

pytestmark = pytest.mark.filterwarnings("ignore:m.._time. flight")

NETWORK = {
    "ground_time": 10,
    "vertiports": [{"id": "A", "pads": 9}, {"id": "B", "pads": 1}, {"id": "C", "pads": 9}],
    "links": [
        {"from": "A", "to": "B", "min_time": 10, "max_time": 10},
        {"from": "B", "to": "A", "min_time": 10, "max_time": 10, "backups": ["C"]},
        {"from": "A", "to": "C", "min_time": 30, "max_time": 40, "backups": ["B"], "turn_back": False},
        {"from": "C", "to": "A", "min_time": 10, "max_time": 10},
    ],
}
AB, AC, BA, CA = ("A", "B"), ("A", "C"), ("B", "A"), ("C", "A")


def day(*flights, network=NETWORK, **facts):
    network = vertisafe.load_network(network)
    columns = ("flight", "origin", "destination", "departure", "aircraft")
    rows = [dict(zip(columns, flight, strict=False)) for flight in flights]
    return network, vertisafe.load_schedule(rows, network, time_format="minutes", **facts)


def shut(vertiport, start, end=None):
    return {"shutdowns": [{"vertiport": vertiport, "start": start, "end": end}]}


def random_day(seed):
    case, asked = shut_day(seed)
    options = {key: asked[key] for key in ("close", "horizon") if key in asked}
    return *load(case), options | {"recover": seed % 3 == 0}


def is_worse(before, after):
    """By full verifications of two days, of which the first is feasible."""
    if after.verdict == "infeasible":
        return True
    return any(
        not any(old[0] <= since and until <= old[1] for old in was.ticks.tolist())
        for was, now in zip(before.closures, after.closures, strict=True)
        for since, until in now.ticks.tolist()
    )


@pytest.mark.parametrize("seed", range(4, 20))
def test_a_booking_is_judged_as_a_full_verification_would(seed):
    (network, schedule, options), rng = random_day(seed), random.Random(seed)
    bookings = vertisafe.Bookings(network, schedule, allow_unsafe=True, **options)
    for number in range(4):
        link, time = rng.choice(network.links), schedule.now / MINUTE + rng.randrange(40) / 2
        way, own = (link.origin, link.destination), {"type": next(iter(link.types), None)}
        spares = [one.aircraft for one in schedule.fleet if one.vertiport == link.origin]
        own |= rng.choice([{}, {}, {"max_time": 12}, {"aircraft": rng.choice(["X", *spares])}])
        forced = bookings.copy()
        try:
            reason = bookings.why_not(way, time, **own)
            forced.add(f"N{number}", way, time, checked=False, **own)
            after = vertisafe.verify(network, forced.schedule, **options)
        except vertisafe.InputError:  # A wrong type, or a broken rotation.
            continue
        before = vertisafe.verify(network, bookings.schedule, **options)
        if f"N{number}" in [one.flight for one in after.barred]:
            assert reason
        if before.verdict != "infeasible" and not re.search(" is at |lengthen", reason or ""):
            assert bool(reason) == is_worse(before, after)
        if reason:
            first = next((time + n for n in range(16) if bookings.can_add(way, time + n, **own)), None)
            found = bookings.earliest_departure(way, time, **own)
            assert found == first or (first is None and found >= time + 16)
        else:
            bookings = forced


@pytest.mark.parametrize("seed", range(4, 12))
def test_a_day_is_worse_if_more_are_missing_at_some_closure_time(seed):
    (network, schedule, options), rng = random_day(seed), random.Random(seed)
    options["recover"], now = False, schedule.now / MINUTE
    bookings = vertisafe.Bookings(network, schedule, allow_unsafe=True, allow_deeper=False, **options)

    def missing(result):
        found = {}
        for closure in result.closures:
            for time in range(schedule.now, 60 * MINUTE, MINUTE // 2):
                if any(since <= time < until for since, until in closure.ticks.tolist()):
                    shortage = find_shortage(result.question, closure.closed, time)
                    found[closure.closed.name, time] = shortage.missing_pads
        return found

    link, time = rng.choice(network.links), now + rng.randrange(1, 20)
    way, own = (link.origin, link.destination), {"type": next(iter(link.types), None)}
    for number in range(3):
        old, admitted = bookings.schedule, bookings.can_add(way, time + number, **own)
        bookings.add(f"N{number}", way, time + number, checked=False, **own)
        assert admitted == (why_worse(network, old, bookings.schedule, **options) is None)
        before, after = (vertisafe.verify(network, one, **options) for one in (old, bookings.schedule))
        if before.verdict != "infeasible":
            was = missing(before)
            deeper = any(lacks > was.get(when, 0) for when, lacks in missing(after).items())
            assert admitted == (not deeper and not is_worse(before, after))


@pytest.mark.parametrize("recover", [False, True])
def test_a_deeper_shortage_is_refused_only_on_request(recover):
    given, terms = day(("F1", *AC, 480), ("F2", *AC, 480)), {"allow_unsafe": True, "recover": recover}
    assert vertisafe.Bookings(*given, **terms).can_add(AC, 480)
    strict = vertisafe.Bookings(*given, allow_deeper=False, **terms)
    assert "2 pads would be missing instead of 1" in strict.why_not(AC, 480)
    assert strict.earliest_departure(AC, 480) == 520


@pytest.mark.parametrize("seed", range(30))
def test_reports_given_one_by_one_make_the_day_that_is_loaded_with_them(seed):
    case, asked = shut_day(seed, undone=seed % 2 == 1)
    reports = sorted(case.get("events", ()), key=lambda report: report["time"])
    network, unreported = load(case | {"events": [], "now": 0})
    bookings = vertisafe.Bookings(network, unreported, allow_unsafe=True)
    for report in reports:
        bookings.report([report], now=report["time"])
    bookings.advance(case.get("now", 0))
    days = bookings.schedule, load(case | {"events": reports, "now": case.get("now", 0)})[1]
    told, loaded = (vertisafe.verify(network, one, close=asked["close"]) for one in days)
    assert (told.verdict, [one.unsafe for one in told.closures]) == (
        loaded.verdict,
        [one.unsafe for one in loaded.closures],
    )
    assert days[0].fleet == days[1].fleet


def test_a_spare_outlasts_a_report_that_strands_a_flight():
    fleet = [{"aircraft": "S", "vertiport": "B"}]
    bookings = vertisafe.Bookings(
        *day(("F1", *CA, 480, "N1"), ("F2", *AB, 520, "N1"), fleet=fleet), allow_unsafe=True
    )
    bookings.report([{"flight": "F1", "event": "landing", "time": 488, "vertiport": "C"}], now=490)
    assert (bookings.schedule.stranded, [one.aircraft for one in bookings.schedule.parked]) == (
        ("F2",),
        ["S"],
    )
    assert not bookings.can_add(AB, 600)


def test_a_cancelled_flights_id_may_be_booked_again_and_saved(tmp_path):
    network, schedule = day(("G", *CA, 480, "N1"))
    bookings = vertisafe.Bookings(network, schedule)
    bookings.cancel("G")
    bookings.add("G", AB, 600)
    vertisafe.save_day(network, bookings.schedule, tmp_path / "day.xlsx")
    saved = vertisafe.load_day(tmp_path / "day.xlsx")[1]
    assert (list(saved.rows), [one.aircraft for one in saved.parked]) == (["G"], ["N1"])


def test_an_aircraft_keeps_the_type_of_its_flights():
    slow = {"from": "B", "to": "A", "min_time": 30, "max_time": 30, "types": ["heavy"]}
    network = vertisafe.load_network(
        NETWORK | {"types": ["heavy", "light"], "links": [*NETWORK["links"], slow]}
    )
    flight = {"origin": "A", "destination": "B", "departure": 0, "aircraft": "N1", "type": "heavy"}
    bookings = vertisafe.Bookings(network, vertisafe.load_schedule([flight], network), allow_unsafe=True)
    with pytest.raises(vertisafe.InputError, match="is of type heavy, not light"):
        bookings.can_add(BA, 60, aircraft="N1", type="light")
    bookings.add("back", BA, 60, aircraft="N1", checked=False)
    assert bookings.schedule.to_frame()["type"].to_list() == ["heavy", "heavy"]


def test_a_shortage_is_deeper_even_if_another_stays_the_deepest():
    flights = [("F1", *AC, 480), ("F2", *AC, 480), *((f"G{n}", *AC, 515) for n in range(4))]
    (network, before), (_, after) = day(*flights), day(*flights, ("X", *AC, 470))
    assert "2 pads would be missing instead of 1" in why_worse(network, before, after)
    assert why_worse(network, after, before) is None


def test_whole_days_may_differ_in_their_shutdowns_and_outages():
    network, before = day(("F1", *AC, 480))
    outage = {"outages": [{"vertiport": "B", "start": 0, "end": None, "pads": 2}]}
    for facts, words in (
        (shut("C", 500), "C is shut"),
        (shut("B", 550), "if C closes"),
        (outage, "pads at B"),
    ):
        _, after = day(("F1", *AC, 480), **facts)
        assert words in why_worse(network, before, after)
        assert why_worse(network, after, after) is None
        assert why_worse(network, after, before) is None


def test_a_barred_flight_may_not_be_moved_to_another_barred_time():
    bookings = vertisafe.Bookings(*day(("F1", *AB, 480), **shut("B", 400, 600)), allow_unsafe=True)
    with pytest.raises(Refused, match="B is shut"):
        bookings.retime("F1", 500)
    assert bookings.can_add(CA, 700)
    bookings.retime("F1", 590)


def test_the_earliest_departure_is_found_however_long_the_wait():
    assert vertisafe.Bookings(*day(("F1", *AC, 480)), allow_unsafe=True).earliest_departure(AC, 480) == 520
    bookings = vertisafe.Bookings(*day(("F1", *CA, 0), **shut("B", 400, 9000)))
    assert bookings.earliest_departure(AB, 391, max_checks=1) is None
    assert bookings.earliest_departure(AB, 391) == 8990
    assert bookings.earliest_departure(AC, 330) == 9000  # Its only backup is shut.
    assert vertisafe.Bookings(*day(("F1", *CA, 0), **shut("B", 400))).earliest_departure(AB, 391) is None


def test_a_long_flight_makes_a_shutdown_count_for_longer():
    bookings = vertisafe.Bookings(*day(("F1", *AC, 480), **shut("B", 560, 600)), horizon=30)
    assert bookings.can_add(CA, 2000, max_time=40)
    assert "if C closes" in bookings.why_not(CA, 2000, max_time=41)


def test_a_spare_keeps_its_pad_until_it_is_booked_from_there():
    fleet = [{"aircraft": "S", "vertiport": "B"}]
    bookings = vertisafe.Bookings(*day(("F1", *CA, 0), fleet=fleet))
    assert bookings.earliest_departure(AB, 100) is None
    assert bookings.why_not(CA, 100, aircraft="S") == "aircraft S is at B."
    bookings.add("F2", BA, 200, aircraft="S")
    assert bookings.why_not(AB, 100, aircraft="S") == "aircraft S is at B."
    assert bookings.earliest_departure(AB, 100) == 200  # Until then, closing A would keep S at B.


def test_a_diversion_takes_the_pad_and_a_landing_as_planned_frees_it():
    bookings = vertisafe.Bookings(*day(("F1", *AC, 480, "N"), ("F2", *CA, 600, "N")), allow_unsafe=True)
    bookings.report([{"flight": "F1", "event": "divert", "vertiport": "B", "time": 490}], now=490)
    assert "F2" not in bookings
    assert "all pads at B" in bookings.why_not(AB, 700)
    with pytest.raises(Refused, match="already left"):
        bookings.cancel("F1")
    bookings.add("F3", CA, 800)
    bookings.advance(515)
    bookings.report([{"flight": "F1", "event": "landing", "vertiport": "C", "time": 515}])
    assert set(bookings.schedule.flight_ids) == {"F1", "F2", "F3"}
    assert bookings.can_add(AB, 700)


def test_a_spare_flies_as_its_type_also_on_a_link_for_that_type_alone():
    only_heavy = {"from": "B", "to": "C", "min_time": 5, "max_time": 5, "types": ["heavy"]}
    network = NETWORK | {"types": ["light", "heavy"], "links": [*NETWORK["links"], only_heavy]}
    fleet = [{"aircraft": "S", "vertiport": "B", "type": "heavy"}]
    network = vertisafe.load_network(network)
    flights = [{"origin": "C", "destination": "A", "departure": "00:00", "type": "light"}]
    bookings = vertisafe.Bookings(network, vertisafe.load_schedule(flights, network, fleet=fleet))
    assert bookings.can_add(("B", "C"), 100, aircraft="S")
    with pytest.raises(vertisafe.InputError, match="is of type heavy"):
        bookings.can_add(BA, 100, aircraft="S", type="light")


def test_pads_make_up_for_a_spare_and_not_for_a_barred_flight():
    found = vertisafe.fewest_pads(*day(("F1", *AC, 480), fleet=[{"aircraft": "S", "vertiport": "B"}]))
    assert found.extra == {"B": 1}
    found = vertisafe.fewest_pads(*day(("F1", *AC, 480), **shut("C", 500)))
    assert not found
    assert "C is shut" in found.reason


def test_repair_waits_for_a_reopening():
    assert vertisafe.repair(*day(("F1", *AB, 480), **shut("B", 400, 600))).delays == {"F1": 110}
    assert vertisafe.repair(*day(("F1", *AC, 480), **shut("B", 400, 600))).delays == {"F1": 120}
    for_good = day(("F1", *AB, 480), ("F2", *CA, 480), **shut("B", 400))
    found = vertisafe.repair(*for_good)
    assert (found.status, "B is shut" in found.reason) == ("impossible", True)
    assert vertisafe.repair(*for_good, allow_cancel=True).cancelled == ["F1"]


def test_a_day_with_a_diversion_is_repaired_but_for_its_alternate(tmp_path):
    flights = [("F1", *AC, 480, "N"), ("F2", *CA, 570, "N"), ("F3", *AB, 600, "N"), ("F4", *BA, 640, "N")]
    told = {"now": 495, "events": [{"flight": "F1", "event": "divert", "vertiport": "B", "time": 490}]}
    network, schedule = day(*flights, ("G", *AB, 600), **told)
    pads = vertisafe.fewest_pads(network, schedule)
    assert ("F1 is diverting to B" in pads.reason, pads.bare_legs) == (True, ())
    assert "F1 is diverting to B" in vertisafe.repair(network, schedule).reason
    found = vertisafe.repair(network, schedule, close="C")
    assert found.delays == {"G": 30}
    vertisafe.save_schedule(found.schedule, tmp_path / "day.csv", events=tmp_path / "events.csv")
    again = vertisafe.load_schedule(tmp_path / "day.csv", network, time_format="minutes", **told)
    assert (again.rows, again.departure.tolist()) == (found.schedule.rows, found.schedule.departure.tolist())


@pytest.mark.parametrize("seed", range(16))
def test_repair_is_the_best_of_all_delays(seed):
    network, schedule, options = random_day(seed)
    rng = random.Random(seed)
    waiting = np.flatnonzero(~departed(schedule) & (schedule.departure >= schedule.now)).tolist()
    free = rng.sample(waiting, min(2, len(waiting)))
    if free:  # Shut a stop or a backup of one that may move.
        route, time = schedule.routes[schedule.route[free[0]]], int(schedule.departure[free[0]])
        port = rng.choice(network.legs(route)[0].link.alternates)
        schedule = replace(
            schedule, shutdowns=(*schedule.shutdowns, Shutdown(port, time - 1, time + 2 * MINUTE))
        )
    fixed = [schedule.flight_id(row) for row in range(len(schedule)) if row not in free]
    found = vertisafe.repair(network, schedule, fixed=fixed, max_delay=4, time_limit=None, **options)

    def is_safe(delays):
        departure = schedule.departure.copy()
        departure[free] += np.array(delays, np.int64) * MINUTE
        moved = replace(schedule, departure=departure)
        if moved.rotations.order.tolist() != schedule.rotations.order.tolist():
            return False
        try:
            return vertisafe.verify(network, moved, **options).safe
        except vertisafe.InputError:
            return False

    choices = sorted(itertools.product(range(5), repeat=len(free)), key=sum)
    best = next((sum(delays) for delays in choices if is_safe(delays)), None)
    # On a live day, repair puts off a flight behind one that it moves, which verify does not ask for.
    if not (schedule.live and schedule.rotations.order.size and best):
        assert (found.status, found.total_delay) == ("impossible" if best is None else "proven", best)


@pytest.mark.parametrize("seed", range(16))
def test_a_request_gets_the_first_departure_that_verifies(seed):
    case, asked = shut_day(seed)
    flight = {key: value for key, value in case["flights"][0].items() if key != "aircraft"}
    network, one = load(case | {"flights": [flight], "events": None, "now": None})
    options = {"close": asked.get("close"), "recover": seed % 3 == 0}
    if not vertisafe.verify(network, one.take(np.arange(0), []), **options):
        with pytest.raises(vertisafe.InputError, match="do not fit"):
            vertisafe.schedule_demand(network, Demand(one, np.array([NEVER])), **options)
        return
    found = vertisafe.schedule_demand(network, Demand(one, np.array([NEVER])), **options)
    delayed = ((wait, replace(one, departure=one.departure + wait)) for wait in range(0, 45 * MINUTE, MINUTE))
    first = next(([wait] for wait, moved in delayed if vertisafe.verify(network, moved, **options)), [])
    assert found.waits == first or (not first and found.waits[0] >= 45 * MINUTE)


def test_repair_does_not_blame_a_flight_that_it_may_cancel():
    network, schedule = day(("F1", *AB, 0), ("F2", *AB, 1), ("F3", *CA, 60), **shut("C", 50))
    found = vertisafe.repair(network, schedule, fixed=["F1", "F2"], allow_cancel=True, close="A")
    assert found.status == "impossible"
    assert "B has 1 pad for 2 aircraft" in found.reason
    assert "F3" not in found.reason


@pytest.mark.parametrize(("event", "doing"), [("landing", "diverted"), ("hold", "holding")])
def test_a_shortage_does_not_call_an_early_end_planned(event, doing):
    network = vertisafe.load_network(NETWORK | {"routes": [{"id": "R", "stops": ["A", "B", "A"]}]})
    first = {"route": "R"} if event == "hold" else {"origin": "A", "destination": "C"}
    flights = [
        first | {"flight": "F1", "departure": 0},
        {"flight": "F2", "origin": "A", "destination": "C", "departure": 60},
    ]
    events = [
        {"flight": "F1", "event": "takeoff", "time": 0, "vertiport": None},
        {"flight": "F1", "event": "landing", "time": 10, "vertiport": "B"},
    ]
    if event == "hold":
        events.append({"flight": "F1", "event": "hold", "time": 10, "vertiport": None})
    schedule = vertisafe.load_schedule(flights, network, time_format="minutes", events=events, now=11)
    found = vertisafe.plan(network, schedule, close="C", at=63)
    assert [(row.flight, row.doing) for row in found.shortage.table()] == [("F1", doing), ("F2", "diverting")]
