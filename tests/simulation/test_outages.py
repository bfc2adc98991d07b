import pytest

from vertisafe import load_network, load_schedule, simulate


@pytest.mark.parametrize("pads", [5, "unlimited"])
@pytest.mark.parametrize(("until", "holds"), [("", False), (1, False), (None, True)])
def test_an_outage_counts_against_the_pads_left(tmp_path, pads, until, holds):
    network = load_network({
        "ground_time": 1,
        "vertiports": [{"id": "A", "pads": 1}, {"id": "B", "pads": pads}],
        "links": [{"from": "A", "to": "B", "min_time": 10, "max_time": 10}],
    })  # fmt: skip
    outages = None if until is None else [{"vertiport": "B", "start": 0, "end": until, "pads": 1}]
    schedule = load_schedule(
        [{"flight": "F1", "from": "A", "to": "B", "departure": 0}], network, outages=outages
    )
    playbook = tmp_path / "playbook.csv"
    playbook.write_text("closure,start,end,flight,leg,alternate\nB=1,0,10,F1,1,B\n")
    (replay,) = simulate(network, schedule, playbook=playbook, runs=50).closures
    assert (replay.story is None) == holds
