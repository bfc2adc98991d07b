"""What is said of the flights that shutdowns bar."""

from collections.abc import Iterable, Mapping, Sequence

from vertisafe.analysis.barred import Barred
from vertisafe.model.phrases import brief, count, listing
from vertisafe.model.time import Notation
from vertisafe.views.answer import Table
from vertisafe.views.facts import shut_times

HEADERS = ("Flight", "Aircraft", "Would", "When", "Shutdown")
_NAMED = 3


def soonest_first(barred: Iterable[Barred]) -> list[Barred]:
    return sorted(barred, key=lambda one: one.ticks)


def barring(barred: Sequence[Barred], notation: Notation, names: Mapping[str, str] = {}) -> str:
    """`CEN is shut from 09:00 to 10:00, which bars F1 and F2`."""
    barred = soonest_first(barred)
    flights, shutdowns = [one.flight for one in barred], list(dict.fromkeys(one.shutdown for one in barred))
    which = listing(flights) if len(flights) <= _NAMED else count(len(flights), "flight")
    ports = list(dict.fromkeys(names.get(one.vertiport, one.vertiport) for one in shutdowns))
    if len(shutdowns) > 1:
        return f"{count(len(shutdowns), 'shutdown')} of {listing(ports, _NAMED)} bar {which}"
    return f"{ports[0]} is shut {shut_times(shutdowns[0], notation)}, which bars {which}"


def barred_table(barred: Sequence[Barred], notation: Notation, most: int) -> Table:
    rows = barred_rows(soonest_first(barred)[:most], brief(notation))
    return Table(HEADERS, rows, len(barred), "barred flights")


def barred_rows(
    barred: Iterable[Barred], notation: Notation, names: Mapping[str, str] = {}
) -> list[tuple[str, ...]]:
    """The cells under `HEADERS`."""
    rows: list[tuple[str, ...]] = []
    for one in barred:
        port = names.get(one.vertiport, one.vertiport)
        would = f"land at {port}" if one.event == "landing" else f"leave {port}"
        when = " to ".join(dict.fromkeys(map(notation.format, one.ticks)))
        rows.append((one.flight, one.aircraft or "-", would, when, shut_times(one.shutdown, notation)))
    return rows
