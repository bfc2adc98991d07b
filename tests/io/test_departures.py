import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from vertisafe import InputError
from vertisafe.io.tables.table import Table
from vertisafe.io.times.departures import read_departures
from vertisafe.io.times.parsing import TIME_FORMATS, parse_instant, resolve, split
from vertisafe.model.notices import Notices
from vertisafe.model.time import DAY, HOUR, MINUTE, SECOND

BERLIN = {"zone": "Europe/Berlin"}
COMMA = {"decimal_comma": True}


def read(cells, dates=None, **options):
    texts, problems = pl.Series(cells, dtype=pl.String), Notices()
    dates = dates and pl.Series(dates)
    table = Table(("departure",), (texts,), np.arange(1, len(texts) + 1))
    ticks, notation = read_departures(table, texts, problems, dates=dates, **options)
    problems.raise_if_any()
    return ticks.tolist(), notation, [doubt.message for doubt in problems.doubts]


def bare(time_format):
    return {"time_format": time_format}


READ = [
    ("6:00|08:15|1:05 PM", {}, [360, 495, 785], "06:00"),
    ("12:05 AM|12 p.m.|1 pm|1:05:30\u202fPM|1.15pm", {}, [5, 720, 780, 785.5, 795], "12:05 AM"),
    ("8h15|25:10", {}, [495, 1510], "08:15"),
    ("0 days 08:15:00|1 day, 1:10:00|2 days|10 days 00:00:01.5", {}, [495, 1510, 2880, 14400.025], "08:15"),
    ("P0DT8H15M0S|PT1510M|P2D|PT90S", {}, [495, 1510, 2880, 1.5], "08:15"),
    ("480|510|540", {}, [480, 510, 540], "480"),
    ("12,5|1,234|20", COMMA, [12.5, 1.234, 20], "12,5"),
    ("1,234|20", COMMA, [1.234, 20], "1,2340"),
    ("1.234|12.5", COMMA, [1.234, 12.5], "1.2340"),
    ("0815|930.0|5|2510", bare("hhmm"), [495, 570, 5, 1510], "0815"),
    ("0815|930|1045", bare("minutes"), [815, 930, 1045], "815"),
    ("08.15|9:30", bare("clock"), [495, 570], "08:15"),
    ("90|3600", bare("seconds"), [1.5, 60], "90"),
    ("8.25|25", bare("hours"), [495, 1500], "8.25"),
    ("0.34375|1.0417|0.340625|0.340277778", bare("days"), [495, 1500, 490.5, 490], "08:15"),
    ("44283.0625|44283.1458333333", bare("days") | BERLIN, [90, 150], "2021-03-28 01:30"),
    ("2021-03-28 01:30|2021-03-28T03:30:00", BERLIN, [90, 150], "2021-03-28 01:30"),
    ("2021-03-28 01:30|2021-03-28 03:30", {}, [90, 210], "2021-03-28 01:30"),
    ("28.03.2021 01:30|01.04.2021 00:00", BERLIN, [90, 5700], "28.03.2021 01:30"),
    ("3/28/2021 1:30 AM|3/28/21 3:30 AM", BERLIN, [90, 150], "3/28/2021 1:30 AM"),
    ("2021/03/28 1:30|Sun, 28 March 2021 3:30", BERLIN, [90, 150], "2021/03/28 01:30"),
    ("Mar 28, 2021, 1:30 AM|28-Mar-21 3 am", BERLIN, [90, 120], "Mar 28, 2021 1:30 AM"),
    ("03/04/2026 08:00|04/04/2026 08:00", {"date_order": "dmy"}, [480, 1920], "03/04/2026 08:00"),
    ("03/04/26 08:00|04/04/26 08:00", {"date_order": "mdy"}, [480, 45120], "03/04/2026 08:00"),
    ("2026-01-02T08:55+01:00|2026-01-02T08:00Z", BERLIN, [535, 540], "2026-01-02T08:55+01:00"),
    ("2026-01-02T09:00Z|2026-01-02T08:55+0100", {}, [600, 535], "2026-01-02T10:00+01:00"),
    ("2026-01-01T23:30Z|2026-01-02 01:00", BERLIN, [30, 60], "2026-01-02 00:30"),
    ("31.10.2021 02:30 +01:00|31.10.2021 03:00", BERLIN, [210, 240], "31.10.2021 02:30 +01:00"),
    ("2018-11-04 01:30", {"zone": "America/Sao_Paulo"}, [30], "2018-11-04 01:30"),  # No midnight.
    ("2021-11-07 01:30", {"zone": "America/Havana"}, [150], "2021-11-07 01:30"),  # Two midnights.
    ("23:00|27:30", {"dates": ["27.03.2021"] * 2} | BERLIN, [1380, 1590], "27.03.2021 23:00"),
    ("815|5", {"dates": ["20210327", "2021-03-28T00:00:00"]} | bare("hhmm"), [495, 1445], "2021-03-27 08:15"),
    ("5|1500", {"dates": ["2021-03-27"] * 2}, [5, 1500], "5"),
]


