"""What is known of the subjects: their groups, covariates and scores."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from eegfluct.errors import InputError, did_you_mean, listing
from eegfluct.formats.typed_files import Table, column_key, is_missing, read_table
from eegfluct.kernels.statistics.least_squares import unexplained_share
from eegfluct.sources.variables import LIKE_A_NUMBER, as_numbers, read_covariate, read_score

SUBJECT = ("subject", "participant_id", "participant")
GROUP = "group"  # the column that holds the groups, unless the study names another
MOST_GROUPS = 5  # in a column that is suggested as one of groups
_OF_RECORDS = ("condition", "events", "force_unit")  # columns of a sheet, and not of subjects
_SYNONYMS = {"sex": ["gender"], "gender": ["sex"]}


@dataclass(frozen=True)
class SubjectTable:
    """A table with a row or more for each subject: a sample sheet, or a data set's own."""

    path: str
    covariates: list[str]
    group_column: str = GROUP
    group_names: dict[str, str] = field(default_factory=dict)  # for the codes in that column
    scores: list[str] = field(default_factory=list)
    name: str = ""  # for messages, if the user never saw the file


@dataclass(frozen=True)
class People:
    groups: dict[str, str] = field(default_factory=dict)  # by subject, for those that have one
    covariates: dict[str, list[float]] = field(default_factory=dict)  # by subject, as numbers
    notes: list[str] = field(default_factory=list)  # on how the table was understood
    scores: dict[str, dict[str, float]] = field(default_factory=dict)  # by name and subject
    # The covariates and scores by name and subject, with categories as they were typed.
    columns: dict[str, Mapping[str, float | str]] = field(default_factory=dict)

    @property
    def group_names(self) -> list[str]:
        return list(dict.fromkeys(self.groups.values()))

    def require_separable(self, predictor: Mapping[str, float], place: str) -> None:
        """Can this value of each subject be told apart from the covariates?"""
        if len(set(predictor.values())) < 2 or not self.covariates:
            return
        covariates = np.array([self.covariates[subject] for subject in predictor])
        if unexplained_share(np.array(list(predictor.values())), covariates) == 0:
            raise InputError(
                f"{place}: the covariates alone tell each subject's group or score, so nothing is "
                "left to test. Remove the one that repeats the group or score from covariates=."
            )


def known_people(subject_table: SubjectTable | None, subjects: Sequence[str]) -> People:
    """A data set's own table may be missing from a mirror, and then there are no groups."""
    if not subject_table:
        return People()
    is_needed = subject_table.covariates or subject_table.scores
    is_there = Path(subject_table.path).exists()
    return read_people(subject_table, subjects) if is_needed or is_there else People()


def read_people(subject_table: SubjectTable, subjects: Sequence[str]) -> People:
    group = column_key(subject_table.group_column)
    covariates = {column_key(name): name for name in subject_table.covariates}
    scores = {column_key(name): name for name in subject_table.scores}
    if group in covariates:
        raise InputError(
            f"covariates: {subject_table.group_column} is the group itself. Remove it."
        )
    if both := [scores[key] for key in scores if key in covariates]:
        raise InputError(f"covariates: {both[0]} is also among the scores. Remove it from one.")
    table = _read(subject_table, [*covariates, *scores, group])
    asked = {"covariates": [*covariates], "scores": [*scores], "group_column": [group]}
    for setting, keys in asked.items():
        is_optional = setting == "group_column" and group == GROUP
        if not is_optional and (absent := [key for key in keys if key not in table.columns]):
            raise InputError(
                f"{table.path} has no column {listing(absent)}."
                f"{did_you_mean(absent[0], table.unused)} Add it, or correct {setting}=."
            )
    lines = _one_line_each(table, subjects, [group, *covariates, *scores])
    people = People(_groups(table, group, lines, subject_table.group_names))
    notes = people.notes
    notes += _unmatched(table, subjects, lines)
    notes += _doubts_of_groups(people.groups, lines, subject_table.group_column)
    if not (people.groups or scores):
        notes += _suggested_groups(subject_table, table, subjects)
    for key, name in scores.items():
        people.columns[name] = people.scores[name] = read_score(table, key, lines, notes)
    # Without groups or scores, conditions may stand in for groups.
    tested = [*people.groups, *(subject for own in people.scores.values() for subject in own)]
    for key, name in covariates.items():
        people.columns[name] = values = read_covariate(table, key, lines, tested or subjects, notes)
        for subject, numbers in as_numbers(values).items():
            people.covariates.setdefault(subject, []).extend(numbers)
    return people


