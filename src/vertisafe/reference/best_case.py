"""Theorem 2: one variable N(j, v) per definitely affected flight and vertiport it may end at."""

import numpy as np

from vertisafe.model.network import Network
from vertisafe.reference.capacity import Capacity
from vertisafe.reference.legs import Ints, Leg, approach, possible_backups, table
from vertisafe.reference.program import Program


class Theorem2:
    """Constraints (21) to (23) for one v_c."""

    def __init__(self, network: Network, routes: list[list[Leg]], v_c: str) -> None:
        self._capacity = Capacity(network, routes, v_c)
        flights: list[tuple[Ints | int, ...]] = []
        choices: list[tuple[Ints | int, ...]] = []
        for legs in routes:
            if inbound := approach(legs, v_c):
                first, last = inbound[0], inbound[-1]
                flights.append((first.j, first.L, last.inf_M))
                for leg in inbound:
                    # (24), cut off where the flight leaves J^m.
                    U_hat = np.minimum(leg.sup_M, last.inf_M)
                    choices += [(leg.j, network.index[v], leg.L, U_hat) for v in possible_backups(leg.e, v_c)]
        self._flights, self._choices = table(3, flights), table(4, choices)

    def program(self, t_c: int) -> Program:
        left = self._capacity.left(t_c)

        j, delta, inf_M = self._flights
        J_m = np.sort(j[(delta <= t_c) & (t_c < inf_M)])  # (20)

        # (23): a pair bounded by 0 has no variable, and (22) bounds the others by 1.
        j, v, L, U_hat = self._choices
        possible = (t_c >= L) & (t_c < U_hat)
        pairs = np.unique(J_m.searchsorted(j[possible]) * len(left) + v[possible])
        source, v = np.divmod(pairs, len(left))
        return Program(source, v, alpha=np.ones(len(J_m), np.int64), beta=left)  # (22), (21)
