"""Questions about a snapshot of the day, within limits on their cost."""

import math
import re
from collections.abc import Mapping
from typing import Any, Protocol

from vertisafe.analysis.plan import plan
from vertisafe.analysis.results import Verification
from vertisafe.analysis.verify import verify
from vertisafe.io.names import Names
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.time import to_minutes
from vertisafe.service import bodies
from vertisafe.service.day import Snapshot

_SEARCH_FOR_ORDERS = 0.8
"""Seconds. A dispatcher needs safe orders at once more than a proof that they ground the fewest."""


class Basis(Protocol):
    """What stays the same all day. A worker process has this, and no `Day`."""

    @property
    def network(self) -> Network: ...

    @property
    def terms(self) -> Mapping[str, Any]: ...


def verdict(day: Basis, snapshot: Snapshot, query: bodies.VerdictQuery) -> Verification:
    options = _options(day, snapshot, query)
    notices = Notices()
    singles = len(options.get("close") or day.network.vertiports)
    if query.together or query.close:
        sets = sum(math.comb(singles, size) for size in range(1, options.get("together", 1) + 1))
        if sets > bodies.MOST_CLOSURES:
            message = f"makes {sets:,} sets of closures; the service checks up to {bodies.MOST_CLOSURES:,}"
            notices.error(Code.TOO_LARGE, message, field="together")
    if query.method in ("lp", "milp") and len(snapshot.schedule) > bodies.MOST_FLIGHTS_FOR_PROGRAMS:
        message = f"the service runs {query.method} on up to {bodies.MOST_FLIGHTS_FOR_PROGRAMS} flights"
        notices.error(Code.TOO_LARGE, message, field="method")
    if query.tolerance and (options.get("recover") or options.get("together", 1) > 1):
        notices.error(
            Code.TOO_LARGE, "costs too much with recover or together; use the command", field="tolerance"
        )
    notices.raise_if_any()
    return verify(day.network, snapshot.schedule, **options)


def orders(day: Basis, snapshot: Snapshot, query: bodies.PlanQuery) -> dict[str, Any]:
    options = _options(day, snapshot, query) | {"close": _with_plus(day.network, query.close[0])}
    options.pop("together", None)
    if options.get("recover") and "at" in options and query.time_limit is None:
        options["time_limit"] = _SEARCH_FOR_ORDERS
    found: dict[str, Any] = plan(day.network, snapshot.schedule, **options).to_dict()
    return found


def warm(day: Basis, snapshot: Snapshot) -> None:
    """Load or compile what the first questions need, so that no dispatcher waits for it."""
    verdict(day, snapshot, bodies.VerdictQuery(recover=False)).to_dict()
    departures = sorted(snapshot.schedule.departure.tolist()) or [0]
    busy = snapshot.schedule.notation.format(max(snapshot.schedule.now, departures[len(departures) // 2]))
    for port in day.network.vertiports[:3]:
        query = bodies.PlanQuery.model_construct(close=[port.id], at=busy, recover=False)
        orders(day, snapshot, query)
        if "published" not in day.terms.values():
            orders(day, snapshot, query.model_copy(update={"recover": True, "case": "worst"}))


def _options(day: Basis, snapshot: Snapshot, query: bodies.VerdictQuery | bodies.PlanQuery) -> dict[str, Any]:
    options = dict(day.terms) | query.model_dump(exclude_defaults=True)
    if query.close:
        options["close"] = [_with_plus(day.network, text) for text in query.close]
    if options.get("at") == "now":
        options["at"] = to_minutes(snapshot.schedule.now)
    if options.get("recover"):
        options.setdefault("time_limit", bodies.USUAL_SEARCH)
    return options


def _with_plus(network: Network, text: str) -> str:
    """In a URL, `A+B` arrives as `A B`. A space within a vertiport's name stays."""
    names, words, parts = Names.of_vertiports(network), text.split(" "), []
    while words and "+" not in text:
        runs = (" ".join(words[:count]) for count in range(len(words), 0, -1))
        part = next((run for run in runs if names.find(re.sub(r"=[0-9]+$", "", run))), None)
        if part is None:
            return text
        parts.append(part)
        words = words[part.count(" ") + 1 :]
    return "+".join(parts) or text
