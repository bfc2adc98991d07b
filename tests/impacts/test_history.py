from datetime import date

import pytest

import vertisafe
from tests.impacts.days import network, shuttle, table
from vertisafe.impacts import cases
from vertisafe.model.time import to_minutes

NEW_YORK = {"timezone": "America/New_York"}


def laid(history, day=None, **options):
    """By date, the minutes for which something is shut."""
    result = vertisafe.impact(*(day or shuttle()), history=history, time_limit=0, **options)
    return {
        str(case.date): [(to_minutes(one.start), to_minutes(one.end)) for one in case.shutdowns]
        for case in result.cases
        if case.shutdowns
    }


def test_each_date_is_the_replan_of_its_shutdowns_and_equal_dates_are_replanned_once(monkeypatch):
    replans, replan_for = [], cases.replan_for
    monkeypatch.setattr(cases, "replan_for", lambda *given: replans.append(1) or replan_for(*given))
    history = table(
        ("A", "2025-01-01 08:00", "2025-01-01 09:00"),
        ("B", "2025-01-03 07:00", "2025-01-03 20:00"),
        ("C", "2025-01-03 07:00", "2025-01-03 20:00"),
        ("A", "2025-01-10 08:00", "2025-01-10 09:00"),
    )
    result = vertisafe.impact(*shuttle(), history=history)
    assert len(replans) == 3
    fog = vertisafe.replan(*shuttle(shutdowns=table(("A", "08:00", "09:00"))))
    assert result.cases[0].toll == result.cases[9].toll == fog.toll and fog.toll.delayed == 2
    assert (len(result.cases), result.ranked[0].date) == (10, date(2025, 1, 3))
    assert result.completed == 1 - 4 / 40
    parts = [(part.vertiport, part.dates, part.hours, part.flights_lost, part.cost) for part in result.parts]
    assert parts == [("B", 1, 13, 4, 10 * 240), ("A", 2, 2, 0, 2 * fog.cost), ("C", 1, 13, 0, 0)]
    found = result.to_dict()
    assert [case["date"] for case in found["cases"]] == ["2025-01-03", "2025-01-01", "2025-01-10"]
    assert [found["history"][key] for key in ("first", "last", "dates")] == ["2025-01-01", "2025-01-10", 10]


def test_a_date_is_split_by_the_passengers_that_each_shutdown_covers():
    history = table(
        ("A", "2025-01-01 08:00", "2025-01-01 08:30"), ("B", "2025-01-01 11:00", "2025-01-01 11:30")
    )
    parts = vertisafe.impact(*shuttle(), history=history).parts
    assert [(part.vertiport, part.share) for part in parts] == [("B", 4 / 5), ("A", 1 / 5)]


def test_a_date_with_no_replan_completes_nothing():
    # N1 can no longer leave A before it loses its pads.
    outages = [{"vertiport": "A", "start": "08:30", "end": "08:40", "pads": 3}]
    history = table(
        ("A", "2025-01-01 00:00", "2025-01-01 09:00"), ("C", "2025-01-04 08:00", "2025-01-04 09:00")
    )
    history[0]["start"] = "2024-12-31 23:00"
    result = vertisafe.impact(*shuttle(outages=outages), history=history)
    assert (result.ranked[0].date, result.ranked[0].verdict) == (date(2025, 1, 1), "none")
    assert result.completed == 1 - 1 / 5
    assert (result.parts[0].vertiport, result.parts[0].flights_lost, result.parts[0].share) == ("A", 4, 1)


def test_what_the_day_loses_anyway_is_not_blamed_on_the_weather():
    day = shuttle(shutdowns=table(("B", "10:00", None)))
    result = vertisafe.impact(*day, history=table(("C", "2025-01-01 08:00", "2025-01-01 09:00")))
    assert (result.cases[0].toll.cancelled, result.flights, result.completed) == (2, 2, 1)


def test_a_live_day_is_flown_from_its_start():
    history = table(("A", "2025-01-01 08:00", "2025-01-01 09:00"))
    live = shuttle(events=[{"flight": "F1", "event": "takeoff", "time": "08:10"}], now="08:15")
    assert (
        vertisafe.impact(*live, history=history).cases == vertisafe.impact(*shuttle(), history=history).cases
    )


