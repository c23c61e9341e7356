import numpy as np
import pytest

from support.engine import ridgecrest
from swaycast.agent.engine.frontend import FrontEnd
from swaycast.agent.site.building import BuildingSettings
from swaycast.agent.site.structure import building_model
from swaycast.hil.cache import Cached
from swaycast.hil.calibration import ruptures
from swaycast.hil.calibration.recording import Recording
from swaycast.hil.calibration.training import Hyperparameters, train
from swaycast.hil.physics.building import shake
from swaycast.models.discrimination import features as discriminant
from swaycast.models.pwave import band_features
from swaycast.models.signal.quality import Quality

BUILDING = BuildingSettings(storeys=5, height_m=17.5, period_s=(0.5, 0.6), vertical_period_s=0.1)


@pytest.mark.parametrize("filled_in", [0.0, 0.2, 0.7])
def test_training_sees_the_features_that_the_engine_does(filled_in):
    roof = shake(BUILDING, ridgecrest()[1250:2850], 100, 5).sensor_m_s2
    roof = roof + np.random.default_rng(0).normal([9.8, 0, 0], 0.001, roof.shape)
    missing = filled_in * (np.arange(160) % 50 == 40)
    recording = Recording(BUILDING, 5, roof, missing)
    front_end = FrontEnd(building_model(BUILDING), 5)
    picks = []
    for hop, share in zip(roof.reshape(-1, 10, 3), missing, strict=True):
        if (onset := front_end.observe(hop, Quality(bridged=share))) is not None:
            picks.append((onset, front_end.picker.lta))
    pick, (onset, background) = next(recording.picks()), picks[0]
    assert pick.onset == onset
    forecast = front_end.band_features(onset, background).features()
    classified = front_end.discriminant_features(160 + -onset // 10, background)
    assert (len(forecast), len(classified)) == (len(band_features.NAMES), len(discriminant.NAMES))
    np.testing.assert_allclose(recording.band_features(pick, 160), forecast, atol=1e-6)
    np.testing.assert_allclose(recording.discriminant_features(pick, 160), classified, atol=1e-6)


def test_the_s_wave_is_found_where_the_horizontals_step_up():
    powers = np.ones((40, 2, 8))
    powers[25:, 1] = 100
    values = band_features.BandFeatures(powers, np.full((2, 8), 1e-9), 4.0, 0.0).features()
    features = dict(zip(band_features.NAMES, values, strict=True))
    assert features["s_wave_ratio_step"] == pytest.approx(1)
    assert 10 ** features["s_wave_delay"] - 0.3 == pytest.approx(2.5)


def pulse():
    times_s = np.arange(3000) / 100 - 11
    return ruptures.Motion(np.outer(np.exp(-((times_s / 0.2) ** 2)), [0.01] * 3), 5.5, 30.0)


def test_a_rescaled_earthquake_keeps_its_onset_and_its_peak_velocity():
    larger = ruptures.rescaled(pulse(), 3, 2)
    assert larger.ground_m_s2[:, 0].argmax() == 1150
    assert larger.ground_m_s2.sum() == pytest.approx(pulse().ground_m_s2.sum(), rel=0.01)
    assert (10 ** (1.5 * (larger.magnitude - 5.5)), larger.distance_km) == pytest.approx(
        (3.375, 45)
    )


def test_an_enlarged_earthquake_has_the_moment_of_its_magnitude():
    ratios = []
    for seed in range(20):
        larger = ruptures.enlarged(pulse(), 0.9, np.random.default_rng(seed))
        moment = larger.ground_m_s2.sum() / pulse().ground_m_s2.sum()
        ratios.append(moment / 10 ** (1.5 * (larger.magnitude - 5.5)))
    assert np.median(ratios) == pytest.approx(1, abs=0.15)


def test_training_finds_a_known_function():
    inputs = np.random.default_rng(0).uniform(-1, 1, (2000, 2))
    truth = np.abs(inputs[:, :1]) + 0.5 * inputs[:, 1:]
    settings = Hyperparameters(8, 1500, decay=0, linear_decay=0, input_noise_std=0)
    network = train(
        inputs, np.ones(2000), np.zeros(1), lambda y, rows: y - truth[rows], settings, 0
    )
    assert np.std(network(inputs) - truth) < 0.06  # A plane leaves 0.29.


def test_the_cache_notices_a_changed_file(tmp_path):
    calls = []

    def read(path):
        calls.append(path)
        return path.read_text()

    cached, file = Cached(read, tmp_path / "cache", ["hil.cache"]), tmp_path / "record"
    for text in ("one", "one", "two"):
        file.write_text(text)
        assert cached(file) == text
    assert len(calls) == 2
