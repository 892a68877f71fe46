"""One record of a study: who it is of, and where its file lies."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    subject: str
    record: str
    condition: str
    path: str
    events: str | None = None  # a table that replaces the file's annotations
    checksums: str | None = None  # the SHA256SUMS.txt that should list it
