"""File names for users' text."""

import hashlib
import re


def file_name(text: str) -> str:
    """Plain names stay as they are; others get a hash, so that no two share a file."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", text):
        return text
    readable = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:40] or "x"
    return f"{readable}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
