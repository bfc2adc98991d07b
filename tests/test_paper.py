"""The paper's examples and results, and the places where it disagrees with itself (docs/paper.md)."""

import csv
import json

import numpy as np
import pytest

import vertisafe
from tests.support import load, named_case, outside, unsafe
from vertisafe.model.time import to_minutes, to_ticks
from vertisafe.reference.algorithm import change_points
from vertisafe.reference.legs import flown_routes, possible_backups
from vertisafe.reference.program import Program, Solver

every_method = pytest.mark.parametrize("method", ["sweep", "lp", "milp"])


def published(network, schedule, closed, method="sweep", **options):
    return vertisafe.verify(network, schedule, close=[closed], rules="published", method=method, **options)


# Example 1


def example_1(route, flights):
    """Flights a minute apart, one pad everywhere, and travel times fixed so that positions are known."""
    tables = named_case("twenty-flights")["network"]
    for link in tables["links"]:
        link["min_time"] = link["max_time"]
    for port in tables["vertiports"][1:]:
        port["pads"] = 1
    return load({"network": tables, "flights": [{"route": route, "departure": n} for n in range(flights)]})


@pytest.mark.parametrize(("route", "at", "stop"), [("R2", 5, "v2"), ("R2", 13, "v3"), ("R3", 13, "v4")])
def test_example_1_a_flight_short_of_the_last_link_holds_at_its_next_stop(route, at, stop):
    plan = vertisafe.plan(*example_1(route, 1), close="v5", at=at).to_dict()
    assert [hold["vertiport"] for hold in plan["holds"]] == [stop]
    assert plan["cancelled"] == plan["diversions"] == []


@pytest.mark.parametrize(("route", "at"), [("R1", 20), ("R2", 26)], ids=["v3-v6", "v5-v7"])
def test_example_1_two_links_are_not_affected(route, at):
    plan = vertisafe.plan(*example_1(route, 1), close="v5", at=at).to_dict()
    assert plan["verdict"] == "safe"
    assert plan["cancelled"] == plan["holds"] == plan["diversions"] == []


@pytest.mark.parametrize(
    ("route", "tail", "backups"), [("R2", "v3", ["v3", "v4"]), ("R3", "v4", ["v3", "v4", "v7"])]
)
def test_example_1_diversions_use_these_backups_and_no_other(route, tail, backups):
    network, schedule = example_1(route, len(backups))
    assert sorted(possible_backups(network.link_between[tail, "v5"], "v5")) == backups
    plan = vertisafe.plan(network, schedule, close="v5", at=22).to_dict()
    assert sorted(diversion["alternate"] for diversion in plan["diversions"]) == backups

    one_more = vertisafe.plan(*example_1(route, len(backups) + 1), close="v5", at=22).to_dict()
    assert one_more["verdict"] == "unsafe"
    assert sorted(one_more["shortage"]["vertiports"]) == backups
    assert one_more["shortage"]["missing_pads"] == 1


# Example 2


def example_2(third_departure, **pads):
    case = named_case("example-2-departs-10")
    case["flights"][2]["departure"] = third_departure
    network, schedule = load(case)
    return network.with_pads(pads), schedule


@every_method
@pytest.mark.parametrize("departure", [0, 3.9, 4, 4.000001, 5, 10, 30])
def test_example_2_with_v4_shut_at_15(method, departure):
    assert published(*example_2(departure), "v4", method, at=15).safe == (departure <= 4)
    assert published(*example_2(departure), "v4", method, at=15, case="best").safe
    assert published(*example_2(departure, v3=2), "v4", method, at=15).safe


@every_method
def test_example_2_a_third_pad_at_v2_makes_every_closure_safe(method):
    assert not vertisafe.verify(*example_2(10), rules="published", method=method).safe
    assert vertisafe.verify(*example_2(10, v2=3), rules="published", method=method).safe


@every_method
def test_example_2_last_claim_is_wrong(method):
    """From 8 until 12, S1 and S2 may both stay at v2, where S3 has yet to land."""
    assert unsafe(published(*example_2(10, v3=2), "v4", method)) == [[8, 12]]


def test_example_2_last_claim_fails_for_want_of_a_pad_at_v2():
    plan = vertisafe.plan(*example_2(10, v3=2), close="v4", at=9).to_dict()
    assert plan["verdict"] == "unsafe"
    assert (plan["shortage"]["vertiports"], plan["shortage"]["missing_pads"]) == (["v2"], 1)


# Theorem 1 against the paper's own rerouting rules


@every_method
def test_theorem_1_calls_an_unsafe_schedule_safe(method):
    network, schedule = load(named_case("passed-the-closed-port"))
    assert published(network, schedule, "C", method).safe
    assert unsafe(vertisafe.verify(network, schedule, close=["C"])) == [[2, 4]]


@every_method
def test_theorem_1_raises_a_false_alarm(method):
    network, schedule = load(named_case("hold-arrives-later"))
    assert unsafe(published(network, schedule, "C", method)) == [[0, 4]]
    assert vertisafe.verify(network, schedule, close=["C"]).safe


# The authors' schedules


def authors(flights):
    network = vertisafe.load_network(outside("paper", "network.json"))
    if flights >= 100:
        network = network.with_pads({v.id: v.pads + 10 for v in network.vertiports if v.pads is not None})
    return network, vertisafe.load_schedule(outside("paper", "schedules", f"flights-{flights}.csv"), network)


