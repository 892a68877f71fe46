"""A run parses each text file once, and never mistakes an earlier parse for the file."""

from unittest.mock import patch

import numpy as np
import pytest

from eegfluct.errors import InputError
from eegfluct.formats import parsed, text
from helpers import computed, noise, read

VALUES = noise(3, 3000) / 10


def save(path, values=VALUES):
    rows = np.vstack([np.arange(values.shape[1]) / 100, values]).T
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, rows, "%.2f", ",", header="unit: uV\ntime,F3,Cz,O1", comments="")
    return path


def test_a_study_parses_each_file_once_and_leaves_nothing(tmp_path):
    for name in ("sub-1_run-1", "sub-1_run-2"):  # Each job of the subject reads both in turn.
        save(tmp_path / f"in/{name}_eeg.csv")
        events = "onset\tduration\ttrial_type\n0\t14\tx\n15\t14\ty\n"
        (tmp_path / f"in/{name}_events.tsv").write_text(events)
    with patch.object(text, "read_cells", wraps=text.read_cells) as parse:
        computed(tmp_path, recordings="in", split_events="x,y")
    assert parse.call_count == 2
    assert not list(tmp_path.rglob(f"{parsed.PREFIX}*"))


def test_a_kept_file_gives_its_own_values_until_it_changes(tmp_path):
    first, second = save(tmp_path / "a.csv"), save(tmp_path / "b.csv", -VALUES)
    with parsed.keeping(tmp_path):
        for path, sign in [(first, 1), (second, -1), (first, 1)]:
            found = read(path, ["O1", "F3"], crop=[2, 20]).signals
            np.testing.assert_allclose(found, sign * VALUES[[2, 0], 200:2000])
        np.testing.assert_allclose(read(save(first, VALUES[::-1])).signals, VALUES[::-1])


def test_a_word_far_down_a_long_file_is_named_with_its_line(tmp_path):
    """Pandas reads in blocks, and the first ones hold only numbers."""
    path = save(tmp_path / "a.csv", np.tile(VALUES, 50))
    path.write_text(path.read_text().replace("\n1490.00,", "\n1490.00,x"))
    with pytest.raises(InputError, match=r"(?i)line 149003"):
        read(path)
