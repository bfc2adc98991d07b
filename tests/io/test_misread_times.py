"""Day marks, other units and placeholders: each is read as meant, doubted or refused."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from vertisafe import InputError, load_network, load_schedule
from vertisafe.io import InputWarning
from vertisafe.io.playbook import read_playbook
from vertisafe.io.tables.table import Table
from vertisafe.io.times.departures import read_departures
from vertisafe.io.times.parsing import instant_doubt, parse_instant
from vertisafe.model.notices import Notices
from vertisafe.model.time import MINUTE

FAULTS = Path(__file__).parents[1] / "faults"
LONDON = {"zone": "Europe/London"}
MARKS = ["+1", " +1", " + 1", "(+1)", " (+1)", " [+1]", "+1d", " +1 day", "⁺¹", "+¹", " D+1", " (next day)"]


def read(cells, dates=None, **options):
    texts, problems = pl.Series(list(map(str, cells))), Notices()
    table = Table(("departure",), (texts,), np.arange(1, len(texts) + 1))
    dates = dates and pl.Series([dates] * len(texts))
    ticks, notation = read_departures(table, texts, problems, dates=dates, **options)
    problems.raise_if_any()
    return (ticks / MINUTE).tolist(), notation, " ".join(doubt.message for doubt in problems.doubts)


def fault(name, flights):
    return load_schedule(FAULTS / name / flights, load_network(FAULTS / name / "net.yaml"))


@pytest.mark.parametrize("mark", MARKS)
@pytest.mark.parametrize("options", [{}, {"dates": "2026-05-01"}, {"dates": "2026-05-01", **LONDON}])
def test_a_day_mark_is_the_next_day(mark, options):
    for first, second, more in [("23:50", "00:30", {}), ("2350", "0030", {"time_format": "hhmm"})]:
        minutes, notation, doubts = read([first, second + mark], **options, **more)
        assert (minutes, doubts) == ([1430, 1470], "")
        assert parse_instant(second + mark, notation) == 1470 * MINUTE


@pytest.mark.parametrize(
    ("cells", "options", "expected", "doubt"),
    [
        ("23:50-1|00:30", {"dates": "2026-05-01"}, [1430, 1470], ""),
        ("11:50 PM|12:30 AM +1", {}, [1430, 1470], ""),
        ("23:50Z|00:30Z+1", {"dates": "2026-05-01"}, [1430, 1470], ""),
        ("2026-05-01 23:50|2026-05-01 00:30+1", {}, [1430, 1470], ""),
        ("2026-05-01 23:50|2026-05-01 00:30+1", LONDON, [1430, 1470], "read as days"),
        ("2026-01-01T08:00+01|2026-01-01T09:00+0100|2026-01-01 10:00 UTC+1", LONDON, [420, 480, 540], ""),
        ("08:00-5|09:00-5", {"dates": "2026-01-01", **LONDON}, [780, 840], ""),
        ("08:00+1|09:00+1", {"dates": "2026-01-01", **LONDON}, [420, 480], "read as a UTC offset"),
        ("08:00|09:00+01", {"dates": "2026-01-01", **LONDON}, [480, 480], "read as a UTC offset"),
        ("2026-10-25 00:30|2026-10-25 01:30+1", LONDON, [30, 90], "read as a UTC offset"),
    ],
)
def test_days_are_told_from_offsets(cells, options, expected, doubt):
    minutes, _, doubts = read(cells.split("|"), **options)
    assert minutes == expected
    assert doubt in doubts if doubt else not doubts


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("1230+1", "hhmm"), ("24:30+1", "not both"), ("23:50-1", "first day"), ("1767225600", "--time-format")],
)
def test_unclear_times_are_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        read([cell])


@pytest.mark.parametrize(
    ("cells", "unit"),
    [
        ([0, 600, 7300], "seconds"),
        (range(21_600, 70_000, 37), "seconds"),
        (range(0, 86_400, 97), "seconds"),
        (range(21_600, 80_000, 3600), "seconds"),
        ([0, 600_000, 28_800_000], "milliseconds"),
        ([6.5, 8.25, 12, 17.75], "hours"),
    ],
)
def test_other_units_are_doubted(cells, unit):
    assert f"--time-format {unit}" in read(cells)[2]
    assert not read(cells, time_format=unit)[2]


def test_long_schedules_in_minutes_raise_no_doubt():
    random = np.random.default_rng(1)
    for flights, days in [(100, 7), (200, 30), (1000, 90), (5000, 365)]:
        assert not read(random.integers(0, days * 1440, flights))[2]
    assert not read([day * 1440 + 485 for day in range(60)])[2]


def test_the_fault_files():
    assert (fault("plus-one-day", "flights.csv").departure // MINUTE).tolist() == [30, 31]
    assert fault("yaml-colon-in-braces", "f.csv").routes[0].stops == ("A", "de:08111:6115")
    with pytest.warns(InputWarning, match="--time-format seconds"):
        fault("seconds-read-as-minutes", "flights.csv")
    with pytest.warns(InputWarning, match="--time-format days"), pytest.raises(InputError):
        fault("serial-dates", "dated.csv")


def test_a_bare_time_beside_clock_times_is_doubted():
    schedule = fault("at-hhmm", "day.csv")
    for text in ("1225", "12.25"):
        assert "12:25" in instant_doubt(text, schedule.notation, schedule.departure).message
    for value in ("12:25", "745", 1225):
        assert instant_doubt(value, schedule.notation, schedule.departure) is None


def test_network_tables_are_accounted_for(data):
    data["vertiports"] = pl.DataFrame(data["vertiports"]).with_columns(remarks=pl.lit("x"), stands=1)
    with pytest.warns(InputWarning, match=r"vertiports\.ignore=stands"):
        load_network(data)
    reading = load_network(data, columns=["vertiports.ignore=stands"]).reading
    assert (reading.columns[0].ignored, reading.doubts) == (("remarks", "stands"), ())


def test_a_network_carries_its_doubts(data):
    data["vertiports"][0] |= {"lat": 0, "lon": 0}
    data["vertiports"][1] |= {"lat": 48.1, "lon": 11.5}
    data["ground_time"] = 300
    for link in data["links"]:
        link |= {"min_time": 600, "max_time": 720}
    with pytest.warns(InputWarning):
        placeholder, unit = load_network(data).reading.doubts
    assert "0, 0" in placeholder.message
    assert "seconds" in unit.message


def test_a_playbook_column_that_overrides_is_doubted(network):
    schedule = load_schedule([{"origin": "A", "destination": "B", "departure": 0}], network)
    row = {"start": 0, "end": 3, "flight": "F1", "leg": 1, "alternate": "A", "new alternate": "B"}
    notices = Notices()
    read_playbook([row], network, schedule, dict, notices, default={"B": 0})
    assert [(doubt.code, doubt.value) for doubt in notices.doubts] == [("unread-column", "new alternate")]
