"""Settings that nobody thought of, on real records: a report, or a refusal in words."""

import random

import pytest

from eegfluct.errors import InputError
from helpers import REPEATS, computed, saved

pytestmark = pytest.mark.slow

CHOICES = {
    "channels": [
        "Cz",
        "C3,C4",
        "Fp1,Fp2,F7,F8,O1",
        "F3,F4,P3,P4,Fp1,Fp2",
        "F3,F6,P3,P6,Fp1,Fp2,O1",
    ],
    "references": ["Pz"],
    "crop": ["0-8", "20-50"],
    "samples": [700, 5000],
    "split_events": ["T1,T2", "T0"],
    "exclude_events": ["T0", "T1,T2"],
    "bad_channels": ["drop", "keep"],
    "eyes": ["mask"],
    "transients": ["mask"],
    "average_reference": [True],
    "laplacian": [True],
    "notch": [50, 60],
    "bandpass": ["1-40", "8-13"],
    "fluctuation": [False],
    "cross_correlation": [False],
    "spectrum": [False],
    "boxes": ["sliding"],
    "order": [2, 3],
    "max_scale": [30, 900],
    "fit_ranges": ["0.1-1", "2-60"],
    "regions": ["lobes"],
    "synchrony": [True],
    "bands": ["2-4,9-12", "20-30,60-70"],
    "band_dfa": [True],
    "envelope_fit": ["2-10"],
    "multifractal": [True],
    "eye_effects": [True],
}
OFTEN = ("synchrony", "band_dfa", "multifractal", "eye_effects", "split_events")
# S088 has another rate, a burst and a noisy lead, and S005 hums.
RECORDS = [(f"S{n:03}", run) for n in (3, 5) for run in (3, 4)] + [("S088", 4)]


@pytest.mark.parametrize("seed", range(4 * REPEATS))
def test_any_settings_give_a_report_or_a_reason(tmp_path, physionet, seed):
    rng = random.Random(seed)
    odds = dict.fromkeys(CHOICES, 0.15) | dict.fromkeys(OFTEN, 0.35) | {"channels": 1}
    settings = {key: rng.choice(CHOICES[key]) for key in CHOICES if rng.random() < odds[key]}
    print(settings)
    rows = "".join(
        f"{physionet}/eegmmidb/1.0.0/{name}/{name}R{run:02}.edf,{name},run {run},{name[-1] < '5'}\n"
        for name, run in rng.sample(RECORDS, rng.choice([1, 2, 5]))
    )
    saved(tmp_path / "sheet.csv", f"file,subject,condition,group\n{rows}")
    try:
        computed(tmp_path, recordings="sheet.csv", report=True, permutations=99, **settings)
        outcome = (tmp_path / "results/custom/report.html").read_text()
    except InputError as error:
        outcome = str(error)
        print("REFUSED", outcome)
    assert any(key in outcome for key in ("</html>", "=", "Use ", "witch"))
