"""Stamps may be coarse, batched, repeated or wrong, and stream time still stays true."""

import json

import numpy as np
import pytest

from support.sensors import drive, packets_of, settings_of, sway
from swaycast.hil.emulators.packet import Packet

DURATION_S = 24


def play(kind, *faults, **changes):
    settings = settings_of(kind, **changes)
    return drive(settings, packets_of(settings, sway(DURATION_S), *faults)[1])


@pytest.mark.parametrize(
    "fault",
    [
        *("batch=10", "batch=32", "tick=1", "tick=0.1", "tick=0.016", "tick=1000"),
        *("stamp=12,20", "stamp=12,-20", "stamp=12,0.1", "clock=12,5"),
    ],
)
def test_bad_stamps_on_lines_lose_and_invent_nothing(fault):
    run = play("timed csv", fault)
    assert run.time_s == pytest.approx(DURATION_S, abs=0.05)
    assert (len(run.samples), run.stream.status.gaps, run.faults) == (100 * DURATION_S, 0, [])


@pytest.mark.parametrize("kind", ["datacast", "openeew"])
def test_one_packet_stamped_late_loses_nothing(kind):
    run = play(kind, "stamp=12,20", "stamp=12.15,20", rate_hz=100)
    assert run.time_s == pytest.approx(DURATION_S, abs=0.05)
    assert (len(run.samples), run.stream.status.gaps) == (100 * DURATION_S, 0)


def test_one_channel_stamped_late_costs_only_a_moment():
    settings = settings_of("datacast", geophone=False)
    packets = packets_of(settings, sway(DURATION_S))[1]
    due_s, data = packets[201]
    packets[201] = Packet(due_s, data.replace(b"1700000012", b"1700000032"))
    run = drive(settings, packets)
    assert packets[201].data != data
    assert run.time_s == pytest.approx(DURATION_S, abs=0.05)
    assert np.isfinite(run.samples[:, 0]).sum() >= 100 * (DURATION_S - 1)


def test_short_gaps_are_placed_by_the_stamps():
    run = play("timed csv", "busy=0.06,0.5")
    assert run.time_s == pytest.approx(DURATION_S, abs=0.15)
    assert (run.rate_hz, run.faults) == (100, [])
    assert run.stream.status.gaps == pytest.approx(2 * DURATION_S, abs=3)


@pytest.mark.parametrize("drift", [0.08, -0.08])
def test_arrivals_overrule_a_device_clock_that_runs_wrong(drift):
    run = play("timed csv", f"drift={drift}")
    assert (run.rate_hz, run.faults) == (100, [])


@pytest.mark.parametrize(
    ("kind", "fault", "words"),
    [
        ("csv", "rate=200", "faster than sensor.rate_hz"),
        ("csv", "wander=0.35", "unsteady"),
        ("csv", "busy=0.117,0.452 batch=32", "unsteady"),
        ("csv", "busy=0.15,1.1 batch=32", "unsteady"),
        ("timed csv", "wander=0.35", "unsteady"),
        ("timed csv", "drift=1", "disagree"),
        ("timed csv", "drift=-0.5", "disagree"),
    ],
)
def test_rate_that_cannot_be_trusted_is_a_fault_in_time(kind, fault, words):
    run = play(kind, *fault.split())
    assert words in run.faults[0][1][0]
    assert (run.faults[0][0] < 10, len(run.faults)) == (True, 1)


def stock_openeew(rate_hz, count, stamp):
    trace = np.random.default_rng(0).normal(0, 0.04, (count, 3, 32)).round(3).tolist()
    times_s = 32 / rate_hz * np.arange(1, count + 1)
    bodies = (
        {"device_id": "a8032a4dd5f0", "device_t": stamp(1.7e9 + 0.3 + time_s)}
        | {"traces": [dict(zip("xyz", values, strict=True))]}
        for time_s, values in zip(times_s.tolist(), trace, strict=True)
    )
    return [Packet(t, json.dumps(body).encode()) for t, body in zip(times_s, bodies, strict=True)]


@pytest.mark.parametrize("stamp", [int, float])
@pytest.mark.parametrize("rate_hz", [30.06, 31.25, 125])
def test_openeew_that_claims_no_rate(rate_hz, stamp):
    run = drive(settings_of("openeew"), stock_openeew(rate_hz, 100, stamp))
    assert run.rate_hz == pytest.approx(rate_hz, rel=0.01)
    assert (len(run.samples), run.stream.status.gaps, run.faults) == (3200, 0, [])


def test_lost_packet_shows_despite_whole_seconds():
    packets = stock_openeew(31.25, 60, int)
    run = drive(settings_of("openeew"), packets[:30] + packets[31:])
    assert run.stream.status.gaps == 1
    assert run.time_s == pytest.approx(60 * 1.024, abs=0.3)


def test_traces_with_and_without_stamps_in_one_message():
    trace = {"x": [1, 2], "y": [3, 4], "z": [5, 6], "sr": 31.25}
    body = {"device_id": "a8032a4dd5f0", "traces": [trace | {"t": 1000.0}, trace]}
    run = drive(settings_of("openeew"), [(1.0, json.dumps(body).encode())])
    assert (len(run.samples), run.stream.failures) == (4, 0)
