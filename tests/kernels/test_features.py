"""Each feature, found by its name, against numpy and scipy."""

import numpy as np
import pytest
from scipy import signal, stats

from swaycast.models.discrimination import features as discriminant
from swaycast.models.pwave import band_features

RANDOM = np.random.default_rng(0)
POWERS = RANDOM.lognormal(-10, 1, (40, 2, 8)) * np.geomspace(1, 300, 40)[:, None, None]
BACKGROUND = RANDOM.lognormal(-10, 2, (2, 8))
SAMPLES = RANDOM.laplace(0.5, [1, 2, 3], (400, 3))


class Features(dict):
    def check(self, prefix, expected):
        found = [value for name, value in self.items() if name.startswith(prefix)]
        np.testing.assert_allclose(found, np.ravel(expected), atol=1e-6, err_msg=prefix)


def since_onset(powers=POWERS, lag_s=0.0):
    values = band_features.BandFeatures(powers, BACKGROUND, 4.0, lag_s).features()
    return Features(zip(band_features.NAMES, values, strict=True))


def last_seconds(samples=SAMPLES):
    values = discriminant.discriminant_features(POWERS, BACKGROUND, samples, 0.4, 12, True)
    return Features(zip(discriminant.NAMES, values, strict=True))


def amplitude(hops):
    return np.log10(np.maximum(hops.mean(axis=0) - BACKGROUND, BACKGROUND / 2)) / 2


def thirds(bands):
    return np.column_stack([part.mean(axis=1) for part in np.split(bands, [3, 5], axis=1)])


@pytest.mark.parametrize("count", [1, 3, 15, 40])
def test_spans_since_the_onset_are_relative_to_the_whole(count):
    powers = POWERS[:count]
    features, whole = since_onset(powers), amplitude(powers)
    features.check("level", whole[:, 2:6].mean())
    features.check("shape", whole - features["level"])
    features.check("last_1s", amplitude(powers[-10:]) - whole)
    features.check("clearance", np.minimum(thirds(whole - np.log10(BACKGROUND) / 2), 0.7))
    features.check("restless", np.log10(np.maximum(BACKGROUND[:, :4].max(axis=1) / 1e-6, 1)) / 2)
    spans = {"first_half": powers[: (count + 1) // 2]}
    spans |= {f"first_{hops / 10:g}s": powers[:hops] for hops in (3, 10, 20)}
    spans |= {f"last_{hops / 10:g}s": powers[-hops:] for hops in (2, 4, 20)}
    for name, hops in spans.items():
        features.check(name, thirds(amplitude(hops) - whole))


def test_peaks_and_their_ages_are_of_three_hops():
    features = since_onset()
    peaks = np.maximum.accumulate(signal.lfilter(np.ones(3) / 3, 1, POWERS, axis=0))
    features.check("peak", amplitude(peaks[-1:]) - amplitude(POWERS))
    growth = peaks[:, :, 3:7].sum(axis=2).T
    ages = [40 - row.searchsorted(row[-1] * np.array([0.8, 0.1, 0.01])) for row in growth]
    features.check("age", np.log10(np.divide(ages, 10) + 0.3))


@pytest.mark.parametrize(("lag_s", "lag_hops"), [(0.0, 0), (0.46, 4)])
def test_the_s_wave_is_the_step_that_explains_the_most_of_the_ratio(lag_s, lag_hops):
    powers = POWERS.copy()
    powers[25:, 1] *= 30
    features, broad = since_onset(powers, lag_s), (powers + BACKGROUND)[:, :, 3:].sum(axis=2)
    features.check("centroid", (np.arange(40) + 0.5) / 40 @ broad / broad.sum(axis=0))
    horizontal = np.log10(broad[lag_hops:, 1]) / 2
    ratios, at = horizontal - np.log10(broad[: 40 - lag_hops, 0]) / 2, 25 - lag_hops
    steps = [series[at:].mean() - series[:at].mean() for series in (ratios, horizontal)]
    explained = ratios.var() * len(ratios) - ratios[:at].var() * at - ratios[at:].var() * 15
    times = np.log10([1.5 + 0.3, at / 10 + 0.3])
    features.check("s_wave", [steps[0], np.log10(1 + explained**0.5), *times, steps[1]])
    features.check("mean_ratio", ratios.mean())
    features.check("last_ratio", ratios[-5:].mean())


def test_no_s_wave_is_sought_before_the_horizontals_are_known():
    since_onset(POWERS[:3], lag_s=1.0).check("s_wave", [0, 0, -0.5, -0.5, 0])


def test_the_last_seconds_are_relative_to_the_very_last():
    features, now = last_seconds(), amplitude(POWERS[-10:])
    features.check("level", now.max() / 2)
    features.check("shape", np.maximum(now - now.max(), -2.5))
    features.check("clearance", np.minimum(thirds(now - np.log10(BACKGROUND) / 2), 1))
    for name, hops in {
        "last_0.1s": POWERS[-1:],
        "last_0.3s": POWERS[-3:],
        "second_before": POWERS[-20:-10],
        "earlier": POWERS[:-20],
        "at_onset": POWERS[-12:-10],
        "strongest_0.1s": POWERS[-12:].max(axis=0)[None],
    }.items():
        features.check(name, thirds(amplitude(hops) - now).clip(-2, 2))


@pytest.mark.parametrize("seconds", [0.3, 1, 3])
def test_a_waveform_has_scipys_moments(seconds):
    samples = SAMPLES[-round(100 * seconds) :]

    def pair(axes):
        return np.array([axes[0], axes[1] + axes[2]])

    variances = pair(samples.var(axis=0))
    offsets = pair(samples.mean(axis=0) ** 2) / variances + 0.01
    kurtoses = pair(stats.moment(samples, 4)) / variances**2
    roughness = pair(np.mean(np.diff(samples, axis=0) ** 2, axis=0)) / variances
    ratios = [*offsets, *kurtoses, *roughness, variances[0] / variances[1]]
    last_seconds().check(f"{seconds}s", np.log10(ratios) / 2)


@pytest.mark.parametrize("hops", [8, 20])
def test_unevenness_is_measured_from_the_mean_power(hops):
    powers = POWERS[-hops:, :, 4:].sum(axis=2)
    ratios = np.array([powers.max(0), powers.min(0), stats.gmean(powers)]) / powers.mean(0)
    changes = np.abs(np.diff(np.log10(powers), axis=0)).mean(0)
    last_seconds().check(f"hops_{hops / 10:g}s", np.vstack([np.log10(ratios), changes]) / 2)


def test_a_hum_stands_out_in_numpys_spectrum():
    samples = SAMPLES + np.outer(np.sin(2 * np.pi * 0.3 * np.arange(400)), [0, 0, 30])
    tapered = signal.detrend(samples[-100:], axis=0, type="constant") * np.hanning(100)[:, None]
    z, n, e = np.abs(np.fft.rfft(tapered.T))[:, 1:] ** 2
    features, lines = last_seconds(samples), np.array([z, n + e])
    shares = lines / lines.sum(axis=1, keepdims=True)
    triples = [np.convolve(row, np.ones(3), "valid").max() for row in shares]
    flatness = stats.gmean(lines[:, :20], axis=1) / lines[:, :20].mean(axis=1)
    features.check("strongest_line", np.log10([z.argmax() + 1, 30]))
    features.check("beside_line", np.log10(1.001 - np.array(triples)) / 2)
    features.check("flatness", np.log10(flatness) / 2)
    features.check("above_25hz", np.log10(shares[1, 25:].sum() + 0.001) / 2)