def test_rows_are_split_at_midnight():
    assert laid(
        table(("A", "2025-01-01 22:00", "2025-01-03 09:00"), ("A", "2025-01-05 23:00", "2025-01-06 00:00"))
    ) == {
        "2025-01-01": [(1320, 1440)],
        "2025-01-02": [(-1, 1440)],
        "2025-01-03": [(-1, 540)],
        "2025-01-05": [(1380, 1440)],
    }


def test_a_day_that_flies_past_midnight_meets_the_next_date():
    history = table(
        ("A", "2025-01-01 08:00", "2025-01-01 09:00"), ("A", "2025-01-02 00:10", "2025-01-02 01:00")
    )
    assert laid(history, shuttle(["23:00", "24:20"]))["2025-01-01"] == [(480, 540), (1450, 1500)]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2025-03-09 02:30", "2025-03-09 09:00", (150, 540)),
        ("2025-11-02 01:30", "2025-11-02 09:00", (90, 540)),
        ("2025-11-02T01:00-04:00", "2025-11-02T01:00-05:00", (60, 120)),
        ("2025-07-01T12:00Z", "2025-07-01T13:00Z", (480, 540)),
        ("2025-01-01T13:00Z", "2025-01-01T15:00+01:00", (480, 540)),
    ],
)
def test_times_are_those_of_the_local_clock(start, end, expected):
    assert laid(table(("A", start, end)), shuttle(on=network(**NEW_YORK))) == {start[:10]: [expected]}


def test_a_clock_change_on_the_schedules_own_day_moves_the_shutdown_with_the_flights():
    day = shuttle(["2026-03-08 08:10"], on=network(**NEW_YORK))
    assert laid(table(("A", "2025-01-01 08:00", "2025-01-01 09:00")), day) == {"2025-01-01": [(420, 480)]}


def test_other_ways_to_write_it():
    expected = {"2025-04-03": [(480, 540)], "2025-04-13": [(480, 540)]}
    apart = [{"Date": day, "Site": "A", "From": "8:00", "To": "9:00"} for day in ("03/04/2025", "13/04/2025")]
    assert laid(apart) == expected
    assert list(laid(apart[:1], date_order="mdy")) == ["2025-03-04"]
    in_utc = [{"vertiport": "A", "start (UTC)": "2025-04-03 12:00", "end (UTC)": "2025-04-03 13:00"}]
    assert laid(in_utc, shuttle(on=network(**NEW_YORK))) == {"2025-04-03": [(480, 540)]}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("A", "2025-01-01T13:00Z", "2025-01-01T14:00Z")], "give the network a timezone"),
        ([("A", "2025-01-01 08:00", None)], "has no end"),
        ([("A", "2025-01-01 08:00", "2026-01-01 09:00")], "shut for 365 days"),
        ([("A", f"{year}-01-01 08:00", f"{year}-01-01 09:00") for year in (2025, 2028)], "check the years"),
    ],
)
def test_likely_slips_are_doubted(rows, words):
    with pytest.warns(vertisafe.InputWarning, match=words):
        result = vertisafe.impact(*shuttle(), history=table(*rows), time_limit=0)
    assert words in result.to_dict()["warnings"][-1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "no shutdowns"),
        ([("A", "08:00", "09:00")], "needs a date"),
        ([("A", "03/04/2025 08:00", "03/04/2025 09:00")], "3 April 2025 or 4 March 2025"),
        ([("A", "2025-01-01 09:00", "2025-01-01 08:00")], "must be after the start"),
        ([("Z", "2025-01-01 08:00", "2025-01-01 09:00")], "unknown vertiport"),
        ([("A", "2025-01-01 08:00", "2205-01-01 09:00")], "more than 100 years"),
    ],
)
def test_a_bad_history_is_refused(rows, words):
    with pytest.raises(vertisafe.InputError, match=words):
        vertisafe.impact(*shuttle(), history=table(*rows))
