"""Whether a new day is safe, with recovery, against one further closure."""

from typing import NamedTuple

import numpy as np

from vertisafe.analysis.question import ask
from vertisafe.analysis.results import Verification
from vertisafe.analysis.verify import answer
from vertisafe.model.network import Network
from vertisafe.model.schedule import Schedule


class Further(NamedTuple):
    verification: Verification
    excused: dict[str, int]
    """The vertiports that flights are diverting to, each with the latest of their landings.

    Such a flight has no other backup, so nothing could make the closure of its alternate safe until then.
    """

    @property
    def safe(self) -> bool:
        for closure in self.verification.closures:
            ends = np.concatenate([closure.ticks, closure.undecided_ticks])[:, 1]
            if (ends > self.excused.get(closure.name, 0)).any():
                return False
        return self.verification.verdict != "infeasible"


def check_further(network: Network, day: Schedule, seconds: float | None) -> Further:
    question, excused = ask(network, day, recover=True, time_limit=seconds), dict[str, int]()
    itinerary = question.timeline.itinerary
    for _, route, _, _, destination in itinerary.flights[day.ends_early[itinerary.flights["row"]]].tolist():
        port, lands = day.routes[route].stops[-1], int(itinerary.stops["arrive_max"][destination])
        if day.routes[route].diverted and lands > day.now:
            excused[port] = max(lands, excused.get(port, 0))
    return Further(answer(question), excused)
