"""Why a remedy found no answer, or a flight no place."""

from vertisafe.analysis.barred import barred_sentence
from vertisafe.analysis.question import Question
from vertisafe.analysis.results import Verification
from vertisafe.model.network import Network
from vertisafe.model.phrases import count, listing
from vertisafe.model.time import format_minutes
from vertisafe.remedies.departed import departed, diverting


def why_unsafe(result: Verification) -> str:
    """One thing that is wrong with a schedule, as a sentence."""
    if result.barred:
        day = result.question.schedule
        left = departed(day)
        hardest = max(result.barred, key=lambda one: one.shutdown.end is None or left[day.rows[one.flight]])
        return barred_sentence(hardest, day.notation)
    if reason := why_no_fallback(result.question):
        return reason
    if result.overloads:
        over = max(result.overloads, key=lambda overload: overload.aircraft - overload.limit)
        when = result.question.schedule.notation.format(over.ticks[0])
        if over.of_landings:
            rate = landing_rate(result.question.network, over.vertiport)
            return f"With nothing closed, {rate}, too few from {when} for {listing(over.flights)}."
        pads = count(over.limit, "pad")
        causes = [*over.flights, f"{count(over.outages, 'pad')} out of use"] if over.outages else over.flights
        many = f"{over.aircraft:,} aircraft" + (" and outages" if over.outages else "")
        # Over a long overload, some leave before others land.
        many = f"up to {many} at once" if len(over.flights) + over.outages > over.aircraft else many
        who = f"{many} from {when}: {listing(causes, counted=True)}"
        return f"With nothing closed, {over.vertiport} has {pads} for {who}."
    return next((shortage.reason for closure in result.closures if (shortage := closure.shortage())), "")


def why_no_fallback(question: Question) -> str | None:
    """If a closure asked about takes the alternate of a flight that is diverting now. No remedy helps."""
    day = question.schedule
    if question.options.case != "worst" or question.times[0] != day.now:
        return None
    for row in diverting(day):
        alternate = day.routes[day.route[row]].stops[-1]
        if any(closure.get(alternate) == 0 for closure in question.closures):
            return (
                f"{day.flight_id(row)} is diverting to {alternate}, and has no other backup until its "
                f"landing is reported. To mend the rest, leave {alternate} out of the closures."
            )
    return None


def landing_rate(network: Network, port: str) -> str:
    landings = count(network.vertiport(port).max_landings or 0, "landing")
    return f"{port} takes {landings} in {format_minutes(network.landing_windows[port])} min"


def why_nothing_fits(unflown: Verification) -> str:
    """Of a day that fails with no flight."""
    day = unflown.question.schedule
    causes = [cause for cause, any_ in (("outages", day.outages), ("parked aircraft", day.parked)) if any_]
    return f"the {' and '.join(causes)} do not fit, even with no flight. {why_unsafe(unflown)}"
