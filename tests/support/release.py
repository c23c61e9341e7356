"""How far the forecast medians lie from the first release's, when both use that release's model.

That release wrote medians.csv, from the site and samples of `timing.ten_storeys`.
"""

import numpy as np

from support.engine import of_type, run_engine
from support.shared import DATA, ROOT
from swaycast.hil.bench.timing import ten_storeys
from swaycast.models.structure.demands import QUANTITIES

MODEL = DATA.parent / "released/f7830f7/model.json"
MEDIANS = ROOT / "tests/released/f7830f7/medians.csv"
TARGET_PERCENT = 3


def median_shifts_percent():
    """The RMS for each of QUANTITIES, over the forecasts that both make."""
    site, samples = ten_storeys()
    site = site.model_copy(update={"forecast": site.forecast.model_copy(update={"model": MODEL})})
    forecasts = of_type(run_engine(site, samples), "forecast")
    now = {(each.t_s, each.window_s): each.peak for each in forecasts}
    stored = np.loadtxt(MEDIANS, delimiter=",", skiprows=1)
    ratios = [
        np.divide([getattr(now[t_s, window_s], name).median for name in QUANTITIES], medians)
        for t_s, window_s, *medians in stored
        if (t_s, window_s) in now
    ]
    assert len(ratios) > 0.9 * len(stored)
    return 100 * np.sqrt(np.mean(np.square(np.subtract(ratios, 1)), axis=0))
