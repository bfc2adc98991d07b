"""What a closure costs, in words."""

from vertisafe.analysis.losses import Losses
from vertisafe.model.phrases import count, listing
from vertisafe.model.schedule import Schedule


def share(losses: Losses) -> str:
    return share_of(losses.schedule, losses.lost)


def share_of(schedule: Schedule, rows: list[int]) -> str:
    """`115 of 150 flights (380 of 497 passengers)`."""
    flights = f"{len(rows):,} of {count(len(schedule), 'flight')}"
    if schedule.passengers is None:
        return flights
    aboard, everyone = int(schedule.passengers[rows].sum()), int(schedule.passengers.sum())
    return f"{flights} ({aboard:,} of {count(everyone, 'passenger')})"


def not_as_planned(losses: Losses) -> str:
    return f"{share(losses)} {'does' if len(losses.lost) == 1 else 'do'} not fly as planned"


def proof(optimal: bool) -> str:
    return "proven the fewest" if optimal else "best found, not proven the fewest"


def breakdown(losses: Losses, optimal: bool) -> list[str]:
    """The flights by their fate, as one paragraph, or none if no flight is hit."""
    number = {fate: len(rows) for fate, rows in losses.rows.items()}
    causes = [
        (number["cancelled"], "cancelled by the closure"),
        (number["knock_on"], "cancelled by knock-on"),
        (number["grounded"], f"grounded ({proof(optimal)})"),
    ]
    under_way = [(number["diverted"], "diverted"), (number["held"], "held")]
    sentences = []
    if sum(flights > 0 for flights, _ in causes) > 1 and _some(under_way):
        sentences.append(f"Of these, {len(losses.not_flown):,} do not fly at all: {_some(causes)}.")
        sentences.append(f"Under way: {_some(under_way)}.")
    elif losses.lost:
        sentences.append(f"That is {_some(causes + under_way)}.")
    if perhaps := number["may_be_cancelled"]:
        sentences.append(f"{count(perhaps, 'other flight')} may be cancelled.")
    return [" ".join(sentences)] if sentences else []


def _some(parts: list[tuple[int, str]]) -> str:
    return listing([f"{number:,} {words}" for number, words in parts if number])
