"""The picture of a playback."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swaycast.agent.messages.earthquake import Forecast, Summary
from swaycast.agent.site.site import Site
from swaycast.agent.site.structure import building_model
from swaycast.hil.emulators.packet import Sensed
from swaycast.hil.playback.scenario import Scenario
from swaycast.hil.playback.session import Entry
from swaycast.kernels.arrays import Floats
from swaycast.models.structure.recovery import ground_under
from swaycast.models.units import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, RATE_HZ

BEFORE_S, AFTER_S = 3.0, 8.0
SENSOR, GROUND, TRUTH, FORECAST, ALARM = "#9aa5b1", "#0b7285", "#222222", "#e8a13c", "#c92a2a"
LEGEND: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}


def draw(
    path: Path,
    site: Site,
    scenario: Scenario,
    sensed: Sensed,
    entries: list[Entry],
    outcome: dict[str, Any],
) -> None:
    time_s = np.arange(len(scenario.sensor_m_s2)) / scenario.rate_hz
    figure = Figure(figsize=(10, 5.6), dpi=100, layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(2, 3))
    figure.suptitle(scenario.name, parse_math=False)
    _accelerations(top, site, scenario, sensed, time_s)
    bottom.set(xlabel="Playback time (s)", ylabel="Roof displacement (mm)", yscale="log")
    if scenario.truth:
        sway_mm = 1000 * scenario.truth.size("roof_displacement_m")
        bottom.plot(time_s, sway_mm, color=TRUTH, lw=0.7, label="True sway")
        peak_mm = max(sway_mm.max(), 1e-3)
        bottom.set_ylim(peak_mm / 1000, peak_mm * 10)
    _forecasts(bottom, entries)
    _alarms(top, bottom, outcome["alarms"])
    bottom.set_xlim(_span_s(time_s, scenario, outcome))
    bottom.yaxis.set_major_formatter("{x:g}")
    for axes in (top, bottom):
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            for text in axes.legend(**LEGEND).get_texts():
                text.set_parse_math(False)
    figure.savefig(path)


def _accelerations(
    axes: Axes, site: Site, scenario: Scenario, sensed: Sensed, time_s: Floats
) -> None:
    column = 1 + int(np.abs(scenario.sensor_m_s2[:, 1:]).max(axis=0).argmax())
    place = "Roof" if site.sensor_floor == site.building.storeys else "Sensor"
    axes.plot(time_s, scenario.sensor_m_s2[:, column], color=SENSOR, lw=0.8, label=place)
    if truth := scenario.truth:
        axes.plot(time_s, truth.ground_m_s2[:, column], color=TRUTH, lw=0.5, label="True ground")
    if LOWEST_RATE_HZ <= sensed.rate_hz <= HIGHEST_RATE_HZ:
        # The agent does not publish its ground motion, so its filter is run again here.
        building, samples = building_model(site.building), sensed.acceleration_m_s2
        ground_m_s2 = ground_under(building, site.sensor_floor, samples, sensed.rate_hz, False)
        ground_s = np.arange(len(ground_m_s2)) / RATE_HZ
        axes.plot(ground_s, ground_m_s2[:, column], color=GROUND, lw=0.6, label="Recovered ground")
    axes.set_ylabel(f"Acceleration, {('north', 'east')[column - 1]} (m/s²)")


def _forecasts(axes: Axes, entries: list[Entry]) -> None:
    """Each forecast holds from its newest sample until the next, or its event's summary."""
    rows: list[tuple[float, ...]] = []
    for entry in entries:
        if isinstance(entry.message, Forecast):
            peak = entry.message.peak.roof_displacement_m
            rows.append((entry.about_s, 1000 * peak.p05, 1000 * peak.median, 1000 * peak.p95))
        elif isinstance(entry.message, Summary) and rows:
            rows += [(entry.about_s, *rows[-1][1:]), (np.nan,) * 4]
    if rows:
        at_s, low_mm, median_mm, high_mm = np.array(rows).T
        band = "Forecast peak, 5–95 %"
        axes.fill_between(at_s, low_mm, high_mm, step="post", color=FORECAST, alpha=0.3, label=band)
        axes.step(at_s, median_mm, where="post", color=FORECAST, label="Forecast peak, median")


def _alarms(top: Axes, bottom: Axes, alarms: list[dict[str, Any]]) -> None:
    for alarm in alarms:
        if alarm["quantity"] == "roof_displacement_m":
            label = f"Threshold of {alarm['name'][:20]}"
            bottom.axhline(1000 * alarm["threshold"], color=ALARM, lw=0.8, ls=":", label=label)
        if alarm["raised_s"] is not None:
            lead = "" if alarm["lead_s"] is None else f", lead {alarm['lead_s']:.1f} s"
            top.axvline(alarm["raised_s"], color=ALARM)
            bottom.axvline(
                alarm["raised_s"], color=ALARM, label=f"Alarm {alarm['name'][:20]}{lead}"
            )


def _span_s(time_s: Floats, scenario: Scenario, outcome: dict[str, Any]) -> tuple[float, float]:
    energy = np.cumsum((scenario.sensor_m_s2**2).sum(axis=1))
    first_s, last_s = time_s[np.searchsorted(energy, energy[-1] * np.array([1e-4, 0.95]))]
    return min([first_s, *outcome["triggers_s"]]) - BEFORE_S, last_s + AFTER_S
