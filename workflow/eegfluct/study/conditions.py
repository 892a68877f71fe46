"""Groups of conditions, as contrasts name them."""

from collections.abc import Iterable


def conditions_named(name: str, conditions: Iterable[str]) -> list[str]:
    """The condition of this name, or else all that have it as a word: `real` in `top/down real`."""
    known = list(dict.fromkeys(conditions))
    return [name] if name in known else [c for c in known if name in c.split()]
