"""A network, a schedule and options that have been checked against each other."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vertisafe._deadline import UNLIMITED, Deadline
from vertisafe.analysis.barred import Barred, find_barred
from vertisafe.analysis.closures import areas, sets
from vertisafe.analysis.endurance import doubt_endurance
from vertisafe.analysis.inputs import Inputs
from vertisafe.analysis.lateness import KnockOn, Overdue, find_knock_on, find_overdue
from vertisafe.analysis.read_options import read_options
from vertisafe.analysis.shut_reports import latest_shut_reports
from vertisafe.io.doubts import warn_of_doubts
from vertisafe.io.times.parsing import instant_doubt
from vertisafe.model.closure import Closure
from vertisafe.model.codes import Code
from vertisafe.model.network import Network
from vertisafe.model.notices import Notices
from vertisafe.model.options import Method, Options
from vertisafe.model.phrases import brief, count, listing
from vertisafe.model.problems import Problem, refusal
from vertisafe.model.reading import IN_DOUBT
from vertisafe.model.rotations import check_rotations
from vertisafe.model.schedule import Schedule
from vertisafe.model.spelling import Fix
from vertisafe.model.time import NEVER, format_minutes, to_minutes
from vertisafe.rules.feasibility import overloaded_resources
from vertisafe.rules.rulebook import Rulebook
from vertisafe.rules.shutdowns import OffLimits, off_limits
from vertisafe.rules.tables import ClosureTables, build_tables
from vertisafe.rules.timeline import Timeline, build_timeline

_MOST_OVERDUE = 12


@dataclass(frozen=True, eq=False)
class Question:
    network: Network
    schedule: Schedule
    closures: list[Closure]
    options: Options
    inputs: Inputs
    sweep_by: Deadline = UNLIMITED
    """With recovery, a closure that is not swept by then is undecided."""
    keeps_halts: bool = False
    """Whether a verdict keeps the groundings that it finds, so that a certificate need not search again."""

    @property
    def at(self) -> int | None:
        return self.options.at

    @property
    def method(self) -> Method:
        return self.options.method

    @cached_property
    def timeline(self) -> Timeline:
        return build_timeline(self.network, self.schedule)

    @cached_property
    def barred(self) -> tuple[Barred, ...]:
        return find_barred(self.schedule, self.timeline.itinerary) if self.schedule.shutdowns else ()

    @cached_property
    def off_limits(self) -> OffLimits:
        return off_limits(self.network, self.schedule)

    @cached_property
    def knock_on(self) -> KnockOn:
        return find_knock_on(self.schedule, self.timeline.itinerary)

    @cached_property
    def overdue(self) -> tuple[Overdue, ...]:
        return find_overdue(self.schedule, self.timeline.itinerary) if self.schedule.live else ()

    @property
    def times(self) -> tuple[int, int]:
        """The closure times asked about, as `[since, until)`."""
        return (self.schedule.now, NEVER) if self.at is None else (self.at, self.at + 1)

    def rulebook(self, closure: Closure, *, complete: bool = False, halts: bool = False) -> Rulebook:
        return Rulebook(
            self.timeline.itinerary.routes,
            closure,
            self.options,
            named=self.timeline.itinerary.named,
            off_limits=self.off_limits,
            complete=complete,
            halts=halts,
            overloaded=overloaded_resources(self.timeline) if halts else (),
        )

    def tables(
        self,
        closure: Closure,
        since: int = 0,
        until: int = NEVER,
        *,
        complete: bool = False,
        halts: bool = False,
    ) -> ClosureTables:
        return build_tables(
            self.timeline, self.rulebook(closure, complete=complete, halts=halts), since, until
        )

    def with_doubts(self, doubts: Iterable[Problem]) -> "Question":
        inputs = replace(self.inputs, other_doubts=(*self.inputs.other_doubts, *doubts))
        return replace(self, inputs=inputs)

    def with_note(self, note: str) -> "Question":
        read = replace(self.inputs.schedule, notes=(*self.inputs.schedule.notes, note))
        return replace(self, inputs=replace(self.inputs, schedule=read))

    def to_dict(self, verdict: str) -> dict[str, Any]:
        """The keys that every JSON result starts with."""
        origin, horizon = self.schedule.notation.origin, self.options.horizon
        return {
            "format": 1,
            "verdict": verdict,
            "case": self.options.case,
            "rules": self.options.rules,
            "origin": None if origin is None else origin.isoformat(),
            "flights": len(self.schedule),
            "method": self.method,
            "horizon": None if horizon is None else to_minutes(horizon),
            "at": None if self.at is None else to_minutes(self.at),
            "together": self.options.together,
            "area": self.options.area,
            "max_late": to_minutes(self.network.max_late),
            "recover": self.options.recover,
            "knock_on": self.knock_on.to_dict(),
            "now": to_minutes(self.schedule.now) if self.schedule.live else None,
            "overdue": [event.to_dict() for event in self.overdue],
            "view": "aircraft" if self.schedule.names_aircraft else "flights",
            "remarks": remarks(self),
            "warnings": self.inputs.warnings,
            "doubts": [doubt.to_dict() for doubt in self.inputs.doubts],
            "read": self.inputs.to_dict(),
        }

    def about_the_day(self, verdict: str) -> dict[str, Any]:
        """Those of these keys that a result has too if it is no verdict on closures."""
        keys = ("format", "verdict", "origin", "now", "max_late", "warnings", "doubts", "read")
        every = self.to_dict(verdict)
        return {key: every[key] for key in keys}


def ask(network: Network, schedule: Schedule, *, late_rotations: bool = False, **given: Any) -> Question:
    """Check the shared options, `given` as users give them. Raises `InputError` with every problem.

    `late_rotations` lets through a flight that is to leave before its aircraft can be ready.
    """
    if not isinstance(network, Network) or not isinstance(schedule, Schedule):
        raise refusal(
            Code.BAD_OPTION, "pass a network from load_network and then a schedule from load_schedule"
        )
    notices = Notices()
    options = read_options(given, network, schedule.notation, notices)
    if options.ignore_aircraft:
        schedule = schedule.without_aircraft()
    if options.max_late is not None:
        network = replace(network, max_late=options.max_late)
    if options.at is not None and options.at < schedule.now:
        notices.error(
            Code.BAD_OPTION,
            f"is before now, {schedule.notation.format(schedule.now)}",
            field="at",
            value=given["at"],
        )
    closures = list(options.close or (Closure({port.id: 0}) for port in network.vertiports))
    if options.area is not None:
        closures = areas(network, closures, options.area, notices)
    if options.together is not None:
        closures = sets(closures, options.together, notices)
    doubt_endurance(network, schedule, notices)
    notices.doubts += latest_shut_reports(schedule)
    if options.at is not None:
        notices.doubts += filter(None, [instant_doubt(given["at"], schedule.notation, schedule.departure)])
    warn_of_doubts(notices)

    inputs = Inputs.of(network, schedule, tuple(notices.doubts))
    question = Question(network, schedule, closures, options, inputs)
    if options.rules == "published":
        _check_papers_setting(question, notices)
    notices.raise_if_any()
    # The schedule may have been loaded with another network, whose travel times its rotations fitted.
    if question.timeline.itinerary.named:
        check_rotations(network, schedule, notices, late_rotations=late_rotations)
        notices.raise_if_any()
    return question


def _check_papers_setting(question: Question, notices: Notices) -> None:
    schedule, beyond = question.schedule, []
    if odd := next((c for c in question.closures if len(c) > 1 or any(c.values())), None):
        beyond.append(f"one vertiport fully closed, not {odd.name}")
    if question.options.horizon is not None:
        beyond.append("no horizon")
    if schedule.names_aircraft:
        beyond.append(f"no named aircraft or spares; {Fix('ignore_aircraft', True)} gives that view")
    flown = [schedule.routes[number] for number in np.flatnonzero(np.bincount(schedule.route))]
    if question.network.max_late:
        beyond.append(f"no lateness; {Fix('max_late', 0)} gives that view")
    if schedule.own_times is not None or any(route.legs for route in flown):
        beyond.append("no flight or route with times of its own")
    if question.network.types:
        beyond.append("no aircraft types")
    if schedule.outages:
        beyond.append("no outages")
    if schedule.shutdowns:
        beyond.append("no shutdowns")
    if any(link.reach for link in question.network.links):
        beyond.append("no reach")
    if question.network.landing_windows:
        beyond.append("no landing rates")
    if schedule.live:
        beyond.append("no live day")
    if question.options.recover:
        beyond.append("no recovery")
    if looping := next((route for route in flown if len(set(route.stops)) < len(route.stops)), None):
        beyond.append(f"no route that visits a vertiport twice, as {looping.id} does")
    for limit in beyond:
        notices.error(
            Code.NOT_SUPPORTED,
            f"the published rules are defined only for the paper's setting: {limit}",
            field="rules",
        )


def remarks(question: Question) -> list[str]:
    """What a reader of the verdict must know besides."""
    if len(question.schedule):
        empty = []
    elif question.schedule.parked:
        empty = ["No flight is left, so only the parked aircraft were checked."]
    elif question.inputs.departures is not None:
        empty = ["No flight is left."]
    else:
        empty = ["The schedule has no flights, so there was nothing to check."]
    notes = [f"Note: {sentence}" for sentence in question.inputs.notes]
    assumed = (sentence for sentence in question.network.assumptions if not sentence.startswith(IN_DOUBT))
    return (
        empty
        + _overdue(question)
        + _unnamed_flights(question)
        + _knock_on(question)
        + notes
        + [f"Assumed: {sentence}" for sentence in assumed]
    )


def _overdue(question: Question) -> list[str]:
    if not question.overdue:
        return []
    events = [
        f"{event.flight} to {'land at' if event.event == 'landing' else 'leave'} {event.vertiport}"
        for event in question.overdue
    ]
    until = brief(question.schedule.notation).format(question.overdue[0].until)
    return [f"Overdue: {listing(events, _MOST_OVERDUE)}. The verdict assumes that each does so by {until}."]


def _unnamed_flights(question: Question) -> list[str]:
    schedule = question.schedule
    if not question.options.recover or not len(schedule):
        return []
    if schedule.names_aircraft and (schedule.aircraft >= 0).all():
        return []
    return ["A grounded flight with no named aircraft takes no pad, which flatters a real fleet."]


def _knock_on(question: Question) -> list[str]:
    flights, ticks, latest = question.knock_on
    if not flights:
        return []
    whose = "it waits for its" if flights == 1 else "they wait for their"
    return [
        f"{count(flights, 'flight')} can leave late because {whose} aircraft, "
        f"at most {format_minutes(ticks)} min after the departure time ({latest})."
    ]
