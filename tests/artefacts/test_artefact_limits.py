"""The limits of the warnings on artefacts follow from run 4 of the odd subjects, by two rules.

`make calibrate` derives them again, and tries them on the other real records.
"""

from itertools import product
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest

from eegfluct.analyses import artefacts
from eegfluct.analyses.cross_correlation.declaration import _dmc_moves, _rho_moves
from eegfluct.formats.labels import is_frontal
from eegfluct.records.artefacts import quality
from eegfluct.records.artefacts.steps import find_splices
from eegfluct.records.artefacts.transients import MOVED, find_transients
from eegfluct.store.arrays import read_entries
from helpers import REPEATS, computed, measured, plan, read, table

pytestmark = pytest.mark.skipif(REPEATS == 1, reason="make calibrate runs it")
SETTING = "*[13579]R04"
LONGEST_SCALE = 400  # Beyond it, any change of the boxes moves ρ.
LEAST_FOUND = 0.95
MOST_WARNED = 7  # of 50: a fifth, less its standard error


class Record(NamedTuple):
    steps: bool
    added: dict  # by artefact, to the worst channel's power
    alpha: list  # a `Moved` for each artefact, as are the next
    curves: list  # of ρ and of DMCx²
    short: np.ndarray  # which scales count

    def causes(self, moves, least):
        return [
            moved
            for moved in moves
            if self.added[moved.artefact] > least or (self.steps and moved.artefact == "transients")
        ]

    def sizes(self, measure, least=-np.inf):
        """How far each value is moved by the artefacts that give this much cause."""
        each = [self.alpha] if measure == "α" else self.curves
        rows = slice(None) if measure == "α" else self.short
        largest = (
            np.max([0 * moves[0].sizes, *(moved.sizes for moved in self.causes(moves, least))], 0)
            for moves in each
        )
        return np.concatenate([sizes[rows].ravel() for sizes in largest])

    def is_warned(self, least, widespread, far):
        means = [moved.over_all_scales() for moves in self.curves for moved in moves]
        with patch.multiple(artefacts, WIDESPREAD=widespread, FAR=far):
            return self.steps or any(m.is_decisive for m in self.causes(self.alpha + means, least))


def study(folder, physionet, pattern):
    (folder / "in").mkdir()
    for path in physionet.rglob(f"{pattern}.edf"):
        (folder / "in" / path.name).symlink_to(path)
    return {"recordings": folder / "in", "spectrum": False, "curve_tables": False}


def measured_without_every_artefact(folder, settings):
    with patch.object(quality, "LEAST_ARTEFACT", -np.inf):
        computed(folder, **settings)
    fluctuation = plan("custom", **settings).analyses["fluctuation"]
    arrays = read_entries(sorted((folder / "results/custom/arrays").iterdir()))
    channels = table(folder, "custom", "channels").dropna(subset="reference_rank")
    for f, rho in zip(arrays["fluctuation"], arrays["cross_correlation"], strict=True):
        recording = read(f.path)
        signals = recording.signals, recording.stretches.lengths, recording.rate
        frontal = np.flatnonzero(list(map(is_frontal, recording.channels)))
        added = {
            f"{hz} Hz hum": own.max() for hz, own in quality.judge_quality(*signals).hum.items()
        }
        added["transients"] = find_transients(*signals, frontal).added.max()
        references = channels.channel[channels.record == f.record].tolist()
        yield Record(
            len(find_splices(*signals[:2])) > 0,
            added,
            list(fluctuation.alpha_moves(f)),
            [list(_rho_moves(rho, references)), list(_dmc_moves(rho))],
            rho.array("n") <= LONGEST_SCALE,
        )


def found(records, measure, least):
    """How many values move, how many of them say so, and the largest move that does not."""
    every, seen = (np.hstack([r.sizes(measure, cut) for r in records]) for cut in (-np.inf, least))
    return (every > MOVED).sum(), (seen > MOVED).sum(), every[seen <= MOVED].max()


def limits_from(records):
    def finds_enough(least):
        counts = [found(records, measure, least) for measure in ("α", "ρ")]
        return all(said >= LEAST_FOUND * moved for moved, said, _ in counts)

    def warned(pair):
        return [record for record in records if record.is_warned(least, *pair)]

    def covered(pair):
        return sum((record.sizes("α") > MOVED).sum() for record in warned(pair))

    least = max(filter(finds_enough, np.arange(1, 11) / 10))
    pairs = product([1 / 16, 1 / 8, 1 / 4, 1 / 2], [0.2, 0.3, 0.4, 0.5])
    return least, *max((pair for pair in pairs if len(warned(pair)) <= MOST_WARNED), key=covered)


@pytest.mark.parametrize("pattern", [SETTING, "*[02468]R04", "*R0[1235678]", "Subject*"])
def test_few_real_records_are_warned_of_and_few_moves_are_missed(tmp_path, physionet, pattern):
    settings = study(tmp_path, physionet, pattern)
    records = list(measured_without_every_artefact(tmp_path, settings))
    if pattern == SETTING:
        assert limits_from(records) == (quality.LEAST_ARTEFACT, artefacts.WIDESPREAD, artefacts.FAR)

    computed(tmp_path, **settings, results="as usual")
    said = table(tmp_path, "custom", "records", "as usual").warning
    warned = said.str.contains("by over 0.1|step at once")
    measured(f"{pattern}: of {len(warned)} records, warned of", warned.sum())
    assert warned.mean() <= 0.2 or "R04" not in pattern
    for measure in ("α", "ρ"):
        moved, seen, missed = found(records, measure, quality.LEAST_ARTEFACT)
        measured(f"  of {moved} values of {measure} that move, the row says so for", seen)
        measured("  largest move without that", missed)

    # Runs with the advised settings owe nothing to the second computation that is under test.
    keys = ["record", "channel", "range"]
    rows = table(tmp_path, "custom", "exponents", "as usual").set_index(keys)
    moves = []
    for setting in ({"transients": "mask"}, {"notch": 50 if pattern == "Subject*" else 60}):
        computed(tmp_path, cross_correlation=False, **settings | setting)
        other = table(tmp_path, "custom", "exponents").set_index(keys)
        moves.append((rows.alpha - other.alpha).abs().reindex(rows.index))
    largest = np.fmax(*moves)
    counts = (largest > MOVED).sum(), (rows.artefact != "").sum()
    assert counts == found(records, "α", quality.LEAST_ARTEFACT)[:2]
    assert largest[rows.artefact == ""].max() < 0.25
