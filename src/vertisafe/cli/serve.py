"""`serve`."""

import os
from contextlib import closing
from functools import wraps
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vertisafe.cli import options as o
from vertisafe.cli.inputs import load_with, question_about
from vertisafe.cli.shell import DONE, tell, working
from vertisafe.model.codes import Code
from vertisafe.model.options import shared
from vertisafe.model.problems import refusal

if TYPE_CHECKING:
    from vertisafe.model.network import Network
    from vertisafe.model.schedule import Schedule

TOKEN_VARIABLE = "VERTISAFE_TOKEN"
_SERVING: o.Group = {
    "store": (
        Annotated[Path, Option(metavar="FILE", help="The SQLite file that keeps the day; made if missing.")],
        ...,
    ),
    "port": o.option(int, "0 takes any free port.", "N", 8000, min=0, max=65535),
    "host": o.option(str, "Where to listen. Any but loopback needs a token.", "ADDRESS", "127.0.0.1"),
    "token_file": o.option(Path, f"Holds the token that clients must send; or set {TOKEN_VARIABLE}.", "FILE"),
    "allow_host": o.option(
        list[str], "A further name that clients call this server; repeat for more.", "NAME"
    ),
    "follow_clock": o.flag("--follow-clock", "Take now from this machine's clock."),
}


@o.takes(o.FILES, _SERVING, o.TERMS, o.TOGETHER, o.READING)
def serve(given: o.Given) -> int:
    """Keep the day in a store, and take bookings, reports and questions over HTTP.

    Bookings keep the day safe on the terms given here, which are also the defaults of every question.
    """
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise refusal(Code.NOT_SUPPORTED, "serve needs FastAPI and uvicorn: pip install 'vertisafe[serve]'")
    from vertisafe._jit import policy, workshop
    from vertisafe.service import queries, server
    from vertisafe.service.day import Day
    from vertisafe.service.guard import is_loopback
    from vertisafe.service.lanes import Lanes

    host, token = given["host"], _token(given["token_file"])
    if token is None and not is_loopback(host):
        raise refusal(
            Code.BAD_OPTION,
            f"listening on '{host}' needs a token: set {TOKEN_VARIABLE}, or give --token-file",
        )
    if given["follow_clock"] and given.get("now") is not None:
        raise refusal(Code.BAD_OPTION, "give --now or --follow-clock, not both")
    terms = {name: value for name, value in shared(given).items() if value is not None}
    policy.expect_to_run_all_day()
    with working():
        network, schedule = _load(given)
        question_about(network, schedule, given)
    with (
        server.listen(host, given["port"]) as listener,
        closing(Day(network, schedule, given["store"], terms, given["follow_clock"])) as day,
        closing(Lanes(day)) as lanes,
    ):
        with working():
            queries.warm(day, day.snapshot())
            lanes.start()
        snapshot, url = day.snapshot(), server.url(listener)
        tell(f"Serving {len(snapshot.schedule):,} flights, version {snapshot.version}, at {url}")
        with workshop.in_background():
            server.run(day, lanes, listener, token, [host, *(given["allow_host"] or ())])
    return DONE


def _load(given: o.Given) -> tuple["Network", "Schedule"]:
    from vertisafe.io.schedule.reader import load_schedule

    @wraps(load_schedule)
    def read(source: Any, network: "Network", **options: Any) -> "Schedule":
        now, events, allowance = map(options.get, ("now", "events", "allowance"))
        if allowance is not None and now is None and events is None:
            options["now"] = "0"  # Only a day that has begun keeps an allowance.
        return load_schedule(source, network, **options)

    return load_with(read, given)


def _token(file: Path | None) -> str | None:
    if file is None:
        return os.environ.get(TOKEN_VARIABLE, "").strip() or None
    try:
        token = file.read_text("utf-8-sig").strip()
    except (OSError, UnicodeError) as error:
        raise refusal(Code.UNREADABLE_FILE, f"cannot read the token from {file}: {error}") from None
    if not token or not token.isprintable():
        raise refusal(Code.BAD_FORMAT, f"{file} must hold the token, on one line")
    return token
