"""Descriptions of the coming shaking. Each gives a mixture of lognormals at a site."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError
from swaycast.models.hazard.ground_motion import GroundMotionModel
from swaycast.models.hazard.magnitude import Magnitudes


class Motion(NamedTuple):
    """PGA or Sa as a mixture of lognormals, one for each possible magnitude."""

    weights: Floats
    ln_median_g: Floats
    sigma_ln: Floats


@dataclass(frozen=True)
class Intensity:
    """The shaking at the site itself, known exactly."""

    pga_g: float | None = None
    sa_g: float | None = None
    """At the asset's own period."""

    def motion(self, ground: GroundMotionModel, period_s: float) -> Motion:
        value_g = self.sa_g if period_s else self.pga_g
        if value_g is None:
            wanted = f"Sa({period_s:g} s)" if period_s else "PGA"
            raise InputError(f"this asset needs {wanted}", "Give it, or magnitude and distance.")
        return Motion(np.ones(1), np.log([value_g]), np.zeros(1))


@dataclass(frozen=True)
class Earthquake:
    magnitudes: Magnitudes
    distance_km: float
    """From the epicentre to the asset, or to its centre."""
    azimuth_deg: float | None = None
    """From the asset towards the epicentre, clockwise from north, where that is known."""

    def motion(self, ground: GroundMotionModel, period_s: float) -> Motion:
        predicted = ground.predict(self.magnitudes.values, self.distance_km, period_s)
        return Motion(self.magnitudes.weights, *predicted)


Shaking = Intensity | Earthquake
