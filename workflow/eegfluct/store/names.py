"""File names for users' text."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable


def file_name(text: str) -> str:
    """Plain names stay as they are; others get a hash, so that no two share a file."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", text):
        return text
    return _hashed(text)


def file_names(texts: Iterable[str]) -> dict[str, str]:
    """A file name for each text.

    Names that differ only in case get a hash too, since a Mac takes them for one.
    """
    names = {text: file_name(text) for text in texts}
    uses = Counter(name.casefold() for name in names.values())
    return {t: name if uses[name.casefold()] == 1 else _hashed(t) for t, name in names.items()}


def _hashed(text: str) -> str:
    readable = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:40] or "x"
    return f"{readable}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
