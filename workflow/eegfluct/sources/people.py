"""What is known of the subjects: their groups, covariates and scores."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path

import numpy as np

from eegfluct.errors import InputError, did_you_mean, listing
from eegfluct.formats.typed_files import Table, column_key, is_missing, read_table
from eegfluct.kernels.statistics.regression import unexplained_share

SUBJECT = ("subject", "participant_id", "participant")
GROUP = "group"  # the column that holds the groups, unless the study names another
MOST_GROUPS = 5  # in a column that is suggested as one of groups
_OF_RECORDS = ("condition", "events", "force_unit")  # columns of a sheet, and not of subjects
_SYNONYMS = {"sex": ["gender"], "gender": ["sex"]}
# High ages are given as ">89" or "89+", to keep them private.
_BOUND = re.compile(r"(?:[<>]=?|[≤≥]) ?([\d.,]+)|([\d.,]+) ?\+")
# What starts like a number must be one, or "31 y" would be a category. A band such as 20-25 is.
_NUMBER = re.compile(r"(?!\d+-\d+$)[+\u2212-]?[.,]?\d")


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
        people.columns[name] = people.scores[name] = _score(table, key, lines, notes)
    # Without groups or scores, conditions may stand in for groups.
    tested = [*people.groups, *(subject for own in people.scores.values() for subject in own)]
    for key, name in covariates.items():
        people.columns[name] = values = _covariate(table, key, lines, tested or subjects, notes)
        notes += [f"{table.path}: {doubt}" for doubt in _doubts_of_covariate(key, values)]
        for subject, numbers in _as_numbers(values).items():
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
    if len(names) > MOST_GROUPS and all(map(_NUMBER.match, names)):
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


def _score(table: Table, name: str, lines: Mapping[str, int], notes: list[str]) -> dict[str, float]:
    has = {s: line for s, line in lines.items() if not is_missing(table.rows[line][name])}
    values = _numbers(table, name, has, notes, "a number")
    if len(set(values.values())) < 2:
        raise InputError(
            f"{table.path}: the score {name} must differ between the recorded subjects, and "
            f"{len(values)} of them have one. Check the column and the IDs, or correct scores=."
        )
    if blank := [subject for subject in lines if subject not in has]:
        notes.append(f"Without the score {name}, and so in none of its tests: {listing(blank)}")
    return values


def _covariate(
    table: Table, name: str, lines: Mapping[str, int], subjects: Sequence[str], notes: list[str]
) -> Mapping[str, float | str]:
    texts = {s: table.rows[lines[s]][name] if s in lines else "" for s in subjects}
    if blank := [subject for subject, text in texts.items() if is_missing(text)]:
        raise InputError(
            f"{table.path}: the covariate {name} is missing for {listing(blank)}. Fill it in, or "
            "leave them out with subjects=."
        )
    if not any(_NUMBER.match(text) for text in texts.values() if not _BOUND.fullmatch(text)):
        return texts
    own = {subject: lines[subject] for subject in texts}
    return _numbers(table, name, own, notes, "a category with a letter first, or a number")


def _doubts_of_covariate(name: str, values: Mapping[str, float | str]) -> Iterator[str]:
    numbers = [value for value in values.values() if not isinstance(value, str)]
    words = {s: value.casefold() for s, value in values.items() if isinstance(value, str)}
    sizes = Counter(words.values())
    if len(sizes or set(numbers)) == 1:
        yield f"all subjects have the same {name}, so it adjusts nothing. Check the column."
    if alone := [f"{s} ('{values[s]}')" for s, word in words.items() if sizes[word] == 1]:
        yield (
            f"no other subject has the {name} of {listing(alone, 6)}. Whoever is alone in a "
            "category adds nothing to a test. Correct the spelling, or merge rare categories."
        )
    if alike := [pair for pair in permutations(sizes, 2) if _may_stand_for(*pair)]:
        short, long = alike[0]
        yield (
            f"the {name} '{short}' and '{long}' are two categories. If they are one, use one "
            "spelling."
        )
    if _are_like_codes(numbers):
        yield (
            f"the covariate {name} is taken as a quantity. If its numbers stand for categories, "
            "such as sites, write them as words."
        )


def _may_stand_for(short: str, long: str) -> bool:
    """As f does for female, and site1 for site 1, but not site 1 for site 10."""
    short, long = (column_key(word).replace("_", "") for word in (short, long))
    return short == long or (long.startswith(short) and long[len(short) :].isalpha())


def _are_like_codes(values: Sequence[float]) -> bool:
    """They repeat, and count up from 0 or 1. Two codes give the same result either way."""
    levels = sorted(set(values))
    counts_up = any(levels == list(range(first, first + len(levels))) for first in (0, 1))
    return counts_up and 2 < len(levels) < len(values)


def _numbers(
    table: Table, name: str, lines: Mapping[str, int], notes: list[str], kind: str
) -> dict[str, float]:
    for subject, line in lines.items():
        if found := _BOUND.fullmatch(table.rows[line][name]):
            number = table.rows[line][name] = found[1] or found[2]
            notes.append(f"{table.path}: the {name} {found[0]} of {subject} is read as {number}.")
    numbers = table.only(list(lines.values())).numbers([name], kind)
    values = {subject: numbers[line, name] for subject, line in lines.items()}
    if far := _far_from_the_rest(values):
        typed = listing(dict.fromkeys(table.rows[lines[subject]][name] for subject in far), 3)
        notes.append(
            f"{table.path}: the {name} {typed} of {listing(far, 6)} lies far from all others, and "
            "can decide the result. If it stands for a missing value, write n/a. If it is right, "
            "see whether the result holds without it."
        )
    return values


def _far_from_the_rest(values: Mapping[str, float]) -> list[str]:
    """The few subjects beyond a gap of over half the range, as codes such as 999 or -99 are.

    That is about Dixon's 5 % limit for eight subjects, the fewest that a test needs.
    """
    levels = np.unique(list(values.values()))
    gaps = np.diff(levels)
    if len(levels) < 3 or gaps.max() <= gaps.sum() / 2:
        return []
    edge = levels[gaps.argmax()]
    below = [subject for subject in values if values[subject] <= edge]
    few = min(below, [subject for subject in values if values[subject] > edge], key=len)
    return few if len(few) < len(values) / 4 else []  # More would be the design.


def _as_numbers(values: Mapping[str, float | str]) -> dict[str, list[float]]:
    """A number as it is, and a category as one indicator for each level but the first."""
    levels = list(dict.fromkeys(v.casefold() for v in values.values() if isinstance(v, str)))
    return {
        subject: [float(value.casefold() == level) for level in levels[1:]]
        if isinstance(value, str)
        else [value]
        for subject, value in values.items()
    }
