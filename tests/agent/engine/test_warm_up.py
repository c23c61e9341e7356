"""Compiling a kernel takes seconds, so none may be left for an earthquake."""

import json
import subprocess
import sys

SCRIPT = """
import gc, json
import numpy as np
from numba.core.dispatcher import Dispatcher

from support.decisions import office_document
from support.engine import MID, START, as_read, make_site, ridgecrest
from swaycast.agent.engine.engine import Engine

def signatures():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    return {f"{each.__name__}{types}" for each in kernels for types in each.signatures}

samples = as_read(ridgecrest()[1500:])
samples[1000:1005] = samples[1500:1700] = np.nan
samples[2500:, 0] = 9.31
samples[4000:, 1] += 0.5
samples = np.asfortranarray(samples, np.float32)
storeys = {"masses_kg": 2e5, "stiffnesses_n_m": 2e8, "yield_shears_n": 1e6}
office = office_document()
late = []
for sections in (
    {"sensor": {"floor": 0}, "forecast": {"hazard_slope": 1}},
    {"building": MID | {"period_s": [1.0, 1.2]}},
    {"base_sensor": {"port": "/dev/null"}},
    {"building": office["building"], "decision": office["decision"]},
    {"building": {"storeys": 3, "height_m": 10, **storeys}},
    {"forecast": {"method": "paper"}},
):
    site = make_site(**sections)
    engine = Engine(site, 100, START)
    engine.warm_up()
    ready = signatures()
    messages = engine.feed(np.hstack([samples, samples / 2]) if site.base_sensor else samples)
    assert {"forecast", "alarm"} <= {message.type for message in messages}, sections
    late += signatures() - ready
print(json.dumps(late))
"""


def test_a_faulty_earthquake_compiles_nothing_after_the_rehearsal(pytestconfig):
    output = subprocess.check_output(
        [sys.executable, "-c", SCRIPT], cwd=pytestconfig.rootpath / "tests"
    )
    assert json.loads(output) == []
