"""What there is to say about one record."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Notice(NamedTuple):
    """A warning about one record. In a cohort, those of one kind are shown as that kind."""

    kind: str
    text: str


@dataclass(kw_only=True)
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)  # those notes that the terminal shows too
    incomplete: bool = False  # a channel or a measure had to be left out

    def note(self, text: str) -> None:
        self.notes.append(text)

    def notice(self, kind: str, text: str) -> None:
        self.notes.append(text)
        self.warnings.append(Notice(kind, text))

    def caveat(self, kind: str, text: str) -> None:
        self.notice(kind, text)
        self.incomplete = True

    def extend(self, other: "Remarks") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.incomplete |= other.incomplete
