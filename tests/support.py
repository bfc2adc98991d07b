"""What tests share: the cases with known answers and the optional reference material."""

import json
from pathlib import Path

import pytest

import vertisafe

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


def outside(*parts):
    """A path in other people's material beside the checkout; skips the test if it is not there."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"needs other people's files: {'/'.join(parts)}")
    return path
