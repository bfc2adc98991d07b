"""A replay for a terminal: the outcome, the counts, the stories, and what was assumed."""

from vertisafe.model.phrases import listing
from vertisafe.model.time import format_minutes
from vertisafe.simulation.result import Replay, Simulation
from vertisafe.views.layout import more, paragraph, table
from vertisafe.views.tables import replays_table
from vertisafe.views.text import heading, table_text, verification_text

_ROWS = 12
_STORIES = 3


def simulation_text(result: Simulation) -> list[str]:
    if not result.closures:
        return [*verification_text(result.verification), "", "Nothing was replayed."]
    lines = heading(result) + table_text(replays_table(result, _ROWS))
    told = [replay for replay in result.worst_first() if replay.story]
    for replay in told[:_STORIES]:
        lines += ["", *paragraph(result.tell(replay)), *_parties(result, replay)]
    lines += more(len(told), _STORIES, "stories")
    return [*lines, "", *(line for note in result.assumptions() for line in paragraph(note))]


def _parties(result: Simulation, replay: Replay) -> list[str]:
    story, show = replay.story, result.question.schedule.notation.format
    assert story is not None
    rows = []
    for party in story.parties[-_ROWS:]:
        legs = story.travel.get(party.flight, ())
        if party.flight in story.diversions:
            legs = legs[: story.diversions[party.flight][0]]
        elif ends := [n for n, leg in enumerate(legs, 1) if leg.destination == story.vertiport]:
            legs = legs[: ends[-1]]
        flown = ", ".join(f"{leg.origin} to {leg.destination} {format_minutes(leg.ticks)}" for leg in legs)
        name = f"{party.flight}/{party.aircraft}" if party.aircraft else party.flight
        rows.append((name, party.doing, show(party.since), flown))
    lines = table(
        [
            ("Flight", "Is", "Lands" if story.kind == "no landing" else "Since", "Travel times in minutes"),
            *rows,
        ]
    )
    lines += more(len(story.parties), _ROWS, "that came before")
    if story.late:
        late = [f"{flight} by {format_minutes(ticks)}" for flight, ticks in story.late.items()]
        lines += paragraph(f"Late to leave, in minutes: {listing(late, _ROWS)}.")
    return ["    " + line for line in lines]
