"""The buildings of a portfolio, and their types."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from swaycast.kernels.arrays import Floats, Integers
from swaycast.models.network.geography import Place

States = tuple[float, float, float, float]
"""For slight, moderate, extensive and complete damage."""

HAZUS_BETA = 0.4


@dataclass(frozen=True)
class BuildingType:
    structure: str
    """The Hazus structural type, which sets the casualty rates."""
    medians_g: States
    betas: States
    periods_s: tuple[float, ...] = (0.0,)
    """The fragility is in the geometric mean of Sa at these periods; 0 is PGA."""


@dataclass(frozen=True)
class Inventory:
    """Each array has a row for each building."""

    types: tuple[BuildingType, ...]
    occupancies: tuple[str, ...]
    type_index: Integers
    occupancy_index: Integers
    occupants: Floats
    """Those who use the building at its busiest."""
    offsets_km: Floats
    """East and north of the buildings' centroid."""
    centre: Place | None = None

    def __len__(self) -> int:
        return len(self.occupants)

    @property
    def radius_km(self) -> float:
        return float(np.sqrt((self.offsets_km**2).sum(axis=1).max()))


@cache
def hazus_types() -> dict[str, BuildingType]:
    """Hazus's fragilities in PGA, by names such as `URML-PC`: structure, then code level."""
    lines = files(__package__).joinpath("hazus_fragility.csv").read_text("utf-8").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    betas = (HAZUS_BETA,) * 4
    return {
        f"{structure}-{code}": BuildingType(
            structure, (float(slight), float(moderate), float(extensive), float(complete)), betas
        )
        for structure, code, slight, moderate, extensive, complete in rows
    }
