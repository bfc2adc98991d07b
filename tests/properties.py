"""What must hold of every case. Each property takes a `Trial` and a `Random`."""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property

from hypothesis import HealthCheck, Phase, assume, settings

import vertisafe
from tests.oracle import flying, literal
from tests.oracle.timetable import MINUTE, Landings, fleet, stops
from tests.support import certified, load, unsafe

CASES = ("worst", "best")

# A smaller seed is not a smaller case, so shrinking would only cost time.
SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.too_slow],
)


@dataclass(frozen=True)
class Trial:
    network: dict
    flights: list
    close: dict
    rules: str = "standard"
    horizon: int | None = None
    outages: list | tuple = ()

    @property
    def question(self):
        return self.network, self.flights, self.close

    @property
    def options(self):
        return {"rules": self.rules, "horizon": self.horizon}

    @property
    def terms(self):
        """What the literal model takes besides the question."""
        return self.options | {"outages": self.outages}

    @cached_property
    def inputs(self):
        return load(vars(self))

    def result(self, case):
        return vertisafe.verify(*self.inputs, close=[self.close], case=case, **self.options)

    def verify(self, case):
        return unsafe(self.result(case))

    def plans(self, rng):
        """The product's worst-case (time, plan, alternates) at a few times when something is flying."""
        flights = [flight for aircraft in fleet(self.network, self.flights) for flight in aircraft.flights]
        busy = {t for f in flights for t in range(f.departure // MINUTE, stops(f)[-1].last_out // MINUTE)}
        for t in rng.sample(sorted(busy), min(len(busy), 4)):
            plan = vertisafe.plan(*self.inputs, close=self.close, at=t, **self.options).to_dict()
            alternates = {(d["flight"], d["leg"]): d["alternate"] for d in plan["diversions"]}
            yield t, plan, alternates


def within(inner, outer):
    def end(interval):
        return float("inf") if interval[1] is None else interval[1]

    return all(any(big[0] <= small[0] and end(small) <= end(big) for big in outer) for small in inner)


def verify_equals_the_literal_model_and_is_certified(trial, rng):
    for case in CASES:
        result = trial.result(case)
        assert unsafe(result) == literal.unsafe_times(*trial.question, case=case, **trial.terms), case
        if (case, trial.rules) == ("worst", "standard"):
            certified(result)


def plan_agrees_with_the_literal_model(trial, rng):
    for t, plan, alternates in trial.plans(rng):
        safe = plan["verdict"] == "safe"
        assert safe == literal.safe_at(*trial.question, t, **trial.terms), t
        holds = {(hold["flight"], hold["leg"], hold["vertiport"]) for hold in plan["holds"]}
        orders = holds, set(plan["cancelled"]), set(plan["may_be_cancelled"])
        assert orders == literal.orders(*trial.question, t), t
        if safe:
            assert alternates.keys() == literal.diversions(*trial.question, t).keys(), t
            assert literal.plan_fits(*trial.question, t, alternates, **trial.terms), (t, alternates)


def a_plan_called_safe_never_overflows(trial, rng):
    trial = replace(trial, rules="standard")  # the published rules are known to break this
    for t, plan, alternates in trial.plans(rng):
        if plan["verdict"] == "safe":
            found = flying.overflows(*trial.question, t, alternates, trial.horizon, outages=trial.outages)
            assert found == [], (t, alternates)


def worst_case_safe_implies_best_case_safe(trial, rng):
    assert within(trial.verify("best"), trial.verify("worst"))


def more_pads_never_hurt(trial, rng):
    network = deepcopy(trial.network)
    for vertiport in rng.sample(network["vertiports"], 2):
        if vertiport["pads"] != "unlimited":
            vertiport["pads"] += 1
    case = rng.choice(CASES)
    assert within(replace(trial, network=network).verify(case), trial.verify(case))


def a_margin_can_go_and_no_more(trial, rng):
    options = {"close": [trial.close], "case": rng.choice(CASES), **trial.options}
    (result,) = vertisafe.verify(*trial.inputs, **options).closures
    if not result.safe:
        return
    for key, margin in ("pads", result.margin), ("max_landings", result.landing_margin):
        if margin is None:
            continue
        spare, port, at = margin
        if key == "pads" and port in trial.close:
            continue  # Its pads left count, not its pads.

        def without(number, key=key, port=port):
            ports = [
                v | {key: v[key] - number} if v["id"] == port else v for v in trial.network["vertiports"]
            ]
            return trial.network | {"vertiports": ports}, trial.flights, trial.close

        terms = trial.terms | {"case": options["case"]}
        assert literal.unsafe_times(*without(spare), **terms) == [], (key, margin)
        network, flights, close = without(spare + 1)
        infeasible = literal.overloaded(network, flights, trial.outages)
        assert infeasible or not literal.safe_at(network, flights, close, at, **terms), (key, margin)


def more_backups_never_hurt(trial, rng):
    network = deepcopy(trial.network)
    for link in network["links"]:
        extra = rng.choice(network["vertiports"])["id"]
        if extra == link["from"]:
            link["turn_back"] = True
        elif extra not in (link["to"], *link["backups"]):
            link["backups"].insert(0, extra)
    case = rng.choice(CASES)
    assert within(replace(trial, network=network).verify(case), trial.verify(case))


def more_lateness_never_helps_the_worst_case(trial, rng):
    trial = replace(trial, rules="standard")  # the published rules know no lateness
    network, flights = deepcopy(trial.network), deepcopy(trial.flights)
    for row in rng.sample([network, *flights], 2):
        row["max_late"] = row.get("max_late", network.get("max_late", 0)) + rng.choice([0.5, 1, 5])
    # An infeasible day has no unsafe times to compare, so add the pads that it needs to both.
    peaks = literal.peak_loads(network, flights, trial.outages)
    for vertiport in network["vertiports"]:
        if vertiport["pads"] != "unlimited":
            vertiport["pads"] = max(vertiport["pads"], peaks[vertiport["id"]])
        if "max_landings" in vertiport:
            vertiport["max_landings"] = max(vertiport["max_landings"], peaks[Landings(vertiport["id"])])
    before = replace(trial, network=trial.network | {"vertiports": network["vertiports"]})
    assert within(before.verify("worst"), replace(trial, network=network, flights=flights).verify("worst"))


def shifting_departures_shifts_the_answer(trial, rng):
    shift, case = rng.choice([0.1, 7, 1440.3]), rng.choice(CASES)
    flights = [row | {"departure": row["departure"] + shift} for row in trial.flights]
    outages = [
        row | {key: row[key] + shift for key in ("start", "end") if row[key] is not None}
        for row in trial.outages
    ]
    # A named aircraft that left at 0 now needs a pad until it leaves.
    assume(not literal.overloaded(trial.network, flights, outages))
    # Closure times before `shift` are new and have nothing to be compared with.
    shifted_back = [
        [max(0, round(start - shift, 6)), None if end is None else round(end - shift, 6)]
        for start, end in replace(trial, flights=flights, outages=outages).verify(case)
        if end is None or round(end - shift, 6) > 0
    ]
    assert shifted_back == trial.verify(case)


def reordering_rows_changes_nothing(trial, rng):
    network, flights = deepcopy(trial.network), list(trial.flights)
    backups = [link["backups"] for link in network["links"]]
    for rows in flights, network["vertiports"], network["links"], network["routes"], *backups:
        rng.shuffle(rows)
    case = rng.choice(CASES)
    assert replace(trial, network=network, flights=flights).verify(case) == trial.verify(case)


PROPERTIES = [
    verify_equals_the_literal_model_and_is_certified,
    plan_agrees_with_the_literal_model,
    a_plan_called_safe_never_overflows,
    worst_case_safe_implies_best_case_safe,
    more_pads_never_hurt,
    a_margin_can_go_and_no_more,
    more_backups_never_hurt,
    more_lateness_never_helps_the_worst_case,
    shifting_departures_shifts_the_answer,
    reordering_rows_changes_nothing,
]
