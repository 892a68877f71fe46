"""Which contrasts a study tests: between conditions, between groups, and of both."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from eegfluct.errors import InputError
from eegfluct.records.source import Source

Pair = tuple[str, str]


@dataclass(frozen=True)
class Contrast:
    """The first minus the second. One condition with two groups compares them within it."""

    conditions: list[str]  # as they were named
    sides: list[list[str]]  # the conditions that each of those stands for
    groups: Pair | None = None
    disjoint: bool = False  # The two conditions share no subject, and so are groups themselves.

    @property
    def design(self) -> str:
        return "groups" if self.groups or self.disjoint else "paired"

    @property
    def name(self) -> str:
        conditions = " minus ".join(self.conditions)
        if not self.groups:
            return conditions
        return " minus ".join(self.groups) + (f", in {conditions}" if conditions else "")


def conditions_named(name: str, conditions: Iterable[str]) -> list[str]:
    """The condition of this name, or else all that have it as words: `real` in `top/down real`."""
    known = list(dict.fromkeys(conditions))
    return [name] if name in known else [c for c in known if f" {name} " in f" {c} "]


def subjects_in(side: Sequence[str], sources: Sequence[Source]) -> list[str]:
    return list(dict.fromkeys(source.subject for source in sources if source.condition in side))


def choose_contrasts(
    asked: Sequence[Pair] | None,
    sources: Sequence[Source],
    possible: Sequence[str],
    groups: Sequence[str],
) -> list[Contrast]:
    """`possible` conditions may be named. Unless `asked` names groups, each meets every other."""
    present = list(dict.fromkeys(source.condition for source in sources))
    is_of_groups = {p: set(p) <= set(groups) and not set(p) <= set(possible) for p in asked or []}
    pairs = [pair for pair in is_of_groups if not is_of_groups[pair] or pair[0] == pair[1]]
    for pair in pairs:
        first, second = (set(conditions_named(name, possible)) for name in pair)
        if not first or not second or first & second:
            names = dict.fromkeys([*possible, *groups])
            raise InputError(
                f"contrasts: {list(pair)} does not name two separate groups of conditions or "
                f"subjects. Use a name, or a word of the names: {', '.join(names)}."
            )
    contrasts = []
    for pair in _all_pairs(list(filter(None, present))) if asked is None else pairs:
        sides = [conditions_named(name, possible) for name in pair]
        one, other = (subjects_in(side, sources) for side in sides)
        disjoint = bool(one and other) and set(one).isdisjoint(other)
        contrasts.append(Contrast(list(pair), sides, disjoint=disjoint))
    within = [
        Contrast([condition], [[condition]]) for condition in list(filter(None, present)) or [""]
    ]
    within += [contrast for contrast in contrasts if not contrast.disjoint]
    group_pairs = [pair for pair in is_of_groups if is_of_groups[pair]] or _all_pairs(groups)
    for pair in [] if asked == [] else group_pairs:
        contrasts += [replace(contrast, groups=pair) for contrast in within]
    return contrasts


def _all_pairs(names: Sequence[str]) -> list[Pair]:
    return [(later, earlier) for earlier, later in combinations(names, 2)]
