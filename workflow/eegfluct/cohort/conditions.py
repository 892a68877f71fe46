"""Groups of conditions, as contrasts name them."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from eegfluct.errors import InputError


def conditions_named(name: str, conditions: Iterable[str]) -> list[str]:
    """The condition of this name, or else all that have it as a word: `real` in `top/down real`."""
    known = list(dict.fromkeys(conditions))
    return [name] if name in known else [c for c in known if name in c.split()]


def contrast_name(pair: Sequence[str]) -> str:
    return f"{pair[0]} minus {pair[1]}"


def choose_contrasts(
    asked: list[tuple[str, str]] | None, present: Sequence[str], possible: Sequence[str]
) -> list[tuple[str, str]]:
    if asked is None:
        return [(later, earlier) for earlier, later in combinations(present, 2)]
    for pair in asked:
        first, second = (set(conditions_named(name, possible)) for name in pair)
        if not first or not second or first & second:
            raise InputError(
                f"contrasts: {list(pair)} does not name two separate groups of conditions. "
                f"Use a name, or a word of the names: {', '.join(dict.fromkeys(possible))}."
            )
    return asked
