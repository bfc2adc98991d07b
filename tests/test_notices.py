"""Errors have codes, and their text has one line for each cause, with its true count."""

import json
import pickle

import pytest

from vertisafe import InputError, load_schedule, verify
from vertisafe.io import InputWarning
from vertisafe.model.codes import Code
from vertisafe.model.notices import KEPT, Notices
from vertisafe.model.spelling import Fix


def raised(notices):
    with pytest.raises(InputError) as caught:
        notices.raise_if_any()
    return caught.value


def unknown(notices, rows):
    for row in rows:
        notices.error(Code.UNKNOWN_ID, f"unknown route 'R{row}'", row=row, field="route", value=f"R{row}")


def test_a_cause_is_counted_and_shown_even_after_the_errors_that_are_kept():
    notices = Notices("day.csv")
    unknown(notices, range(2, 502))
    notices.error(Code.MISSING_VALUE, "is empty", rows=range(600, 1600), field="departure")
    error = raised(notices)
    first, second = str(error).splitlines()
    assert first.startswith("day.csv, row 2, route: unknown route 'R2' [500 rows; also row 3 'R3', ")
    assert second.startswith("day.csv, row 600, departure: is empty [1,000 rows; also row 601, ")
    assert (len(error.problems), error.total, len(notices.bad_rows())) == (KEPT, 1500, 1500)


def test_absorbed_errors_join_their_cause_and_are_left_as_they_were():
    step, notices = Notices("day.csv"), Notices("day.csv")
    unknown(step, range(2, 302))
    error = raised(step)
    notices.absorb(error)
    unknown(notices, [400])
    notices.absorb(error)
    (line,) = str(raised(notices)).splitlines()
    assert "[601 rows; " in line
    assert "[300 rows; " in str(error)


def test_causes_beyond_those_that_are_kept_are_counted():
    notices = Notices()
    for number in range(KEPT + 30):
        notices.error(Code.BAD_VALUE, "is wrong", row=2, field=f"column {number}")
    lines = str(raised(notices)).splitlines()
    assert (len(lines), lines[-1]) == (KEPT + 1, "... and 30 more")


def test_the_items_of_a_list_share_a_cause():
    notices = Notices("network.yaml")
    for number in range(40):
        notices.error(Code.MISSING_VALUE, "is missing", row=number + 5, field=f"links[{number}].min_time")
    (line,) = str(raised(notices)).splitlines()
    assert "[40 rows; " in line


def test_ambiguous_numbers_share_a_cause(example, tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("route;departure\n" + "".join(f"R1;1.{n}\n" for n in range(100, 400)))
    with pytest.raises(InputError) as caught:
        load_schedule(path, example[0])
    assert [(cause.first.code, cause.count) for cause in caught.value.causes] == [("ambiguous-number", 300)]


def test_broken_rotations_share_a_line_for_each_cause(example):
    network = example[0]
    route = network.routes[0].id
    rows = [{"route": route, "departure": 100 * n, "aircraft": "N1"} for n in range(301)]
    with pytest.raises(InputError) as caught:
        load_schedule(rows, network)
    (line,) = str(caught.value).splitlines()
    assert "[300 rows; " in line


def test_codes_and_fixes_reach_json_and_other_processes():
    notices = Notices("day.csv")
    notices.error(Code.AMBIGUOUS_TIME, "is unclear", rows=range(2, 302), fixes=[Fix("time_format", "hhmm")])
    error = raised(notices)
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.problems, copy.total, str(copy)) == (error.problems, 300, str(error))
    assert pickle.loads(pickle.dumps(InputWarning(error.problems[0]))).problem == error.problems[0]
    sent = json.loads(json.dumps(copy.problems[0].to_dict()))
    assert (sent["code"], sent["fixes"]) == ("ambiguous-time", [{"option": "time_format", "value": "hhmm"}])


def test_the_services_schema_has_every_key_of_a_problem():
    bodies = pytest.importorskip("vertisafe.service.bodies")
    notices = Notices()
    notices.error(Code.BAD_OPTION, "is wrong", fixes=[Fix("recover", True), Fix("max_late", 0)])
    sent = json.loads(json.dumps(notices.kept[0].to_dict()))
    assert bodies.Fault(**sent).model_dump() == sent


def test_a_questions_errors_have_codes(example):
    with pytest.raises(InputError) as caught:
        verify(*example, close="nowhere", case="worse")
    assert {problem.code for problem in caught.value.problems} == {"unknown-id", "bad-option"}