def _read(subject_table: SubjectTable, names: Sequence[str]) -> Table:
    columns = {name: [name, *_SYNONYMS.get(name, [])] for name in names}
    columns["subject"] = list(SUBJECT)
    return read_table(Path(subject_table.path), columns, ["subject"], subject_table.name)


def _subject_of(row: Mapping[str, str], subjects: Sequence[str]) -> str | None:
    return next((n for n in (row["subject"], f"sub-{row['subject']}") if n in subjects), None)


def _one_line_each(table: Table, subjects: Sequence[str], columns: Sequence[str]) -> dict[str, int]:
    """Each subject's first line, which takes over what its later lines fill in."""
    lines: dict[str, int] = {}
    for line, row in table.rows.items():
        if (subject := _subject_of(row, subjects)) is None:
            continue
        first = table.rows[lines.setdefault(subject, line)]
        for column in columns:
            if is_missing(first[column]):
                first[column] = row[column]
            elif not is_missing(row[column]) and first[column] != row[column]:
                raise table.error(
                    line,
                    f"Subject {subject} has the {column} '{row[column]}' here and "
                    f"'{first[column]}' above. A subject can have only one; what changes within a "
                    "subject is a condition.",
                )
    return lines


def _unmatched(table: Table, subjects: Sequence[str], lines: Mapping[str, int]) -> Iterator[str]:
    if not (lost := [subject for subject in subjects if subject not in lines]):
        return
    spare = [row["subject"] for row in table.rows.values() if not _subject_of(row, subjects)]
    remedy = "Add them"
    if spare:
        remedy = (
            f"It has IDs such as '{spare[0]}', and the recordings '{lost[0]}'. Write them alike"
        )
    yield f"{table.path} has no row, and so no group or score, for {listing(lost, 6)}. {remedy}."


def _groups(
    table: Table, column: str, lines: Mapping[str, int], names: Mapping[str, str]
) -> dict[str, str]:
    groups = {}
    spellings: dict[str, str] = {}
    for subject, line in lines.items():
        code = table.rows[line][column]
        if is_missing(code):
            continue
        group = groups[subject] = names.get(code, code)
        if (known := spellings.setdefault(group.casefold(), group)) != group:
            raise table.error(line, f"The group '{group}' is '{known}' above. Use one spelling.")
    return groups


def _doubts_of_groups(
    groups: Mapping[str, str], subjects: Iterable[str], column: str
) -> Iterator[str]:
    if alone := [subject for subject in subjects if groups and subject not in groups]:
        yield f"In no group, and so in no contrast of groups: {listing(alone)}"
    names = set(groups.values())
    if len(names) > MOST_GROUPS and all(map(LIKE_A_NUMBER.match, names)):
        yield (
            f"Each of the {len(names)} numbers in the column {column} is taken for a group. If "
            f"they are a score, give scores={column} instead of group_column."
        )


def _suggested_groups(
    subject_table: SubjectTable, table: Table, subjects: Sequence[str]
) -> Iterator[str]:
    """The columns that put the subjects into a few sets of two or more."""
    keys = Counter(map(column_key, table.unused))
    names = [key for key, count in keys.items() if count == 1 and key not in _OF_RECORDS]
    rows = _read(subject_table, names).rows.values()
    found = {}
    for name in names:
        pairs = {(_subject_of(row, subjects), row[name]) for row in rows}
        known = [(subject, text) for subject, text in pairs if subject and not is_missing(text)]
        sizes = Counter(text for _, text in known)
        has_one_each = len(dict(known)) == len(known)
        if has_one_each and 2 <= len(sizes) <= MOST_GROUPS and min(sizes.values()) >= 2:
            found[name] = f"{name} ({listing(sorted(sizes))})"
    if found:
        yield (
            f"{table.path} gives no groups, but has {listing(found.values(), 4)}. To compare "
            f"those, add group_column={next(iter(found))}."
        )
