"""Reads plain dicts into aircraft and their flights. No rule about closures lives here."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

MINUTE = 60_000_000


class Leg(NamedTuple):
    fastest: int
    slowest: int
    ground: int  # at the stop it leads to
    backups: frozenset


class Flight(NamedTuple):
    id: str
    departure: int
    stops: list
    legs: dict  # by the number of the stop each leads to, from 1


class Aircraft(NamedTuple):
    named: bool
    flights: list


def ticks(minutes):
    return round(minutes * MINUTE)


def pads(network):
    return {v["id"]: inf if v["pads"] == "unlimited" else v["pads"] for v in network["vertiports"]}


def legs(network):
    ground = {v["id"]: v.get("ground_time", network.get("ground_time")) for v in network["vertiports"]}
    found = {}
    for link in network["links"]:
        backups = {link["from"], link["to"], *link.get("backups", [])}
        if not link.get("turn_back", True):
            backups.remove(link["from"])
        times = link["min_time"], link["max_time"], ground[link["to"]]
        found[link["from"], link["to"]] = Leg(*map(ticks, times), frozenset(backups))
    return found


def fleet(network, flights):
    links = legs(network)
    routes = {route["id"]: route["stops"] for route in network.get("routes", [])}
    aircraft = {}
    for row in sorted(flights, key=lambda row: row["departure"]):
        stops = routes[row["route"]] if "route" in row else [row["origin"], row["destination"]]
        path = {number: links[ends] for number, ends in enumerate(pairwise(stops), 1)}
        named = bool(row.get("aircraft"))
        own = aircraft.setdefault((named, row["aircraft"] if named else row["flight"]), Aircraft(named, []))
        own.flights.append(Flight(row["flight"], ticks(row["departure"]), stops, path))
    return list(aircraft.values())