@pytest.mark.parametrize(("cells", "options", "minutes", "first"), READ)
def test_notations(cells, options, minutes, first):
    ticks, notation, doubts = read(cells.split("|"), **options)
    assert (ticks, doubts) == ([round(m * MINUTE) for m in minutes], [])
    assert notation.format(ticks[0]) == first


@pytest.mark.parametrize(("cells", "options"), [case[:2] for case in READ])
def test_output_reads_back_in_at_and_beside_the_users_cells(cells, options):
    random, cells = Random(1), cells.split("|")
    ticks, notation, _ = read(cells, **options)
    new = [random.randrange(400 * DAY // step) * step for step in (1, SECOND, MINUTE) for _ in range(30)]
    new += [round(1.234 * MINUTE), *range(0, DAY, HOUR // 2)]
    texts = [notation.format(tick) for tick in new]
    assert [parse_instant(text, notation) for text in texts] == new
    if "dates" in options:
        options = options | {"dates": options["dates"] + options["dates"][:1] * len(new)}
    assert read(cells + texts, **options)[0] == ticks + new


def test_a_delay_into_an_unclear_date_spells_the_month():
    (tick,), notation, _ = read(["31/03/2021 23:50"])
    assert notation.format(tick + HOUR) == "1 Apr 2021 00:50"


@pytest.mark.parametrize(
    ("cells", "options", "row", "words"),
    [
        ("2021-10-31 02:30", BERLIN, 1, "+02:00 for the first or +01:00"),
        ("2021-03-28 01:00|28 Mar 2021 02:30", BERLIN, 2, "does not exist"),
        ("03/04/2026 08:00|04/04/2026 08:00", {}, 1, "--date-order dmy or --date-order mdy"),
        ("21-03-28 08:00", {}, 1, "28 March 2021"),
        ("13/04/2026 08:00|04/14/2026 08:00", {}, 2, "13/04/2026 in row 1 is day-first"),
        ("13/04/2026 08:00", {"date_order": "mdy"}, 1, "not a month-first"),
        ("2026-03-04T08:00:00|13/04/2026 08:00", {}, 1, "swapped"),
        ("2021-02-30 08:00", {}, 1, "calendar"),
        ("PT1M|P1M", {}, 2, "days, hours, minutes and seconds"),  # A month.
        ("PT1M|PT", {}, 2, "days, hours, minutes and seconds"),
        ("0 days 08:15", {}, 1, "days, hours, minutes and seconds"),
        ("-1 days +23:00:00", {}, 1, "must be minutes"),
        ("40000 days", {}, 1, "100 years"),
        ("5|6|1 days", {}, 3, "one notation"),
        ("2021-02-03", {}, 1, "no time"),
        ("1900-01-01T01:00:00", {}, 1, "[h]:mm"),
        ("2021-02-03 08:00|2221-02-03 08:00", {}, 2, "100 years"),
        ("2021-02-03 08:00|2021-02-03 09:00Z", {}, 2, "timezone"),
        ("2021-02-03 08:00|2021-02-03 09:00|10:00", {}, 3, "one notation"),
        ("0815", {}, 1, "--time-format hhmm"),
        ("0875", bare("hhmm"), 1, "hours and minutes"),
        ("8.3", bare("clock"), 1, "clock time"),
        ("1,234", {}, 1, "thousands"),
        ("12,5|1.234", COMMA, 2, "thousands"),
        ("5|", {}, 2, "empty"),
        ("8:00|9:00", {"dates": ["2021-02-03", ""]}, 2, "no date"),
        ("8:00", {"dates": ["2021-02-03 07:00"]}, 1, "without a time"),
        ("8:00|5", {"dates": ["2021-02-03", "2021-02-04"]}, 2, "--time-format"),
        ("5", bare("hour"), None, "must be one of"),
        ("5", {"date_order": "ymd"}, None, "must be one of"),
    ],
)
def test_refusals(cells, options, row, words):
    with pytest.raises(InputError) as caught:
        read(cells.split("|"), **options)
    (problem,) = caught.value.problems
    assert problem.row == row
    assert words in problem.message


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("11:50 PM|12:10 AM", "write 24:10"),
        ("00:10|22:00|23:50", "write 24:10"),
        ("0.34375|0.5", "fractions of a day"),
        ("0.5|1.0417", "fractions of a day"),
        ("44283.34375|44283.5", "serial dates"),
        ("815|930", "--time-format hhmm"),
        ("815|930|1045", "--time-format hhmm"),
        ("8.15|9.30|10.45", "--time-format clock"),
    ],
)
def test_warnings(cells, words):
    (doubt,) = read(cells.split("|"))[2]
    assert words in doubt


def test_instants():
    one_day = read(["28.03.2021 01:30", "28.03.2021 23:00"], **BERLIN)[1]
    for value in ("3:30", "3:30 AM", "28.03.2021 03:30", "2021-03-28T01:30Z", "150", 150):
        assert parse_instant(value, one_day) == 150 * MINUTE
    seconds = read(["90"], time_format="seconds")[1]
    assert [parse_instant(value, seconds) for value in ("90", 90)] == [90 * SECOND, 90 * MINUTE]
    for cells, text, words in [
        (["2021-03-28 01:30", "2021-03-29 00:00"], "3:30", "give a date"),
        (["2021-03-28 01:30"], "03/04/2021 08:00", "--date-order"),
        (["2021-03-28 01:30+01:00", "2021-03-28 03:30+02:00"], "2021-03-28 03:30", "add the offset"),
    ]:
        with pytest.raises(InputError, match=words):
            parse_instant(text, read(cells)[1])


@pytest.fixture
def machine_elsewhere():
    if not hasattr(time, "tzset"):
        pytest.skip("the machine's zone cannot be changed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "Pacific/Chatham")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("Europe/Berlin", "2021-10-31"),
        ("Europe/Dublin", "2150-03-29"),
        ("America/Los_Angeles", "2026-03-08"),
        ("America/Sao_Paulo", "2018-11-04"),
        ("America/Sao_Paulo", "2019-02-17"),
        ("Australia/Lord_Howe", "2024-04-07"),
        ("Pacific/Apia", "2011-12-30"),
    ],
)
def test_ticks_are_elapsed_time_across_clock_changes(machine_elsewhere, name, change):
    random, zone = Random(change), ZoneInfo(name)
    middle = datetime.fromisoformat(change).replace(tzinfo=UTC)
    for style in ("%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M"):
        begin = random.randrange(-1440, 720)
        moments = sorted(middle + timedelta(minutes=begin + random.randrange(2880)) for _ in range(150))
        shown = [moment.astimezone(zone) for moment in moments]
        cells = [
            f"{m:{style}}" + (f"{m:%z}" if m.replace(fold=1 - m.fold).utcoffset() != m.utcoffset() else "")
            for m in shown
        ]
        start = moments[0]
        while (start - timedelta(minutes=1)).astimezone(zone).date() == shown[0].date():
            start -= timedelta(minutes=1)
        order = "mdy" if style.startswith("%m") else "dmy"
        ticks, notation, _ = read(cells, zone=name, date_order=order)
        assert ticks == [(moment - start) // timedelta(microseconds=1) for moment in moments]
        assert [parse_instant(notation.format(tick), notation) for tick in ticks] == ticks


def fuzz(random):
    cells, options = random.choice(READ)[:2]
    cells = cells.split("|")
    pieces = [
        *"0123456789:.,-+/ TZehé\u0663²\u017f\0\n\u202f",
        "",
        "PM",
        "9" * 30,
        "9999",
        "e999",
        "Mar",
        "+19:59",
    ]
    for _ in range(random.randrange(3)):
        row = random.randrange(len(cells))
        at = random.randrange(len(cells[row]) + 1)
        cells[row] = (
            cells[row][:at] + random.choice(pieces) + cells[row][at + random.randrange(3) :]
        ).strip()
    if random.random() < 0.3:
        options = options | random.choice([BERLIN, COMMA, bare(random.choice(TIME_FORMATS))])
    try:
        ticks, notation, _ = read(cells, **options)
    except InputError:
        ticks, notation = [], read(["2021-03-28 01:30"], **BERLIN)[1]
    assert [parse_instant(notation.format(tick), notation) for tick in ticks] == ticks, cells
    for position, cell in enumerate(cells):
        if ticks and "dates" not in options:
            assert parse_instant(cell, notation) == ticks[position], cells
        with suppress(InputError):
            assert parse_instant(cell, notation) >= 0


def test_fuzzed_cells_give_a_value_or_an_input_error():
    random = Random(3)
    for _ in range(300):
        fuzz(random)


def written_column(random):
    """Three times in one random style, with the options that it needs."""
    clock, time_format = random.choice(
        [
            ("{h}:{m:02}", None),
            ("{h:02}:{m:02}:{s:09.6f}", None),
            ("{h}h{m:02}", None),
            ("{h12}:{m:02} {half}", None),
            ("{h:02}{m:02}", "hhmm"),
            ("{h}.{m:02}", "clock"),
            ("{number}", random.choice(["minutes", "seconds", "hours", "days"])),
        ]
    )
    days = ["", "2021-03-{d} ", "2021-10-{d}T", "{d}.10.2021 ", "Mar {d}, 2021 "]
    day = "" if clock == "{number}" else random.choice(days)
    offsets = random.choice([[""], ["Z"], ["+01:00", "-0330"], ["", " UTC+2"]]) if day else [""]
    marks = [""] if clock == "{number}" else random.choice([[""], ["", "+1"], ["", " (+1)", "+2d"]])
    cells = []
    for _ in range(3):
        h, number = random.randrange(24), round(random.uniform(0, 900), random.randrange(9))
        values = {"d": random.randint(27, 31), "h": h, "m": random.randrange(60), "s": random.uniform(0, 59)}
        values |= {"h12": h % 12 or 12, "half": "AM" if h < 12 else "PM", "number": number}
        cells.append((day + clock).format(**values) + random.choice(offsets) + random.choice(marks))
    return cells, {"time_format": time_format, "zone": random.choice([None, "Europe/Berlin"])}


def test_a_column_and_its_single_values_agree():
    """Wherever the column is read without a doubt."""
    random, compared = Random(19), 0
    for _ in range(500):
        cells, options = written_column(random)
        try:
            ticks, notation, doubts = read(cells, **options)
        except InputError:
            continue
        assert ["".join(split(cell)) for cell in cells] == cells
        if not doubts:
            assert [resolve(split(cell), notation) for cell in cells] == ticks, (cells, options)
            compared += 1
    assert compared > 300
