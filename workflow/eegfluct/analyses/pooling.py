"""Hand every analysis's values to the cohort."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from eegfluct.analyses.declaration import Analysis
from eegfluct.cohort.confounds import Confounds
from eegfluct.cohort.designs import Contrast
from eegfluct.cohort.effects import contrast_table, effect_tables
from eegfluct.cohort.gather import pool_curves, pool_matrices, pool_values
from eegfluct.cohort.pool import Pool
from eegfluct.cohort.regions import find_regions, over_regions
from eegfluct.cohort.repeats import find_repeats
from eegfluct.cohort.sample import Sample
from eegfluct.cohort.settings import CohortSettings
from eegfluct.cohort.subjects import subject_tables
from eegfluct.cohort.tables import cohort_tables
from eegfluct.records.channels.references import listed_references
from eegfluct.sources.people import SubjectTable, known_people
from eegfluct.store.arrays import Entry, usable
from eegfluct.store.measures import ChannelValues, Measure
from eegfluct.store.tables import with_origin
from eegfluct.values import Tables


def pooled_tables(
    analyses: Sequence[Analysis],
    settings: CohortSettings,
    contrasts: Sequence[Contrast],
    subject_table: SubjectTable | None,
    arrays: Mapping[str, list[Entry]],
    tables: Tables,
    outputs: Sequence[Path],
) -> Tables:
    """The slow tables are made only if they are among the `outputs`."""
    asked = {path.stem for path in outputs}
    references = listed_references(tables["channels"])
    repeats = find_repeats(arrays[analyses[0].name])
    curves: dict[Measure, Pool] = {}
    values: dict[Measure, Pool] = {}
    matrices: dict[Measure, Pool] = {}
    records: dict[str, Entry] = {}
    fit_ends: dict[str, float] = {}
    for analysis in analyses:
        if not (used := usable(arrays[analysis.name])):
            continue
        measures = analysis.measures
        records = {entry.record: entry for entry in used} | records
        found = list(analysis.values(used))
        values |= pool_values(measures, found, settings, repeats)
        fit_ends = _fit_ends(measures, found) | fit_ends
        if analysis.curve_tables:
            each = (c for e in used for c in analysis.curves(e, references.get(e.record, [])))
            curves |= pool_curves(measures, used, each, references, settings, repeats)
        if analysis.curve_tables and "cohort_rho" in asked:
            matrices |= pool_matrices(measures, used, analysis.matrices, settings)

    entries = list(records.values())
    subjects = list(dict.fromkeys(entry.subject for entry in entries))
    people = known_people(subject_table, subjects)
    pools = {
        measure: pool
        for measure, pool in (curves | values).items()
        if pool.keys and pool.conditions
    }
    regions = find_regions(settings, entries, tables["channels"])
    # A measure with ranges comes before its analysis's curves, so that α leads the effects.
    order = (m for a in analyses for m in sorted(a.measures, key=curves.__contains__) if m in pools)
    means = {m: over_regions(pools[m], regions, settings.matrix_seconds) for m in order}
    samples = (Sample(contrast, entries, people, settings) for contrast in contrasts)
    factors = Confounds(entries, fit_ends)
    checked = [(sample, list(factors.of(sample))) for sample in samples]
    made = {**effect_tables(checked, means, regions), **subject_tables(means, subjects, people)}
    if "cohort_curves" in asked:
        made |= cohort_tables(pools, matrices, people)
    if "contrasts" in asked:
        made |= contrast_table(checked, pools)
    return with_origin(made, entries)


def _fit_ends(measures: Sequence[Measure], found: Sequence[ChannelValues]) -> dict[str, float]:
    """Each record's longest fitted scale, in seconds."""
    fitted = [measure.name for measure in measures if measure.is_fitted]
    fits = sorted((part for part in found if part.measure in fitted), key=lambda f: f.seconds[1])
    return {fit.entry.record: fit.seconds[1] for fit in fits}
