"""A proof of least delay is only as good as the claim that shorter delays leave a conflict standing."""

import random
from dataclasses import replace

import numpy as np

import vertisafe
from tests.remedies.questions import random_question
from tests.support import load
from vertisafe._deadline import UNLIMITED
from vertisafe.analysis.question import ask
from vertisafe.model.time import LONGEST, MINUTE
from vertisafe.remedies.repair.delays import Delays


def check_against_verify(seed):
    data, options = random_question(seed)
    network, schedule = load(data)
    rng, size = random.Random(seed), len(schedule)
    delays = Delays(
        ask(network, schedule, **options), 1, np.full(size, LONGEST), np.zeros(size, bool), UNLIMITED
    )
    start = delays.resolve({row: rng.randrange(3) * MINUTE for row in range(size)})
    conflict, tried = delays.conflict(start), 0
    for _ in range(10 if conflict else 0):
        room = {row: min(conflict.exits.get(row, LONGEST), 25 * MINUTE) - 1 for row in range(size)}
        choice = delays.resolve(
            {row: start[row] + rng.choice([0, most, rng.randint(0, most)]) for row, most in room.items()}
        )
        if all(choice[row] - start[row] < needed for row, needed in conflict.exits.items()):
            assert not vertisafe.verify(
                network, replace(schedule, departure=schedule.departure + choice), **options
            )
            tried += 1
    return tried


def test_delays_short_of_the_exits_never_make_it_safe():
    assert sum(map(check_against_verify, range(60))) > 200
