"""The papers' claims and curves for every subject of a cohort."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, count

import numpy as np
import pandas as pd

from eegfluct.cohort.grid import Grid
from eegfluct.cohort.pool import Pool
from eegfluct.papers.criteria import NotMeasurable, require
from eegfluct.papers.paper import Electrodes, Paper
from eegfluct.papers.subject_criteria import IN_EVERY_RUN, SUBJECT_CRITERIA, Run
from eegfluct.sources.catalogue import DATA_SETS
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.tables import stack, with_origin
from eegfluct.values import Tables, grouped_by

_FINDING = ["claim", "subject", "measured", "holds", "quantity", "needed", "is_ratio", "records"]
_FINDING += ["note", "sets", "sets_holding", "runs_lacking"]
_CURVE = ["electrodes", "condition", "reference", "channel", "seconds", "mean", "low", "high"]


def cohort_claim_tables(paper: Paper, arrays: Mapping[str, list[Entry]]) -> Tables:
    cohort = paper.cohort
    assert cohort
    every = [entry for entry in arrays[cohort.analysis] if entry.condition in cohort.conditions]
    turns = _turns(every)
    entries = usable(every)
    subjects = grouped_by(entries, lambda entry: entry.subject)
    findings: list[dict[str, object]] = []
    curves: list[pd.DataFrame] = []
    for used in cohort.electrodes:
        # A record that lacks one of the channels cannot say which of them leads.
        whole = [entry for entry in entries if set(used.channels) <= set(entry.channels)]
        whole = [entry for entry in whole if entry.has(_named("n", used))]
        runs = {entry.record: _run(entry, used, DATA_SETS[cohort.dataset].rate) for entry in whole}
        for subject, own in subjects.items():
            sets: dict[int, list[Run]] = {}
            for entry in (entry for entry in own if entry.record in runs):
                sets.setdefault(turns[entry.record], []).append(runs[entry.record])
            rows = _findings(paper, used, list(sets.values()), len(cohort.conditions))
            findings += [row | {"subject": subject} for row in rows]
        if whole:
            curves += _mean_curves(whole, runs, used)
    order = [claim.claim for claim in paper.claims]
    findings.sort(key=lambda row: order.index(str(row["claim"])))
    ranks = (_ranks(own, _named("f_dfa", cohort.electrodes[0])) for own in subjects.values())
    tables = {
        "cohort_claims": pd.DataFrame(findings, columns=_FINDING).astype(
            {"holds": "boolean"} | dict.fromkeys(_FINDING[-3:], "Int64")
        ),
        "cohort_delta": stack(curves, [*_CURVE, "subjects", "records"]),
        "channel_ranks": stack(ranks, ["subject", "channel", "rank", "relative_log_f"]),
    }
    return with_origin(tables, entries)


def _named(array: str, used: Electrodes) -> str:
    return f"{used.cleaning}/{array}" if used.cleaning else array


def _run(entry: Entry, used: Electrodes, rate: float) -> Run:
    n = entry.array(_named("n", used))
    columns = [entry.channels.index(name) for name in used.channels]
    log_f = np.log10(entry.array(_named("f_dfa", used))[:, columns])
    dmc = entry.array(_named("dmc", used)) if used.cleaning else None
    return Run(entry.condition, n, n * rate / entry.rate, log_f, dmc)


def _turns(entries: Sequence[Entry]) -> dict[str, int]:
    """How often the subject had done each record's task before. Runs 3 to 6 are all turn 0."""
    counts: dict[tuple[str, str], Iterator[int]] = defaultdict(count)
    return {entry.record: next(counts[entry.subject, entry.condition]) for entry in entries}


def _findings(
    paper: Paper, used: Electrodes, sets: Sequence[Sequence[Run]], whole_set: int
) -> Iterator[dict[str, object]]:
    runs = list(chain(*sets))
    for claim in (claim for claim in paper.claims if claim.electrodes == used.name):
        row: dict[str, object] = {"claim": claim.claim, "records": len(runs), "note": ""}
        judge = partial(SUBJECT_CRITERIA[claim.criterion], used=used, **claim.arguments)
        try:
            require(bool(runs), f"no record has all of {', '.join(used.channels)}")
            row |= judge(runs)._asdict()
            if claim.criterion in IN_EVERY_RUN:
                judged = [own for own in sets if len(own) == max(map(len, sets))]
                holding = sum(judge(own).holds for own in judged)
                row |= {"sets": len(judged), "sets_holding": holding}
                row |= {
                    "holds": 2 * holding > len(judged),
                    "runs_lacking": whole_set - len(judged[0]),
                }
            yield row
        except NotMeasurable as gap:
            yield {"claim": claim.claim, "records": len(runs), "note": str(gap)}


def _mean_curves(
    entries: Sequence[Entry], runs: dict[str, Run], used: Electrodes
) -> list[pd.DataFrame]:
    grid = Grid(entries)
    keys = [
        (r, name) for r in used.references for name in used.channels if name not in used.references
    ]
    first, second = ([used.channels.index(key[side]) for key in keys] for side in (0, 1))
    pool = Pool(pd.DataFrame({"seconds": grid.seconds}), keys)
    for entry in entries:
        run = runs[entry.record]
        pool.add(entry, keys, grid.align(entry, run.n, run.log_f[:, first] - run.log_f[:, second]))
    return [pool.summary(condition).assign(electrodes=used.name) for condition in pool.conditions]


def _ranks(entries: Sequence[Entry], array: str) -> pd.DataFrame:
    """Rank one subject's channels by mean log F.

    Records differ in length, so each one's median channel is taken as zero.
    """
    levels = [
        pd.Series(np.log10(entry.array(array)).mean(axis=0), entry.channels) for entry in entries
    ]
    mean = pd.concat([level - level.median() for level in levels], axis=1).mean(axis=1)
    rank = mean.rank(ascending=False, method="min").astype(int)
    columns = {"subject": entries[0].subject, "rank": rank, "relative_log_f": mean}
    return pd.DataFrame(columns).reset_index(names="channel")
