"""A replay for a terminal: the outcome, the counts, the stories, and what was assumed."""

from vertisafe.model.durations import durations
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes
from vertisafe.simulation.result import Replay, Simulation
from vertisafe.views.layout import more, paragraph, table
from vertisafe.views.phrases import closing, count, listing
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
        lines += ["", *paragraph(tell(result, replay)), *_parties(result, replay)]
    lines += more(len(told), _STORIES, "stories")
    return [*lines, "", *(line for note in assumptions(result) for line in paragraph(note))]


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


def tell(result: Simulation, replay: Replay) -> str:
    """The story of one closure in a sentence, or nothing if it has none."""
    if (story := replay.story) is None:
        return ""
    show = result.question.schedule.notation.format
    opening = f"{closing(replay.closed)} at {show(story.closed_at)}."
    if story.kind == "no pad":
        pads = count(story.pads or 0, "pad")
        if story.out_of_use:
            pads += f", {story.out_of_use} out of use"
        return f"{opening} {story.flight} has no pad at {story.vertiport} ({pads}) at {show(story.time)}."
    if story.kind == "no landing":
        rate = (
            f"{count(story.max_landings or 0, 'landing')} in {format_minutes(story.landing_window or 0)} min"
        )
        place = f"at {story.vertiport} at {show(story.time)}"
        return f"{opening} {story.flight} cannot land {place}: it takes only {rate}."
    number, alternate = story.diversions[story.flight]
    leg = story.travel[story.flight][number - 1]
    lack = "the playbook has no row for it" if story.kind == "no row" else "no backup is open"
    if story.flown is not None:
        lack = f"{alternate} is out of reach" if alternate else "no open backup is in reach"
        lack += f" {format_minutes(story.flown)} min after take-off"
    where = f"on leg {number}, from {leg.origin} to {leg.destination}"
    return f"{opening} {story.flight} is {where}, and must divert, but {lack}."


def _recovery(result: Simulation) -> str:
    note = (
        "With recovery, a grounded flight and its aircraft's later ones do not leave unless they have left."
    )
    if result.edited:
        note += " Only the playbook's ground rows ground a flight."
    elif result.question.at is None:
        note += (
            " The plan replayed is a quick one that may ground more than the fewest; to audit the one from "
            f"plan, give it with {Fix('playbook')}."
        )
    if not result.verification.safe:
        note += " The dispatcher grounds nothing."
    return note


def assumptions(result: Simulation) -> list[str]:
    """How the runs were made, in sentences."""
    if not result.closures:
        return []
    question = result.question
    show, at = question.schedule.notation.format, question.at
    notes = [
        f"Seed {result.seed}. Audit runs seek trouble, with extreme travel times"
        + (" and closure times at which something changes" if at is None else "")
        + ", so their count is no probability."
    ]
    if any(replay.estimate for replay in result.closures):
        when = f"uniform from {show(question.schedule.now)} to {show(result.end)}" if at is None else show(at)
        notes.append(
            "The chance is that of an aircraft without a pad, given that the closure happens. It assumes "
            "that each leg's travel time is independent and uniform between its min_time and max_time, "
            f"and that the closure time is {when}."
        )
        if durations(question.network, question.schedule).max_late.any():
            notes[-1] += " Each flight's own delay is independent too, and uniform from 0 to its max_late."
        if question.network.landing_windows:
            notes[-1] += " A diversion lands at a uniform time within the divert_time."
        if question.network.landing_windows or any(link.reach for link in question.network.links):
            notes[-1] += " A pad that is out of reach, or beyond the landing rate, counts as none."
    if any(replay.estimate and replay.estimate.share < 1 for replay in result.closures):
        notes[-1] += " Fair runs take only the unsafe times; the chance is scaled by their share."
    if not result.verification.safe:
        notes.append(
            "Where there is no plan, a dispatcher who sees where each aircraft is, but no travel time to "
            "come, shares out the backups that are sure to have room, and then those with a pad free now."
        )
    if question.options.recover:
        notes.append(_recovery(result))
    if untried := sum(replay.untried for replay in result.closures):
        notes.append(
            f"{count(untried, 'closure time')} in the edits went untried; "
            f"ask for more with {Fix('runs', 'N')}."
        )
    return notes
