"""A margin is checked by removing that many pads, and one more."""

import pytest

import vertisafe
from tests.oracle.random_cases import random_case, random_closure
from tests.support import load
from vertisafe.engine import state


def without(network, port, pads):
    return network.with_pads({port: network.vertiport(port).pads - pads})


def test_the_example(example):
    margins = {closure.name: closure.margin for closure in vertisafe.verify(*example).closures}
    assert margins["v1"] is None
    assert margins["v5"] == (-1, "v4", 39.9)


@pytest.mark.parametrize("budget", [state.SEARCH_BUDGET, 0])
@pytest.mark.parametrize("case", ["worst", "best"])
def test_that_many_can_go_and_no_more(case, budget, monkeypatch):
    monkeypatch.setattr(state, "SEARCH_BUDGET", budget)
    seen = set()
    for seed in range(150 if budget else 40):
        data = random_case(seed, named=seed % 2 == 1, revisits=seed % 3 == 0)
        close = random_closure(
            seed, data["network"], data["flights"], several=seed % 4 == 0, partial=seed % 5 == 0
        )
        network, schedule = load(data)
        limited = [port for port in network.vertiports if port.pads is not None and port.id not in close]
        network = network.with_pads({port.id: port.pads + seed % 7 // 2 for port in limited})
        options = {"close": close, "case": case, "horizon": 4 if seed % 6 == 0 else None}
        (result,) = vertisafe.verify(network, schedule, **options).closures
        if result.margin is None:
            continue
        pads, port, at = result.margin
        seen.add(pads)
        if pads < 0:
            missing = [
                vertisafe.plan(network, schedule, at=time, **options).shortage for time in (at, *range(25))
            ]
            assert missing[0].missing_pads == max(found.missing_pads for found in missing if found) == -pads
            continue
        assert vertisafe.verify(without(network, port, pads), schedule, **options).safe
        assert not vertisafe.verify(without(network, port, pads + 1), schedule, at=at, **options).safe
        for other in result._question.tables(close).rulebook.ports[1:]:
            other = network.vertiports[other]
            if other.id not in close:
                assert vertisafe.verify(
                    without(network, other.id, min(pads, other.pads)), schedule, **options
                ).safe
    assert seen >= {-1, 0, 1, 2}
