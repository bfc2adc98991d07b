"""The planned take-offs and landings that a shutdown covers."""

from collections import defaultdict

import numpy as np

from vertisafe.analysis.question import Question
from vertisafe.model.facts import Shutdown


class Traffic:
    def __init__(self, question: Question) -> None:
        day, itinerary = question.schedule, question.timeline.itinerary
        stops = itinerary.stops[["arrive_min", "arrive_max", "leave_min", "leave_max"]].tolist()
        found = defaultdict[str, list[tuple[int, ...]]](list)
        for row, origin in itinerary.flights[["row", "origin"]].tolist():
            ports = day.routes[day.route[row]].stops
            weight = 1 if day.passengers is None else max(int(day.passengers[row]), 1)
            for leg in range(1, len(ports)):
                found[ports[leg - 1]].append((*stops[origin + leg - 1][2:], weight))
                found[ports[leg]].append((*stops[origin + leg][:2], weight))
        self._events = {port: np.array(events, np.int64) for port, events in found.items()}

    def passengers(self, shutdown: Shutdown) -> int:
        """Those who may take off or land during it. An empty flight counts as one."""
        if shutdown.vertiport not in self._events:
            return 0
        earliest, latest, weight = self._events[shutdown.vertiport].T
        return int(weight[(latest > shutdown.start) & (earliest < shutdown.until)].sum())
