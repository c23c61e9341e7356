"""Downtime and casualties by FEMA's Hazus Earthquake Model Technical Manual, edition 6.1.

Every tuple runs over slight, moderate, extensive and complete damage.
"""

from typing import Literal

import numpy as np

from swaycast.kernels.arrays import Floats

TimeOfDay = Literal["day", "commute", "night"]
Use = Literal["residential", "commercial", "educational", "industrial", "round_the_clock"]

# Occupancies: recovery time in days (Table 11-8), and the share of it that is lost (Table 11-9).
_INTERRUPTION = {
    "RES1": ((5, 120, 360, 720), (0, 0.5, 1, 1)),
    "RES2": ((5, 20, 120, 240), (0, 0.5, 1, 1)),
    "RES3 RES3A RES3B RES3C RES3D RES3E RES3F RES6": ((10, 120, 480, 960), (0, 0.5, 1, 1)),
    "RES4 RES5": ((10, 90, 360, 480), (0, 0.5, 1, 1)),
    "COM1": ((10, 90, 270, 360), (0.1, 0.1, 0.3, 0.4)),
    "COM2 COM3": ((10, 90, 270, 360), (0.1, 0.2, 0.3, 0.4)),
    "COM4": ((20, 90, 360, 480), (0.1, 0.1, 0.2, 0.3)),
    "COM5": ((20, 90, 180, 360), (0.1, 0.05, 0.03, 0.03)),
    "COM6": ((20, 135, 540, 720), (0.1, 0.5, 0.5, 0.5)),
    "COM7": ((20, 135, 270, 540), (0.1, 0.5, 0.5, 0.5)),
    "COM8 COM9": ((20, 90, 180, 360), (0.1, 1, 1, 1)),
    "COM10": ((5, 60, 180, 360), (0.1, 1, 1, 1)),
    "IND1": ((10, 90, 240, 360), (0.5, 1, 1, 1)),
    "IND2": ((10, 90, 240, 360), (0.1, 0.2, 0.3, 0.4)),
    "IND3 IND4": ((10, 90, 240, 360), (0.2, 0.2, 0.3, 0.4)),
    "IND5": ((20, 135, 360, 540), (0.2, 0.2, 0.3, 0.4)),
    "IND6": ((10, 60, 160, 320), (0.1, 0.2, 0.3, 0.4)),
    "AGR1": ((2, 20, 60, 120), (0, 0.05, 0.1, 0.2)),
    "REL1": ((5, 120, 480, 960), (0.2, 0.05, 0.03, 0.03)),
    "GOV1": ((10, 90, 360, 480), (0.1, 0.02, 0.03, 0.03)),
    "GOV2": ((10, 60, 270, 360), (0.1, 0.02, 0.03, 0.03)),
    "EDU1": ((10, 90, 360, 480), (0.1, 0.02, 0.05, 0.05)),
    "EDU2": ((10, 120, 480, 960), (0.1, 0.02, 0.03, 0.03)),
}
DOWNTIME_DAYS: dict[str, Floats] = {
    occupancy: np.multiply(days, share, dtype=np.float64)
    for occupancies, (days, share) in _INTERRUPTION.items()
    for occupancy in occupancies.split()
}

# Structures, by the chance that complete damage is a collapse (Table 12-8).
_COLLAPSE = {
    0.03: "W1 W2 S1H S2H S3 S4H S5H MH",
    0.05: "S1M S2M S4M S5M C1H C2H RM2H",
    0.08: "S1L S2L S4L S5L",
    0.10: "C1M C2M C3H PC2H RM1M RM2M",
    0.13: "C1L C2L C3M PC2M RM1L RM2L",
    0.15: "C3L PC1 PC2L URML URMM",
}
COLLAPSE_GIVEN_COMPLETE = {
    structure: chance
    for chance, structures in _COLLAPSE.items()
    for structure in structures.split()
}

INDOOR_SHARE: dict[TimeOfDay, dict[Use, float]] = {
    # Liu and Cremen (Section 3.2.2), for 2 pm on a weekday.
    "day": {
        "residential": 0.7,
        "commercial": 0.99,
        "educational": 0.9,
        "industrial": 0.9,
        "round_the_clock": 0.99,
    },
    # Our assumptions for 5 pm and 2 am, in the manner of Table 12-2.
    "commute": {
        "residential": 0.35,
        "commercial": 0.49,
        "educational": 0.1,
        "industrial": 0.45,
        "round_the_clock": 0.99,
    },
    "night": {
        "residential": 0.99,
        "commercial": 0.02,
        "educational": 0.0,
        "industrial": 0.1,
        "round_the_clock": 0.99,
    },
}


def use_of(occupancy: str) -> Use:
    """Hospitals and nursing homes never empty. Farms count as homes, as in Liu and Cremen."""
    if occupancy in ("COM6", "RES6"):
        return "round_the_clock"
    uses: dict[str, Use] = {
        "RES": "residential",
        "AGR": "residential",
        "EDU": "educational",
        "IND": "industrial",
    }
    return uses.get(occupancy[:3], "commercial")


def standing_casualty_rates(structure: str) -> Floats:
    """Indoor rates of severities 1–4 (columns) for a building that stands (Tables 12-3 to 12-6)."""
    slight = (5e-4, 0, 0, 0)
    if structure.startswith("URM"):
        # Severity 2 above severity 1 at moderate damage is as published.
        moderate = (3.5e-3, 4e-3, 1e-5, 1e-5)
        return np.array([slight, moderate, (0.02, 2e-3, 2e-5, 2e-5), (0.1, 0.02, 2e-4, 2e-4)])
    higher = structure.startswith(("W1", "S4", "C1", "C2", "PC", "MH"))
    moderate = (2.5e-3, 3e-4, 0, 0) if higher else (2e-3, 2.5e-4, 0, 0)
    return np.array([slight, moderate, (0.01, 1e-3, 1e-5, 1e-5), (0.05, 0.01, 1e-4, 1e-4)])


def collapse_casualty_rates(structure: str) -> Floats:
    """Indoor rates of severities 1–4 in a collapse (Table 12-7). Severity 4 is death."""
    light = structure in ("W1", "S3", "MH")
    return np.array([0.4, 0.2, 0.03, 0.05] if light else [0.4, 0.2, 0.05, 0.1])
