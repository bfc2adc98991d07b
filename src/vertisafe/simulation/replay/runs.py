"""Many runs of one closure: fair ones for an estimate, and unfair ones for an audit."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.time import MINUTE, NEVER
from vertisafe.simulation.replay.aiming import aims
from vertisafe.simulation.replay.chains import Ints
from vertisafe.simulation.replay.flying import Failure, fly
from vertisafe.simulation.replay.orders import Stretch, Stretches
from vertisafe.simulation.replay.scene import Scene, Setting
from vertisafe.simulation.replay.story import Story, tell
from vertisafe.simulation.replay.travel import Sampled

Style = Literal["uniform", "extreme", "aimed"]
_MIX: tuple[Style, ...] = ("aimed", "extreme", "aimed", "uniform")


class Run(NamedTuple):
    time: int
    style: Style
    seed: int

    def fly(self, setting: Setting, grain: int = 1) -> Failure | None:
        scene = Scene(setting, self.time)
        if self.style != "aimed":
            return fly(scene, Sampled(setting.day, self.seed, self.style == "extreme", grain))
        return next(filter(None, (fly(scene, aim) for aim in aims(scene, Random(self.seed), grain))), None)

    def story(self, setting: Setting, keep_time: bool) -> Story:
        """Why this run fails, in the roundest numbers with which it still does."""
        for grain in (MINUTE, MINUTE // 10, MINUTE // 100, 1):
            time = self.time if keep_time else max(self.time // grain * grain, setting.day.now)
            alike = (time in setting.unsafe) == (self.time in setting.unsafe)
            if alike and (failure := self._replace(time=time).fly(setting, grain)):
                return tell(failure)
        raise ValueError("the run does not fail")


def fair_runs(times: Stretches, runs: int, rng: Random) -> Iterator[Run]:
    """Closure times uniform over `times`, and uniform delays and travel times."""
    starts, ends = times.edges[::2], times.edges[1::2]
    totals = list(accumulate(end - start for start, end in zip(starts, ends, strict=True)))
    for _ in range(runs):
        drawn = rng.randrange(totals[-1])
        span = bisect_right(totals, drawn)
        yield Run(ends[span] - (totals[span] - drawn), "uniform", rng.getrandbits(64))


def moments(setting: Setting) -> Ints:
    """The closure times at which an aircraft's possible outcomes or orders change, and the tick before."""
    day = setting.day
    visits = np.flatnonzero(setting.last_closed[day.flight] >= np.arange(len(day.flight)))
    visits = np.concatenate([visits, day.first[setting.groundable]])
    bounds = np.array([day.early[visits], day.latest[visits], day.first_out[visits], day.last_out[visits]])
    edges = np.array([day.now, *setting.orders.edges(), *setting.unsafe.edges], np.int64)
    outages = np.hstack(day.outages).ravel()
    outages = outages[outages < NEVER]
    changes = np.concatenate([*bounds, edges, outages, *_limits(setting)])
    changes = np.concatenate([changes, changes - 1])
    if setting.horizon is not None:  # Any window or outage then matters from when it comes into view.
        starts = np.concatenate([day.opens[setting.pads[day.port] < NEVER], outages])
        changes = np.concatenate([changes, starts - setting.horizon])
    times = np.sort(changes[changes >= day.now])
    return times[np.diff(times, prepend=-1) > 0]


def _limits(setting: Setting) -> Iterator[Ints]:
    """When a backup shuts, reopens or may go out of reach, and when a landing may meet a diversion's."""
    day = setting.day
    for spans in day.no_backup.values():
        yield np.array([time for span in spans for time in span if time < NEVER], np.int64)
    if any(link.reach for link in day.network.links):
        for visit in np.flatnonzero(setting.closed[day.port] & (day.stop > 0)).tolist():
            reaches = np.array([reach for _, reach in day.link_into(visit).reach], np.int64)
            yield day.first_out[visit - 1] + reaches
    for rate in day.rates.values():
        yield rate.starts - day.divert_time - rate.window + 1
        yield rate.ends


def within(times: Ints, spans: Stretches) -> NDArray[np.bool_]:
    return (np.searchsorted(np.array(spans.edges, np.int64), times, "right") % 2).astype(np.bool_)


def sharp_runs(times: Ints, runs: int, rng: Random) -> Iterator[Run]:
    """Every other run is aimed, at each of `times` in turn. The others take extreme or uniform times."""
    turns = rng.sample(range(len(times)), min(len(times), runs))
    for number in range(runs if turns else 0):
        style = _MIX[number % len(_MIX)]
        turn = turns[number // 2 % len(turns)] if style == "aimed" else rng.randrange(len(times))
        yield Run(int(times[turn]), style, rng.getrandbits(64))


def edit_times(times: Ints, edits: Sequence[Stretch], rng: Random) -> list[int]:
    """The closure times to try in edited stretches: the ends of each, then the moments in between."""
    ends = sorted({time for start, end in edits for time in (start, end - 1)})
    inside = sorted(set(times[within(times, Stretches(edits))].tolist()).difference(ends))
    return rng.sample(ends, len(ends)) + rng.sample(inside, len(inside))
