"""The search on knapsacks. Unlike on most days, their best answer needs arcs that the relaxation rejects."""

import math
from itertools import product

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.replanning.arcs import ARC, FLIES
from vertisafe.replanning.chains import Chains, entries_of
from vertisafe.replanning.search import cheapest

GROUPS, CHOICES = 4, 4


def test_the_bound_holds_for_the_arcs_that_were_left_out():
    arcs = np.arange(GROUPS * CHOICES)
    every = [list(choice) for choice in product(*arcs.reshape(GROUPS, CHOICES))]
    for seed in range(12):
        rng = np.random.default_rng(seed)
        costs, sizes, caps = (
            rng.integers(0, 40, len(arcs)),
            rng.integers(1, 9, (2, len(arcs))),
            np.array([15, 15]),
        )
        table = np.array([(FLIES, arc, arc // CHOICES, costs[arc], 1, 0, 0) for arc in arcs], ARC)
        entries = entries_of(np.tile(arcs, 2), np.repeat([0, 1], len(arcs)), 0, sizes.ravel())
        found = cheapest(table, Chains.of(entries, caps), np.zeros_like(arcs), Deadline.after(math.inf))
        fitting = [costs[choice].sum() for choice in every if (sizes[:, choice].sum(axis=1) <= caps).all()]
        cost = math.inf if found.taken is None else costs @ found.taken
        assert cost == found.bound == min(fitting, default=math.inf), seed
