"""What is known of the subjects: their groups and covariates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.records.typed_files import MISSING, Table, column_key, read_table

SUBJECT = ("subject", "participant_id", "participant")
_SYNONYMS = {"sex": ["gender"], "gender": ["sex"]}


@dataclass(frozen=True)
class Register:
    """A table with a row or more for each subject: a sample sheet, or a data set's own."""

    path: str
    covariates: list[str]
    group_column: str = "group"
    group_names: dict[str, str] = field(default_factory=dict)  # for the codes in that column


@dataclass(frozen=True)
class People:
    groups: dict[str, str] = field(default_factory=dict)  # by subject, for those that have one
    covariates: dict[str, list[float]] = field(default_factory=dict)  # by subject, as numbers

    @property
    def group_names(self) -> list[str]:
        return list(dict.fromkeys(self.groups.values()))

    def require_separable(self, first: Sequence[str], second: Sequence[str], place: str) -> None:
        """Can these two sets of subjects be told apart from the covariates?"""
        subjects = [*first, *second]
        design = np.array([[1, *self.covariates.get(subject, [])] for subject in subjects], float)
        if not (first and second and self.covariates):
            return
        group = np.isin(subjects, first)
        if np.allclose(design @ np.linalg.lstsq(design, group)[0], group, atol=1e-6):
            raise InputError(
                f"{place}: the covariates alone tell who is in which group, so no difference is "
                "left to test. Remove the one that repeats the group from covariates=."
            )


def read_people(register: Register, subjects: Sequence[str]) -> People:
    names = [column_key(name) for name in register.covariates]
    if register.group_column in names:
        raise InputError(f"covariates: {register.group_column} is the group itself. Remove it.")
    columns = {name: [name, *_SYNONYMS.get(name, [])] for name in (*names, register.group_column)}
    table = read_table(Path(register.path), columns | {"subject": list(SUBJECT)}, ["subject"])
    if absent := [name for name in names if name not in table.columns]:
        raise InputError(
            f"{table.path} has no column {listing(absent)}. Add it, or correct covariates=."
        )
    lines = _one_line_each(table, subjects, [register.group_column, *names])
    groups = {}
    for subject, line in lines.items():
        code = table.rows[line][register.group_column]
        if code.lower() not in ("", "n/a"):
            groups[subject] = register.group_names.get(code, code)
    spellings: dict[str, str] = {}
    for subject, group in groups.items():
        if (known := spellings.setdefault(group.casefold(), group)) != group:
            raise table.error(
                lines[subject], f"The group '{group}' is '{known}' above. Use one spelling."
            )
    needed = list(groups or subjects)  # Without groups, conditions may stand in for them.
    numbers = [_as_numbers(table, name, lines, needed) for name in names]
    return People(groups, {s: [x for by in numbers for x in by[s]] for s in needed if names})


def _one_line_each(table: Table, subjects: Sequence[str], columns: Sequence[str]) -> dict[str, int]:
    """Each subject's first line, which takes over what its later lines fill in."""
    lines: dict[str, int] = {}
    for line, row in table.rows.items():
        known = (name for name in (row["subject"], f"sub-{row['subject']}") if name in subjects)
        if (subject := next(known, None)) is None:
            continue
        first = table.rows[lines.setdefault(subject, line)]
        for column in columns:
            if first[column] and row[column] and first[column] != row[column]:
                raise table.error(
                    line,
                    f"Subject {subject} has the {column} '{row[column]}' here and "
                    f"'{first[column]}' above. A subject can have only one; what changes within a "
                    "subject is a condition.",
                )
            first[column] = first[column] or row[column]
    return lines


def _as_numbers(
    table: Table, name: str, lines: Mapping[str, int], subjects: Sequence[str]
) -> dict[str, list[float]]:
    """A number as it is, and a category as one indicator for each level but the first."""
    texts = {s: table.rows[lines[s]][name] if s in lines else "" for s in subjects}
    if blank := [subject for subject, text in texts.items() if text.lower() in MISSING]:
        raise InputError(
            f"{table.path}: the covariate {name} is missing for {listing(blank)}. Fill it in, or "
            "leave them out with subjects=."
        )
    # What starts like a number must be one, or "31 y" would be a category. A band such as 20-25 is.
    if any(re.match(r"(?!\d+-\d+$)[+\u2212-]?[.,]?\d", text) for text in texts.values()):
        own = table.only([lines[subject] for subject in subjects]).numbers([name], "a number")
        return {subject: [own[lines[subject], name]] for subject in subjects}
    levels = list(dict.fromkeys(text.casefold() for text in texts.values()))
    return {
        s: [float(text.casefold() == level) for level in levels[1:]] for s, text in texts.items()
    }
