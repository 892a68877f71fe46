import tracemalloc
from itertools import product

import numpy as np
import pytest
from scipy import signal

import eegfluct
import literal
from eegfluct.errors import InputError
from eegfluct.kernels.dfa.exponents import exponent_interval, slopes
from eegfluct.kernels.envelopes.chance import random_phase_curves, white_noise_alpha
from eegfluct.kernels.envelopes.exponent import envelope_fluctuations, plan_band
from eegfluct.kernels.envelopes.hardstone import mean_deviation
from helpers import REPEATS, computed, measured, plan, read, table, write_edf

RATE, SAMPLES = 160, 96_000
BANDS = plan("demo_eyes").settings.dfa_bands
WHOLE = np.array([SAMPLES])


def planted(exponent, band, channels=40, seed=0, samples=SAMPLES):
    slow = literal.fractional_noise(np.random.default_rng(seed), exponent, (channels, samples))
    slow = signal.sosfiltfilt(signal.butter(2, np.ptp(band) / 2, fs=RATE, output="sos"), slow)
    carrier = np.sin(2 * np.pi * np.sqrt(np.prod(band)) * np.arange(samples) / RATE)
    return (6 + slow / slow.std()) * carrier


@pytest.mark.parametrize("band", BANDS)
def test_white_noise_gives_a_half_and_the_level_that_is_drawn(band):
    alpha = eegfluct.envelope_dfa(np.random.default_rng(1).normal(size=(96, SAMPLES)), RATE, band)
    assert measured(f"white, {band}", alpha.mean()) == pytest.approx(0.5, abs=0.06)
    assert white_noise_alpha(RATE, plan_band(WHOLE, RATE, band)) == pytest.approx(
        alpha.mean(), abs=0.02
    )


@pytest.mark.parametrize("exponent", [0.6, 0.75, 0.9])
@pytest.mark.parametrize("band", [(1, 4), (8, 13), (30, 45)])
def test_a_planted_exponent_comes_back(exponent, band):
    alpha = eegfluct.envelope_dfa(planted(exponent, band, 20), RATE, band)
    assert measured(f"{exponent}, {band}", alpha.mean()) == pytest.approx(exponent, abs=0.05)


