"""Planted blinks are counted once each, also when they are large or come fast."""

import numpy as np
import pytest
from scipy import signal

import accidents
from eegfluct.formats.labels import is_near_eyes
from eegfluct.records.artefacts.blinks import count_blinks, count_blinks_left
from helpers import measured, read

RATE = 160
MINUTE = np.array([60 * RATE])


@pytest.mark.parametrize("microvolts", [150, 250, 500, 1000])  # 120 is at the limit
@pytest.mark.parametrize("planted", [10, 40, 50, 60, 80])
def test_blinks_that_come_fast_are_not_joined(planted, microvolts):
    front, elsewhere = np.random.default_rng(0).normal(0, 10, (2, 60 * RATE))
    pulses = np.zeros(60 * RATE)
    pulses[np.linspace(RATE, 59 * RATE, planted, dtype=int)] = microvolts
    front += np.convolve(pulses, np.hanning(64), "same")
    assert count_blinks(front[None], elsewhere, MINUTE, RATE) == planted
    assert count_blinks_left(front[None], elsewhere, MINUTE, RATE, None) == planted


def front_and_elsewhere(signals):
    is_front = np.isin(accidents.NAMES, ["Fp1", "Fp2"])
    is_far = [not is_near_eyes(name) for name in accidents.NAMES]
    return np.array([signals[is_front].mean(axis=0), signals[is_far].mean(axis=0)])


def usual_blink(take):
    """A person's median blink, with 0.5 s before its peak and 0.75 s after, or None."""
    both = front_and_elsewhere(take.signals)
    band = signal.butter(4, (1, 10), "band", fs=RATE, output="sos")
    frontal = signal.sosfiltfilt(band, both[0] - both[1])
    peaks, _ = signal.find_peaks(frontal[RATE:-RATE], height=75, distance=RATE)
    if take.rate != RATE or len(peaks) < 5:
        return None
    blinks = np.array([both[:, peak + 80 : peak + 280] for peak in peaks])
    blinks -= np.median(blinks, axis=2, keepdims=True)
    return np.median(blinks, axis=0) * signal.windows.tukey(200, 0.4)


@pytest.mark.parametrize("half", [1, 2], ids=["odd", "even"])
def test_real_blinks_are_counted_in_real_records_that_had_none(physionet, half):
    """The odd subjects set how far apart two blinks must be."""
    rng, still = np.random.default_rng(half), []
    for path in sorted(physionet.glob("eegmat/1.0.0/*.edf"))[half - 1 :: 2]:
        both = front_and_elsewhere(read(path, accidents.NAMES).signals)
        still.append(signal.resample_poly(both, RATE, 500, axis=1)[:, : 60 * RATE])
    assert not any(count_blinks(both[:1], both[1], MINUTE, RATE) for both in still)
    blinks = [usual_blink(accidents.real(physionet, n)) for n in range(half, 101, 2)]
    blinks = [blink for blink in blinks if blink is not None]
    for a_minute, least in [(15, 0.9), (30, 0.85), (60, 0.75)]:
        planted = counted = 0
        for index, blink in enumerate(blinks):
            onsets = np.cumsum(0.4 + rng.exponential(60 / a_minute - 0.4, 200))
            pulses = np.zeros(60 * RATE)
            pulses[(RATE * onsets[onsets < 58.5]).astype(int)] = 1
            both = still[index % len(still)] + signal.convolve(pulses[None], blink)[:, : 60 * RATE]
            planted += pulses.sum()
            counted += count_blinks(both[:1], both[1], MINUTE, RATE)
        name = f"half {half}: counted of {len(blinks)} people's blinks, {a_minute} a minute"
        assert least <= measured(name, counted / planted) <= 1
