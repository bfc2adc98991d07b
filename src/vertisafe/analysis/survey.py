"""One closure over the whole day, in the detail that pictures need."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.outlook import Outlook, planned_tables
from vertisafe.analysis.plan import Instruction, instructions_from
from vertisafe.analysis.question import Question
from vertisafe.engine import Tally, covering, plan_and_tally
from vertisafe.model.closure import Closure
from vertisafe.rules.consequences import later_flights, planned_orders
from vertisafe.rules.outcomes import DIVERTS
from vertisafe.rules.tables import ClosureTables

Steps = NDArray[np.int64]


@dataclass(frozen=True)
class Usage:
    """A vertiport's pads or landings at their busiest after the closure, as steps that start at `time`.

    The parts add up to that peak. A diverting aircraft that has a pad there anyway is not counted again,
    and where there is no plan, nobody is diverted.
    """

    pads: int
    """With `of_landings`, the vertiport's `max_landings`."""
    time: Steps
    planned: Steps
    held: Steps
    """Holding, or parked because their flight is cancelled or grounded."""
    diverted: dict[tuple[str, str], Steps]
    """By the link that they leave."""
    outage: Steps
    """Pads out of use."""
    of_landings: bool = False

    @property
    def limit(self) -> int:
        """The vertiport's pads, or with `of_landings` its `max_landings`."""
        return self.pads


@dataclass(frozen=True)
class Survey:
    outlook: Outlook
    usage: dict[str, Usage]
    """For each vertiport with limited pads that the closure can send aircraft to."""
    instructions: tuple[Instruction, ...]
    landings: dict[str, Usage] = field(default_factory=dict)
    """For each backup with a limited landing rate."""


def survey(question: Question, closure: Closure, outlook: Outlook) -> Survey:
    """The schedule must be feasible."""
    tables = planned_tables(question, closure, outlook)
    planned, tally = plan_and_tally(tables)
    places = sorted(enumerate(tables.rulebook.ports), key=lambda item: item[1])[1:]
    orders = planned_orders(tables, planned)
    usage, landings = {}, {}
    for place, port in places:
        name = question.network.vertiports[port].id
        if tables.rulebook.is_landings[place]:
            landings[name] = _landings(question, tables, place, tally, orders)
        else:
            usage[name] = _usage(question, tables, place, tally)
    return Survey(outlook, usage, instructions_from(question, tables, planned), landings)


def _landings(
    question: Question, tables: ClosureTables, place: int, tally: Tally, orders: NDArray[Any]
) -> Usage:
    """A diversion books a landing for all the time that counts, so each is part of the peak.

    They are counted from the orders, as the tally leaves out an aircraft that has a pad there anyway.
    """
    itinerary, schedule, peak = tables.timeline.itinerary, question.schedule, tally.peak[place]
    here = orders[(orders["action"] == DIVERTS) & (orders["port"] == tables.rulebook.ports[place])]
    spans: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    counted_until: dict[int, int] = {}  # An aircraft that may be on several legs lands only once.
    for start, end, flight, leg, _, _ in sorted(here.tolist()):
        aircraft = later_flights(itinerary, flight).stop
        start = max(start, counted_until.get(aircraft, 0))
        if start < end:
            stops = schedule.routes[schedule.route[itinerary.flights["row"][flight]]].stops
            spans[stops[leg - 1], stops[leg]].append((start, end))
            counted_until[aircraft] = end
    time = np.unique(np.concatenate([[0], peak["time"], *map(np.ravel, spans.values())]))
    total = np.append(0, peak["value"])[np.searchsorted(peak["time"], time, "right")]
    diverted = {link: covering(np.array(pairs), time) for link, pairs in spans.items()}
    planned, none = total - sum(diverted.values()), np.zeros_like(time)
    return Usage(tables.rulebook.capacities[place], time, planned, none, diverted, none, of_landings=True)


def _usage(question: Question, tables: ClosureTables, place: int, tally: Tally) -> Usage:
    rulebook, links = tables.rulebook, tables.timeline.itinerary.routes.links
    port = rulebook.ports[place]
    inbound = {arc: links[link] for arc, (backup, link) in enumerate(rulebook.arcs) if backup == port}
    outages = [one for one in question.schedule.outages if question.network.index[one.vertiport] == port]
    series = [tally.peak[place], tally.labelled[place], *(tally.sent[arc] for arc in inbound)]
    changing = [*series, tally.busiest[place]] if outages else series
    time = np.unique(np.concatenate([[0], *(changes["time"] for changes in changing)]))
    busiest, total, held, *sent = (
        np.append(0, changes["value"])[np.searchsorted(changes["time"], time, "right")]
        for changes in (tally.busiest[place], *series)
    )
    diverted: dict[tuple[str, str], Steps] = {}
    for link, counts in zip(inbound.values(), sent, strict=True):
        diverted[link.origin, link.destination] = diverted.get((link.origin, link.destination), 0) + counts
    out_of_use, horizon = np.zeros_like(time), question.options.horizon
    for outage in outages:
        is_checked = horizon is None or outage.start - horizon <= time
        out_of_use[is_checked & (outage.start <= busiest) & (busiest < outage.end)] += outage.pads
    planned = total - held - sum(sent) - out_of_use
    return Usage(rulebook.pads(port) or 0, time, planned, held, diverted, out_of_use)
