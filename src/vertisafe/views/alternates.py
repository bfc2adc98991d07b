"""Each leg's alternates, as an answer and for the page's table."""

import heapq

from vertisafe.analysis.alternates import Alternate, Alternates, LegAlternates, alternates_for
from vertisafe.analysis.question import Question
from vertisafe.model.phrases import count, interval, listing
from vertisafe.model.time import Notation, format_minutes
from vertisafe.views.answer import Answer, Table

_ROWS = 40
LEGS = 200


def describe_alternates(result: Alternates) -> Answer:
    return Answer(result.question, _outcome(result), lambda: [_table(result)], rests_on=_basis(result))


def _outcome(result: Alternates) -> str:
    if not result.legs:
        return "NO FLIGHTS: the schedule is empty, so there are no alternates to list."
    legs = count(len(result.legs), "leg")
    if result.at_least is None:
        alone = sum(leg.only_destination_from is not None for leg in result.legs)
        if alone:
            return f"ALTERNATES: on {alone:,} of {legs}, at some point only the destination is left."
        return f"ALTERNATES: one is in reach from take-off to landing on each of {legs}."
    places = f"{count(result.at_least, 'place')} to land, counting the destination"
    if result.short:
        return f"TOO FEW: on {len(result.short):,} of {legs}, at some point there are fewer than {places}."
    return f"ENOUGH: on each of {legs}, a flight always has at least {places}."


def _basis(result: Alternates) -> str:
    network, sentences = result.question.network, []
    if any(link.reach for link in network.links):
        sentences.append("Reach is counted from the earliest take-off.")
    else:
        sentences.append("The network gives no reach, so every backup is taken to be in reach throughout.")
    if network.max_late:
        sentences.append(f"Flights may leave up to {format_minutes(network.max_late)} min late.")
    sentences.append(
        "A vertiport with no pads is no place to land. Whether a pad is free is not checked here; "
        "verify does that. This list shows compliance with no regulation."
    )
    return " ".join(sentences)


def _table(result: Alternates) -> Table:
    notation, rows = result.question.schedule.notation, []
    headers = ["Flight", "Leg", "In the air", "Only destination from", "Alternates"]
    if result.at_least is not None:
        headers[3] = "Too few from"
    for leg in result.listed[:_ROWS]:
        time = leg.only_destination_from if result.at_least is None else leg.fewer_from(result.at_least)
        way = f"{leg.leg}: {leg.origin} to {leg.destination}"
        when = "-" if time is None else notation.format(time)
        rows.append((leg.flight, way, interval(notation, leg.start, leg.end), when, _choices(leg, notation)))
    return Table(headers, rows, len(result.listed), "legs", rest="-o FILE.csv writes them all")


def _choices(leg: LegAlternates, notation: Notation) -> str:
    return ", ".join(f"{one.vertiport} {lasting(leg, one, notation)}" for one in leg.alternates) or "none"


def lasting(leg: LegAlternates, alternate: Alternate, notation: Notation) -> str:
    """`throughout` or `until 08:10`, with the times at which a shutdown rules it out."""
    until = "throughout" if alternate.until is None else f"until {notation.format(alternate.until)}"
    gaps = [
        interval(notation, one.start, one.end) for one in leg.shut if one.vertiport == alternate.vertiport
    ]
    return f"{until} except {listing(gaps)} (shutdown)" if gaps else until


def fewest_alternates(question: Question, omitted: list[str]) -> list[LegAlternates]:
    """No legs unless the network has reach. Adds to `omitted` what it leaves out."""
    if not any(link.reach for link in question.network.links):
        return []
    legs = alternates_for(question).legs
    if len(legs) > LEGS:
        omitted.append(
            f"Alternates are listed for the {LEGS:,} of {len(legs):,} legs that have the fewest. "
            "The alternates command lists them all."
        )
    return heapq.nsmallest(LEGS, legs, key=_fewest_first)


def _fewest_first(leg: LegAlternates) -> tuple[int, int]:
    """By the alternates that last the whole leg, and then by those at take-off."""
    shut = {one.vertiport for one in leg.shut}
    return sum(one.until is None and one.vertiport not in shut for one in leg.alternates), len(leg.alternates)
