"""Recursive filters. A section is (b0, b1, b2, a1, a2), with two numbers of state."""

from swaycast.kernels.arrays import Floats
from swaycast.kernels.compiler import compiled, inlined


@inlined
def _section(section: Floats, state: Floats, value: float) -> float:
    out: float = section[0] * value + state[0]
    state[0] = section[1] * value - section[3] * out + state[1]
    state[1] = section[2] * value - section[4] * out
    return out


@compiled
def run_sections(sections: Floats, state: Floats, values: Floats) -> None:
    """Filter `values` in place through a cascade of sections."""
    for index in range(values.shape[0]):
        for stage in range(sections.shape[0]):
            values[index] = _section(sections[stage], state[stage], values[index])


@compiled
def band_powers(bands: Floats, state: Floats, ground: Floats, powers: Floats) -> None:
    """Each band's mean square: of the vertical in row 0, and of both horizontals in row 1."""
    for band in range(bands.shape[0]):
        powers[0, band] = powers[1, band] = 0.0
        for axis in range(3):
            for index in range(ground.shape[0]):
                value = ground[index, axis]
                for stage in range(bands.shape[1]):
                    value = _section(bands[band, stage], state[axis, band, stage], value)
                powers[min(axis, 1), band] += value * value / ground.shape[0]
