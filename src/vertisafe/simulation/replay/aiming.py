"""Delays and travel times chosen to crowd one vertiport at one instant, which chance would seldom do."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

import numpy as np

from vertisafe.simulation.replay.day import crowding, once_each
from vertisafe.simulation.replay.ground import Ground
from vertisafe.simulation.replay.landings import Landings
from vertisafe.simulation.replay.scene import NOWHERE, Scene
from vertisafe.simulation.replay.travel import Steered

Late = dict[int, tuple[int, int]]


def aims(scene: Scene, rng: Random, grain: int = 1) -> Iterator[Steered]:
    """The most dangerous travel times for each vertiport. A flight that lingers does so by `grain`."""
    day, setting = scene.day, scene.setting
    steering, diverting = _ways_to_halt(scene, grain)
    if NOWHERE in steering:
        yield Steered(day, steering.pop(NOWHERE))
    parked = np.bincount(day.port[day.first[scene.cancelled]], minlength=len(day.pads))
    for port, late in steering.items():
        parked[port] += len(late)
    tried = False
    for port in np.flatnonzero(day.busiest + parked > setting.pads).tolist():
        late = steering.get(port, {})
        if setting.closed[port] and not late:
            continue
        travel = Steered(day, late)
        halts = [
            halt._replace(port=port) if halt.port == NOWHERE and day.flight[halt.visit] in late else halt
            for halt in scene.halts(travel)
        ]
        ground = Ground(scene, halts, travel)
        visits = ground.expected(port)
        windows = ground.stays(port, visits, day.opens[visits], day.closes[visits])
        instants, loads = crowding(np.maximum(windows.starts, scene.time), windows.ends)
        if not len(over := instants[loads > setting.pads[port]]):
            continue
        instant, tried = int(over[rng.randrange(len(over))]), True
        visits = visits[(day.opens[visits] <= instant) & (instant < day.closes[visits])]
        visits = visits[~ground.stranded(visits)]
        short = instant - day.leaving(visits, day.first_out.take)
        lingering = {
            int(day.flight[visit]): (visit, _delay(scene, visit, need, grain))
            for visit, need in zip(day.ending(visits).tolist(), short.tolist(), strict=True)
            if need >= 0
        }
        yield Steered(day, lingering | late)
        if scene.improvised:  # The dispatcher has a way out unless the other backups fill up too.
            yield Steered(day, diverting | lingering | late)
    if not tried:
        yield Steered(day, diverting)
    for port in sorted(day.rates.keys() & steering.keys()):
        arriving = {flight: late for flight, late in steering[port].items() if flight in diverting}
        yield from _crowd_landings(scene, port, arriving, rng, grain)


def _crowd_landings(scene: Scene, port: int, arriving: Late, rng: Random, grain: int) -> Iterator[Steered]:
    """Times that put the diversions `arriving` in one window with as many planned landings as can be."""
    day, rate = scene.day, scene.day.rates[port]
    if not arriving or rate.busiest + len(arriving) <= rate.most:
        return
    travel = Steered(day, arriving)
    visits = Landings(scene, scene.halts(travel), travel).planned(port)
    starts, ends = np.maximum(day.early[visits], scene.time), day.latest[visits] + rate.window
    instants, loads = crowding(*once_each(day.owner[day.flight[visits]], starts, ends))
    over = instants[loads + len(arriving) > rate.most].tolist()
    instant = rng.choice(over or [scene.time])
    slow = {
        int(day.flight[visit]): (
            visit,
            _delay(scene, visit, instant - rate.window - int(day.early[visit]), grain),
        )
        for visit in visits[(starts <= instant) & (instant < ends)].tolist()
    }
    yield Steered(day, slow | arriving, land_at=instant)


def _ways_to_halt(scene: Scene, grain: int) -> tuple[dict[int, Late], Late]:
    """Per vertiport, the delays that make flights end up there; and those that make them divert at all."""
    day, time = scene.day, scene.time
    steering: dict[int, Late] = defaultdict(dict)
    diverting: Late = {}
    for flight, visits in zip(scene.flights.tolist(), scene.ahead, strict=True):
        origin = visits[0]
        if day.owner[flight] < day.fleet and time < day.latest[origin]:  # Cancelled, it keeps its pad.
            delay = _delay(scene, origin, time - int(day.early[origin]), grain)
            steering[int(day.port[origin])][flight] = origin, delay
        for visit in visits[1:]:
            if time < day.first_out[visit - 1]:
                break
            port, early, spread = int(day.port[visit]), int(day.early[visit]), int(day.spread[visit])
            leaves, closed = int(day.first_out[visit]), scene.setting.closed[port]
            if visit != visits[-1] and time < day.last_out[visit] and (early <= time or not closed):
                steering[port].setdefault(flight, (visit, _delay(scene, visit, time - leaves, grain)))
            if closed and time < early + spread:
                diverting[flight] = late = visit, _delay(scene, visit, time - early, grain)
                ordered = scene.ordered(visit)
                # The longest that it can have been in the air on this leg.
                takeoff = int(day.first_out[visit - 1])
                flown = min(time, early + int(day.slack[visit]) - 1) - takeoff
                backups = scene.backups(visit, flown)
                if ordered == NOWHERE and scene.improvised and backups:
                    for backup in backups:  # Holding there is surer: a dispatcher may pick another.
                        steering[backup].setdefault(flight, late)
                else:
                    steering[ordered][flight] = late
                    if ordered not in backups:
                        steering[NOWHERE][flight] = late
    return steering, diverting


def _delay(scene: Scene, visit: int, more_than: int, grain: int) -> int:
    most = int(scene.day.spread[visit] + scene.day.overstay[visit])
    return 0 if more_than < 0 else min(more_than + grain, most)
