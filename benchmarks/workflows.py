"""Time whole studies, each from scratch on two cores. Run with `make bench-workflow`.

The mirror of 109 × 12 records is filled from the real ones in EEGFLUCT_PHYSIONET, or else
simulated. It takes up to an hour and some GB in the scratch folder. Name parts to run only those.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from eegfluct.layout import ROOT
from eegfluct.records.checksums import sha256
from eegfluct.sources.catalogue import CHECKSUM_LIST, EEGMMIDB
from eegfluct.sources.simulate import write_mirror
from lab_records import write_records
from machine import describe_machine
from timed_run import Run

SUBJECTS = list(EEGMMIDB.subjects.values())
RUNS = range(3, 15)
# A shared machine's speed drifts by a third within minutes, so two versions take turns of seconds.
TURN = 3
REAL = os.environ.get("EEGFLUCT_PHYSIONET")
HEADER = (
    "| Run | Time | CPU time | Largest process | Earlier | Share of its time |\n" + "|---" * 6 + "|"
)
ANALYSE = """
import sys, time, warnings, eegfluct
warnings.simplefilter("ignore")
start = time.perf_counter()
eegfluct.analyse(sys.argv[1])
print(time.perf_counter() - start)
"""
DENSE = """
import numpy as np, eegfluct
scales = np.unique([int((4 + i) * 2 ** (i / 8)) for i in range(86)])  # up to a quarter
eegfluct.rho_dcca(np.random.default_rng(0).normal(size=(256, 600_000)), scales)
"""


class Bench:
    def __init__(self, scratch: Path, earlier: Path | None) -> None:
        self.scratch = scratch
        self._earlier = earlier

    @cached_property
    def mirror(self) -> Path:
        if not ((root := self.scratch / "mirror") / EEGMMIDB.folder / CHECKSUM_LIST).exists():
            with ProcessPoolExecutor(1) as pool:  # apart, or its memory would count as each run's
                pool.submit(_fill, root).result()
        return root

    def lab_record(self, name: str, ending: str, *details: object) -> Path:
        if not (path := self.scratch / f"{name}{ending}").exists():
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_records, self.scratch / name, ending, *details).result()
        return path

    def study(self, label: str, *names: str, compared: bool = False, **config: object) -> None:
        settings = [f"{key}={value}" for key, value in ({"mirror": "none"} | config).items()]
        start = [sys.executable, "-m", "snakemake", *names, "--cores=2"]
        self.row(
            label,
            lambda root: [*start, "-s", f"{root}/Snakefile", "--config", *settings],
            compared,
        )

    def row(
        self, label: str, command: Callable[[Path], list[str]], compared: bool, turn: float = TURN
    ) -> None:
        roots = [ROOT, self._earlier] if compared and self._earlier else [ROOT]
        runs = [Run(command(root), root, self.scratch / f"run{i}") for i, root in enumerate(roots)]
        while unfinished := [run for run in runs if not run.finished]:
            for run in unfinished:
                run.go_on(turn if len(unfinished) > 1 else math.inf)
        now, *earlier = runs
        cells = [label, *now.figures, "", ""]
        for before in earlier:
            cells[4:] = [", ".join(before.figures), f"{100 * now.seconds / before.seconds:.0f} %"]
        print(f"| {' | '.join(cells)} |", flush=True)


def tests(bench: Bench) -> None:
    def command(root: Path) -> list[str]:
        installed = ["--old-file=.venv/installed-dev", f"BIN={Path(sys.executable).parent}"]
        # One test of version 2 fails on records with bridged electrodes.
        lenient = [] if root == ROOT else ["--ignore-errors"]
        return ["make", "-C", str(root), "test", "EEGFLUCT_PHYSIONET=", *installed, *lenient]

    # Pauses would run out the tests' own time limits.
    bench.row("`make test`, without real records", command, compared=True, turn=math.inf)


def demo(bench: Bench) -> None:
    bench.study("`make demo`", "demo", "demo_eyes", compared=True)


def cohort(bench: Bench) -> None:
    bench.study("`motor_all`", "motor_all", compared=True, mirror=bench.mirror)


def call(bench: Bench) -> None:
    record = bench.mirror / EEGMMIDB.folder / EEGMMIDB.file("S001", 3)
    seconds = float(subprocess.check_output([sys.executable, "-c", ANALYSE, record]))
    print(
        f"| A first `analyse` of 2 minutes and 64 channels | {seconds:.1f} s | | | | |", flush=True
    )


def papers(bench: Bench) -> None:
    bench.study("`motor_s003`", "motor_s003", compared=True, mirror=bench.mirror)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=bench.mirror)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        bench.study("`dmc_all`, downloaded over loopback", "dmc_all", mirror=url)
        server.shutdown()


def _hundred(bench: Bench) -> dict[str, object]:
    return {"mirror": bench.mirror, "subjects": "1-100", "runs": 4}


def eyes(bench: Bench) -> None:
    bench.study("`motor_eyes` of one run of 100 people", "motor_eyes", **_hundred(bench))


def robustness(bench: Bench) -> None:
    people = _hundred(bench)
    bench.study("`motor_all` of one run of 100 people", "motor_all", **people)
    bench.study("The same with `robustness=true`", "motor_all", robustness=True, **people)


def long_records(bench: Bench) -> None:
    alone = {"synchrony": True, "fluctuation": False, "cross_correlation": False}
    path = bench.lab_record("nap/a", ".edf", 90 * 60)
    bench.study("Synchrony of 90 minutes", "custom", recordings=path, **alone)


def night(bench: Bench) -> None:
    path = bench.lab_record("night/a", ".edf", 8 * 3600)
    bench.study("A night of 8 hours", "custom", compared=True, recordings=path)


def dense(bench: Bench) -> None:
    label = "ρDCCA of 10 minutes of 256 channels at 1,000 Hz"
    bench.row(label, lambda _: [sys.executable, "-c", DENSE], compared=True)


def text(bench: Bench) -> None:
    path = bench.lab_record("large/a", ".csv", 3900)
    label = f"A CSV of {path.stat().st_size / 1e6:.0f} MB"
    bench.study(label, "custom", compared=True, recordings=path)
    split = {"split_events": "a,b,c", "band_dfa": True, "compared": True}
    for ending in (".edf", ".csv"):
        for seed in range(6):
            path = bench.lab_record(f"six-{ending[1:]}/s{seed}", ending, 600, "a,b,c", seed)
        label = f"Six `{ending}` of 10 minutes, split by three types, with `band_dfa`"
        bench.study(label, "custom", recordings=path.parent, **split)


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def _fill(root: Path) -> None:
    """A record that is not at hand is a link to another: of its subject, if there is one."""
    if not REAL:
        return write_mirror(root, EEGMMIDB, SUBJECTS, RUNS, blinks=True)
    real = Path(REAL, EEGMMIDB.folder).resolve()
    folder = root / EEGMMIDB.folder
    lines = []
    at_hand = [
        [p for run in RUNS if (p := real / EEGMMIDB.file(s, run)).exists()] for s in SUBJECTS
    ]
    present = list(filter(None, at_hand))
    for number, subject in enumerate(SUBJECTS):
        (folder / subject).mkdir(parents=True)
        files = at_hand[number] or present[number % len(present)]
        for index, name in enumerate(EEGMMIDB.file(subject, run) for run in RUNS):
            (folder / name).symlink_to(files[index % len(files)])
            lines.append(f"{sha256(folder / name)} {name}\n")
    (folder / CHECKSUM_LIST).write_text("".join(lines))
    return None


def main() -> None:
    every = (tests, demo, cohort, call, papers, eyes, robustness, long_records, night, dense, text)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--scratch", type=Path, help="a folder to keep; by default a temporary one")
    parser.add_argument("--beside", type=Path, help="an earlier clone, to time in turn with this")
    arguments = parser.parse_args()
    print(
        f"{'Real' if REAL else 'Simulated'} records. {describe_machine()}\n\n{HEADER}", flush=True
    )
    with tempfile.TemporaryDirectory() as temporary:
        (scratch := (arguments.scratch or Path(temporary)).resolve()).mkdir(exist_ok=True)
        bench = Bench(scratch, arguments.beside and arguments.beside.resolve())
        for name in arguments.parts or parts:
            parts[name](bench)


if __name__ == "__main__":
    main()
