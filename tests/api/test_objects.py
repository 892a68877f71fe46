"""What Python programs hand in, and what they do with the results."""

import pickle

import mne
import numpy as np
import pandas as pd
import pytest

import eegfluct
from eegfluct.errors import InputError
from helpers import noise

pytestmark = pytest.mark.filterwarnings("ignore:(?!The signals have shape):UserWarning")
SIGNALS, LABELS = noise() / 10, ["LAT1", "RAT2", "MIC3"]
QUICK = {"scales": "4,8,16", "spectrum": False}


def raw(values, kind="eeg"):
    return mne.io.RawArray(values, mne.create_info(["F3", "F4", "Cz"], 100, kind), verbose=False)


def assert_fluctuation(results, labels):
    rows = results["fluctuation"].query("n == 8")
    assert rows.channel.tolist() == labels
    np.testing.assert_allclose(rows.f_dfa, eegfluct.dfa(SIGNALS, [8])[0, : len(labels)])


def test_complex_samples_and_no_epochs_are_refused():
    with pytest.raises(InputError, match="complex"):
        eegfluct.analyse(raw(SIGNALS * 1e-6j))
    epochs = mne.make_fixed_length_epochs(raw(SIGNALS * 1e-6), 10, preload=True, verbose="error")
    with pytest.raises(InputError, match="no samples"):
        eegfluct.analyse(epochs.drop([0, 1], verbose="error"))


@pytest.mark.parametrize("kind", ["misc", "csd"])
def test_force_unit_covers_any_channel_that_is_named(kind):
    results = eegfluct.analyse(raw(SIGNALS, kind), channels="F3,F4", force_unit="uV", **QUICK)
    assert_fluctuation(results, ["F3", "F4"])


@pytest.mark.parametrize(
    ("signals", "labels"),
    [
        (np.vstack([SIGNALS, noise(1, seed=1)]), [*LABELS, "ECG"]),
        (pd.DataFrame(SIGNALS, LABELS), None),
        (pd.DataFrame(SIGNALS.T, columns=LABELS), None),
    ],
)
def test_each_row_is_analysed_under_its_own_name(signals, labels):
    assert_fluctuation(eegfluct.analyse(signals, labels, rate=100, **QUICK), LABELS)


def test_more_channels_than_samples_get_a_warning_at_the_call():
    with pytest.warns(UserWarning, match=r"2000 channels of 64 samples.*signals\.T") as caught:
        eegfluct.dfa(noise(64).T, [4])
    assert caught[0].filename == __file__


def test_results_can_be_sent_to_another_process():
    results = eegfluct.analyse(SIGNALS, LABELS, rate=100, **QUICK)
    shown = repr(results)
    copy = pickle.loads(pickle.dumps(results))
    assert_fluctuation(copy, LABELS)
    assert repr(copy) == shown
