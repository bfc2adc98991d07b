"""What tests share: the cases with known answers and the optional reference material."""

import json
from pathlib import Path

import pytest

import vertisafe
from vertisafe import check
from vertisafe.model.time import MINUTE, NEVER

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


def cases(name):
    lines = (Path(__file__).parent / "cases" / f"{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def named_case(name):
    return next(case for case in cases("named") if case["name"] == name)


def load(case):
    network = vertisafe.load_network(case["network"])
    beside = {key: case[key] for key in ("outages", "events", "now", "shutdowns", "fleet") if key in case}
    return network, vertisafe.load_schedule(case["flights"], network, **beside)


def unsafe(result):
    """The unsafe intervals of a result's only closure, as the cases list them."""
    (closure,) = result.to_dict()["closures"]
    return [[interval["start"], interval["end"]] for interval in closure["unsafe"]]


def certified(result):
    """The certificate of a result's only closure, having checked that it proves just the safe times."""
    told = vertisafe.certificate(result)
    (claim,) = check.check(told).claims
    left_out = [
        [None if time == check.FOREVER else time / MINUTE for time in span] for span in claim.unclaimed
    ]
    assert left_out == unsafe(result)
    return told


def check_playbook(told, book):
    """Has the checker prove the playbook's orders, in place of those of the certificate `told`."""
    orders = [
        {"action": "ground", "flight": one.flight, "leg": None, "alternate": None} | _span(*one[:2])
        for one in book.ground_orders
    ]
    orders += [
        {"action": "divert", "flight": one.flight, "leg": one.leg, "alternate": one.alternate} | _span(*times)
        for *times, one in book.instructions
        if one.alternate
    ]
    (closure,) = told["closures"]
    assert [_span(*times) for times in book.ticks.tolist()] == closure["unclaimed"]
    check.check(told | {"closures": [closure | {"orders": orders}]})


def _span(start, end):
    return {"start": start, "end": None if end == NEVER else end}


def outside(*parts):
    """A path in other people's material beside the checkout; skips the test if it is not there."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"needs other people's files: {'/'.join(parts)}")
    return path
