import pytest

from vertisafe import InputError, load_network, load_schedule, verify
from vertisafe.io.names import Names


@pytest.fixture
def named(data):
    for port, name in zip(data["vertiports"], ["Harbour Pier", "a", "Park", "PARK"], strict=True):
        port["name"] = name
    return load_network(data)


def test_an_id_wins_over_a_name_and_a_shared_name_finds_nothing(named):
    names = Names.of_vertiports(named)
    assert [names.find(text) for text in ("harbour  pier", "a", "Park")] == ["A", "A", None]
    assert "more than one vertiport (Zürich Süd and 007)" in names.unknown("Park")
    assert names.near("Harbor Pier") == "Harbour Pier"


def test_a_closure_takes_names(named):
    schedule = load_schedule([{"route": "R1", "departure": 0}], named)
    by_name, by_id = (verify(named, schedule, close=close) for close in ("Harbour Pier=1+B", "A=1+B"))
    assert by_name.to_dict()["closures"] == by_id.to_dict()["closures"]
    with pytest.raises(InputError, match="more than one vertiport"):
        verify(named, schedule, close="Park")
