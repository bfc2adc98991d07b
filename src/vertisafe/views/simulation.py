"""A replay as an answer: the outcome, the counts, the stories, and what was assumed."""

from collections.abc import Iterator
from dataclasses import replace

from vertisafe.model.phrases import count, listing
from vertisafe.model.time import format_minutes
from vertisafe.simulation.result import Replay, Simulation
from vertisafe.views.answer import Answer, Block, Prose, Table
from vertisafe.views.verdict import describe_verification

_ROWS = 12
_STORIES = 3


def describe_simulation(result: Simulation) -> Answer:
    if result.overlooked:
        headline = (
            f"FAULT IN VERTISAFE: the verdict overlooks that a shutdown bars {listing(result.overlooked)}. "
            "Do not rely on it, and please report this with your files."
        )
        return Answer(result.question, headline, lambda: [Prose(["Nothing was replayed."])])
    if not result.closures:
        verdict = describe_verification(result.verification)
        return replace(verdict, details=lambda: [*verdict.blocks, Prose(["Nothing was replayed."])])
    return Answer(result.question, _outcome(result), lambda: _blocks(result))


def _outcome(result: Simulation) -> str:
    if result.fault:
        return (
            "FAULT IN VERTISAFE: its own plan failed at a closure time that it calls safe. "
            "Do not rely on the verdict, and please report this with your files and the seed."
        )
    lacking = "without a pad"
    if any(
        replay.story and replay.story.kind in ("no landing", "out of reach", "shut")
        for replay in result.closures
    ):
        lacking = "with nowhere to land"
    if any(replay.contradicts for replay in result.closures):
        if result.edited:
            return f"PLAYBOOK FAILS: it leaves an aircraft {lacking} at a time that has a plan."
        return "FALSE SAFE: an aircraft had no pad at a closure time that the published rules call safe."
    runs = count(sum(r.audit_runs + (r.estimate.runs if r.estimate else 0) for r in result.closures), "run")
    if result.safe:
        plan = "the playbook" if result.edited else "the plan"
        return f"SAFE: following {plan}, every aircraft had a pad in {runs}."
    if result.verdict == "undecided":
        had = "no pad" if lacking == "without a pad" else "nowhere to land"
        found = f"an aircraft had {had} at one of them" if result.ran_out else f"none failed of {runs}"
        return f"UNDECIDED: some closure times were not settled within the time limit; {found}."
    if not result.ran_out:
        return f"UNSAFE: the verdict stands, though every aircraft had a pad in {runs}."
    failing = [replay.name for replay in result.closures if replay.story]
    which = (
        f"{len(failing):,} of {len(result.closures):,} closures" if failing[1:] else f"closing {failing[0]}"
    )
    return f"UNSAFE: in the replay, {which} left an aircraft {lacking}."


def _blocks(result: Simulation) -> Iterator[Block]:
    yield _replays_table(result)
    told = [replay for replay in result.worst_first() if replay.story]
    for replay in told[:_STORIES]:
        table = _story_table(result, replay)
        yield table if table.rows else Prose([table.caption, *table.footnotes])
    if untold := told[_STORIES:]:
        yield Prose([f"... and {count(len(untold), 'more story', 'more stories')}; the JSON has them all."])
    yield Prose(result.assumptions())


def _replays_table(result: Simulation) -> Table:
    shown = result.closures if len(result.closures) <= _ROWS else result.worst_first()[:_ROWS]
    rows = [replay.row() for replay in shown]
    headers = ("Closure", "Verdict", "Audit runs failed", "Fair runs failed", "Chance (95% interval)")
    return Table(headers, rows, len(result.closures), "closures")


def _story_table(result: Simulation, replay: Replay) -> Table:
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
        name = (
            f"{party.flight}/{party.aircraft}" if party.aircraft and party.doing != "spare" else party.flight
        )
        rows.append((name, party.doing, show(party.since), flown))
    headers = ("Flight", "Is", "Lands" if story.kind == "no landing" else "Since", "Travel times in minutes")
    late = [f"{flight} by {format_minutes(ticks)}" for flight, ticks in story.late.items()]
    footnotes = [f"Late to leave, in minutes: {listing(late, _ROWS)}."] if late else []
    caption = result.tell(replay)
    return Table(headers, rows, len(story.parties), "that came before", caption, footnotes=footnotes)
