"""Whether a study has a cohort, and which contrasts."""

from eegfluct.cohort.conditions import choose_contrasts, subjects_in
from eegfluct.cohort.settings import Cohort, CohortSettings
from eegfluct.config.settings import Settings
from eegfluct.errors import InputError, listing
from eegfluct.sources.find import Supply
from eegfluct.sources.people import People


def plan_cohort(settings: Settings, supply: Supply) -> Cohort | None:
    if settings.cohort is False:
        return None
    register = supply.register if settings.contrasts != [] else None
    cohort, sources = Cohort(settings.part(CohortSettings), [], register), supply.sources
    subjects = list(dict.fromkeys(source.subject for source in sources))
    people = People() if supply.is_downloaded else cohort.people(subjects)
    # A data set's groups are known before its table is downloaded.
    groups = list(register.group_names.values()) if register else []
    groups = groups or people.group_names
    conditions = list(dict.fromkeys(source.condition for source in sources if source.condition))
    is_wanted = settings.cohort or len(conditions) > 1 or len(groups) > 1
    contrasts = (
        choose_contrasts(settings.contrasts, sources, supply.conditions, groups)
        if is_wanted
        else []
    )
    between = [contrast for contrast in contrasts if contrast.design == "groups"]
    if settings.covariates and not (register and between):
        raise InputError(
            "covariates: they adjust contrasts between groups, and this study has none. Give the "
            "columns group and the covariates in a sample sheet or participants.tsv."
        )
    for contrast in between:
        sides = [subjects_in(side, sources) for side in contrast.sides]
        if contrast.groups:
            sides = [
                [s for s in sides[0] if people.groups.get(s) == name] for name in contrast.groups
            ]
        elif settings.covariates and (unknown := {*sides[0], *sides[1]} - set(people.covariates)):
            raise InputError(f"covariates: {listing(sorted(unknown))} must have a group too.")
        people.require_separable(
            sides[0], sides[1], f"{register and register.path}, {contrast.name}"
        )
    if people.groups and (
        alone := [subject for subject in subjects if subject not in people.groups]
    ):
        supply.notes.append(f"In no group, and so in no contrast of groups: {listing(alone)}")
    return Cohort(cohort.settings, contrasts, register) if is_wanted else None
