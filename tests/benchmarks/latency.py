"""From the last sample written to the serial port, to the forecast at a Mosquitto subscriber.

The real agent runs as its own process. While it forecasts, samples go in a hop at a time, in real
time, and each forecast is matched by its `t_s` to the write that completed it.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from support.agent import RATE_HZ, Agent, as_sensed, csv_lines
from support.broker import Mosquitto, Subscriber, forwarding
from support.outputs import make_site
from support.waiting import wait_until
from swaycast.hil.broker import free_port
from swaycast.hil.demo.record import demo_record
from swaycast.hil.physics.building import shake

BUILDING = "storeys = 10\nheight_m = 35.0\nperiod_s = [1.0, 1.2]\ndamping = 0.05"
HOP = 10
TIMED_FROM_S, TIMED_UNTIL_S, LENGTH_S = 22, 34, 130
MOST_EARTHQUAKES = 15


def measure(forecasts=400):
    """Milliseconds, over every forecast of the same earthquake played several times."""
    samples = _earthquake()
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto() as broker,
        Subscriber(broker.port, "swaycast/#") as heard,
        Agent(Path(folder), broker.port, building=BUILDING) as agent,
    ):
        heard.wait_for("status", state="ready", timeout_s=600)
        runs = []
        while len(runs) < 2 or (sum(map(len, runs)) < forecasts and len(runs) < MOST_EARTHQUAKES):
            runs.append(_play(agent, heard, samples, len(runs) * LENGTH_S))
    later_ms, all_ms = np.concatenate(runs[1:]), np.concatenate(runs)
    return {
        "forecasts": len(all_ms),
        "median_ms": np.median(all_ms),
        "p99_ms": np.percentile(all_ms, 99),
        "first_earthquake_median_ms": np.median(runs[0]),
        "later_earthquakes_median_ms": np.median(later_ms),
        "very_first_forecast_ms": runs[0][0],
        "later_first_forecasts_ms": np.median([run[0] for run in runs[1:]]),
    }


def measure_restart(restarts=10):
    """The longest time from a broker's return to an alarm in force at a subscriber."""
    samples, port, delays_s = _earthquake(), free_port(), []
    with (
        tempfile.TemporaryDirectory() as folder,
        Agent(Path(folder), port, building=BUILDING) as agent,
    ):
        wait_until(lambda: "ready" in agent.log, timeout_s=600)
        agent.wire.write(samples[: 32 * RATE_HZ])
        agent.wire.hum(samples[32 * RATE_HZ :])
        for outage_s in np.linspace(0.3, 1.7, restarts):
            time.sleep(outage_s)
            with Mosquitto() as broker, Subscriber(broker.port) as heard:
                back_s = time.monotonic()
                with forwarding(port, broker.port):
                    heard.wait_for("alarm", state="raised")
                delays_s.append(heard.matching("alarm")[0].monotonic_s - back_s)
    return {"alarm_after_broker_restart_s": max(delays_s)}


def _earthquake():
    record_m_s2 = demo_record().acceleration_m_s2
    ground_m_s2 = np.zeros((LENGTH_S * RATE_HZ, 3))
    fading = np.minimum(np.arange(len(record_m_s2))[::-1] / (20 * RATE_HZ), 1)
    ground_m_s2[: len(record_m_s2)] = record_m_s2 * fading[:, None]
    site = make_site(building=BUILDING)
    return as_sensed(shake(site.building, ground_m_s2, RATE_HZ, site.sensor_floor).sensor_m_s2)


def _play(agent, heard, samples, start_s):
    """Only the stretch with the forecasts is paced; the rest goes at full speed."""
    first, last, seen = TIMED_FROM_S * RATE_HZ, TIMED_UNTIL_S * RATE_HZ, len(heard.heard)
    _rush(agent, heard, samples[:first], start_s + TIMED_FROM_S)
    # Each write ends with the sample that completes a hop.
    lag = (round(heard.messages("waveform")[-1]["t_s"] * RATE_HZ) + 1) % HOP
    agent.wire.write(samples[first : first + lag])
    first, last = first + lag, last + lag
    began_s, written_s = time.monotonic(), {}
    for at in range(first, last, HOP):
        lines = csv_lines(samples[at : at + HOP])
        time.sleep(max(began_s + (at - first) / RATE_HZ - time.monotonic(), 0))
        written_s[start_s * RATE_HZ + at + HOP - 1] = time.monotonic()
        agent.wire.write(lines)
    time.sleep(HOP / RATE_HZ)
    _rush(agent, heard, samples[last:], start_s + LENGTH_S)
    forecasts = {
        round(each.body["t_s"] * RATE_HZ): each for each in heard.matching("forecast", seen)
    }
    timed = sorted(forecasts.keys() & written_s.keys())
    return [1e3 * (forecasts[at].monotonic_s - written_s[at]) for at in timed]


def _rush(agent, heard, samples, until_s):
    agent.wire.write(samples)
    wait_until(lambda: any(each["t_s"] > until_s - 1 for each in heard.messages("waveform")[-1:]))
    time.sleep(0.5)


def main():
    for name, value in (measure() | measure_restart()).items():
        print(f"{name:32} {value:8.4g}")


if __name__ == "__main__":
    main()
