"""The whole default target, from a simulated mirror served over HTTP."""

from collections import Counter

import pytest

from eegfluct.sources.catalogue import EEGMAT, EEGMMIDB
from eegfluct.sources.simulate import write_mirror
from helpers import plan, snakemake, table

pytestmark = pytest.mark.slow
FIGURES = {"motor_s003": 3, "motor_s010": 9, "arithmetic": 8, "synchrony": 6}
FIGURES |= {"motor_s003_shifted": 3, "motor_s010_shifted": 9}
FIGURES["dmc"] = 5 + 2  # the paper's, and those of reliability


def test_the_default_target_runs_over_http(tmp_path, serve):
    site, work = tmp_path / "site", tmp_path / "work"
    write_mirror(site, EEGMMIDB, ["S003", "S010"], range(3, 7), 30)  # for n > 1000
    write_mirror(site, EEGMMIDB, ["S001"], [3, 7, 11], 22)
    write_mirror(site, EEGMMIDB, plan("dmc").subjects, range(3, 15), 4)
    write_mirror(site, EEGMAT, [f"Subject0{n}" for n in range(6)], [1, 2], 12)
    server = serve(site, [503, "cut"])
    output = snakemake(work, mirror=server.url)

    needed = {source.path for study in FIGURES for source in plan(study).sources}
    fetched = {f"resources/physionet{path}" for path in server.requests if path.endswith(".edf")}
    assert fetched == needed
    for study, count in FIGURES.items():
        folder = work / "results" / study
        assert Counter(file.suffix for file in (folder / "figures").iterdir()) == {
            ".png": count + 1,  # and the overview of quality
            ".pdf": count + 1,
        }
        assert table(work, study, "records").verified.all()
        claims = table(work, study, "claims")
        assert set(claims.verdict) == {"not checked"}
        assert claims.reason.str.contains("simulated").all()
        assert "not available" not in set(claims.measured)
        assert f"Report: {folder / 'report.html'}" in output
    index = (work / "results/index.html").read_text()
    assert index.count('<h2 id="paper-') == 5
    assert index.count("<figure>") == 2 * (3 + 9) + 7 + 5 + 4
    assert "Nothing to be done" in snakemake(work, mirror=server.url)


def test_downloads_are_shared_limited_to_four_and_kept_when_the_mirror_changes(tmp_path, serve):
    write_mirror(tmp_path / "site", EEGMMIDB, ["S001"], range(3, 9), 4)
    first, second = serve(tmp_path / "site"), serve(tmp_path / "site")
    first.delay = 0.7
    targets = [f"results/{study}/tables/records.csv" for study in ("dmc", "motor_s003")]
    snakemake(tmp_path, *targets, cores=1, mirror=first.url, subjects=1, runs="3-8")
    assert len(first.requests) == len(set(first.requests)) == 7
    assert first.most_active == 4
    snakemake(tmp_path, targets[0], mirror=second.url, subjects=1, runs="3-8")
    assert second.requests == ["/eegmmidb/1.0.0/SHA256SUMS.txt"]


def test_without_a_source_the_run_stops_and_says_what_to_do(tmp_path, serve):
    dead = serve(tmp_path)
    dead.stop()
    output = snakemake(tmp_path, "motor_s003", mirror=dead.url, succeeds=False)
    assert "mirror=FOLDER_OR_URL" in output[-1200:]
    assert not list(tmp_path.rglob("SHA256SUMS.txt"))


def test_damaged_and_deleted_downloads_come_back_and_outlive_the_results(tmp_path, serve):
    write_mirror(tmp_path / "site", EEGMMIDB, ["S001", "S002"], [3, 4], 4)
    server = serve(tmp_path / "site")
    options = {"mirror": server.url, "runs": "3,4", "figures": "[]", "curve_tables": "false"}
    target, folder = "results/dmc_all/tables/records.csv", tmp_path / "resources/physionet"
    snakemake(tmp_path, target, subjects=1, **options)
    output = snakemake(tmp_path, target, "--verbose", subjects="1-2", **options)
    assert output.count("rule measure_") == output.count("subject=S002") == 2

    first, second, *others = sorted(folder.rglob("*.edf"))
    first.write_bytes(first.read_bytes()[:-1] + b"!")
    second.unlink()
    del server.requests[:]
    snakemake(tmp_path, target, subjects="1-2", **options)
    assert sorted(name[-11:] for name in server.requests) == [first.name, second.name]
    assert table(tmp_path, "dmc_all", "records").verified.all()

    snakemake(tmp_path, "dmc_all", "--delete-all-output", subjects="1-2", **options)
    assert not list(tmp_path.glob("results/*/tables/*"))
    assert sorted(folder.rglob("*.edf")) == [first, second, *others]
    first.unlink()
    snakemake(tmp_path, first.relative_to(tmp_path), mirror=server.url)
    assert first.exists()
