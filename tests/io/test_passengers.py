import warnings

import numpy as np
import pytest

from vertisafe import Bookings, load_network, load_schedule, save_schedule

NETWORK = load_network({
    "vertiports": [{"id": port, "pads": 9, "ground_time": 1} for port in "AB"],
    "links": [{"from": "A", "to": "B", "min_time": 5, "max_time": 6}],
})  # fmt: skip


def read(*cells, header="Pax"):
    rows = [{"from": "A", "to": "B", "departure": 20 * n, header: cell} for n, cell in enumerate(cells)]
    return load_schedule(rows, NETWORK)


@pytest.mark.parametrize("header", ["passengers", "Pax"])
def test_an_empty_cell_is_nobody(header):
    assert read("3", "", "4.0", header=header).passengers.tolist() == [3, 0, 4]


@pytest.mark.parametrize("cell", ["3+1", "-2", "1,5", "full", "1e99", "nan"])
def test_a_bad_cell_is_only_a_note(cell):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        schedule = read("3", cell)
    assert schedule.passengers.tolist() == [3, 0]
    assert any(f"'{cell}' in row 2" in note for note in schedule.reading.notes)


def test_a_column_without_counts_gives_none():
    assert read("", "").passengers is None
    assert read("3", header="Seats").passengers is None


def test_a_remark_among_the_counts_is_still_doubted():
    with pytest.warns(match="cancel"):
        read("3", "cancelled")


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_passengers_stay_with_their_flights(tmp_path, suffix):
    some = read("3", "1", "4").take(np.array([2, 0]), None)
    assert some.to_frame()["passengers"].to_list() == [4, 3]
    save_schedule(some, tmp_path / f"day.{suffix}")
    assert load_schedule(tmp_path / f"day.{suffix}", NETWORK).passengers.tolist() == [4, 3]


def test_bookings_keep_passengers():
    bookings = Bookings(NETWORK, read("3", "1", "4"))
    bookings.remove("F2")
    bookings.add("F4", ("A", "B"), 100)
    assert bookings.schedule.passengers.tolist() == [3, 4, 0]
