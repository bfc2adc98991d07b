"""Where places run out: a closure's shortage, and what makes a day infeasible with nothing closed."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from vertisafe.analysis.overloads import Overload, who_is_in
from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.results import Verification
from vertisafe.analysis.shortage import Crowd, Shortage
from vertisafe.model.phrases import brief, count, interval, listing
from vertisafe.model.time import format_minutes
from vertisafe.views.answer import Answer, Block, Export, Table
from vertisafe.views.barred import HEADERS, barred_rows, barred_table, barring, soonest_first

_DOING = {
    "holding": "holding",
    "diverted": "diverted, as reported",
    "spare": "a spare",
    "cancelled": "cancelled, still parked",
    "grounded": "grounded",
    "planned": "as planned",
}
_DETAILED = 4


def shortage_table(shortage: Shortage, most: int, caption: str = "") -> Table:
    headers, rows = ("Where", "Flight", "Aircraft", "Since", "Doing"), claims(shortage)
    return Table(headers, rows[:most], len(rows), "rows", caption, footnotes=repeats(shortage))


def claims(shortage: Shortage) -> list[tuple[str, str, str, str, str]]:
    """Rows of where, flight, aircraft, since when, and doing what. Each place is named in its first row."""
    show, rows = brief(shortage.notation).format, []
    for crowd in sorted(shortage.crowds, key=lambda crowd: crowd.tick):
        where = f"{crowd.vertiport} at {show(crowd.tick)} ({_room(crowd)})"
        for place, one in enumerate(crowd.occupants, start=crowd.outages + 1):
            doing = "cancelled, if it has not left" if one.may_have_left else _DOING[one.doing]
            if place > crowd.limit:
                doing += ": NO LANDING" if crowd.of_landings else ": NO PAD"
            since = "the start" if one.since is None else show(one.since)
            rows.append((where, one.flight, one.aircraft or "-", since, doing))
            where = ""
        if not crowd.occupants:
            rows.append((where, "-", "-", "-", "-"))
    for seekers, need in ((shortage.seeking, "must divert"), (shortage.stranded, "has no backup")):
        for seeker in seekers:
            too_far = f"; {listing(seeker.out_of_reach)} may be out of reach" if seeker.out_of_reach else ""
            shut = f"; a shutdown rules out {listing(seeker.shut)}" if seeker.shut else ""
            where = f"flying {seeker.origin} to {seeker.destination}"
            rows.append((where, seeker.flight, seeker.aircraft or "-", "-", need + too_far + shut))
    return rows


def repeats(shortage: Shortage) -> list[str]:
    """Why an aircraft is listed more than once, if any is."""
    listed = Counter(row.aircraft or row.flight for row in shortage.table())
    names = [name for name, rows in listed.items() if rows > 1]
    if not names:
        return []
    who = f"{listing(names, _DETAILED)} {'is' if len(names) == 1 else 'are'}"
    return [f"{who} listed more than once: for different times, or possible places."]


def infeasible(result: Verification | Plan | Playbook, details: Callable[[], Iterable[Block]]) -> Answer:
    return Answer(result.question, f"INFEASIBLE: {why_infeasible(result)}", details, within_horizon=False)


def why_infeasible(result: Verification | Plan | Playbook) -> str:
    words = overbooking(result.overloads, lambda ports: count(len(ports), "vertiport"))
    if result.barred:
        bars = barring(result.barred, brief(result.question.schedule.notation))
        return f"{bars}." + (f" Besides, {words}." if words else "")
    return f"with nothing closed, {words}."


def fault_blocks(result: Verification | Plan | Playbook, most: int) -> list[Block]:
    """The first barred flights and the first overloads of an infeasible day."""
    barred, notation = soonest_first(result.barred), result.question.schedule.notation
    if not barred:
        return [overloads_table(result, most)]
    return [
        barred_table(barred, notation, most),
        overloads_table(result, most),
        Export("Barred", lambda: [HEADERS, *barred_rows(barred, notation)]),
    ]


def overloads_table(result: Verification | Plan | Playbook, most: int) -> Table:
    notation = brief(result.question.schedule.notation)
    any_landings, rows = any(o.of_landings for o in result.overloads), []
    for o in sorted(result.overloads, key=lambda overload: overload.ticks)[:most]:
        limit = count(o.limit, "landing" if o.of_landings else "pad") if any_landings else o.limit
        rows.append((o.vertiport, interval(notation, *o.ticks), o.aircraft, limit, who_is_in(o, 6)))
    headers = ("Vertiport", "Time", "Aircraft", "Limit" if any_landings else "Pads", "Flights")
    return Table(headers, rows, len(result.overloads), "overloads")


def overbooking(overloads: Sequence[Overload], places: Callable[[list[str]], str]) -> str:
    """What is overbooked, with the vertiports as `places` words them."""
    clauses = []
    for of_landings, words in (
        (False, "more aircraft than pads are booked"),
        (True, "more landings are booked than the rate allows"),
    ):
        if ports := list(dict.fromkeys(o.vertiport for o in overloads if o.of_landings == of_landings)):
            clauses.append(f"{words} at {places(ports)}")
    return ", and ".join(clauses)


def _room(crowd: Crowd) -> str:
    room = count(crowd.limit, "pad")
    if crowd.of_landings:
        room = f"{count(crowd.limit, 'landing')} in {format_minutes(crowd.landing_window or 0)} min"
    return f"{room}, {crowd.outages:,} out of use" if crowd.outages else room
