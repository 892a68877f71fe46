"""Time whole studies on simulated records of full size. Run with `make bench-workflow`.

It can take an hour and over 10 GB in the scratch folder. Name parts to run only those.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pyedflib

from eegfluct.layout import ROOT
from eegfluct.records.formats.file import SIMULATED_MARK
from eegfluct.sources.catalogue import CHECKSUM_LIST, EEGMMIDB
from eegfluct.sources.simulate import write_mirror
from machine import describe_machine

HEADER = "\n| Run | Time | CPU time | Largest process | Results on disk |\n|---|---|---|---|---|"


def run(
    label: str, folder: Path, study: str, cores: int = 2, root: Path = ROOT, **config: object
) -> float:
    """Run a study from scratch, print its row, and return its CPU time."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    settings = [f"{key}={value}" for key, value in ({"mirror": folder} | config).items()]
    command = [sys.executable, "-m", "snakemake", "-s", str(root / "Snakefile"), study]
    start = time.perf_counter()
    with (folder / "terminal.txt").open("w") as log:
        process = subprocess.Popen(
            [*command, f"--cores={cores}", "--config", *settings],
            cwd=folder,
            stderr=log,
            stdout=log,
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "terminal.txt").read_text()[-3000:])
    cpu = usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    disk = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
    cells = [
        f"{time.perf_counter() - start:.0f} s",
        f"{cpu:.0f} s",
        f"{peak:.0f} MB",
        f"{disk:.0f} MB",
    ]
    print(f"| {label} | {' | '.join(cells)} |", flush=True)
    return cpu


def full_mirror(scratch: Path, blinks: bool = False) -> Path:
    mirror = scratch / ("blinking" if blinks else "mirror")
    if not (mirror / EEGMMIDB.folder / CHECKSUM_LIST).exists():
        with ProcessPoolExecutor(1) as pool:  # apart, or its memory would count as each run's
            pool.submit(
                write_mirror,
                mirror,
                EEGMMIDB,
                list(EEGMMIDB.subjects.values()),
                range(3, 15),
                None,
                blinks,
            ).result()
    return mirror


def downloads(scratch: Path) -> None:
    mirror = full_mirror(scratch)
    run("`dmc_all`, 108 subjects", scratch / "work", "dmc_all", mirror=mirror)
    handler = partial(_QuietHandler, directory=mirror)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        run("The same, downloaded over loopback", scratch / "work", "dmc_all", mirror=url)
        server.shutdown()


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def cohorts(scratch: Path) -> None:
    mirror = full_mirror(scratch)
    work = partial(run, folder=scratch / "work", mirror=mirror)
    work("`dmc_all`, 11 subjects", study="dmc_all", subjects="1-11")
    work("`motor_all`, 11 subjects, one core", study="motor_all", subjects="1-11", cores=1)
    work("`motor_all`, 11 subjects", study="motor_all", subjects="1-11")
    cpu = work("`motor_all`, 109 subjects", study="motor_all")
    split(scratch / "work/results/motor_all/logs", cpu)


def split(logs: Path, total: float) -> None:
    """Each job logs its CPU time after start-up; the rest is start-up and Snakemake itself."""
    seconds: defaultdict[str, float] = defaultdict(float)
    for log in logs.rglob("*.log"):
        stage = "tables and report" if log.parent == logs else log.parent.name
        seconds[stage] += float(log.read_text().split()[-1])
    seconds["job start-up and Snakemake"] = total - sum(seconds.values())
    print("\n| CPU time of `motor_all` | Share |\n|---|---|")
    for name, value in seconds.items():
        print(f"| {name} | {value:.0f} s, {value / total:.0%} |")


def beside(scratch: Path, earlier: Path, subjects: str) -> None:
    """This version and an earlier clone, in turn."""
    work = partial(run, folder=scratch / "work", mirror=full_mirror(scratch))
    for study, options in (("motor_s003", {}), ("motor_all", {"subjects": subjects})):
        work(f"`{study}`, earlier", study=study, root=earlier, **options)
        cpu = work(f"`{study}`", study=study, **options)
    split(scratch / "work/results/motor_all/logs", cpu)


def eyes(scratch: Path) -> None:
    mirror = full_mirror(scratch, blinks=True)
    run("`motor_eyes`, 109 subjects", scratch / "work", "motor_eyes", mirror=mirror)


def long_records(scratch: Path) -> None:
    for minutes, channels, options in [
        (9, 31, {"synchrony": True, "fluctuation": False, "cross_correlation": False}),
        (90, 31, {"synchrony": True, "fluctuation": False, "cross_correlation": False}),
        (48, 32, {}),
        (480, 32, {}),
        (480, 32, {"split_events": "nap"}),
    ]:
        path = scratch / f"long{minutes}.edf"
        _write_long_record(path, channels, minutes * 60)
        what = next(iter(options), "fluctuation and ρDCCA")
        label = f"`custom`, {minutes} min, {channels} channels, 250 Hz, {what}"
        run(label, scratch / "work", "custom", recordings=path, **options)


def demo(scratch: Path) -> None:
    run("`demo`", scratch / "work", "demo")


def _write_long_record(path: Path, channels: int, seconds: int) -> None:
    rng = np.random.default_rng(0)
    labels = list(EEGMMIDB.channels[::2][:channels])
    with pyedflib.EdfWriter(str(path), channels) as writer:
        writer.setSignalHeaders(
            pyedflib.highlevel.make_signal_headers(labels, sample_frequency=250)
        )
        writer.setEquipment(SIMULATED_MARK)
        for _ in range(seconds):
            noise = rng.normal(scale=2000, size=(channels, 250)) + rng.normal(scale=1000, size=250)
            writer.blockWriteDigitalShortSamples(noise.astype(np.int16).ravel())
        for nap in range(4):  # as in a latency test: a few long events
            writer.writeAnnotation(seconds * (nap + 0.05) / 4, seconds / 4.5, "nap")


def main() -> None:
    parts = {part.__name__: part for part in (demo, downloads, cohorts, eyes, long_records)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--scratch", type=Path, help="a folder to keep; by default a temporary one")
    parser.add_argument("--beside", type=Path, help="only compare with this earlier clone")
    parser.add_argument("--subjects", default="all", help="of that comparison")
    arguments = parser.parse_args()
    print(f"Simulated records. {describe_machine()}")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (arguments.scratch or Path(temporary)).resolve()
        scratch.mkdir(exist_ok=True)
        if arguments.beside:
            print(HEADER)
            beside(scratch, arguments.beside.resolve(), arguments.subjects)
            return
        for name in arguments.parts or parts:
            print(HEADER, flush=True)
            parts[name](scratch)


if __name__ == "__main__":
    main()
