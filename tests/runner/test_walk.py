"""After exit 0 a study's folder is what a fresh run gives. After a failure it has no report."""

import os
import random
import shutil
from pathlib import Path

import pytest

from eegfluct.plotting.draw import DPI
from helpers import computed, noise, snakemake, write_edf

pytestmark = pytest.mark.slow
# Loaded by every Python process of a run. It strikes as a file with the given ending is written.
SABOTEUR = """
import errno, os, signal, sys
fault, _, ending = os.environ["FAULT"].partition(":")
def strike(event, details):
    if event == "open" and str(details[0]).endswith(ending) and details[2] & os.O_CREAT:
        if fault == "full disk":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if fault == "job interrupted":
            raise KeyboardInterrupt
        if fault == "record changed":
            return os.utime(os.environ["RECORD"])
        os.kill(os.getpid() if fault == "job killed" else 0, signal.SIGKILL)
if ending:
    sys.addaudithook(strike)
"""
CHOICES = {
    "bandpass": ["null", "1-30"],
    "subjects": ["all", "1", "2"],
    "fit_ranges": ["0.04-0.4", "0.1-2"],
    "cross_correlation": ["false", "true"],
    "figures": ["[]", "[{kind: delta_log_f, limit: 1}]"],
}
FAULTS = {  # and what the terminal then says
    "job killed": "was killed",
    "job interrupted": "was killed",
    "run killed": "",
    "full disk": "The disk is full",
    "record changed": "changed during the run",
}
STEPS = [
    *("setting", "bad setting", "typo", "one table", *FAULTS),
    *("deleted", "edited", "swapped", "copied"),
]


def results(folder):
    study = folder / "results/custom"
    files = (path for path in study.rglob("*") if path.is_file())
    return {p.relative_to(study): p.read_bytes() for p in files if study / "logs" not in p.parents}


def swap(first, second):
    first.rename(spare := first.with_name("spare"))
    second.rename(first)
    spare.rename(second)


@pytest.fixture
def recordings(tmp_path):
    files = [write_edf(tmp_path / f"in/s{n}.edf", noise(seed=n)) for n in (1, 2)]
    for file in files:
        os.utime(file, (1e9, 1e9))
    return files


class Walk:
    def __init__(self, folder, recordings, seed):
        self.folder, self.recordings, self.rng = folder, recordings, random.Random(seed)
        self.work, self.fresh = folder / "work", {}
        self.settings = {key: values[0] for key, values in CHOICES.items()}
        self.settings |= {"recordings": folder / "in", "curve_tables": "false"}
        (folder / "sitecustomize.py").write_text(SABOTEUR)

    def take(self, step):
        rng, study = self.rng, self.work / "results/custom"
        if step in ("setting", "one table", *FAULTS):
            key = rng.choice(list(CHOICES)) if step == "setting" else "bandpass"
            self.settings[key] = rng.choice([v for v in CHOICES[key] if v != self.settings[key]])
        if step in ("bad setting", "typo"):
            before = results(self.work)
            self.fail(**{"bandpass": "1-100"} if step == "bad setting" else {"oder": 2})
            assert set(before) - set(results(self.work)) == {Path("report.html")}
        elif step in FAULTS:
            ending = rng.choice([".fluctuation.npz", "exponents.csv", "/report.part"])
            record = self.recordings[self.settings["subjects"] == "2"]
            env = {"FAULT": f"{step}:{ending}", "PYTHONPATH": str(self.folder)}
            assert FAULTS[step] in self.fail(env=env | {"RECORD": str(record)})[-1000:]
        elif step == "one table":
            snakemake(self.work, "results/custom/tables/records.csv", **self.settings)
            assert results(self.work).items() < self.expected().items()
        elif step == "deleted":
            shutil.rmtree(study / rng.choice(["arrays", "tables", "logs"]))
        elif step == "edited":
            (study / rng.choice(sorted(results(self.work)))).write_text("half a fi")
        elif step == "swapped":
            swap(*self.recordings)
        elif step == "copied":
            shutil.copytree(study, self.folder / "copy/results/custom")
            self.work = self.folder / "copy"
            self.settings["order"] = 2
        snakemake(self.work, "custom", **self.settings)
        assert results(self.work) == self.expected(), step

    def fail(self, **changes):
        output = snakemake(self.work, "custom", succeeds=False, **self.settings | changes)
        assert not list(self.work.glob("results/custom/*.html"))
        assert "Outdated" in (self.work / "results/custom/logs/outdated-report.html").read_text()
        return output

    def expected(self):
        """Without Snakemake, so that no fault of receipts or workers can be on both sides."""
        key = (str(self.settings), self.recordings[0].read_bytes())
        if key not in self.fresh:
            folder = self.folder / f"fresh{len(self.fresh)}"
            computed(folder, report=True, dpi=DPI, **self.settings)
            self.fresh[key] = results(folder)
        return self.fresh[key]


@pytest.mark.parametrize("seed", range(int(os.environ.get("EEGFLUCT_WALKS", 1))))
def test_a_random_walk_always_ends_where_a_fresh_run_does(tmp_path, recordings, seed):
    walk = Walk(tmp_path, recordings, seed)
    for step in ["start", *walk.rng.sample(STEPS, len(STEPS))]:
        walk.take(step)


def test_other_subjects_are_announced_and_results_keeps_both(tmp_path, recordings):
    options = {"recordings": "in", "cross_correlation": "false", "curve_tables": "false"}
    options["figures"] = "[]"
    snakemake(tmp_path, "custom", subjects=1, **options)
    kept = results(tmp_path)
    preview = snakemake(tmp_path, "custom", "-n", subjects=2, **options)
    assert "(subjects: s1, now s2). To keep both, add --config results=" in preview
    refusal = snakemake(
        tmp_path, "custom", "--report", "a.html", succeeds=False, order=2, subjects=1, **options
    )
    assert "not from these settings" in refusal
    assert "replaces" not in snakemake(tmp_path, "custom", subjects=2, results="my b/", **options)
    assert results(tmp_path) == kept
    assert {path.name[:2] for path in tmp_path.glob("my b/custom/arrays/*")} == {"s2"}
