import pytest

import vertisafe
from vertisafe.model.time import MINUTE


@pytest.mark.parametrize(
    ("departure", "start", "time_format"),
    [("00:00", "-90", None), ("0", "-90", "minutes"), ("0000", "-0130", "hhmm")],
)
def test_a_saved_shutdown_keeps_its_start_before_the_day(tmp_path, departure, start, time_format):
    ports, link = [{"id": "A", "pads": 1}, {"id": "B", "pads": 1}], {"from": "A", "to": "B"}
    network = vertisafe.load_network(
        {"ground_time": 5, "vertiports": ports, "links": [link | {"min_time": 8, "max_time": 10}]}
    )
    flights = [{"flight": "F1", "origin": "A", "destination": "B", "departure": departure}]
    shut = [{"vertiport": "A", "start": start}]
    schedule = vertisafe.load_schedule(flights, network, shutdowns=shut, time_format=time_format)
    vertisafe.save_schedule(schedule, tmp_path / "f.csv", shutdowns=tmp_path / "s.csv")
    back = vertisafe.load_schedule(flights, network, shutdowns=tmp_path / "s.csv", time_format=time_format)
    assert [one.start for one in back.shutdowns] == [-90 * MINUTE]
    assert vertisafe.verify(network, back).verdict == "infeasible"
