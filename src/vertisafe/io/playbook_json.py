"""A playbook's JSON result, as the rows of its table."""

from typing import Any

from vertisafe.model.closure import closure_name
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.model.spelling import Fix
from vertisafe.model.time import Notation, to_ticks

_ACTIONS = {"playbook": "divert", "unsafe": "no plan", "ground": "ground", "undecided": "undecided"}
"""The action of the entries under each key."""


def is_result(data: object) -> bool:
    """Whether `data` is the JSON result of a command, and so no table in one of the usual layouts."""
    return isinstance(data, dict) and {"format", "verdict"} <= data.keys()


def result_rows(
    result: dict[str, Any], notation: Notation, file: str | None
) -> tuple[list[str], list[dict[str, Any]]]:
    """The closures' names, and a row for each entry of `playbook`, `unsafe`, `ground` and `undecided`."""
    if str(result["format"]) != "1":
        message = f"is in format {result['format']}, and this version reads format 1"
        raise refusal(Code.BAD_FORMAT, message, file)
    closures: list[str] = []
    entries: list[dict[str, Any]] = []
    for playbook in _objects(result, "playbooks", file) if "playbooks" in result else [result]:
        _check(playbook, notation, file)
        closures.append(_closure(playbook.get("closed"), file))
        playbook = {"ground": [], "undecided": []} | playbook  # Only recovery gives these.
        for key, action in _ACTIONS.items():
            blank = {"closure": closures[-1], "flight": None, "leg": None, "alternate": "", "action": action}
            entries += [blank | entry for entry in _objects(playbook, key, file)]
    rows = []
    for number, row in enumerate(entries, 1):
        if row["action"] == "divert" and row["alternate"] is None:
            continue  # The table leaves these out too.
        for name in ("start", "end"):
            # A result is in minutes, whatever the schedule's notation.
            try:
                row[name] = notation.format(to_ticks(float(row[name])))
            except (KeyError, TypeError, ValueError, ArithmeticError):
                message = "must be a number of minutes"
                raise refusal(Code.BAD_TIME, message, file, row=number, field=name) from None
        rows.append(row)
    return closures, rows


def _check(playbook: dict[str, Any], notation: Notation, file: str | None) -> None:
    if "playbook" not in playbook:
        message = f"has no key 'playbook'; a playbook is what plan writes without {Fix('at')}"
        raise refusal(Code.MISSING_COLUMN, message, file)
    origin = None if notation.origin is None else notation.origin.isoformat()
    if playbook.get("origin") != origin:
        message = (
            f"counts minutes from {playbook.get('origin') or 'no date'}, but the schedule from "
            f"{origin or 'no date'}; plan again with this schedule"
        )
        raise refusal(Code.CONTRADICTION, message, file)


def _objects(result: dict[str, Any], key: str, file: str | None) -> list[dict[str, Any]]:
    found = result.get(key)
    if not isinstance(found, list) or not all(isinstance(one, dict) for one in found):
        raise refusal(Code.BAD_FORMAT, f"'{key}' must be a list of objects", file)
    return found


def _closure(closed: object, file: str | None) -> str:
    if isinstance(closed, dict) and closed and all(str(pads).isdecimal() for pads in closed.values()):
        return closure_name({port: int(pads) for port, pads in closed.items()})
    message = "'closed' must give the whole number of pads left at each closed vertiport"
    raise refusal(Code.BAD_FORMAT, message, file)
