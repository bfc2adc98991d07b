"""A failed run in the user's own names, with all that is needed to fly it again by hand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from vertisafe.model.time import to_minutes
from vertisafe.simulation.replay.chains import leading_to
from vertisafe.simulation.replay.flying import Failure
from vertisafe.simulation.replay.ground import OUTAGE
from vertisafe.simulation.replay.scene import NOWHERE

FailureKind = Literal["no pad", "no landing", "no row", "no backup", "out of reach", "shut"]


class Party(NamedTuple):
    """An aircraft that wants a pad from `since`, or lands then, in ticks."""

    flight: str
    aircraft: str | None
    doing: str
    """`diverted`, `holding`, `cancelled`, `grounded`, `parked`, `spare` or `as planned`."""
    since: int

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"since": to_minutes(self.since)}


class FlownLeg(NamedTuple):
    origin: str
    destination: str
    ticks: int


@dataclass(frozen=True)
class Story:
    """The closure happens at `closed_at`, and at `time` the last of `parties` cannot land. In ticks."""

    kind: FailureKind
    closed_at: int
    time: int
    vertiport: str | None
    pads: int | None
    parties: tuple[Party, ...]
    travel: Mapping[str, tuple[FlownLeg, ...]]
    """Of the parties, of each flight that may have had a closed stop ahead, and of those they wait for."""
    diversions: Mapping[str, tuple[int, str | None]]
    """Each diverted flight's leg and alternate."""
    late: Mapping[str, int] = field(default_factory=dict)
    """How long after its time a flight left, or would have, with any wait for its aircraft; if not 0."""
    out_of_use: int = 0
    """How many of `pads` outages take at `time`."""
    max_landings: int | None = None
    landing_window: int | None = None
    """With `max_landings`, the rate that `parties` exceed, if the kind is `no landing`."""
    flown: int | None = None
    """How long the flight has been on its leg, if the kind is `out of reach`."""

    @property
    def flight(self) -> str:
        return self.parties[-1].flight

    def to_dict(self) -> dict[str, Any]:
        limit: dict[str, Any] = {}
        if self.landing_window is not None:
            limit = {"max_landings": self.max_landings, "landing_window": to_minutes(self.landing_window)}
        if self.flown is not None:
            limit = {"flown": to_minutes(self.flown)}
        return {
            "kind": self.kind,
            "closed_at": to_minutes(self.closed_at),
            "flight": self.flight,
            "vertiport": self.vertiport,
            "time": to_minutes(self.time),
            "pads": self.pads,
            "out_of_use": self.out_of_use,
            "late": {flight: to_minutes(ticks) for flight, ticks in self.late.items()},
            "aircraft": [party.to_dict() for party in self.parties],
            "travel_times": {f: [to_minutes(leg.ticks) for leg in legs] for f, legs in self.travel.items()},
            "diversions": [
                {"flight": flight, "leg": leg, "alternate": alternate}
                for flight, (leg, alternate) in self.diversions.items()
            ],
        } | limit


def tell(failure: Failure) -> Story:
    scene, day = failure.scene, failure.scene.day
    schedule, names = day.schedule, [port.id for port in day.network.vertiports]
    halted: dict[int, str] = {halt.visit: halt.kind for halt in failure.halts}

    def party(visit: int, since: int) -> Party:
        flight = int(day.flight[visit])
        doing = "parked" if day.opener[visit] or day.turns[visit] or day.retires[visit] else "as planned"
        if failure.of_landings:
            doing = "as planned"
        elif day.stop[visit] == 0 and since == day.latest[visit]:
            doing = "grounded" if flight in scene.grounded else "cancelled"
        if doing == "as planned" and flight < len(schedule) and day.stop[visit] == day.stops[flight] - 1:
            route = schedule.routes[schedule.route[flight]]
            if route.ending:
                doing = "diverted" if route.diverted else "holding"
        return Party(
            schedule.flight_id(flight), schedule.aircraft_id(flight), halted.get(visit, doing), since
        )

    def legs(flight: int) -> tuple[FlownLeg, ...]:
        visits = day.first[flight] + np.arange(day.stops[flight])
        arrivals = failure.travel.times(visits)
        taken = (arrivals[1:] - failure.travel.leaves(visits)[:-1]).tolist()
        stops = schedule.routes[schedule.route[flight]].stops
        return tuple(map(FlownLeg, stops, stops[1:], taken))

    kind: FailureKind = "no pad"
    standing: list[Party] = []
    out_of_use = 0
    pads, rate, flown = None, None, None
    if failure.present is None:
        lost = failure.lost
        assert lost is not None
        stays = [(lost.visit, scene.time)]
        if lost.port != NOWHERE and day.is_shut(lost.port, scene.time):
            kind = "shut"
        elif not scene.backups(lost.visit):
            kind = "no backup"
        elif lost.port == NOWHERE and scene.in_reach(lost.visit, failure.travel):
            kind = "no row"
        else:
            kind, flown = "out of reach", scene.time - failure.travel.takeoff(lost.visit)
    else:
        stays = list(zip(failure.present.visits.tolist(), failure.present.starts.tolist(), strict=True))
        out_of_use = sum(visit == OUTAGE for visit, _ in stays)
        stays = [stay for stay in stays if stay[0] != OUTAGE]
        if failure.of_landings:
            kind, rate = "no landing", day.rates[failure.port]
        else:
            here = (one for one in schedule.parked if one.vertiport == names[failure.port])
            standing = [
                Party(one.flight, one.aircraft, "spare" if one.spare else "cancelled", 0) for one in here
            ]
            pads = int(scene.setting.pads[failure.port]) + len(standing)
        stays.sort(key=lambda stay: (stay[1], halted.get(stay[0]) == "diverted", stay[0]))
    told = np.array([visit for visit, _ in stays], np.int64)
    told = np.concatenate([told, day.ending(told), day.first[scene.flights]])
    # A take-off that is surely on time needs no telling.
    told = told[(day.stop[told] > 0) | (day.spread[told] > 0)]
    flights = np.union1d(day.flight[leading_to(told, day.depth)], scene.flights)
    delays = failure.travel.times(day.first[flights]) - schedule.departure[flights]
    return Story(
        kind,
        scene.time,
        failure.instant,
        None if failure.present is None else names[failure.port],
        pads,
        (*standing, *(party(*stay) for stay in stays)),
        {schedule.flight_id(flight): legs(flight) for flight in flights.tolist()},
        {
            schedule.flight_id(int(day.flight[visit])): (
                int(day.stop[visit]),
                None if port == NOWHERE else names[port],
            )
            for visit, doing, port, _ in failure.halts
            if doing == "diverted"
        },
        {
            schedule.flight_id(f): late
            for f, late in zip(flights.tolist(), delays.tolist(), strict=True)
            if late
        },
        out_of_use,
        rate.most if rate else None,
        rate.window if rate else None,
        flown,
    )
