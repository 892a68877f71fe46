"""Where the session steps in while Snakemake works out its jobs. The engine installs these."""

from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eegfluct.layout import ROOT
from eegfluct.runner.receipts import Job, is_marker

if TYPE_CHECKING:
    from eegfluct.runner.session import Session


def review_first(dag: Any, is_whole: bool, session: "Session") -> None:
    """Have `review` called when the jobs are known, and before it is settled which must run."""
    check_incomplete = dag.check_incomplete

    async def reviewed() -> None:
        # Whatever the target, the whole of each study is judged, and then cut back.
        if is_whole:
            for report in session.whole_studies():
                await dag.update(await dag.file2jobs(report), file=report)
        dag.forcefiles.update(map(str, session.review(_described(dag.jobs))))
        _spare_current_jobs(dag)
        dag.cleanup()
        await check_incomplete()

    dag.check_incomplete = reviewed


def clear_first(dag: Any, session: "Session") -> None:
    """Have --delete-all-output go through the session."""
    clean = dag.clean

    async def cleared(only_temp: bool = False, dryrun: bool = False) -> None:
        deletes = not (only_temp or dryrun)
        with session.guard(), session.clearing(_described(dag.jobs)) if deletes else nullcontext():
            await clean(only_temp=only_temp, dryrun=dryrun)

    dag.clean = cleared


def begin_under_lock(dag: Any, session: "Session") -> None:
    postprocess = dag.postprocess

    async def begun(**options: Any) -> None:
        dag.postprocess = postprocess
        await postprocess(**options)  # refuses to replace a write-protected result
        session.begin(_described(dag.needrun_jobs()))

    dag.postprocess = begun


def _spare_current_jobs(dag: Any) -> None:
    """New downloads are no reason to run a job again whose own records are as they were."""
    for job in dag.jobs:
        if is_ours(job) and dag.forcefiles.isdisjoint(job.output):
            for earlier, files in list(dag._dependencies[job].items()):
                if all(is_marker(path) and path.exists() for path in map(Path, files)):
                    del dag._dependencies[job][earlier], dag.depending[earlier][job]


def is_ours(job: Any) -> bool:
    """Is this rule, job or script ours? Where the workflow is a module, there may be others."""
    code = job.params.get("code")
    if callable(code):  # a rule's, which is not worked out yet
        return Path(code.__code__.co_filename).is_relative_to(ROOT / "workflow/rules")
    return str(code).startswith("eegfluct ")


def _described(jobs: Iterable[Any]) -> list[Job]:
    return [
        Job([*map(Path, j.input)], [*map(Path, j.output)], Path(j.log[0]), dict(j.params.items()))
        for j in filter(is_ours, jobs)
    ]
