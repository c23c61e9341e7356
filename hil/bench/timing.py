"""Timing the work, and how it grows."""

import platform
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

from swaycast.agent.engine.engine import Engine
from swaycast.agent.site.site import Site
from swaycast.agent.station.runtime.garbage import collection_by_hand
from swaycast.agent.tools.replay import UNDATED
from swaycast.hil.bench import workloads
from swaycast.hil.bench.workloads import FILTER_STEPS, Motions, peaks_under
from swaycast.hil.demo.record import demo_record
from swaycast.hil.physics.building import shake
from swaycast.kernels.arrays import Floats
from swaycast.models.structure.building import uniform_frame
from swaycast.models.units import HOP, RATE_HZ


def median_ms(work: Callable[[], object], repeats: int = 31) -> float:
    """Of processor time, after one call to warm up."""
    work()
    times_s = []
    for _ in range(repeats):
        start_s = time.thread_time()
        work()
        times_s.append(time.thread_time() - start_s)
    return 1e3 * float(np.median(times_s))


def hardware() -> str:
    from llvmlite.binding import get_host_cpu_name

    return f"{platform.machine()} ({get_host_cpu_name()}), Python {platform.python_version()}"


def ten_storeys(motions: int = 100, seed: int = 0, alarms: int = 1) -> tuple[Site, Floats]:
    """A site with unlike directions, and the first 45 s of the shipped record on its roof."""
    building = {"storeys": 10, "height_m": 35, "period_s": [1.0, 1.2], "vertical_period_s": 0.1}
    lifts = {"name": "lifts", "quantity": "roof_displacement_m", "threshold": 0.015}
    others = [
        lifts | {"name": f"other-{n}", "threshold": 0.005 * 1.1**n, "action_time_s": n / 2}
        for n in range(1, alarms)
    ]
    forecast = {"motions": motions, "seed": seed}
    sections = {"building": building, "alarm": [lifts, *others], "forecast": forecast}
    site = Site.model_validate({"site": {"id": "bench"}, **sections})
    ground = demo_record().acceleration_m_s2[: 45 * RATE_HZ]
    return site, shake(
        site.building, ground - ground[: 10 * RATE_HZ].mean(axis=0), RATE_HZ, 10
    ).sensor_m_s2


def hop_times(
    site: Site, samples: Floats, wait: Callable[[], None] | None = None
) -> tuple[dict[str, list[float]], list[Any]]:
    """Processor milliseconds of each kind of hop, and the forecasts.

    `wait` is called before each hop of an event, and is not counted.
    """
    engine = Engine(site, RATE_HZ, UNDATED)
    engine.warm_up()
    times_ms: dict[str, list[float]] = {"quiet": [], "shaking": [], "forecast": []}
    forecasts = []
    for hop in samples.reshape(-1, HOP, 3):
        if wait and engine.in_event:
            wait()
        start_s = time.thread_time()
        messages = engine.feed(hop)
        spent_ms = 1e3 * (time.thread_time() - start_s)
        made = [message for message in messages if message.type == "forecast"]
        kind = "forecast" if made else "shaking" if engine.in_event else "quiet"
        times_ms[kind].append(spent_ms)
        forecasts += made
    return times_ms, forecasts


def ms_per_forecast(times_ms: dict[str, list[float]]) -> float:
    """All of the engine's time during events, shared among the forecasts."""
    return (sum(times_ms["forecast"]) + sum(times_ms["shaking"])) / len(times_ms["forecast"])


def our_times_ms() -> dict[str, float]:
    motions = Motions()
    ground = motions()
    # As in the agent. A full collection takes a tenth of a second, and would pass for a forecast.
    with collection_by_hand():
        hops, _ = hop_times(*ten_storeys())
    return {
        "motions_and_oscillator": median_ms(peaks_under(workloads.oscillator(), 100, motions)),
        "motions": median_ms(motions),
        "ten_yielding_storeys": median_ms(
            peaks_under(workloads.yielding_storeys(), 100, lambda: ground)
        ),
        "filter_step": median_ms(workloads.filter_steps(settled=False)) / FILTER_STEPS,
        "settled_filter_step": median_ms(workloads.filter_steps(settled=True)) / FILTER_STEPS,
        "quiet_hop": float(np.median(hops["quiet"])),
        "shaking_hop": float(np.median(hops["shaking"])),
        "forecast": float(np.median(hops["forecast"])),
        "slowest_forecast": max(hops["forecast"]),
    }


def _cost(count: int, storeys: int, length_s: float, yielding: bool) -> Floats:
    """Milliseconds and bytes to simulate motions and run a building through them."""
    tracemalloc.start()
    frame = (
        workloads.yielding_storeys(storeys)
        if yielding
        else uniform_frame(storeys, 3.5 * storeys, 0.1 * storeys, 0.05)
    )
    work = peaks_under(frame, count, Motions(count, length_s))
    work()
    _, most_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return np.array([median_ms(work, 7), most_bytes])


def growth() -> list[dict[str, Any]]:
    """Ratios of time and memory at ten times 100 motions, 10 storeys or 60 s."""
    workloads.exercise_kernels()
    rows = []
    for yielding in (False, True):
        base = _cost(100, 10, 60, yielding)
        larger = {"motions": (1000, 10, 60), "storeys": (100, 100, 60), "length": (100, 10, 600)}
        for name, sizes in larger.items():
            time_ratio, memory_ratio = (_cost(*sizes, yielding) / base).tolist()
            building = "yielding" if yielding else "linear"
            rows.append(
                {
                    "building": building,
                    "ten_times": name,
                    "time": time_ratio,
                    "memory": memory_ratio,
                }
            )
    return rows
