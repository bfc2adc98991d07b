"""From the values that a user gave to checked `Options`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from numbers import Real
from typing import Any, get_args

from vertisafe.analysis.closures import read_closures
from vertisafe.io.times.parsing import parse_instant
from vertisafe.io.values import Length
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.options import Closures, Count, Distance, Duration, Instant, Options, Seconds
from vertisafe.model.problems import InputError, is_whole, nearest
from vertisafe.model.time import Notation


def read_options(given: Mapping[str, Any], network: Network, notation: Notation, notices: Notices) -> Options:
    """Each value is read by the type of its field. One that has a problem is left at its default."""
    readers: dict[Any, Callable[[Any], Any]] = {
        bool: bool,
        Closures: lambda close: tuple(read_closures(network, close, notices)),
        Count: _count,
        Distance: _distance,
        Duration: lambda minutes: Length().parse(str(minutes).strip()),
        Instant: lambda time: parse_instant(time, notation),
        Seconds: _seconds,
    }
    given, read = dict(given), {}
    papers = given.get("method") in ("lp", "milp")
    if given.get("rules") is None:
        given["rules"] = "published" if papers else "standard"
    elif papers and given["rules"] == "standard":
        message = f"{given['method']} is the paper's algorithm, which knows only the published rules"
        notices.error(Code.BAD_OPTION, message, field="method")

    if given.get("recover") and given.get("case") == "best":
        notices.error(Code.BAD_OPTION, "is defined only for the worst case", field="recover")

    types = {field.name: field.type for field in fields(Options)}
    for name, value in given.items():
        if types[name] not in readers:
            choices = get_args(types[name])
            if value in choices:
                read[name] = value
            else:
                hint = nearest(str(value), choices)
                notices.error(
                    Code.BAD_OPTION,
                    f"must be {' or '.join(choices)}",
                    field=name,
                    value=value,
                    suggestion=hint,
                )
        elif value is not None:
            try:
                read[name] = readers[types[name]](value)
            except InputError as error:
                notices.absorb(error)
            except ValueError as error:
                notices.error(Code.BAD_OPTION, str(error), field=name, value=value)
    return Options(**read)


def _count(value: object) -> int:
    if not is_whole(value, 1):
        raise ValueError("must be a whole number from 1")
    return int(value)


def _distance(km: object) -> float:
    if isinstance(km, bool) or not isinstance(km, Real) or not 0 <= float(km) < math.inf:
        raise ValueError("must be a distance in kilometres, 0 or more")
    return float(km)


def _seconds(seconds: object) -> float:
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise ValueError("must be seconds, 0 or more")
    return float(seconds)
