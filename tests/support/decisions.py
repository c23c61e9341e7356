"""Example files, made-up forecasts and commands for the decision tests."""

import json
import tomllib
from unittest import mock

import numpy as np

from support.shared import ROOT
from swaycast.agent.cli.main import main
from swaycast.agent.site.site import Site
from swaycast.models.structure.demands import Demands

SCHOOL = ROOT / "deploy" / "examples" / "school.toml"
OFFICE = ROOT / "deploy" / "examples" / "actions.toml"


def office_document():
    return tomllib.loads(OFFICE.read_text(encoding="utf-8"))


def office():
    return Site.model_validate(office_document())


def forecast(pga_g, floors=range(1, 7), motions=100):
    """Lognormal peaks that grow from the ground to 2.5 times the PGA at the roof."""
    floors = np.array(floors)
    pga_m_s2 = 9.81 * pga_g * np.exp(np.random.default_rng(1).normal(0, 0.5, motions))
    return Demands(
        floors=floors,
        roof_displacement_m=0.025 * pga_m_s2,
        drift_ratio=np.outer(np.linspace(0.0018, 0.0005, len(floors)), pga_m_s2),
        floor_acceleration_m_s2=np.outer(1 + 1.5 * floors / floors[-1], pga_m_s2),
        pga_m_s2=pga_m_s2,
    )


def swaycast(capsys, *arguments):
    """Exit status, output and errors of a command, run in this process to spare the imports."""
    status = 0
    with mock.patch("sys.argv", ["swaycast", *map(str, arguments)]):
        try:
            main()
        except SystemExit as end:
            status = end.code
    return status, *capsys.readouterr()


def report_of(capsys, *arguments):
    status, output, errors = swaycast(capsys, *arguments, "--json")
    assert status == 0, errors
    return json.loads(output)


def refusal_of(capsys, *arguments):
    status, output, errors = swaycast(capsys, *arguments, "--json")
    assert (status, output) == (2, "")
    return errors
