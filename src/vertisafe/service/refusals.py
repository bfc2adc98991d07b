"""Why a change is not made, where that is not simply bad input."""

from typing import Any

from vertisafe.model.codes import Code
from vertisafe.model.problems import InputError, Problem


class NotFound(InputError):
    """The day has no such flight, report, shutdown, outage or aircraft."""


class Conflict(InputError):
    """A well-formed request that the day cannot take. `details` go into the answer."""

    def __init__(self, code: Code, reason: str, status: int = 409, **details: Any) -> None:
        super().__init__([Problem(reason, code=code)])
        self.status, self.details = status, {"reason": reason, **details}


def not_found(noun: str, field: str, value: str) -> NotFound:
    return NotFound([Problem(f"there is no such {noun}", field=field, value=value, code=Code.UNKNOWN_ID)])
