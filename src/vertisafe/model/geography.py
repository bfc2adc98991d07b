"""Distances on the WGS 84 ellipsoid."""

from typing import Any

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import NDArray

_RADIUS_KM = 6371.0088
SPHERE_ERROR = 0.006
"""A distance on the sphere is within this share of the true one."""


def distance_km(lat: float, lon: float, other_lat: float, other_lon: float) -> float:
    return float(Geodesic.WGS84.Inverse(lat, lon, other_lat, other_lon, Geodesic.DISTANCE)["s12"]) / 1000


def sphere_km(lat: float, lon: float, lats: NDArray[Any], lons: NDArray[Any]) -> NDArray[np.float64]:
    """Quick distances from one point to many."""
    north, east = np.radians(lats - lat), np.radians(lons - lon)
    half_chord = (
        np.sin(north / 2) ** 2 + np.cos(np.radians(lat)) * np.cos(np.radians(lats)) * np.sin(east / 2) ** 2
    )
    distances: NDArray[np.float64] = 2 * _RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half_chord, 1)))
    return distances


def within(lat: float, lon: float, lats: NDArray[Any], lons: NDArray[Any], km: float) -> list[int]:
    """The positions of the points at most `km` from one point."""
    rough = sphere_km(lat, lon, lats, lons)
    return [
        other
        for other in np.flatnonzero(rough * (1 - SPHERE_ERROR) <= km).tolist()
        if rough[other] * (1 + SPHERE_ERROR) <= km or distance_km(lat, lon, lats[other], lons[other]) <= km
    ]
