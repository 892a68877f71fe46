"""What there is to say about one record."""

from dataclasses import dataclass, field


@dataclass(kw_only=True)
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # those notes that the terminal shows too
    incomplete: bool = False  # a channel or a measure had to be left out

    def note(self, text: str) -> None:
        self.notes.append(text)

    def notice(self, text: str) -> None:
        self.notes.append(text)
        self.warnings.append(text)

    def caveat(self, text: str) -> None:
        self.notice(text)
        self.incomplete = True
