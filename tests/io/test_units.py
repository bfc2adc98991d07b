"""Seconds that are read as minutes spread the flights out, and so can make a schedule look safe."""

import pandas as pd
import pytest

from vertisafe import InputError, InputWarning, load_demand, load_network, load_schedule
from vertisafe.io.vocabulary import header_unit
from vertisafe.model.time import MINUTE


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("departure (s)", "seconds"),
        ("DEP_SEC", "seconds"),
        ("departureSeconds", "seconds"),
        ("seconds since midnight", "seconds"),
        ("Off blocks [h]", "hours"),
        ("time_ms", "milliseconds"),
        ("ETD (hh:mm)", "hhmm"),
        ("departures", None),
        ("departure (min)", None),
        ("minutes past the hour", None),
        ("H departure", None),
    ],
)
def test_the_unit_of_a_header(header, unit):
    assert header_unit(header) == unit


@pytest.mark.parametrize(
    ("header", "cell", "unit"),
    [("dep_s", 29700, "seconds"), ("dep_h", 8.25, "hours"), ("ETD hhmm", 815, "hhmm")],
)
def test_bare_numbers_under_another_unit_need_the_option(network, header, cell, unit):
    def departures(cell, **options):
        rows = [{"route": "R1", header: cell}]
        return load_schedule(rows, network, columns={"departure": header}, **options).departure.tolist()

    with pytest.raises(InputError, match=f"--time-format {unit}"):
        departures(cell)
    assert departures(cell, time_format=unit) == departures("8:15") == [495 * MINUTE]
    assert departures(cell, time_format="minutes") == [cell * MINUTE]


def test_a_deadline_in_seconds(network):
    with pytest.raises(InputError, match="deadline: the header says seconds"):
        load_demand([{"route": "R1", "earliest": 5, "due_s": 900}], network, columns={"deadline": "due_s"})


def test_a_deadline_must_be_in_the_unit_of_the_departures(network):
    rows, columns = [{"route": "R1", "earliest": 300, "due_s": 900}], {"deadline": "due_s"}
    with pytest.raises(InputError, match="says seconds, but the departures are minutes"):
        load_demand(rows, network, columns=columns, time_format="minutes")
    assert load_demand(rows, network, columns=columns, time_format="seconds").deadline.tolist() == [
        15 * MINUTE
    ]


def test_travel_times_in_seconds(data):
    expected, links = load_network(data), pd.DataFrame(data["links"])
    data["links"] = links.assign(worst_s=links["max_time"] * 60).drop(columns="max_time")
    assert load_network(data, columns={"links.max_time": "worst_s"}) == expected


def test_durations_exported_as_milliseconds(network, file):
    with pytest.warns(InputWarning, match="20,625 days after time 0"):
        load_schedule(file('[{"route": "R1", "departure": 29700000}]', "flights.json"), network)
