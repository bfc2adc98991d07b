"""The second day of `impact --against`, by what its files hold."""

import re
from pathlib import Path

from vertisafe.analysis.inputs import Inputs
from vertisafe.cli.inputs import with_file
from vertisafe.cli.options import FILES, Given
from vertisafe.io.survey import FLIGHTS, SheetNames, survey
from vertisafe.io.text import read_bytes
from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal

_NETWORK_KEY = re.compile(rb"""(?:^|[{,\xbf])\s*["']?vertiports["']?\s*:""", re.IGNORECASE | re.MULTILINE)


def second_day(given: Given, first: Inputs) -> Given:
    """The command line that reads plan B. What its files do not hold is plan A's."""
    paths: list[Path] = given["against"]
    if any(str(path) == "-" for path in (*paths, *(one for one in given.values() if isinstance(one, Path)))):
        raise refusal(Code.BAD_OPTION, "with --against, no file can come from standard input")
    names = SheetNames([text for text in given["sheet"] or () if SheetNames.is_pair(text)])
    held = {path: _holds(path, names) for path in paths}
    networks = [path for path in paths if "network" in held[path]]
    schedules = [path for path in paths if path not in networks]
    if len(networks) > 1 or len(schedules) > 1:
        message = "--against takes one whole day, or a network, or a schedule, or one of each"
        raise refusal(
            Code.BAD_OPTION, f"{message}; it was given two {'networks' if networks[1:] else 'schedules'}"
        )
    if networks and schedules:
        second = {**given, "network": networks[0], "schedule": schedules[0]}
    elif schedules:
        second = dict(with_file(given, "schedule", schedules[0], first))
    elif "schedule" in held[networks[0]]:
        second = {**given, "network": networks[0], "schedule": None}
    else:
        second = dict(with_file(given, "network", networks[0], first))
    if schedules and survey(schedules[0]) is None:  # The name of plan A's sheet means nothing here.
        second["sheet"] = [text for text in second["sheet"] or () if SheetNames.is_pair(text)]
    return second


def _holds(path: Path, names: SheetNames) -> set[str]:
    """Whatever is not a network is taken for a schedule, whose reader then says what it lacks."""
    whole = survey(path)
    if whole is None:
        is_network = path.suffix.lower() in (".yaml", ".yml") or _NETWORK_KEY.search(read_bytes(path))
        return {"network" if is_network else "schedule"}
    tables = {one.holds for one in whole.found if not (one.hidden or names.dismisses(one.name))}
    if "vertiports" not in tables:
        return {"schedule"}
    return {"network", "schedule"} if tables & FLIGHTS.keys() else {"network"}


def day_name(given: Given) -> str:
    return " with ".join(dict.fromkeys(str(given[name]) for name in FILES if given[name] is not None))
