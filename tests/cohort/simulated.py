"""Six simulated channels for each person, and their analysis."""

import warnings

import numpy as np

import eegfluct
import literal

LABELS, RATE = ["F3", "Fz", "T3", "C3", "P4", "O1"], 100


def analysed(recordings, **settings):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return eegfluct.analyse(recordings, LABELS, rate=RATE, fit_ranges="0.05-0.5", **settings)


def signals(rng, alpha=0.8, rhythm=0, seconds=30):
    background = literal.power_law(rng, alpha, (len(LABELS), seconds * RATE))
    waves = np.sin(2 * np.pi * 10 * np.arange(seconds * RATE) / RATE)
    return 20 * background / background.std() + rhythm * waves * rng.uniform(0.5, 1, (6, 1))
