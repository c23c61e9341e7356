"""Each building's losses in each damage state (Liu and Cremen, Section 3.2)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.portfolio import hazus
from swaycast.models.portfolio.inventory import Inventory


@dataclass(frozen=True)
class Alarm:
    """What an alarm leaves of each loss, and what it costs a building that is not damaged."""

    downtime_left: float = 0.9
    commercial_downtime_left: float = 0.8
    """A further factor, for saved data (Eq 7)."""
    hazardous_downtime_left: float = 0.9
    """A further factor for industry and hospitals, for leaks avoided (Eq 7)."""
    casualties_left: float = 0.5
    collapse_injuries_left: float = 0.6
    """Deaths in a collapse are not reduced."""
    false_alarm_days: float = 0.1
    false_alarm_casualties: float = 0.01
    """In each occupied building."""

    def downtime_factor(self, occupancy: str) -> float:
        if occupancy == "COM6" or occupancy.startswith("IND"):
            return self.downtime_left * self.hazardous_downtime_left
        if occupancy.startswith("COM"):
            return self.downtime_left * self.commercial_downtime_left
        return self.downtime_left


def casualties_per_occupant(structure: str, alarm: Alarm) -> Floats:
    """Eq 8. A row for each damage state; columns without and with the alarm."""
    standing = hazus.standing_casualty_rates(structure).sum(axis=1)
    rates = np.outer(standing, (1, alarm.casualties_left))
    *injuries, deaths = hazus.collapse_casualty_rates(structure)
    in_collapse = sum(injuries) * np.array([1, alarm.collapse_injuries_left]) + deaths
    collapse = hazus.COLLAPSE_GIVEN_COMPLETE[structure]
    rates[-1] = (1 - collapse) * rates[-1] + collapse * in_collapse
    return rates


def loss_table(
    inventory: Inventory, indoor_share: Mapping[hazus.Use, float], alarm: Alarm
) -> Floats:
    """Axes: building; damage, none to complete; without and with the alarm; days and casualties."""
    occupancies, occupancy = inventory.occupancies, inventory.occupancy_index
    days = np.array(
        [np.outer(hazus.DOWNTIME_DAYS[o], (1, alarm.downtime_factor(o))) for o in occupancies]
    )
    rates = np.array([casualties_per_occupant(t.structure, alarm) for t in inventory.types])
    shares = np.array([indoor_share[hazus.use_of(o)] for o in occupancies])
    indoors = inventory.occupants * shares[occupancy]
    table = np.zeros((len(inventory), 5, 2, 2))
    table[:, 1:, :, 0] = days[occupancy]
    table[:, 1:, :, 1] = rates[inventory.type_index] * indoors[:, None, None]
    table[:, 0, 1, 0] = alarm.false_alarm_days
    table[:, 0, 1, 1] = alarm.false_alarm_casualties * (indoors > 0)
    return table
