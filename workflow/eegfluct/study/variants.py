"""The study under other settings. A variant measures only what those settings change."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from eegfluct.analyses.registry import ANALYSES
from eegfluct.cohort.wording import AS_SET
from eegfluct.errors import InputError, listing
from eegfluct.layout import file_names
from eegfluct.study.config import Config
from eegfluct.study.dag import step_for_file
from eegfluct.study.settings import Settings
from eegfluct.study.steps import Step, Task, tables

if TYPE_CHECKING:
    from eegfluct.study.plan import Plan

Changes = Mapping[str, object]

# Each usual variant's setting, its value, and the value that switches it off.
_USUAL = (
    ("eyes", "ica", "keep"),
    ("eyes", "mask", "keep"),
    ("transients", "mask", "flag"),
    ("bad_channels", "drop", "flag"),
    ("average_reference", True, False),
    ("laplacian", True, False),
)
_RIVALS = {"average_reference": "laplacian", "laplacian": "average_reference"}
_NOT_VARIED = ("dataset", "recordings", "paper", "title", "figures", "curve_tables", "robustness")


def plan_variants(study: "Plan", config: Config) -> dict[str, "Variant"]:
    """By the stem of their files."""
    asked = study.settings.robustness
    named = asked if isinstance(asked, dict) else dict(_usual(study.settings))
    if AS_SET in named:
        raise InputError(f"robustness: '{AS_SET}' stands for the study itself. Use another name.")
    stems = file_names(named) if isinstance(asked, dict) else {n: _stem(n) for n in named}
    variants: dict[str, Variant] = {}
    for name, changes in named.items():
        earlier = [variant for variant in variants.values() if not variant.refusal]
        variants[stems[name]] = Variant(name, stems[name], changes, study, config, earlier)
    return variants


def _usual(settings: Settings) -> Iterator[tuple[str, Changes]]:
    """Each changes one thing, and is named as one would type it."""
    for key, on, off in _USUAL:
        value = off if getattr(settings, key) == on else on
        changes = {key: value}
        if key in _RIVALS and getattr(settings, _RIVALS[key]):
            changes[_RIVALS[key]] = False
        yield f"{key}={value}".lower(), changes
    if ranges := getattr(settings, "fit_ranges", None):
        for name, factor in (("halved", 0.5), ("doubled", 2)):
            scaled = [[factor * low, factor * high] for low, high in ranges]
            yield f"fit_ranges {name}", {"fit_ranges": scaled}


def _stem(name: str) -> str:
    return name.replace("=", "-").replace(" ", "-")


class Variant:
    """A slip in its settings stops the study. If they only cannot work here, it has a `refusal`."""

    def __init__(
        self,
        name: str,
        stem: str,
        changes: Changes,
        study: "Plan",
        config: Config,
        earlier: list["Variant"],
    ) -> None:
        self.name = name
        self.changes = changes = {str(key).strip().lower(): changes[key] for key in changes}
        self.refusal = ""
        self._stem = stem
        self._study = study
        self._earlier = earlier
        self._located: dict[str, str] = {}
        origin = f"robustness, variant '{name}'"
        if fixed := [key for key in changes if key in _NOT_VARIED]:
            raise InputError(f"{origin}: a variant cannot change {listing(fixed)}. Take that out.")
        unused = dict.fromkeys(set(ANALYSES) - set(study.compared_analyses), False)
        config = config.varied({**unused, **changes, "robustness": False, "figures": []}, origin)
        config.settings(study.name)
        try:
            self.plan = study.under(config)
            self._require_same_files()
        except InputError as error:
            self.refusal = str(error)

    def measuring(self, step: Step, subject: str) -> Task:
        """One of its own jobs. A bad record does not stop it, since that would stop the study."""
        task = step.task(self.plan, subject=subject)
        lenient = {**task.params, "skip_bad_records": True, "compared": ()}
        return task._replace(inputs=list(map(self._locate, task.inputs)), params=lenient)

    def tabulating(self) -> Task:
        """One job does all its steps from arrays to tables."""
        if self.refusal:
            return Task([], {"steps": [], "refusal": self.refusal, "skip_bad_records": True})
        wanted = ["records", "claims"]
        if self.plan.has_cohort and "robustness" in self._study.comparisons:
            wanted += ["effects", "confounds"]
        needs: dict[str, tuple[Step, Task, list[str]]] = {}  # by the step's first output
        for file in tables(*wanted):
            self._add_steps(file, needs)
        steps = [
            [step.work, task.params, list(map(self._locate, task.inputs)), outputs]
            for step, task, outputs in needs.values()
        ]
        inputs = (file for _, task, _ in needs.values() for file in task.inputs)
        params = {"steps": steps, "skip_bad_records": self.plan.settings.skip_bad_records}
        return Task(
            inputs=list(dict.fromkeys(self._locate(f) for f in inputs if f.endswith(".npz"))),
            params=params | {"refusal": ""},
            watched=[file for _, task, _ in needs.values() for file in task.watched],
            works=[step.work for step, _, _ in needs.values()],
        )

    def _add_steps(self, file: str, needs: dict[str, tuple[Step, Task, list[str]]]) -> None:
        """Enter the step that makes this table after those that it needs."""
        step, wildcards = step_for_file(file)
        first = step.outputs[0].format_map(wildcards)
        if first not in needs:
            task = step.task(self.plan, **wildcards)
            if step.name == "claims":  # A variant differs from the paper on purpose.
                task = task._replace(params={**task.params, "departures": self._study.departures()})
            for earlier in task.inputs:
                if earlier.endswith(".csv"):
                    self._add_steps(earlier, needs)
            needs[first] = (step, task, [])
        needs[first][2].append(file)

    def _locate(self, file: str) -> str:
        """The study's array file if its job is the same, or an earlier variant's, or its own."""
        if file.endswith(".npz") and file not in self._located:
            self._located[file] = self._first_alike(file)
        return self._located.get(file, file)

    def _first_alike(self, file: str) -> str:
        step, wildcards = step_for_file(file)
        subject = wildcards["subject"]
        job = _deciding(self.measuring(step, subject))
        if subject in self._study.subjects and job == _deciding(step.task(self._study, subject)):
            return file
        for other in self._earlier:
            if subject in other.plan.subjects and job == _deciding(other.measuring(step, subject)):
                return other._locate(file)
        return step.outputs[0].format(subject=f"{subject}@{self._stem}")

    def _require_same_files(self) -> None:
        """Only the study's own records are downloaded, and watched for changes."""
        known = {source.path for source in self._study.sources}
        if more := [source.record for source in self.plan.sources if source.path not in known]:
            raise InputError(f"The study lacks {listing(more, 4)}. A variant can only leave out.")


def _deciding(task: Task) -> object:
    """All that decides a job's arrays, in a form that can be compared."""
    ignored = ("skip_bad_records", "compared")  # A variant keeps no table that shows them.
    params = {key: value for key, value in task.params.items() if key not in ignored}
    calls = {key: (f.func, f.args) for key, f in params.items() if isinstance(f, partial)}
    return task.inputs, params | calls
