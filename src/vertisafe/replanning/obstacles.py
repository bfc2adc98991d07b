"""Why there is no replan."""

import numpy as np

from vertisafe._deadline import Deadline
from vertisafe.model.phrases import count, listing
from vertisafe.replanning.arcs import ARC, NO_GROUP, RELIEF, Arcs
from vertisafe.replanning.chains import UNLIMITED, Chains, entries_of
from vertisafe.replanning.limits import Limits
from vertisafe.replanning.search import cheapest
from vertisafe.replanning.situation import Situation

_PLENTY = 1_000_000


def nowhere_to_divert(situation: Situation) -> str:
    reasons = []
    for flight, port in situation.trapped:
        who = f"{flight.aircraft}, flying {flight.flight}," if flight.aircraft else flight.flight
        reasons.append(f"{who} is in the air to {port}, which shuts, and has no open backup in reach.")
    return " ".join(reasons)


def no_room(arcs: Arcs, limits: Limits, chains: Chains, deadline: Deadline) -> str:
    """Names the vertiports that would need more pads or landings, by selling them dearly."""
    situation, table = arcs.situation, arcs.table
    limited = np.flatnonzero(chains.caps[: 2 * limits.ports] != UNLIMITED)
    dear = int(table["cost"].max(initial=0)) * (len(situation.waiting) + len(situation.aircraft)) + 1
    relief = np.array([(RELIEF, chain, NO_GROUP, dear, _PLENTY, 0, 0) for chain in limited.tolist()], ARC)
    entries = entries_of(len(table) + np.arange(len(limited)), limited, situation.now, -1)
    relieved = Chains.of(np.concatenate([chains.entries, entries]), chains.caps)
    fuss = np.zeros(len(table) + len(relief), np.int64)
    taken = cheapest(np.concatenate([table, relief]), relieved, fuss, deadline).taken
    if taken is None:
        return "The aircraft that are on the ground or in the air do not fit, whatever is cancelled or moved."
    return " ".join(
        _overfull(arcs, limits, chain, taken) for chain in limited[taken[len(table) :] > 0].tolist()
    )


def _overfull(arcs: Arcs, limits: Limits, chain: int, taken: np.ndarray) -> str:
    situation = arcs.situation
    port, there = situation.network.vertiports[chain % limits.ports], dict[str, int]()
    for who, (arc, its_chain, time, change) in limits.settled:
        counts = its_chain == chain and (arc < 0 or taken[arc]) and (change > 0 or time <= situation.now)
        if counts and who is not None:
            there[who] = there.get(who, 0) + change
    names = listing([who for who, number in there.items() if number > 0], most=20)
    if chain >= limits.ports:
        rate = count(port.max_landings or 0, "landing")
        return f"{port.id} allows {rate} in a landing window, too few for flights that have left: {names}."
    pads = count(port.pads or 0, "pad")
    if any(outage.vertiport == port.id for outage in situation.flights.outages):
        pads += ", less its outages,"
    if not names:
        return f"{port.id} has {pads} and more than that are out of use at once."
    return f"{port.id} has {pads} for {names}, and no flight or ferry can make room in time."
