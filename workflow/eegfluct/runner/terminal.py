"""What a run says on the terminal: slips, what will run, how far it is, and how it ended."""

import os
import re
import shlex
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

from eegfluct.errors import InputError, listing, plural
from eegfluct.layout import DOWNLOADS, SIMULATIONS
from eegfluct.report.summary import Row, StudySummary, finding_lines, other_warning_lines, true_at
from eegfluct.runner.receipts import FAILED, STARTED, Job
from eegfluct.study.config import Config
from eegfluct.study.plan import Plan

MOST_CLAIMS = 13  # lines in all; more are only counted
# Rough shares of the time, against 1 for a job's start.
RECORD_WEIGHT = 0.3
FIGURE_WEIGHT = 2
DOWNLOAD_WEIGHT = 1
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # A file's name must not steer a terminal.


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(harmless(line), file=sys.stderr, flush=True)


def harmless(text: str) -> str:
    return _CONTROLS.sub("\ufffd", text)


def opening(plans: Sequence[Plan], jobs: Sequence[Job], downloads: dict[str, float]) -> str:
    if not jobs:
        return "Nothing to be done: the results are current."
    size = sum(downloads.values())
    amount = f"{size / 1000:.1f} GB" if size >= 1000 else f"{size:.0f} MB"
    fetching = f"about {amount}" if downloads else "nothing"
    records = plural(len({(s.path, s.during) for plan in plans for s in plan.sources}), "record")
    return (
        f"Running {listing(plan.name for plan in plans)}: {records}, {plural(len(jobs), 'job')}, "
        f"{fetching} to download."
    )


class Progress:
    """Watches for the jobs' receipts and the downloads, which works on a cluster too."""

    def __init__(self, jobs: Sequence[Job], downloads: Iterable[str]) -> None:
        self._awaited = {job.receipt: _weight(job) for job in jobs}
        self._awaited |= dict.fromkeys(map(Path, downloads), DOWNLOAD_WEIGHT)
        self._total = sum(self._awaited.values())
        self._ended = threading.Event()
        show = self._bar if sys.stderr.isatty() else self._lines
        self._thread = threading.Thread(target=show, daemon=True)
        self._thread.start()

    def end(self) -> None:
        self._ended.set()
        self._thread.join()

    def _shares(self) -> Iterator[float]:
        while not self._ended.wait(0.5 + len(self._awaited) / 1000):
            self._awaited = {p: w for p, w in self._awaited.items() if not os.path.exists(p)}
            yield 1 - sum(self._awaited.values()) / self._total

    def _bar(self) -> None:
        shape = "{percentage:3.0f} % |{bar}| {elapsed}, about {remaining} left"
        with tqdm(total=1, bar_format=shape, smoothing=0, leave=False, dynamic_ncols=True) as bar:
            for share in self._shares():
                bar.n = share
                bar.refresh()

    def _lines(self) -> None:
        start = time.monotonic()
        marks = [0.1, 0.35, 0.6, 0.85]
        for share in self._shares():
            if marks and marks[0] <= share < 1:
                marks = [mark for mark in marks if mark > share]
                left = tqdm.format_interval((time.monotonic() - start) * (1 - share) / share)
                say([f"{100 * share:.0f} % done, about {left} left"])


def results(studies: Sequence[StudySummary]) -> Iterator[str]:
    lists_claims = sum(len(study.claims) for study in studies) <= MOST_CLAIMS
    for study in studies:
        lines = list(finding_lines(study.findings, study.warnings))
        if lists_claims:
            width = max(map(len, study.verdicts), default=0)
            lines += [f"  {row['verdict']:<{width}}  {_claim(row)}" for row in study.claims]
        if lines := [*lines, *other_warning_lines(study.warnings)]:
            yield f"\n{study.name}{' (SIMULATED DATA)' if study.simulated else ''}:"
            yield from (f"  {line}" for line in lines)
    yield ""
    yield from (f"Report: {o.report.absolute()}" for o in studies if o.report.exists())


def _claim(row: Row) -> str:
    share = row["share_of_scales"]
    return row["statement"] + (f" ({true_at(share)})" if share else "")


def failures(jobs: Iterable[Job]) -> list[str]:
    """The failed jobs' messages."""
    messages = []
    for job in filter(lambda job: job.log.exists(), jobs):
        text = job.log.read_text(encoding="utf-8", errors="replace").rstrip()
        if text.startswith(STARTED):
            text = (
                f"{FAILED}: The job for {job.outputs[0]} was killed, by you or perhaps for its "
                "memory. Run again to resume, with fewer --cores if memory was short."
            )
        text = text or f"{FAILED}: A job could not write its log. Its message is above."
        if text.startswith(FAILED):
            messages.append(text)
    return list(dict.fromkeys(messages))


def _weight(job: Job) -> float:
    output = job.outputs[0]
    if output.suffix == ".npz":
        return 1 + RECORD_WEIGHT * len(job.watched)
    return FIGURE_WEIGHT if output.suffix == ".png" else 1


def check_targets(targets: Iterable[str], config: Config) -> None:
    """Explain targets that no rule makes. A path among the results is left to Snakemake."""
    made = [os.path.abspath(path) + os.sep for path in (config.results, DOWNLOADS, SIMULATIONS)]
    for target in targets:
        is_result = os.path.abspath(target).startswith(tuple(made)) and not os.path.isdir(target)
        if is_result:
            continue
        if os.path.exists(target):
            raise InputError(
                f"{target} is not a study. To analyse its recordings, run: eegfluct custom "
                f"--config {shlex.quote(f'recordings={target}')}"
            )
        if "=" in target:
            raise InputError(f"{target} is a setting, so write --config before it.")
        if os.sep not in target:
            config.require_study(target)
