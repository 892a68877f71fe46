"""Running the workflow, writing EDF files byte by byte, and a mirror that misbehaves."""

import os
import re
import subprocess
import sys
import threading
import time
from contextlib import chdir, nullcontext
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest.mock import patch

import numpy as np
from matplotlib import rc_context

from eegfluct.layout import ROOT
from eegfluct.records.extract import extract
from eegfluct.records.settings import Extraction
from eegfluct.report.index import write_index
from eegfluct.report.summary import StudySummary
from eegfluct.runner.study_folder import StudyFolder
from eegfluct.runner.terminal import results
from eegfluct.sources.own_recordings import find_recordings
from eegfluct.store.tables import read_table
from eegfluct.study.config import Config
from eegfluct.study.dag import compute
from eegfluct.study.methods import noted_settings
from eegfluct.study.plan import Plan
from eegfluct.study.steps import tables

REPEATS = int(os.environ.get("EEGFLUCT_REPEATS", 1))  # of each null input
DEFAULTS = Config([ROOT / "config.yaml"]).settings("custom")


def measured(what, value):
    """`make calibrate` shows these."""
    print(f"\n{what}: {value:.3f}", end=" ")
    return value


def snakemake_command(*arguments, root=ROOT, cores=2, mirror="no-mirror", **config):
    """A mirror is always set, so that no test can reach the public sources."""
    settings = [f"{key}={value}" for key, value in {"mirror": mirror, **config}.items()]
    start = [sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile")]
    options = ["--scheduler", "greedy", "--cores", str(cores)]
    return [*start, *options, *map(str, arguments), "--config", *settings]


def run(command, folder, succeeds=True, env=None):
    Path(folder).mkdir(parents=True, exist_ok=True)
    done = subprocess.run(
        command,
        cwd=folder,
        text=True,
        capture_output=True,
        env=os.environ | (env or {}),
        start_new_session=True,
    )
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output[-6000:]
    assert "Traceback" not in output, output[-6000:]
    return output


def snakemake(folder, *arguments, succeeds=True, env=None, **options):
    return run(snakemake_command(*arguments, **options), folder, succeeds, env)


def computed(folder, study="custom", *, report=False, dpi=30, mirror="no-mirror", **config):
    """Compute the study in this process, and give its notes and the text of its closing summary.

    Nothing is printed: `snakemake` tests the terminal. `report` adds the figures and the page.
    """
    Path(folder).mkdir(parents=True, exist_ok=True)
    with chdir(folder):
        planned = plan(study, mirror=mirror, **config)
        with rc_context(), patch("eegfluct.plotting.draw.DPI", dpi) if report else nullcontext():
            compute(planned, ["report.html"] if report else tables("claims", "warnings"))
        if report:
            StudyFolder(planned.folder).note_settings(noted_settings(planned))
            write_index(planned.folder.parent)
        return "\n".join([planned.design, *planned.notes, *results([StudySummary(planned.folder)])])


def table(folder, study, name, results="results"):
    return read_table(Path(folder, results, study, "tables", f"{name}.csv"))


def table_bytes(folder, study):
    files = {p.name: p.read_bytes() for p in Path(folder, "results", study, "tables").iterdir()}
    assert files
    return files


def plan(study, *files, **config):
    """Planning alone contacts nothing, whatever the mirror."""
    arguments = [f"{key}={value}" for key, value in config.items()]
    return Plan(study, Config([ROOT / "config.yaml", *files], arguments))


def read(path, channels=None, during=None, **options):
    """As the study custom would, with the files that belong to it."""
    chosen = {"channels": channels, "channels_required": channels is not None}
    asked = DEFAULTS.part(Extraction, **chosen).model_copy(update=options)
    (source,), _ = find_recordings(Path(path))
    return extract(replace(source, during=during), asked, {})


def noise(channels=3, samples=2000, seed=0):
    return np.random.default_rng(seed).integers(-900, 900, size=(channels, samples))


def write_edf(path, digital=None, *, rate=100, annotations=None, bdf=False, **fields):
    """One stored step is 0.1 µV. A keyword replaces a header field, or a list of one per signal.

    `annotations` holds the bytes of each one-second data record.
    """
    rows = list(noise() if digital is None else digital)
    rates = rate if isinstance(rate, list) else [rate] * len(rows)
    seconds, size = len(rows[0]) // rates[0], 3 if bdf else 2
    signals = {
        "labels": (16, ["F3", "T7", "Cz", "P3", "P4", "O1"][: len(rows)], "EDF Annotations"),
        "transducers": (80, [""] * len(rows), ""),
        "units": (8, ["uV"] * len(rows), ""),
        "physical_min": (8, [-100] * len(rows), -1),
        "physical_max": (8, [100] * len(rows), 1),
        "digital_min": (8, [-1000] * len(rows), -32768),
        "digital_max": (8, [1000] * len(rows), 32767),
        "filters": (80, [""] * len(rows), ""),
        "per_record": (8, rates, 60),
        "spare": (32, [""] * len(rows), ""),
    }
    count = len(rows) + bool(annotations)
    fixed = {
        "version": (8, b"\xffBIOSEMI" if bdf else "0"),
        "patient": (80, "X X X X"),
        "recording": (80, "Startdate X X X X"),
        "date": (8, "01.02.03"),
        "time": (8, "04.05.06"),
        "header_bytes": (8, 256 * (count + 1)),
        "reserved": (44, "EDF+C" if annotations else ""),
        "records": (8, seconds),
        "duration": (8, 1),
        "count": (4, count),
    }
    assert set(fields) <= {*signals, *fixed}

    def padded(value, width):
        text = value if isinstance(value, bytes) else str(value).encode()
        assert len(text) <= width
        return text.ljust(width)

    parts = [padded(fields.get(name, value), width) for name, (width, value) in fixed.items()]
    for name, (width, values, extra) in signals.items():
        parts += [padded(v, width) for v in fields.get(name, values) + [extra] * bool(annotations)]
    for second in range(seconds):
        for row, n in zip(rows, rates, strict=True):
            values = np.array(row[second * n : (second + 1) * n], dtype="<i4")
            parts.append(values.view(np.uint8).reshape(-1, 4)[:, :size].tobytes())
        if annotations:
            parts.append(annotations[second].ljust(60 * size, b"\0"))
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(b"".join(parts))
    return path


def time_stamps(seconds=20, start=0.0):
    return [f"+{start + second:g}\x14\x14\0".encode() for second in range(seconds)]


class Server:
    """Serves a folder on loopback. Each request for a file uses up the next of `faults`."""

    def __init__(self, folder, faults=()):
        self.faults, self.requests = list(faults), []
        self.active = self.most_active = 0
        self.delay = 0
        self._stopping, self._lock = threading.Event(), threading.Lock()
        server = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                with server._lock:
                    server.requests.append(self.path)
                    fault = server.faults.pop(0) if server.faults else None
                    server.active += 1
                    server.most_active = max(server.most_active, server.active)
                time.sleep(server.delay)
                with server._lock:
                    server.active -= 1
                self.respond(Path(folder, self.path.removeprefix("/moved").lstrip("/")), fault)

            def respond(self, file, fault):
                if fault == "silence":
                    server._stopping.wait(20)
                    return
                status = {"redirect": 302, "busy": 503}.get(
                    fault, fault if isinstance(fault, int) else 200
                )
                status = status if file.is_file() else 404
                body = file.read_bytes() if status == 200 else b""
                body = bytes(len(body)) if fault == "wrong bytes" else body
                body = body[: body.index(b"\n") + 1] if fault == "first line" else body
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                self.send_header("Location", f"/moved{self.path}")
                later = formatdate(time.time() + 20, usegmt=True)
                self.send_header("Retry-After", {429: "1", "busy": later}.get(fault, "0"))
                self.end_headers()
                self.wfile.write(body[: len(body) // 2] if fault in ("cut", "stall") else body)
                if fault == "stall":
                    server._stopping.wait(20)

            def log_message(self, *_):
                pass

        self._http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        threading.Thread(target=self._http.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        self._stopping.set()
        self._http.shutdown()
        self._http.server_close()


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def outside_captions(page):
    """A figure's caption and the explorer repeat the warnings of what they show."""
    return re.sub(r"(?s)<(figcaption|script).*?</\1>", "", page)
