"""Seeded days of every kind that are small enough to try every remedy on, and tight enough to need one."""

from dataclasses import dataclass
from random import Random

import vertisafe
from tests.oracle.literal import peak_loads
from tests.oracle.live_days import begun, happenings, load_live
from tests.oracle.random_cases import random_case
from tests.oracle.timetable import Landings
from tests.support import load

SHARES = {"named": 0.5, "revisits": 0.4, "real_day": 0.5, "reach": 0.35, "rates": 0.35}


@dataclass
class TinyDay:
    network: vertisafe.Network
    schedule: vertisafe.Schedule
    options: dict
    features: set
    """What the day and its question have, for counting what a test has covered."""


def tiny_day(seed, flights):
    """By preference, a day that fails its question."""
    for attempt in range(8):
        day = _any_day(f"{seed}.{attempt}", flights)
        if not vertisafe.verify(day.network, day.schedule, **day.options):
            break
    return day


def _any_day(seed, flights):
    rng = Random(f"tiny {seed}")
    kinds = {kind: rng.random() < share for kind, share in SHARES.items()}
    case = random_case(seed, last_start=rng.choice([2, 6]), **kinds)
    if rng.random() < 0.5:  # Else the first few are mostly of one aircraft.
        case["flights"].sort(key=lambda flight: flight["departure"])
    del case["flights"][flights:]
    if is_live := rng.random() < 0.3:
        events = happenings(rng, case, surprises=0.2)
        reported = rng.choice([0, 0.7, 1])
        case = begun(case, rng.randint(0, 6), [event for event in events if rng.random() < reported])
    _tighten(rng, case)
    network, schedule = load_live(case) if is_live else load(case)
    options = _question(rng, network, schedule)
    has = {
        "named": schedule.names_aircraft,
        "live": is_live,
        "lateness": network.max_late,
        "outages": schedule.outages,
        "reach": any(link.reach for link in network.links),
        "rates": network.landing_windows,
        "at": "at" in options,
        "horizon": options["horizon"] is not None,
        "recover": options["recover"],
        "best": options["case"] == "best",
    }
    return TinyDay(network, schedule, options, {feature for feature in has if has[feature]})


def _tighten(rng, case):
    """Most vertiports get about what the day needs with nothing closed. Few links have no way back."""
    peaks, spare = peak_loads(**case), rng.choice([[0], [0, 1], [0, 0, 1, -1]])
    for port in case["network"]["vertiports"]:
        if port["pads"] != "unlimited":
            least = 1 if peaks[port["id"]] else rng.choice([0, 1, 1])
            port["pads"] = max(peaks[port["id"]] + rng.choice(spare), least)
        if "max_landings" in port:
            port["max_landings"] = max(peaks[Landings(port["id"])] + rng.choice(spare), 1)


def _question(rng, network, schedule):
    mode = rng.choice(["worst", "worst", "best", "recover", "recover"])
    options = {
        "case": "best" if mode == "best" else "worst",
        "recover": mode == "recover",
        "horizon": rng.choice([None, None, 0, 2, 5]),
    }
    if rng.random() < 0.8:
        ports = rng.sample(network.vertiports, rng.choice([1, 1, 1, 2]))
        options["close"] = [{port.id: int(port.pads != 0 and rng.random() < 0.2) for port in ports}]
    if rng.random() < 0.45:
        closures = vertisafe.verify(network, schedule, **options).closures
        now = schedule.now / 60e6
        unsafe = [(start, end or start + 9) for closure in closures for start, end in closure.unsafe]
        start, end = rng.choice(unsafe or [(now, now + 9)])
        options["at"] = start + rng.randrange(int(2 * (end - start))) / 2
    return options
