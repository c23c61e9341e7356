"""The gamma modulating function q(t) = α₁ t^(α₂-1) exp(-α₃ t) (Saini and Tien 2018, Eq 24)."""

import math

import numpy as np

from swaycast.kernels.arrays import Floats, Singles
from swaycast.kernels.lanes import padded
from swaycast.kernels.motions import KNOT
from swaycast.kernels.shaping import fill_envelopes
from swaycast.models.units import STEP_S

KNOT_S = KNOT * STEP_S
FAINTEST_LOG = -25.0
"""Keeps the tails clear of subnormal numbers, which are slow."""


def _gamma_quantiles(shape: float) -> Floats:
    """At 5, 45 and 95 %, from the density of ln x. scipy is too heavy for the agent to import."""
    logs = math.log(shape) + np.linspace(-12, 6, 1000) / math.sqrt(shape)
    density = np.exp(shape * logs - np.exp(logs) - math.lgamma(shape))
    below = (np.cumsum(density) - density / 2) / density.sum()
    return np.exp(np.interp([0.05, 0.45, 0.95], below, logs))


# q² is a gamma density, whose shape alone sets the duration over the time to 45 %.
_SHAPES = np.geomspace(400, 1, 400)
_EARLY, _MIDDLE, _LATE = np.transpose([_gamma_quantiles(shape) for shape in _SHAPES])
_WIDTHS = _LATE - _EARLY
_RATIOS = _WIDTHS / _MIDDLE


def gamma_parameters(duration_s: Floats, middle_s: Floats) -> tuple[Floats, Floats]:
    """α₂ and α₃ for a 5–95 % duration and a time to 45 % of the energy.

    These solve the gamma quantiles; Eq 25-1 gives only 0.57 of the duration. Where no gamma
    function has both times, the duration is kept.
    """
    ratios = duration_s / middle_s
    shape, width = np.interp(ratios, _RATIOS, _SHAPES), np.interp(ratios, _RATIOS, _WIDTHS)
    return (shape + 1) / 2, width / duration_s / 2


def early_time_s(duration_s: Floats, middle_s: Floats) -> Floats:
    """When such an envelope has given 5 % of its energy."""
    return duration_s * np.interp(duration_s / middle_s, _RATIOS, _EARLY / _WIDTHS)


def log_envelopes(duration_s: Floats, middle_s: Floats, longest_s: float) -> Singles:
    """Rows of a, b and c, where ln q = a ln t - b t + c and q peaks at 1 within `longest_s`.

    The spare lanes of the last pack repeat the last envelope.
    """
    out = np.empty((3, padded(len(duration_s))), np.float32)
    fill_envelopes(*gamma_parameters(duration_s, middle_s), STEP_S, longest_s, out)
    return out


def envelopes(duration_s: Floats, middle_s: Floats, energy: Floats, knots: int) -> Singles:
    """A column for each motion, padded to whole packs, with ∫q² dt = `energy` over the knots."""
    count = len(duration_s)
    times_s = np.arange(knots + 1) * KNOT_S + STEP_S
    weights = log_envelopes(duration_s, middle_s, times_s[-1])
    terms = np.array([np.log(times_s), -times_s, np.ones(knots + 1)], np.float32)
    levels: Singles = np.einsum("it,il->tl", terms, weights)
    np.exp(np.maximum(levels, FAINTEST_LOG, out=levels), out=levels)
    squares = np.einsum("tl,tl->l", levels, levels) - (levels[0] ** 2 + levels[-1] ** 2) / 2
    scale = np.zeros(padded(count), np.float32)
    scale[:count] = np.sqrt(energy / (squares[:count] * KNOT_S))
    levels *= scale
    return levels
