"""Make recordings in `folder/in`, and try them before and after a remedy."""

import pytest

from eegfluct.errors import InputError
from helpers import computed, noise, saved, table, write_edf

QUICK = {"cross_correlation": "false", "figures": "[]", "skip_bad_records": "false"}
QUICK["spectrum"] = "false"
SHEET = {"recordings": "in/sheet.csv"}


def refusal(folder, settings):
    with pytest.raises(InputError) as raised:
        computed(folder, **QUICK | {"recordings": "in"} | settings)
    return str(raised.value)


def assert_result(folder, settings):
    computed(folder, **QUICK | {"recordings": "in"} | settings)
    assert "left out" not in set(table(folder, "custom", "records").status)
    assert table(folder, "custom", "exponents").alpha.median() == pytest.approx(0.5, abs=0.15)


def follow(advice, folder, make, settings, remedy):
    """`remedy` changes the files, or is the settings to add."""
    (folder / "in").mkdir()
    make(folder / "in")
    assert advice in refusal(folder, settings)
    if callable(remedy):
        remedy(folder / "in")
    assert_result(folder, settings if callable(remedy) else settings | remedy)


def edf(folder, **fields):
    return write_edf(folder / "a.edf", **fields)


def events(folder, text):
    edf(folder)
    return saved(folder / "a_events.csv", text)


def sheet(folder, text):
    edf(folder)
    write_edf(folder / "b.edf", noise(seed=1))
    return saved(folder / "sheet.csv", text)


def edit(path, old, new):
    saved(path, path.read_text().replace(old, new))


def holding(name, content):
    return lambda f: saved(f / name, content)
