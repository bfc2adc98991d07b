"""The pads booked at each vertiport with nothing closed."""

import numpy as np
from numpy.typing import NDArray

from vertisafe.analysis.question import Question
from vertisafe.rules.feasibility import occupancy, overloaded_ports


def booked(question: Question, vertiport: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Step starts from 0, and the aircraft booked in each step. The last step lasts for ever."""
    time, count = occupancy(question.timeline, question.network.index[vertiport])
    time = time[:-1]
    return (time, count) if len(time) and time[0] == 0 else (np.append(0, time), np.append(0, count))


def overloaded(question: Question) -> list[str]:
    """The vertiports that make the schedule infeasible."""
    return [question.network.vertiports[port].id for port in overloaded_ports(question.timeline)]
