"""Simulated records of the kinds that labs bring: long, dense, or text."""

from pathlib import Path

import numpy as np
import pyedflib

from eegfluct.formats.file import SIMULATED_MARK
from eegfluct.kernels.arrays import Floats
from eegfluct.sources.catalogue import EEGMMIDB

RATE = 250
LABELS = list(EEGMMIDB.channels[::2])
STEP = 0.01  # µV


def write_records(
    stem: Path, endings: str, seconds: int, types: str = "nap", seed: int = 0
) -> None:
    """The same 32 channels in a file of each ending, and four long events of each type."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    digital = np.hstack([_second(rng) for _ in range(seconds)])
    if ".edf" in endings:
        _write_edf(stem.with_suffix(".edf"), digital)
    if ".csv" in endings:
        header = f"{SIMULATED_MARK}, in uV\ntime,{','.join(LABELS)}"
        rows = np.vstack([np.arange(digital.shape[1]) / RATE, STEP * digital]).T
        formats = ["%.3f", *["%.2f"] * len(LABELS)]
        np.savetxt(stem.with_suffix(".csv"), rows, formats, ",", header=header, comments="")
    kinds = 4 * types.split(",")
    each = seconds / len(kinds)
    events = "".join(f"{n * each}\t{0.9 * each}\t{kind}\n" for n, kind in enumerate(kinds))
    stem.with_name(f"{stem.name}_events.tsv").write_text(f"onset\tduration\ttrial_type\n{events}")


def _second(rng: np.random.Generator) -> Floats:
    noise = rng.normal(scale=2000, size=(len(LABELS), RATE)) + rng.normal(scale=1000, size=RATE)
    return noise.astype(np.int16)


def _write_edf(path: Path, digital: Floats) -> None:
    limits = {"physical_min": -32768 * STEP, "physical_max": 32767 * STEP}
    with pyedflib.EdfWriter(str(path), len(LABELS)) as writer:
        writer.setSignalHeaders(
            pyedflib.highlevel.make_signal_headers(LABELS, sample_frequency=RATE, **limits)
        )
        writer.setEquipment(SIMULATED_MARK)
        for first in range(0, digital.shape[1], RATE):
            writer.blockWriteDigitalShortSamples(digital[:, first : first + RATE].ravel())
