"""What `simulate` returns."""

import math
from dataclasses import dataclass
from typing import Any

from vertisafe.analysis.results import Checked, Verdict, Verification
from vertisafe.model.closure import Closure
from vertisafe.model.durations import durations
from vertisafe.model.phrases import closing, count
from vertisafe.model.spelling import Fix
from vertisafe.model.time import format_minutes, to_minutes
from vertisafe.simulation.replay.story import Story

_Z = 1.959964


@dataclass(frozen=True)
class Estimate:
    """Fair runs, drawn from a `share` of the closure times outside which no run can fail."""

    runs: int
    failed: int
    share: float

    @property
    def probability(self) -> float:
        return self.share * self.failed / self.runs

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval for `probability`, which stays useful when few runs fail or none."""
        n, k = self.runs, self.failed
        middle, half = k + _Z**2 / 2, _Z * math.sqrt(k * (n - k) / n + _Z**2 / 4)
        low, high = (middle - half) / (n + _Z**2), (middle + half) / (n + _Z**2)
        return self.share * low if k else 0.0, self.share * high if k < n else self.share

    def __str__(self) -> str:
        low, high = self.interval
        return f"{_percent(self.probability)} ({_percent(low)} to {_percent(high)})"

    def to_dict(self) -> dict[str, Any]:
        low, high = self.interval
        return vars(self) | {"probability": self.probability, "low": low, "high": high}


def _percent(share: float) -> str:
    digits = max(1, 1 - math.floor(math.log10(100 * share))) if share else 0
    return f"{100 * share:.{digits}f}%"


@dataclass(frozen=True)
class Replay:
    """The runs of one closure. `safe` is the verdict on it, whatever the runs found."""

    closed: Closure
    safe: bool
    audit_runs: int
    audit_failed: int
    estimate: Estimate | None
    story: Story | None
    contradicts: bool
    """Whether a run failed at a closure time that the verdict calls safe. The story is then such a run."""
    untried: int = 0
    """Closure times in a playbook's edits that there were too few runs for."""
    undecided: bool = False
    """Whether no closure time is known to be unsafe, but some were not settled within the time limit."""
    by_grounding: bool = False
    """Whether some closure times are safe only by grounding flights."""

    @property
    def name(self) -> str:
        return self.closed.name

    def row(self) -> tuple[str, ...]:
        """As text: the closure, its verdict, the audit runs and fair runs that failed, and the chance."""
        if self.safe:
            verdict = "safe by grounding" if self.by_grounding else "safe"
        else:
            verdict = "UNDECIDED" if self.undecided else "UNSAFE"
        estimate = self.estimate
        fair = (f"{estimate.failed:,} of {estimate.runs:,}", str(estimate)) if estimate else ("-", "-")
        return self.name, verdict, f"{self.audit_failed:,} of {self.audit_runs:,}", *fair

    def to_dict(self) -> dict[str, Any]:
        return {
            "closed": dict(self.closed),
            "safe": self.safe,
            "audit": {"runs": self.audit_runs, "failed": self.audit_failed, "untried": self.untried},
            "contradicts": self.contradicts,
            "estimate": self.estimate and self.estimate.to_dict(),
            "story": self.story and self.story.to_dict(),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Checked):
    """A verdict and its replay. It is true only if the verdict is safe and no run failed."""

    verification: Verification
    closures: tuple[Replay, ...]
    runs: int
    seed: int
    edited: bool
    """Whether the runs followed the user's playbook."""
    end: int
    """Fair runs close the vertiport in `[start, end)`, in ticks."""
    overlooked: tuple[str, ...] = ()
    """The flights that the replay finds barred by a shutdown, though the verdict does not."""

    @property
    def start(self) -> int:
        return self.question.schedule.now

    def __bool__(self) -> bool:
        return self.safe

    @property
    def verdict(self) -> Verdict:
        return self.verification.verdict

    @property
    def ran_out(self) -> bool:
        return any(replay.story for replay in self.closures)

    @property
    def safe(self) -> bool:
        return self.verification.safe and not self.ran_out and not self.fault

    @property
    def fault(self) -> bool:
        """Whether vertisafe's own plan failed at a time that the standard rules call safe.

        So is a barred flight that the verdict overlooked.
        """
        own = not self.edited and self.question.options.rules == "standard"
        return bool(self.overlooked) or (own and any(replay.contradicts for replay in self.closures))

    def worst_first(self) -> list[Replay]:
        def rank(r: Replay) -> tuple[float, ...]:
            return not r.contradicts, not r.story, r.safe, -r.estimate.probability if r.estimate else 0

        return sorted(self.closures, key=rank)

    def to_dict(self) -> dict[str, Any]:
        question = self.question
        times = (
            {"start": to_minutes(self.start), "end": to_minutes(self.end)} if question.at is None else None
        )
        return question.to_dict(self.verdict) | {
            "overloads": [overload.to_dict() for overload in self.verification.overloads],
            "barred": [*(one.flight for one in self.verification.barred), *self.overlooked],
            "barred_by": [one.to_dict() for one in self.verification.barred],
            "runs": self.runs,
            "seed": self.seed,
            "playbook": self.edited,
            "ran_out": self.ran_out,
            "fault": self.fault,
            "closure_times": times if self.closures else None,
            "assumptions": self.assumptions(),
            "closures": [replay.to_dict() for replay in self.closures],
        }

    def tell(self, replay: Replay) -> str:
        """The story of one closure in a sentence, or nothing if it has none."""
        if (story := replay.story) is None:
            return ""
        show = self.question.schedule.notation.format
        opening = f"{closing(replay.closed)} at {show(story.closed_at)}."
        if story.kind == "no pad":
            pads = count(story.pads or 0, "pad")
            if story.out_of_use:
                pads += f", {story.out_of_use} out of use"
            return f"{opening} {story.flight} has no pad at {story.vertiport} ({pads}) at {show(story.time)}."
        if story.kind == "no landing":
            window = format_minutes(story.landing_window or 0)
            rate = f"{count(story.max_landings or 0, 'landing')} in {window} min"
            place = f"at {story.vertiport} at {show(story.time)}"
            return f"{opening} {story.flight} cannot land {place}: it takes only {rate}."
        number, alternate = story.diversions[story.flight]
        leg = story.travel[story.flight][number - 1]
        lack = "the playbook has no row for it" if story.kind == "no row" else "no backup is open"
        if story.kind == "shut":
            lack = f"{alternate} is shut, or shuts before it is sure to have landed there"
        if story.flown is not None:
            lack = f"{alternate} is out of reach" if alternate else "no open backup is in reach"
            lack += f" {format_minutes(story.flown)} min after take-off"
        where = f"on leg {number}, from {leg.origin} to {leg.destination}"
        return f"{opening} {story.flight} is {where}, and must divert, but {lack}."

    def assumptions(self) -> list[str]:
        """How the runs were made, in sentences."""
        if not self.closures:
            return []
        question = self.question
        show, at = question.schedule.notation.format, question.at
        notes = [
            f"Seed {self.seed}. Audit runs seek trouble, with extreme travel times"
            + (" and closure times at which something changes" if at is None else "")
            + ", so their count is no probability."
        ]
        if any(replay.estimate for replay in self.closures):
            when = (
                f"uniform from {show(question.schedule.now)} to {show(self.end)}" if at is None else show(at)
            )
            notes.append(
                "The chance is that of an aircraft without a pad, given that the closure happens. It assumes "
                "that each leg's travel time is independent and uniform between its min_time and max_time, "
                f"and that the closure time is {when}."
            )
            if durations(question.network, question.schedule).max_late.any():
                notes[-1] += (
                    " Each flight's own delay is independent too, and uniform from 0 to its max_late."
                )
            if question.network.landing_windows:
                notes[-1] += " A diversion lands at a uniform time within the divert_time."
            if question.network.landing_windows or any(link.reach for link in question.network.links):
                notes[-1] += " A pad that is out of reach, or beyond the landing rate, counts as none."
            if question.schedule.shutdowns:
                notes[-1] += " A vertiport that is shut, or shuts before a diversion must land, is no backup."
        if any(replay.estimate and replay.estimate.share < 1 for replay in self.closures):
            notes[-1] += " Fair runs take only the unsafe times; the chance is scaled by their share."
        if not self.verification.safe:
            notes.append(
                "Where there is no plan, a dispatcher who sees where each aircraft is, but no travel time to "
                "come, shares out the backups that are sure to have room, and then those with a pad free now."
            )
        if question.options.recover:
            notes.append(self._recovery_note())
        if untried := sum(replay.untried for replay in self.closures):
            notes.append(
                f"{count(untried, 'closure time')} in the edits went untried; "
                f"ask for more with {Fix('runs', 'N')}."
            )
        return notes

    def _recovery_note(self) -> str:
        note = (
            "With recovery, a grounded flight and its aircraft's later ones do not leave "
            "unless they have left."
        )
        if self.edited:
            note += " Only the playbook's ground rows ground a flight."
        elif self.question.at is None:
            note += (
                " The plan replayed is a quick one that may ground more than the fewest; "
                "to audit the one from "
                f"plan, give it with {Fix('playbook')}."
            )
        if not self.verification.safe:
            note += " The dispatcher grounds nothing."
        return note
