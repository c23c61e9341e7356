"""Us and the peers on the same work, in one run. Each row first checks that the answers agree."""

import time
from typing import NamedTuple

import numpy as np
from scipy import signal

from support.opensees import opensees_roof_peak
from swaycast.hil.bench import workloads
from swaycast.hil.bench.timing import median_ms
from swaycast.hil.bench.workloads import (
    FILTER_DAMPING,
    FILTER_HZ,
    FILTER_STEPS,
    Motions,
    peaks_under,
)
from swaycast.models.motion.envelope import gamma_parameters
from swaycast.models.structure.reference_filter import ReferenceFilter

TIMES_S = np.arange(1, 6001) * 0.01
ENERGY_PER_ARIAS = 2 * 9.80665 / np.pi


class Row(NamedTuple):
    work: str
    peer: str
    ours_ms: float
    peer_ms: float
    target: float
    difference: float
    tolerance: float


def gamma_envelopes(motions):
    alpha_2, alpha_3 = (p[:, None] for p in gamma_parameters(motions.duration_s, motions.middle_s))
    q = np.exp((alpha_2 - 1) * np.log(TIMES_S) - alpha_3 * TIMES_S)
    return q * np.sqrt(ENERGY_PER_ARIAS * motions.arias_m_s / (0.01 * (q**2).sum(axis=1)))[:, None]


def scipy_work(motions):
    """The peer gets our noise, drawn beforehand and laid out as it likes, and designed filters."""
    noise = np.ascontiguousarray(motions.noise.noise[:, :100].T, dtype=np.float64)
    pole = np.exp(
        2 * np.pi * FILTER_HZ * 0.01 * (-FILTER_DAMPING + 1j * np.sqrt(1 - FILTER_DAMPING**2))
    )
    ground_filter = [1], [1, -2 * pole.real, abs(pole) ** 2]
    spread = np.sqrt(np.cumsum(signal.lfilter(*ground_filter, np.eye(1, 6000)[0]) ** 2))
    b, a, _ = signal.cont2discrete(([-1], [1, 0.2 * np.pi, 4 * np.pi**2]), 0.01, "foh")

    def peer():
        ground = signal.lfilter(*ground_filter, noise) * gamma_envelopes(motions) / spread
        return np.abs(signal.lfilter(b[0], a, ground)).max(axis=1)

    return peer


def against_scipy():
    motions = Motions()
    ours, peer = peaks_under(workloads.oscillator(), 100, motions), scipy_work(motions)
    difference = np.abs(ours().roof_displacement_m / peer() - 1).max()
    work = "100 motions of 60 s, and an oscillator's peaks"
    return Row(work, "scipy lfilter", median_ms(ours, 201), median_ms(peer), 30, difference, 0.01)


def against_sgsim():
    """sgsim's method is spectral, so only the intensity can agree. It draws 100 of one model."""
    from sgsim import StochasticModel

    motions = Motions()
    motions.arias_m_s[:], motions.duration_s[:], motions.middle_s[:] = 1.0, 20.0, 16.0
    filters = (np.full(6000, value) for value in (FILTER_HZ, FILTER_DAMPING, 0.2, 1.0))
    model = StochasticModel(6000, 0.01, gamma_envelopes(motions)[0], *filters)
    energies = (
        (model.simulate(100, seed=0).ac ** 2).sum(),
        (motions()[:, :100].astype(float) ** 2).sum(),
    )
    peer_ms = median_ms(lambda: model.simulate(100, seed=0), 3)
    difference = abs(energies[1] / energies[0] - 1)
    return Row(
        "Simulating those motions",
        "sgsim",
        median_ms(motions, 201),
        peer_ms,
        2000,
        difference,
        0.05,
    )


def against_opensees():
    """The peer takes the fewest substeps that bring it within 2 % of us, and one call a motion."""
    frame, ground = workloads.yielding_storeys(), Motions()()
    ours = peaks_under(frame, 100, lambda: ground)
    storeys = frame.yielding
    model = storeys.masses_kg, storeys.stiffnesses_n_m, storeys.yield_shears_n
    for substeps in (1, 2, 4):
        start_s = time.thread_time()
        peaks = [opensees_roof_peak(motion, *model, substeps) for motion in ground[:, :100].T]
        peer_ms = 1e3 * (time.thread_time() - start_s)
        difference = np.abs(ours().roof_displacement_m / peaks - 1).max()
        if difference <= 0.02:
            break
    peer = f"OpenSeesPy at {10 / substeps:g} ms"
    return Row(
        "100 motions through 10 yielding storeys",
        peer,
        median_ms(ours),
        peer_ms,
        1500,
        difference,
        0.02,
    )


def against_filterpy(settled):
    ours = workloads.filter_steps(settled)
    peer = workloads.filter_steps(settled, lambda model: ReferenceFilter(model).run)
    times_ms = median_ms(ours, 201) / FILTER_STEPS, median_ms(peer, 7) / FILTER_STEPS
    work = "One UKF step, " + ("once settled" if settled else "with all sigma points")
    return Row(work, "filterpy", *times_ms, 100, np.abs(ours() - peer()).max(), 1e-6)


def measure():
    rows = [against_scipy(), against_sgsim(), against_opensees()]
    rows += map(against_filterpy, (False, True))
    for row in rows:
        if not row.difference <= row.tolerance:
            raise SystemExit(f"{row.work}: {row.peer}'s answer differs by {row.difference:.2g}.")
    return rows
