"""One column of a table of subjects as a score or a covariate, with notes on what looks wrong."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.formats.typed_files import Table, column_key, is_missing

# High ages are given as ">89" or "89+", to keep them private.
_BOUND = re.compile(r"(?:[<>]=?|[≤≥]) ?([\d.,]+)|([\d.,]+) ?\+")
# What starts like a number must be one, or "31 y" would be a category. A band such as 20-25 is.
LIKE_A_NUMBER = re.compile(r"(?!\d+-\d+$)[+\u2212-]?[.,]?\d")


def read_score(
    table: Table, name: str, lines: Mapping[str, int], notes: list[str]
) -> dict[str, float]:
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


def read_covariate(
    table: Table, name: str, lines: Mapping[str, int], subjects: Sequence[str], notes: list[str]
) -> Mapping[str, float | str]:
    texts = {s: table.rows[lines[s]][name] if s in lines else "" for s in subjects}
    if blank := [subject for subject, text in texts.items() if is_missing(text)]:
        raise InputError(
            f"{table.path}: the covariate {name} is missing for {listing(blank)}. Fill it in, or "
            "leave them out with subjects=."
        )
    values: Mapping[str, float | str] = texts
    if any(LIKE_A_NUMBER.match(text) for text in texts.values() if not _BOUND.fullmatch(text)):
        own = {subject: lines[subject] for subject in texts}
        values = _numbers(table, name, own, notes, "a category with a letter first, or a number")
    notes += [f"{table.path}: {doubt}" for doubt in _doubts_of_covariate(name, values)]
    return values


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


def as_numbers(values: Mapping[str, float | str]) -> dict[str, list[float]]:
    """A number as it is, and a category as one indicator for each level but the first."""
    levels = list(dict.fromkeys(v.casefold() for v in values.values() if isinstance(v, str)))
    return {
        subject: [float(value.casefold() == level) for level in levels[1:]]
        if isinstance(value, str)
        else [value]
        for subject, value in values.items()
    }
