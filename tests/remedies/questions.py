"""Seeded questions of every kind, for comparing remedies with plain enumeration."""

import random

from tests.oracle.random_cases import random_case, random_closure


def random_question(seed, *, named=None, flights=None):
    rng = random.Random(seed)
    data = random_case(
        seed, named=rng.random() < 0.5 if named is None else named, revisits=rng.random() < 0.5
    )
    data["flights"] = sorted(data["flights"], key=lambda flight: flight["departure"])[:flights]
    closure = random_closure(seed, data["network"], data["flights"], rng.random() < 0.4, rng.random() < 0.4)
    options = {
        "close": rng.choice([None, closure, closure]),
        "case": rng.choice(["worst", "worst", "best"]),
        "horizon": rng.choice([None, None, 2, 6]),
    }
    return data, options
