"""Splits tables into parts that cannot affect each other, so that each is searched by itself."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vertisafe.engine.tables import ANYWHERE, DEMAND, NONE, Tables, aircraft_of


def independent_parts(tables: Tables) -> Iterator[Tables]:
    """Tables that share no aircraft, and no place that can be full; the smallest first.

    A closure time is safe if it is safe in every part, and the halts of the whole are those of the parts.
    """
    part_of_row = _part_of_rows(tables)
    parts, sizes = np.unique(part_of_row, return_counts=True)
    if len(parts) <= 1:
        yield tables
        return
    for part in parts[np.argsort(sizes, kind="stable")]:
        kept, stints = np.flatnonzero(part_of_row == part), tables.stints.copy()
        for edge in ("first_row", "last_row"):
            stints[edge] = np.searchsorted(kept, stints[edge])
        yield replace(tables, rows=tables.rows.take(kept), spans=tables.spans[kept], stints=stints)


def _part_of_rows(tables: Tables) -> NDArray[np.int64]:
    """Per row, the lowest place of its part, or `ANYWHERE` if its aircraft uses no other."""
    graph, rows = tables.graph, tables.rows
    aircraft = aircraft_of(tables.stints, rows)
    is_demand, has_aircraft = rows["role"] == DEMAND, aircraft != NONE
    is_booking = rows["place"] != ANYWHERE
    arcs = graph.arcs[
        np.isin(graph.arcs["kind"], rows["kind"][is_demand]) & (graph.arcs["place"] != ANYWHERE)
    ]

    # The nodes are the places, then the kinds, then the aircraft.
    first_kind = len(graph.capacities)
    first_aircraft = first_kind + len(graph.kinds)
    node_of_row = np.where(has_aircraft, first_aircraft + aircraft, rows["place"])
    edges = [
        (np.arange(first_kind), graph.owners),
        (first_kind + arcs["kind"], arcs["place"]),
        (node_of_row[is_demand], first_kind + rows["kind"][is_demand]),
        (node_of_row[is_booking], rows["place"][is_booking]),
    ]
    one, other = (np.concatenate(ends) for ends in zip(*edges, strict=True))
    lowest = _lowest_connected(first_aircraft + int(aircraft.max(initial=0)) + 1, one, other)[node_of_row]
    return np.where(lowest < first_kind, lowest, ANYWHERE)


def _lowest_connected(nodes: int, one: NDArray[np.int64], other: NDArray[np.int64]) -> NDArray[np.int64]:
    """Per node, the lowest that the edges from `one` to `other` connect it with."""
    lowest = np.arange(nodes, dtype=np.int64)
    while (lowest[one] != lowest[other]).any():
        np.minimum.at(lowest, one, lowest[other])
        np.minimum.at(lowest, other, lowest[one])
        lowest = lowest[lowest]
    return lowest
