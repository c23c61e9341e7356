"""A shear building in OpenSeesPy, as an oracle and a peer."""

import tempfile
from pathlib import Path

import numpy as np


def _build(ground_m_s2, masses, stiffnesses, yields, hardening=0.05):
    """5 % damping: modal when elastic, and Rayleigh (modes 1 and 3) when yielding."""
    import openseespy.opensees as ops

    count = len(masses)
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for floor in range(1, count + 1):
        stiffness = float(stiffnesses[floor - 1])
        ops.node(floor, 0.0, "-mass", float(masses[floor - 1]))
        if yields is None:
            ops.uniaxialMaterial("Elastic", floor, stiffness)
        else:
            ops.uniaxialMaterial("Steel01", floor, float(yields[floor - 1]), stiffness, hardening)
        ops.element(
            "zeroLength", floor, floor - 1, floor, "-mat", floor, "-dir", 1, "-doRayleigh", 1
        )
    frequencies = np.sqrt(ops.eigen("-fullGenLapack", count))
    if yields is None:
        ops.modalDamping(0.05)
    else:
        first, third = frequencies[0], frequencies[:3][-1]
        ops.rayleigh(0.1 * first * third / (first + third), 0.0, 0.1 / (first + third), 0.0)
    ops.timeSeries("Path", 1, "-dt", 0.01, "-values", 0.0, *map(float, ground_m_s2), 0.0)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral" if yields is None else "BandGeneral")
    ops.test("NormDispIncr", 1e-10, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return ops


def opensees_roof_peak(ground_m_s2, masses, stiffnesses, yields, substeps):
    """As fast as it goes: one call, with a recorder."""
    ops = _build(ground_m_s2, masses, stiffnesses, yields)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "roof.txt"
        ops.recorder("EnvelopeNode", "-file", str(file), "-node", len(masses), "-dof", 1, "disp")
        assert ops.analyze(substeps * len(ground_m_s2), 0.01 / substeps) == 0
        ops.wipe()
        return np.loadtxt(file)[-1]


def opensees_peaks(ground_m_s2, masses, stiffnesses, yields, substeps):
    """Peak roof displacement, storey drifts and floor accelerations, read at 100 Hz."""
    ops = _build(ground_m_s2, masses, stiffnesses, yields)
    floors = range(1, len(masses) + 1)
    moved, accelerated = [], []
    for _ in ground_m_s2:
        assert ops.analyze(substeps, 0.01 / substeps) == 0
        moved.append([ops.nodeDisp(floor, 1) for floor in floors])
        accelerated.append([ops.nodeAccel(floor, 1) for floor in floors])
    moved, totals = np.array(moved), np.array(accelerated) + ground_m_s2[:, None]
    drifts = np.diff(moved, axis=1, prepend=0)
    return np.abs(moved[:, -1]).max(), np.abs(drifts).max(axis=0), np.abs(totals).max(axis=0)
