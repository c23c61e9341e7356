"""A site's hazard curve, and the power law fitted to it (Grasso et al. 2005, Section 3.2)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import rel_entr

from swaycast.kernels.arrays import Floats
from swaycast.models.errors import InputError

SLOPES = (0.05, 10.0)


@dataclass(frozen=True)
class HazardCurve:
    pga_g: Floats
    """Rising."""
    annual_rates: Floats
    """Of exceedance: above 0, and never rising."""

    def rate_at(self, pga_g: float) -> float:
        lowest, highest = self.pga_g[[0, -1]]
        if not lowest <= pga_g <= highest:
            raise InputError(
                f"the hazard curve does not reach {pga_g:g} g",
                f"Choose a cut-off from {lowest:g} to {highest:g} g, or extend the curve.",
            )
        ln_rate = np.interp(np.log(pga_g), np.log(self.pga_g), np.log(self.annual_rates))
        return float(np.exp(ln_rate))

    def fit_slope(self, cutoff_g: float) -> float:
        """The k₁ of Eq 13 that minimises the relative entropy of Eq 17 above the cut-off.

        The curve's points bound the bins, and the last bin is open.
        """
        above = self.pga_g > cutoff_g * (1 + 1e-9)
        exceeded = np.r_[1.0, self.annual_rates[above] / self.rate_at(cutoff_g)]
        decades = np.r_[0.0, np.log10(self.pga_g[above] / cutoff_g)]
        # An empty bin would make the entropy infinite, so a flat stretch joins the next bin.
        falls = np.diff(exceeded, prepend=2.0) < -1e-9 * exceeded
        if falls.sum() < 2:
            cause = f"the hazard curve does not fall above the cut-off of {cutoff_g:g} g"
            raise InputError(cause, "Lower the cut-off, or extend the curve.")
        given = -np.diff(exceeded[falls], append=0.0)

        def entropy(slope: float) -> float:
            modelled = -np.diff(10 ** (-slope * decades[falls]), append=0.0)
            return float(rel_entr(modelled, given).sum())

        return float(minimize_scalar(entropy, bounds=SLOPES, method="bounded").x)
