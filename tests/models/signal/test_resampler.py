import numpy as np
import pytest

from swaycast.kernels.screening.state import CLIPPED
from swaycast.models.errors import InputError
from swaycast.models.signal.baseline import BaselineCorrector
from swaycast.models.signal.resampler import Resampler, resample_record


def tone(times, hz):
    return np.sin(2 * np.pi * hz * times[:, None] + [0, 1, 2]) + np.array([9.8, 0, 0])


def noise(count):
    return 0.001 * np.random.default_rng(0).standard_normal((count, 3))


@pytest.mark.parametrize("rate_hz", [25, 30.06, 70, 100, 125, 200, 500])
def test_a_tone_comes_out_at_its_true_times(rate_hz):
    out = resample_record(tone(np.arange(10 * rate_hz) / rate_hz, 3), rate_hz)
    np.testing.assert_allclose(out[50:950], tone(np.arange(50, 950) / 100, 3), atol=0.01)


def test_a_hum_above_50_hz_does_not_alias():
    out = resample_record(tone(np.arange(5000) / 500, 97), 500)
    assert out[50:950].std(axis=0).max() < 0.01


@pytest.mark.parametrize("rate_hz", [31.25, 100, 250])
def test_chunks_change_nothing_and_no_output_claims_to_be_early(rate_hz):
    samples = noise(900)
    whole, times_s, _ = Resampler(rate_hz).resample(samples)
    resampler, pieces = Resampler(rate_hz), []
    for index in range(900):
        out, own_s, _ = resampler.resample(samples[index : index + 1])
        np.testing.assert_allclose(own_s, index / rate_hz)
        pieces.append(out)
    np.testing.assert_array_equal(np.concatenate(pieces), whole)
    assert (times_s - np.arange(len(times_s)) / 100)[30:].max() < 7 / min(rate_hz, 100)


@pytest.mark.parametrize("rate_hz", [31.25, 100, 250])
def test_a_batch_is_ready_with_its_last_output(rate_hz):
    samples = noise(900)
    samples[400:403] = np.nan
    out, ready_s, flags = Resampler(rate_hz).resample(samples)
    resampler, count = Resampler(rate_hz, batch=10), len(out) // 10 * 10
    pieces = [resampler.resample(samples[at : at + 7]) for at in range(0, 900, 7)]
    assert not any(len(piece[0]) % 10 for piece in pieces)
    expected = out[:count], ready_s[9::10].repeat(10), flags[:count]
    for parts, whole in zip(zip(*pieces, strict=True), expected, strict=True):
        np.testing.assert_array_equal(np.concatenate(parts), whole)


def test_time_stays_true_when_the_rate_is_corrected():
    times = np.r_[np.arange(500) / 100, 4.99 + np.arange(1, 701) / 70]
    resampler = Resampler(100)
    first, *_ = resampler.resample(tone(times[:500], 1))
    resampler.set_rate(70)
    second, *_ = resampler.resample(tone(times[500:], 1))
    assert resampler.time_s == pytest.approx(14.99)
    out = np.concatenate((first, second))
    np.testing.assert_allclose(out, tone(np.arange(len(out)) / 100, 1), atol=0.06)


@pytest.mark.parametrize("width", [1, 2])
def test_spikes_are_removed(width):
    samples = noise(500)
    samples[300 : 300 + width, 1] += 20
    assert np.abs(resample_record(samples, 100)).max() < 0.005


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_a_short_gap_is_bridged_and_a_long_one_is_marked(bad):
    samples = noise(500)
    samples[100:102, 0] = samples[300:350, 2] = bad
    missing = np.flatnonzero(np.isnan(resample_record(samples, 100)[:, 0]))
    assert list(missing) == list(range(300, 350))


def test_clipping_is_seen_with_or_without_a_stated_full_scale():
    shaking = 5 * tone(np.arange(500) / 100, 2) * [0, 1, 1]
    shaking = shaking * np.linspace(-0.5, 2, 500).clip(0, 1)[:, None] + noise(500)

    def clips(samples, full_scale=None):
        return np.count_nonzero(Resampler(100, full_scale).resample(samples)[2] & CLIPPED)

    assert clips(shaking) == clips(np.repeat(shaking, 3, axis=0)) == 0
    assert clips(np.clip(shaking, -4, 4)) > 0
    assert clips(shaking, 4.9) > 0


@pytest.mark.parametrize("rate_hz", [0, 10, 1000, np.nan])
def test_an_unusable_rate_is_refused(rate_hz):
    with pytest.raises(InputError, match="between 25 and 500 Hz"):
        Resampler(rate_hz)


def test_gravity_goes_at_once_and_a_step_within_seconds():
    samples = noise(3000) + np.array([9.31, -0.86, -0.64])
    samples[1500:, 1] += 0.5
    offsets = BaselineCorrector(1.0)
    out = samples.copy()
    for hop in out.reshape(-1, 10, 3):
        offsets.remove(hop, hop)
    assert np.abs(out[:1500]).max() < 0.005
    assert np.abs(out[1900:]).max() < 0.005
