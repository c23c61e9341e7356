"""Messages with only the fields of the contract, written without the product's classes."""

import json
import time
from datetime import UTC, datetime


def iso(time_s):
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def message(kind, site="hall-a", at=None, **fields):
    at = time.time() if at is None else at
    return {"schema": 1, "type": kind, "site": site, "time": iso(at), "test": False, **fields}


def about_event(kind, site, at, fields):
    return message(kind, site, at, **{"event": "e1", "seq": 0, "t_s": 21.0, **fields})


def peaks(drift_ratio):
    return {
        "roof_displacement_m": 25 * drift_ratio,
        "drift_ratio": drift_ratio,
        "floor_acceleration_m_s2": 900 * drift_ratio,
        "pga_m_s2": 500 * drift_ratio,
    }


def estimate(median, factor=2.0):
    return {"median": median, "mean": median, "p05": median / factor, "p95": median * factor}


def status(site="hall-a", state="ready", at=None, **fields):
    return message("status", site, at, state=state, **fields)


def trigger(site="hall-a", at=None, **fields):
    return about_event("trigger", site, at, {"onset_s": 20.0, **fields})


def forecast(site="hall-a", at=None, drift_ratio=0.002, factor=2.0, **fields):
    defaults = {
        "onset_s": 20.0,
        "window_s": 1.0,
        "method": "paper",
        "magnitude": estimate(6.5, 1.1),
        "distance_km": estimate(30.0),
        "arias_m_s": estimate(0.5),
        "peak": {name: estimate(value, factor) for name, value in peaks(drift_ratio).items()},
        "exceedance": {"lifts": 0.9},
    }
    return about_event("forecast", site, at, defaults | fields)


def alarm(site="hall-a", at=None, life_s=600, **fields):
    at = time.time() if at is None else at
    defaults = {"name": "lifts", "state": "raised", "probability": 0.9, "expires": iso(at + life_s)}
    return about_event("alarm", site, at, defaults | fields)


def summary(site="hall-a", at=None, drift_ratio=0.002, **fields):
    return about_event("summary", site, at, {"measured": peaks(drift_ratio), "seq": 99, **fields})


def on_wire(body):
    """Topic and payload."""
    return f"swaycast/{body['site']}/{body['type']}", json.dumps(body).encode()
