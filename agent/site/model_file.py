"""The calibrated model's file: JSON that holds what it was fitted to, and arrays of numbers."""

import dataclasses
import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from swaycast.agent.io.files.text import read_text
from swaycast.kernels.arrays import Floats
from swaycast.models.discrimination import features as discriminant
from swaycast.models.errors import InputError
from swaycast.models.forecast.model import PRIOR_LEVELS, CalibratedModel
from swaycast.models.mlp import Mlp
from swaycast.models.motion.banded import PERIODS_S
from swaycast.models.pwave import band_features

FORMAT, VERSION = "swaycast-model", 2
NETWORKS = {"mean": "mean", "ln_std": "log_spread", "earthquake_logit": "earthquake_logit"}
"""Each one's key in the file."""
ARRAYS = ("factors", "regional", "regional_spread", "ln_catalog_density")
NUMBERS = ("shortest_window_s", "sway_share")
FEATURES = {"features": band_features.NAMES, "discriminant_features": discriminant.NAMES}
VERSION_1 = {
    "features": band_features.VERSION_1_NAMES,
    "discriminant_features": discriminant.VERSION_1_NAMES,
    "ln_catalog_density": np.zeros((len(PERIODS_S), len(PRIOR_LEVELS))),
    "shortest_window_s": 1.0,
    "sway_share": 1.0,
}
"""What version 1 did not state. Its catalog is taken to have held all sizes alike."""
CURE = "Give a file that `swaycast-hil calibrate` wrote."


@cache
def shipped_model() -> CalibratedModel:
    resource = files("swaycast.models.forecast") / "calibrated.json"
    return _parse(resource.read_text(encoding="utf-8"), Path(resource.name))


def load_model(path: Path | None) -> CalibratedModel:
    """The shipped model when there is no path."""
    return shipped_model() if path is None else _parse(read_text(path), path)


def save_model(model: CalibratedModel, path: Path) -> None:
    parts = {NETWORKS.get(name, name): part for name, part in dataclasses.asdict(model).items()}
    fields = {"format": FORMAT, "version": VERSION, **parts}
    lines = [
        f"{json.dumps(name)}: {json.dumps(value, default=_rounded, separators=(',', ':'))}"
        for name, value in fields.items()
    ]
    draft = path.with_name(path.name + ".part")
    draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    draft.replace(path)


def _rounded(array: Floats) -> Any:
    return np.round(array.astype(np.float64), 4).tolist()


def _array(values: Any) -> Floats:
    array = np.array(values, dtype=np.float64)
    if not np.all(np.abs(array) < 1e4):
        raise ValueError("a number is out of range")
    return array


def _parse(text: str, path: Path) -> CalibratedModel:
    try:
        fields = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not JSON ({error.msg})", CURE, path, f"line {error.lineno}"
        ) from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError("this is not a Swaycast model", CURE, path)
    if fields.get("version") == 1:
        fields |= VERSION_1
    elif fields.get("version") == VERSION:
        fields.setdefault("sway_share", CalibratedModel.sway_share)
    else:
        cause = f"version is {fields.get('version')!r}, and this release reads 1 to {VERSION}"
        raise InputError(cause, "Upgrade Swaycast.", path)
    try:
        parts: dict[str, Any] = {name: _array(fields[name]) for name in ARRAYS}
        for name, stored in NETWORKS.items():
            parts[name] = Mlp(**{key: _array(value) for key, value in fields[stored].items()})
        parts |= {key: tuple(map(str, fields[key])) for key in FEATURES}
        parts |= {name: float(_array(fields[name])) for name in NUMBERS}
        fitted_to = {**fields["fitted_to"], "events": list(fields["fitted_to"]["events"])}
        model = CalibratedModel(fitted_to, **parts)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the model is damaged ({error})", CURE, path) from None
    for key, known in FEATURES.items():
        if unknown := [name for name in parts[key] if name not in known]:
            cause = f"this release does not measure {unknown[0][:60]!r}"
            raise InputError(cause, "Upgrade Swaycast, or fit the model again.", path, key)
    if not model.is_consistent():
        raise InputError("the model's arrays have the wrong sizes", CURE, path)
    return model