def covered(exponent, band, samples, seed, *method):
    signals, whole = (
        planted(exponent, band, 2_400_000 // samples, seed, samples),
        np.array([samples]),
    )
    chosen = plan_band(whole, RATE, band, *method)
    ((f, shifts),) = envelope_fluctuations(signals, whole, RATE, [chosen])
    alpha, memory = slopes(chosen.scales, np.log10(f)), RATE / chosen.step / np.ptp(band)
    low, high = exponent_interval(
        chosen.scales, alpha, shifts, chosen.lengths.sum(), "disjoint", 1, memory
    )
    return (low <= exponent) & (exponent <= high)


@pytest.mark.parametrize("exponent", [0.6, 0.75, 0.9])
@pytest.mark.slow
def test_the_interval_covers_a_planted_exponent_as_often_as_it_says(exponent):
    cases = product(range(REPEATS), [(1, 4), (8, 13), (30, 45)], [120 * RATE, SAMPLES])
    hits = [covered(exponent, band, size, seed) for seed, (_, band, size) in enumerate(cases)]
    assert measured(f"envelope α of {exponent} covered", np.concatenate(hits).mean()) >= 0.95


@pytest.mark.parametrize("exponent", [0.6, 0.9])
@pytest.mark.slow
def test_the_interval_covers_it_too_in_hardstones_convention(exponent):
    cases = product(range(REPEATS), [(4, 8), (8, 13)], [(120 * RATE, (2, 10)), (SAMPLES, (3, 30))])
    hits = [
        covered(exponent, band, size, seed, "hardstone", fit)
        for seed, (_, band, (size, fit)) in enumerate(cases)
    ]
    assert measured(f"hardstone α of {exponent} covered", np.concatenate(hits).mean()) >= 0.93


@pytest.mark.parametrize("band", BANDS)
def test_hardstones_convention_equals_its_literal_steps_over_stretches(band):
    signals = 50 + literal.power_law(np.random.default_rng(3), 1.0, (3, 30_000))
    keep = np.arange(30_000) != 12_000
    ours = eegfluct.envelope_dfa(signals, RATE, band, keep, convention="hardstone", fit=(1.5, 12))
    parts = [signals[:, :12_000], signals[:, 12_001:]]
    np.testing.assert_allclose(
        ours, literal.hardstone_alpha(parts, RATE, band, (1.5, 12)), atol=0.005
    )


@pytest.mark.parametrize("band", BANDS)
def test_hardstones_convention_equals_its_literal_steps_on_a_real_record(physionet, band):
    signals = read(physionet / "eegmat/1.0.0/Subject01_2.edf").signals
    ours = eegfluct.envelope_dfa(signals, 500, band, convention="hardstone", fit=(1, 6))
    np.testing.assert_allclose(
        ours, literal.hardstone_alpha(signals, 500, band, (1, 6)), atol=0.005
    )


def test_hardstones_windows_keep_their_digits_through_a_night_whose_amplitude_drifts():
    samples, n = 4_000_000, 200
    drift = np.exp(3 * np.sin(np.arange(samples) / 4e5))
    envelope = drift * np.random.default_rng(4).rayleigh(size=(1, samples))
    ours, _ = mean_deviation(envelope, np.array([samples]), np.array([n]))
    windows = np.lib.stride_tricks.sliding_window_view(envelope[0], n)[:: n // 2]
    expected = signal.detrend(np.cumsum(windows, axis=1)).std(axis=1).mean()
    assert ours[0, 0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("convention", ["butterworth", "hardstone"])
def test_the_white_noise_level_follows_a_fit_that_starts_within_the_filters_memory(convention):
    white, method = np.random.default_rng(1).normal(size=(20, SAMPLES)), (convention, (0.3, 3))
    level = white_noise_alpha(RATE, plan_band(WHOLE, RATE, (8, 13), *method))
    assert level > 0.7
    alpha = eegfluct.envelope_dfa(white, RATE, (8, 13), None, *method)
    assert level == pytest.approx(alpha.mean(), abs=0.01)


def test_a_study_names_its_convention_and_never_shortens_the_users_fit(tmp_path):
    white = np.random.default_rng(0).integers(-900, 900, (3, 12_000))
    write_edf(tmp_path / "in/long.edf", white)
    write_edf(tmp_path / "in/short.edf", white[:, :3000])
    settings = {"band_dfa": True, "dfa_bands": "8-13", "envelope_convention": "hardstone"}
    said = computed(
        tmp_path, recordings="in", envelope_fit="0.5-10", report=True, figures="[]", **settings
    )
    rows = table(tmp_path, "custom", "band_exponents").set_index("record")
    expected = literal.hardstone_alpha(white / 10, 100, (8, 13), (0.5, 10))
    np.testing.assert_allclose(rows.alpha["long"], expected, atol=0.005)
    assert rows.loc["long", ["convention", "seconds_from", "seconds_to"]].iloc[0].tolist() == [
        "hardstone",
        0.5,
        10,
    ]
    assert "the filter alone gives α = 0.61" in said
    assert rows.alpha["short"].isna().all()
    assert "End the fit at 7 s" in said
    page = (tmp_path / "results/custom/report.html").read_text()
    assert "s at 8-13 Hz. It used the hardstone convention" in page


@pytest.mark.parametrize("band", BANDS)
def test_it_agrees_with_scipys_filter_and_hilbert_at_the_full_rate(band):
    signals = 5000 + literal.power_law(np.random.default_rng(2), 1.0, (4, SAMPLES))
    chosen = plan_band(WHOLE, RATE, band)
    sections = signal.butter(4, band, "bandpass", fs=RATE, output="sos")
    envelope = np.abs(signal.hilbert(signal.sosfiltfilt(sections, signals)))
    edge, scales = chosen.edge * chosen.step, chosen.scales * chosen.step
    expected = slopes(scales, np.log10(eegfluct.dfa(envelope[:, edge:-edge], scales)))
    np.testing.assert_allclose(eegfluct.envelope_dfa(signals, RATE, band), expected, atol=0.005)


def test_nothing_from_a_dropped_part_reaches_the_result():
    signals, keep = planted(0.75, (8, 13)), np.arange(SAMPLES) % 24_000 > 500
    signals += 1000 * (np.arange(SAMPLES) // 24_000)
    alpha = eegfluct.envelope_dfa(np.where(keep, signals, np.nan), RATE, (8, 13), keep=keep)
    assert alpha.mean() == pytest.approx(0.75, abs=0.05)


@pytest.mark.parametrize(
    ("samples", "band", "keep", "message"),
    [
        (3200, (8, 13), None, "Too short for 8-13 Hz, which needs about 50 s"),
        (SAMPLES, (8, 13), np.arange(SAMPLES) % 400 > 0, "without a break"),
        (SAMPLES, (60, 80), None, "Nyquist"),
        (SAMPLES, (13, 8), None, "lower first"),
    ],
)
def test_what_cannot_be_fitted_is_refused(samples, band, keep, message):
    with pytest.raises(InputError, match=message):
        eegfluct.envelope_dfa(np.random.default_rng(0).normal(size=samples), RATE, band, keep)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"convention": "fir"}, "Use 'butterworth' or 'hardstone'"),
        ({"fit": (10, 2)}, "the shorter first"),
        ({"fit": (2, 2.1)}, "Widen it"),
        ({"fit": (2, 200)}, "End the fit at 149.7 s"),
    ],
)
def test_a_wrong_convention_or_fit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        eegfluct.envelope_dfa(
            np.random.default_rng(0).normal(size=SAMPLES), RATE, (8, 13), **options
        )


