"""The pads that flights which are not affected leave over."""

import numpy as np
from numpy.typing import NDArray

from vertisafe.model.network import Network
from vertisafe.reference.legs import Ints, Leg, approach, table


def _unaffected_from(legs: list[Leg], v_c: str) -> Ints | int:
    """The closure time from which each flight of a route is outside J*(v_c, t_c) of (9)."""
    if legs[0].e.origin == v_c:
        # The paper has no window at an origin: a flight is clear of it on departing.
        return legs[0].L
    inbound = approach(legs, v_c)
    return inbound[-1].sup_M if inbound else 0


class Capacity:
    """C_v - N_R(v, t_c, v_c) for every v, in O(n) per closure time."""

    def __init__(self, network: Network, routes: list[list[Leg]], v_c: str) -> None:
        self._C = np.array([np.inf if v.pads is None else v.pads for v in network.vertiports], np.float64)
        ends: dict[int, list[tuple[Ints | int, ...]]] = {}
        for legs in routes:
            since = _unaffected_from(legs, v_c)
            for leg in legs:
                v = network.index[leg.e.destination]
                if np.isfinite(self._C[v]):
                    ends.setdefault(v, []).extend([(leg.inf_M, -1, since), (leg.sup_M, 1, since)])

        # Windows are counted backwards from the end of time, so that only those after t_c are read.
        # Starts come first at a tie: a window that ends does not overlap one that starts then.
        self._events: dict[int, tuple[Ints, Ints, Ints]] = {}
        for v, blocks in ends.items():
            time, step, since = table(3, blocks)
            order = np.lexsort((step, -time))
            self._events[v] = -time[order], step[order], since[order]

    def left(self, t_c: int) -> NDArray[np.float64]:
        left = self._C.copy()
        for v, (negated_time, step, since) in self._events.items():
            later = negated_time.searchsorted(-t_c)
            in_J_p = since[:later] <= t_c
            left[v] -= (step[:later] * in_J_p).cumsum().max(initial=0)  # N_R of (12)
        return left
