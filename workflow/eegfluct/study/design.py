"""Whether a study has a cohort, which contrasts it tests, and that in one line for the user."""

from collections import Counter
from collections.abc import Iterator, Sequence

from eegfluct.cohort.designs import Contrast, choose_contrasts, subjects_in
from eegfluct.errors import InputError, listing, plural
from eegfluct.formats.file import Source
from eegfluct.sources.find import StudyRecords
from eegfluct.sources.people import GROUP, People, known_people
from eegfluct.study.settings import Settings


def needs_people(settings: Settings) -> bool:
    return settings.cohort is not False and (settings.contrasts != [] or bool(settings.scores))


def plan_people(settings: Settings, records: StudyRecords) -> People:
    """Nobody is known if nothing asks for them, or if their table is still to be downloaded."""
    if not needs_people(settings):
        return People()
    asks_for_groups = settings.group_column != GROUP and not records.is_downloaded
    if (settings.scores or asks_for_groups) and not records.subject_table:
        raise InputError(
            f"{'scores' if settings.scores else 'group_column'}: there is no table of subjects. "
            "Use a sample sheet, put a participants.tsv in the folder, or give analyse its "
            "participants."
        )
    if records.is_downloaded:
        return People()
    subjects = list(dict.fromkeys(source.subject for source in records.sources))
    return known_people(records.subject_table, subjects)


def plan_contrasts(
    settings: Settings, records: StudyRecords, people: People
) -> list[Contrast] | None:
    """None if the study has no cohort."""
    if settings.cohort is False:
        return None
    subject_table = records.subject_table if needs_people(settings) else None
    sources = records.sources
    scores = settings.scores or []
    # A data set's groups are known before its table is downloaded.
    groups = list(subject_table.group_names.values()) if subject_table else []
    groups = groups or people.group_names
    is_wanted = settings.cohort or scores or len(_conditions(sources)) > 1 or len(groups) > 1
    contrasts = []
    if is_wanted:
        contrasts = choose_contrasts(
            settings.contrasts, sources, records.conditions, groups, scores
        )
    between = [contrast.for_people(people) for contrast in contrasts if contrast.design != "paired"]
    if settings.covariates and not (subject_table and between):
        raise InputError(
            "covariates: they adjust contrasts between groups and tests of scores, and this study "
            "has none. Give the columns group and the covariates in a sample sheet or "
            "participants.tsv, or name a column in scores=."
        )
    for contrast in between if settings.covariates else []:
        subjects = contrast.subjects(sources)
        if unknown := set(subjects) - set(people.covariates):
            raise InputError(f"covariates: {listing(sorted(unknown))} must have a group too.")
        predictor = {s: x for s, x in (contrast.predictor or {}).items() if s in subjects}
        table = subject_table and (subject_table.name or subject_table.path)
        people.require_separable(predictor, f"{table}, {contrast.name}")
    return contrasts if is_wanted else None


def unused_design(settings: Settings, records: StudyRecords) -> Iterator[str]:
    """A note if the study could be tested, and `cohort` is all that stops it."""
    is_asked = settings.contrasts or settings.scores or settings.regions
    has_sides = len(_conditions(records.sources)) > 1 or records.subject_table
    has_people = len({source.subject for source in records.sources}) > 1
    if settings.cohort is False and (is_asked or (has_sides and has_people and not settings.paper)):
        yield "No contrast is tested, since this study has cohort: false. Set cohort=true."


def _conditions(sources: Sequence[Source]) -> list[str]:
    return list(dict.fromkeys(source.condition for source in sources if source.condition))


def described_design(
    sources: Sequence[Source], people: People, contrasts: Sequence[Contrast]
) -> str:
    subjects = {source.subject for source in sources}
    parts = [f"{plural(len(subjects), 'subject')} in {plural(len(sources), 'record')}"]
    repeats = max(Counter((source.subject, source.condition) for source in sources).values())
    if repeats > 1:
        parts[0] += f", of which up to {repeats} of a subject and condition are averaged"
    sizes = {name: len(subjects_in([name], sources)) for name in _conditions(sources)}
    parts.append(_counted(sizes, "condition"))
    if people.groups or not any(contrast.groups for contrast in contrasts):  # or yet to download
        parts.append(_counted(Counter(people.groups.values()), "group"))
    names = [f"'{contrast.name}'" for contrast in contrasts]
    parts.append(
        f"{plural(len(names), 'contrast')}: {listing(names, 6)}" if names else "no contrast"
    )
    return f"Design: {'; '.join(parts)}."


def _counted(sizes: dict[str, int], what: str) -> str:
    if not sizes:
        return f"no {what}"
    names = (f"{name} ({plural(size, 'subject')})" for name, size in sizes.items())
    return f"{plural(len(sizes), what)}: {listing(names, 8)}"
