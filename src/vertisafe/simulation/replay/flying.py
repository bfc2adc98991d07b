"""One run: fly given travel times through the closure, and look for an aircraft that cannot land."""

from collections import deque
from typing import NamedTuple

import numpy as np

from vertisafe.simulation.replay.day import crowding
from vertisafe.simulation.replay.ground import Ground, Stays
from vertisafe.simulation.replay.landings import Landings
from vertisafe.simulation.replay.scene import NOWHERE, Halt, Scene
from vertisafe.simulation.replay.travel import Travel


def dispatch(scene: Scene, halts: list[Halt], travel: Travel) -> list[Halt]:
    """Give each diversion that has no order a backup, knowing the present but no time to come.

    As many as can get one that is sure to have room. The others get one with a pad free now, if any.
    """
    options = {n: scene.in_reach(h.visit, travel) for n, h in enumerate(halts) if h.port == NOWHERE}
    chosen = {n: ports[0] for n, ports in options.items() if ports}
    if any(len(ports) > 1 for ports in options.values()):
        ground = Ground(scene, halts, travel)
        wanted = sorted({port for ports in options.values() for port in ports})
        rooms = {port: _room(ground, port, len(options)) for port in wanted}
        if limited := scene.day.rates.keys() & wanted:
            landings = Landings(scene, halts, travel)
            for port in limited:
                sure, now = rooms[port]
                rooms[port] = min(sure, landings.room(port)), now
        chosen = _share_out(options, {p: r[0] for p, r in rooms.items()}, {p: r[1] for p, r in rooms.items()})
    return [halt._replace(port=chosen.get(n, halt.port)) for n, halt in enumerate(halts)]


def _room(ground: Ground, port: int, needed: int) -> tuple[int, int]:
    """The pads that are sure to stay free at `port`, and those free now; exact up to `needed`."""
    day, time, pads = ground.scene.day, ground.scene.time, int(ground.scene.setting.pads[port])
    if day.busiest[port] + ground.extra[port] + needed <= pads:
        return needed, needed
    visits = np.sort(ground.expected(port, needed))
    starts, ends = np.maximum(day.begins[visits], time + 1), day.closes[visits]
    due = np.flatnonzero(day.begins[visits] <= time)
    came, left = ground.actual(visits[due])
    landed = came <= time
    starts[due[landed]] = came[landed]
    # How late a parked or overdue aircraft will leave is not known until it has.
    parked = day.turns[visits[due]] | day.opener[visits[due]] | (day.overstay[visits[due]] > 0)
    known = landed & (~parked | (left <= time))
    ends[due[known]] = left[known]
    again = np.flatnonzero(np.diff(day.owner[day.flight[visits]]) == 0)
    starts[again + 1] = np.maximum(starts[again + 1], ends[again])  # One aircraft needs one pad.
    stays = ground.stays(port, visits, starts, ends)
    _, loads = crowding(stays.starts, stays.ends)
    return pads - int(loads.max(initial=0)), pads - int((stays.starts <= time).sum())


def _share_out(options: dict[int, list[int]], sure: dict[int, int], now: dict[int, int]) -> dict[int, int]:
    chosen: dict[int, int] = {}
    left = [flight for flight in options if not _place(flight, options, chosen, sure)]
    for port in chosen.values():
        now[port] -= 1
    for flight in left:
        if options[flight]:
            chosen[flight] = port = max(options[flight], key=lambda port: (now[port] > 0, sure[port]))
            now[port] -= 1
            sure[port] -= 1
    return chosen


def _place(flight: int, options: dict[int, list[int]], chosen: dict[int, int], room: dict[int, int]) -> bool:
    """Find `flight` a backup with room, moving others on to theirs if that makes some."""
    taker = dict.fromkeys(options[flight], flight)
    queue = deque(taker)
    while queue:
        port = queue.popleft()
        if room[port] > 0:
            room[port] -= 1
            while (mover := taker[port]) != flight:
                chosen[mover], port = port, chosen[mover]
            chosen[flight] = port
            return True
        for other in (other for other, at in chosen.items() if at == port):
            onward = [backup for backup in options[other] if backup not in taker]
            taker |= dict.fromkeys(onward, other)
            queue += onward
    return False


class Failure(NamedTuple):
    """At `instant`, `present` are too many for `port`. Or the diversion `lost` has nowhere to go."""

    scene: Scene
    travel: Travel
    halts: list[Halt]
    instant: int
    port: int = NOWHERE
    present: Stays | None = None
    of_landings: bool = False
    lost: Halt | None = None


def fly(scene: Scene, travel: Travel) -> Failure | None:
    halts = scene.halts(travel)
    if scene.improvised:
        halts = dispatch(scene, halts, travel)
    for halt in halts:
        if halt.kind == "diverted" and halt.port not in scene.in_reach(halt.visit, travel):
            return Failure(scene, travel, halts, scene.time, lost=halt)
    return _without_a_pad(scene, halts, travel) or _without_a_landing(scene, halts, travel)


def _without_a_landing(scene: Scene, halts: list[Halt], travel: Travel) -> Failure | None:
    if not scene.day.rates:
        return None
    landings = Landings(scene, halts, travel)
    for port in landings.at_risk():
        if found := landings.too_many(port):
            instant, present = found
            return Failure(scene, travel, halts, instant, port, present, of_landings=True)
    return None


def _without_a_pad(scene: Scene, halts: list[Halt], travel: Travel) -> Failure | None:
    ground = Ground(scene, halts, travel)
    for port in ground.at_risk():
        stays = ground.flown(port)
        if len(stays.visits) <= scene.setting.pads[port]:
            continue
        instants, loads = crowding(np.maximum(stays.starts, scene.time), stays.ends)
        if len(over := instants[loads > scene.setting.pads[port]]):
            there = (stays.starts <= over[0]) & (over[0] < stays.ends)
            return Failure(scene, travel, halts, int(over[0]), port, Stays(*(part[there] for part in stays)))
    return None
