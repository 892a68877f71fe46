"""The one error that users are meant to read, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot give a right answer. The message names the cause and the remedy."""


def did_you_mean(word: str, valid: Iterable[str]) -> str:
    """A sentence with a leading space that suggests the nearest valid word, or nothing."""
    by_folded = {name.casefold(): name for name in valid}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items joined by commas, saying how many more there are past `most`."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
