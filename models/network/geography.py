"""Positions on a spherical Earth, and a flat map around one of them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from swaycast.kernels.arrays import Floats

EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Place:
    """The centre of an azimuthal equidistant map, which holds across the date line."""

    latitude: float
    longitude: float

    def offsets_km(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """East and north of here, along the last axis."""
        here, there = math.radians(self.latitude), np.radians(latitude)
        turn = np.radians(longitude) - math.radians(self.longitude)
        east = np.cos(there) * np.sin(turn)
        north = math.cos(here) * np.sin(there) - math.sin(here) * np.cos(there) * np.cos(turn)
        up = math.sin(here) * np.sin(there) + math.cos(here) * np.cos(there) * np.cos(turn)
        distance_km = EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
        azimuth = np.arctan2(east, north)
        return np.stack([distance_km * np.sin(azimuth), distance_km * np.cos(azimuth)], axis=-1)

    def offset_km(self, other: "Place") -> tuple[float, float]:
        east_km, north_km = self.offsets_km(other.latitude, other.longitude)
        return float(east_km), float(north_km)

    def distance_km(self, other: "Place") -> float:
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        turn = math.radians(other.longitude - self.longitude)
        haversine = (
            math.sin((there - here) / 2) ** 2
            + math.cos(here) * math.cos(there) * math.sin(turn / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))

    def moved(self, east_km: float, north_km: float) -> "Place":
        here = math.radians(self.latitude)
        arc = math.hypot(east_km, north_km) / EARTH_RADIUS_KM
        azimuth = math.atan2(east_km, north_km)
        sine = math.sin(here) * math.cos(arc) + math.cos(here) * math.sin(arc) * math.cos(azimuth)
        turn = math.atan2(
            math.sin(azimuth) * math.sin(arc) * math.cos(here),
            math.cos(arc) - math.sin(here) * sine,
        )
        latitude = math.degrees(math.asin(max(-1.0, min(1.0, sine))))
        return Place(latitude, (self.longitude + math.degrees(turn) + 180) % 360 - 180)


def centre_of(latitude: Floats, longitude: Floats) -> Place:
    first = Place(float(latitude[0]), float(longitude[0]))
    return first.moved(*first.offsets_km(latitude, longitude).mean(axis=0))