def test_memory_does_not_grow_with_the_bands():
    signals, peaks = np.random.default_rng(0).normal(size=(4, SAMPLES)), []
    for count in (2, 20):
        plans = [plan_band(WHOLE, RATE, (low, low + 10)) for low in range(5, 5 + count)]
        tracemalloc.start()
        envelope_fluctuations(signals, WHOLE, RATE, plans)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize("method", [("butterworth", None), ("hardstone", (2, 10))])
@pytest.mark.parametrize("lengths", [[12_000], [1500, 9000, 700, 800]])
def test_the_level_under_random_phases_is_that_of_surrogates(method, lengths):
    """A narrow rhythm remembers for long without any modulation, which white noise does not."""
    rng, lengths = np.random.default_rng(5), np.array(lengths)
    narrow = signal.butter(1, (9.8, 10.2), "band", fs=100, output="sos")
    rhythms = signal.sosfilt(narrow, rng.normal(size=(6, 12_000)))
    plan = plan_band(lengths, 100, (8, 13), *method)
    spectra = [np.fft.rfft(part) for part in np.split(rhythms, np.cumsum(lengths)[:-1], axis=1)]
    alphas = []
    for _ in range(20):
        parts = [np.fft.irfft(s * np.exp(2j * np.pi * rng.random(s.shape))) for s in spectra]
        ((f, _),) = envelope_fluctuations(np.hstack(parts), lengths, 100, [plan])
        alphas.append(np.polyfit(np.log(plan.scales), np.log(f), 1)[0])
    levels = slopes(plan.scales, *random_phase_curves(rhythms, lengths, 100, [plan]))
    assert levels.mean() == pytest.approx(np.mean(alphas), abs=0.03)
    assert levels.min() > white_noise_alpha(100, plan) + 0.15
