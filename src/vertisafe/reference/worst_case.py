"""Theorem 1: one variable N(e, v) per link into the closed vertiport and possible backup."""

import numpy as np

from vertisafe.model.network import Network
from vertisafe.reference.capacity import Capacity
from vertisafe.reference.legs import Ints, Leg, approach, possible_backups, table
from vertisafe.reference.program import Program


class Theorem1:
    """Constraints (13) to (17) for one v_c.

    Only links up to v_c are counted: those beyond it are "not affected" in Table I. On the rest, t_c in
    [L, U) already puts a flight among the possibly affected and not cancelled ones of (11).
    """

    def __init__(self, network: Network, routes: list[list[Leg]], v_c: str) -> None:
        self._capacity = Capacity(network, routes, v_c)
        self._E_vc = [e for e in network.links if e.destination == v_c]  # (4)
        # (16): a pair outside B(e, v_c) has no variable.
        pairs = [
            (row, network.index[v]) for row, e in enumerate(self._E_vc) for v in possible_backups(e, v_c)
        ]
        self._source, self._v = np.array(pairs, np.int64).reshape(-1, 2).T

        holds: list[tuple[Ints | int, ...]] = []
        diversions: list[tuple[Ints | int, ...]] = []
        for legs in routes:
            if inbound := approach(legs, v_c):
                *before, last = inbound
                backups = possible_backups(last.e, v_c)
                # U of (19) is the latest leaving, or at v_c the latest arrival.
                diversions.append((last.j, self._E_vc.index(last.e), last.L, last.a))
                for leg in before:
                    in_E_j = leg.e.destination in backups  # (7)
                    holds.append((leg.j, network.index[leg.e.destination], in_E_j, leg.L, leg.sup_M))
        self._holds, self._diversions = table(5, holds), table(4, diversions)
        self._flights = sum(len(legs[0].j) for legs in routes)

    def program(self, t_c: int) -> Program:
        left = self._capacity.left(t_c)

        j, head, in_E_j, L, U = self._holds
        holding = np.flatnonzero((t_c >= L) & (t_c < U))
        fixed = np.bincount(head[holding], minlength=len(left))  # (15)
        has_backup_pad = np.zeros(self._flights, bool)
        has_backup_pad[j[holding[in_E_j[holding] == 1]]] = True

        j, e, L, U = self._diversions
        diverting = (t_c >= L) & (t_c < U) & ~has_backup_pad[j]
        alpha = np.bincount(e[diverting], minlength=len(self._E_vc))  # (14)
        return Program(self._source, self._v, alpha, beta=left - fixed)  # (13)
