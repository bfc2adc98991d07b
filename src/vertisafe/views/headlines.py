"""The outcome of each result, as one sentence."""

from functools import singledispatch
from typing import Any

from vertisafe.analysis.alternates import Alternates
from vertisafe.analysis.plan import Plan, Playbook
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.model.phrases import any_time, closing, count
from vertisafe.model.time import format_minutes
from vertisafe.simulation.result import Simulation
from vertisafe.views import recovery
from vertisafe.views.alternates import alternates_sentence
from vertisafe.views.basis import beside_verdict, qualified
from vertisafe.views.describe import describe
from vertisafe.views.remedies import pads_sentence, repair_sentence, timetable_sentence
from vertisafe.views.shortage import overbooking


@singledispatch
def _sentence(result: object) -> str:
    raise TypeError(f"{type(result).__name__} is not a result")


def headline(result: Any) -> str:
    """The outcome of any result as one sentence, which counts the doubts about the input."""
    if type(result) in describe.registry:
        return describe(result).headline
    if isinstance(result, Simulation) and not result.closures:
        result = result.verification
    if isinstance(result, Verification | Plan | Playbook) and result.verdict == "infeasible":
        words = overbooking(result.overloads, lambda ports: count(len(ports), "vertiport"))
        sentence = f"INFEASIBLE: with nothing closed, {words}."
    else:
        sentence = _sentence(result)
        if (horizon := result.question.options.horizon) is not None:
            sentence = beside_verdict(sentence, f"pads checked only {format_minutes(horizon)} min ahead")
    return qualified(sentence, result.question)


def _need(question: Question) -> str:
    """What an aircraft can be left without. A pad is no use if it is too far, or no landing is left."""
    network = question.network
    if network.landing_windows or any(link.reach for link in network.links):
        return "a place to land"
    return "a pad"


@_sentence.register
def _verification(result: Verification) -> str:
    question, total = result.question, len(result.closures)
    if not len(question.schedule):
        return "NO FLIGHTS: the schedule is empty, so nothing can be unsafe."
    when = any_time(question.schedule.live is not None)
    if question.at is not None:
        when = f"at {question.schedule.notation.format(question.at)}"
    lucky = question.options.case == "best"
    if result.safe:
        what = f"if {closing(result.closures[0].closed)}" if total == 1 else f"in each of {total:,} closures"
        if lucky:
            return f"SAFE in the best case: with luck, every aircraft has a pad {what} {when}."
        if any(len(closure.grounding_ticks) for closure in result.closures):
            return f"SAFE by grounding flights where needed: every aircraft has a pad {what} {when}."
        return f"SAFE: every aircraft has a pad {what} {when}."
    if result.verdict == "undecided":
        failing = sum(not closure.safe for closure in result.closures)
    else:
        failing = sum(len(closure.ticks) > 0 for closure in result.closures)
    which = f"closing {result.closures[0].name}" if total == 1 else f"{failing:,} of {total:,} closures"
    when = "" if question.at is None and question.schedule.live is None else f" {when}"
    if result.verdict == "undecided":
        return f"UNDECIDED: {which}{when} could not be settled within the time limit."
    whatever = ", whatever the travel times" if lucky else ""
    if question.options.recover:
        whatever = ", whatever is grounded"
    return f"UNSAFE: {which}{when} can leave an aircraft without {_need(question)}{whatever}."


@_sentence.register
def _plan(result: Plan) -> str:
    if result.shortage:
        return f"UNSAFE: no plan. {result.shortage.reason}"
    when = result.question.schedule.notation.format(result.question.at or 0)
    if not result.safe:
        outcome = (
            "no plan exists" if result.verdict == "unsafe" else "no plan was found within the time limit"
        )
        return f"{result.verdict.upper()}: {outcome} if {closing(result.closed)} at {when}."
    how = " in the best case" if result.question.options.case == "best" else ""
    if result.groundings:
        how = f" by grounding {count(len(result.groundings), 'flight')}, {recovery.proof(result)}"
    return f"SAFE{how}: every aircraft has a pad if {closing(result.closed)} at {when}."


@_sentence.register
def _playbook(result: Playbook) -> str:
    if len(result.ticks):
        times = count(len(result.ticks), "interval")
        whatever = ", whatever is grounded" if result.question.options.recover else ""
        return f"UNSAFE: no plan in {times} of time if {closing(result.closed)}{whatever}."
    if len(result.undecided_ticks):
        times = count(len(result.undecided_ticks), "interval")
        return f"UNDECIDED: the time limit left {times} of time with no plan if {closing(result.closed)}."
    how = " in the best case" if result.question.options.case == "best" else ""
    if result.ground_orders:
        how = " by grounding flights where needed"
    since = " from now on" if result.question.schedule.live else ""
    return f"SAFE{how}: there is a plan whenever {closing(result.closed)}{since}."


_sentence.register(Alternates, alternates_sentence)
_sentence.register(pads_sentence)
_sentence.register(repair_sentence)
_sentence.register(timetable_sentence)


@_sentence.register
def _simulation(result: Simulation) -> str:
    if result.fault:
        return (
            "FAULT IN VERTISAFE: its own plan failed at a closure time that it calls safe. "
            "Do not rely on the verdict, and please report this with your files and the seed."
        )
    lacking = "without a pad"
    if any(
        replay.story and replay.story.kind in ("no landing", "out of reach") for replay in result.closures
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