def expected(key):
    return json.loads(outside("paper", "expected.json").read_text())[key]


@pytest.mark.parametrize("flights", [20, *range(100, 1001, 100)])
def test_the_authors_schedules_overload_the_expected_vertiports(flights):
    result = vertisafe.verify(*authors(flights)).to_dict()
    overloaded = expected("overloaded_vertiports")[str(flights)]
    assert sorted({overload["vertiport"] for overload in result["overloads"]}) == overloaded
    assert (result["verdict"] == "infeasible") == bool(overloaded)


@pytest.mark.parametrize("method", ["sweep", "lp"])
def test_the_authors_twenty_flights(method):
    network, schedule = authors(20)
    for query in expected("twenty_flights"):
        if method == "sweep" or query["rules"] == "published":
            options = {"case": query["case"], "rules": query["rules"], "method": method}
            result = vertisafe.verify(network, schedule, close=[query["close"]], **options)
            assert unsafe(result) == query["unsafe"], query


def test_the_sweep_and_the_lp_agree_on_the_largest_feasible_schedule():
    sweep, lp = (unsafe(published(*authors(700), "v5", method)) for method in ("sweep", "lp"))
    assert sweep == lp != []


# The case study's plots


class AuthorsCounting:
    """What the authors' program counts with v5 closed, which is not what Theorem 1 says."""

    def __init__(self, network, schedule):
        self.network = network
        self.routes = list(flown_routes(network, schedule))
        self.windows = {v.id: {} for v in network.vertiports}
        for legs in self.routes:
            for leg in legs:
                self.windows[leg.e.destination].update(zip(leg.j, np.c_[leg.inf_M, leg.sup_M], strict=True))
        self.legs = []
        for legs in self.routes:
            heads = [leg.e.destination for leg in legs]
            self.legs += legs[: heads.index("v5") + 1] if "v5" in heads else []

    def booked(self, v, t):
        """Their N_R keeps cancelled and stopped flights: it drops only those at v5 at its latest landing."""
        starts = [start for start, _ in self.windows["v5"].values()]
        latest = max((start for start in starts if start <= t), default=-1)
        dropped = {j for j, (a, b) in self.windows["v5"].items() if a <= latest < b and t < max(starts)}
        kept = [window for j, window in self.windows[v].items() if j not in dropped]
        return max(sum(a <= x < b for a, b in kept) for x in [t, *(a for a, _ in kept if a > t)])

    def held(self, v, t):
        legs = [leg for leg in self.legs if leg.e.destination == v != "v5"]
        return sum(int(((t >= leg.L) & (t < leg.sup_M)).sum()) for leg in legs)

    def diverting(self, tail, t):
        """They count a flight even if it already has a pad held at a backup."""
        legs = [leg for leg in self.legs if (leg.e.origin, leg.e.destination) == (tail, "v5")]
        return sum(int(((t >= leg.L) & (t < leg.a)).sum()) for leg in legs)

    def program(self, t):
        links = [link for link in self.network.links if link.destination == "v5"]
        pairs = [(n, self.network.index[v]) for n, e in enumerate(links) for v in possible_backups(e, "v5")]
        # The plots show only the backups' shortages. Counted this way, v2 would be short too.
        backups = {v for e in links for v in possible_backups(e, "v5")}
        left = [
            v.pads - self.booked(v.id, t) - self.held(v.id, t) if v.id in backups else np.inf
            for v in self.network.vertiports
        ]
        return Program(
            *np.array(pairs).T, np.array([self.diverting(e.origin, t) for e in links]), np.array(left)
        )

    def failures(self):
        solver, points = Solver(integer=False), change_points(self.routes, "v5", "worst")
        failing = [not solver.feasible(self.program(t)) for t in points]
        edges = [to_minutes(points[n]) for n in np.flatnonzero(np.diff([False, *failing]))]
        return list(zip(edges[::2], edges[1::2], strict=True))


def test_the_plots_failures_come_from_the_authors_counting_and_not_from_theorem_1():
    network, schedule = authors(20)
    plotted = [(29.9, 31.3), (32.5, 33.9), (35.5, 37.3), (37.4, 43.5)]
    assert AuthorsCounting(network, schedule).failures() == plotted
    assert AuthorsCounting(network.with_pads({"v4": 8}), schedule).failures() == []
    assert published(network, schedule, "v5", "lp").safe


def test_the_plots_series_follow_from_the_schedule_in_96_of_98_rows():
    counting, solver = AuthorsCounting(*authors(20)), Solver(integer=False)
    rows = list(csv.DictReader(outside("paper", "figure.csv").read_text().splitlines()))
    differing = []
    for row in rows:
        t = to_ticks(row["start"])
        assert solver.feasible(counting.program(t)) == (row["failure"] == "0"), row
        assert counting.held("v3", t) == int(row["held_at_v3"]), row
        assert counting.booked("v3", t) == int(row["N_R_v3"]), row
        ours = counting.diverting("v3", t), counting.diverting("v4", t)
        theirs = int(row["diverting_e5"]), int(row["diverting_e6"])
        if ours != theirs:
            differing.append((float(row["start"]), float(row["end"]), ours, theirs))
    assert len(rows) == 98
    assert differing == [(52, 52.5, (1, 1), (2, 2)), (52.5, 53.5, (1, 1), (2, 2))]
