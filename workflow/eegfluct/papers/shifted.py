"""A paper as it reads if its channel numbers were off by a position in the file."""

import re
from collections.abc import Sequence

from pydantic import JsonValue

from eegfluct.papers.paper import Claim, Electrodes, Paper
from eegfluct.sources.catalogue import DATA_SETS
from eegfluct.values import typed

_NUMBERED = re.compile(r"\b([A-Z]\w+) \((\d+)\)")  # as in "F3 (32)"


class Shift:
    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        self._by = paper.probable_shift
        self._names = DATA_SETS[str(paper.settings["dataset"])].channels

    def paper(self, notes: Sequence[str]) -> Paper:
        numbers = {
            key: typed(list[int], self._paper.settings[key]) for key in ("channels", "references")
        }
        positions = {key: [str(n + self._by) for n in own] for key, own in numbers.items()}
        names = {str(n): self._names[n - 1 + self._by] for n in numbers["channels"]}
        return self._paper.model_copy(
            update={
                "notes": [*notes, *self._paper.notes],
                "settings": self._paper.settings | positions,
                "channel_names": names,
                "claims": [self.claim(claim) for claim in self._paper.claims],
            }
        )

    def claim(self, claim: Claim, always_marked: bool = False) -> Claim:
        """The claim with its channels shifted.

        Its text says which electrode each number then is.
        """
        true = {number: self._moved(name) for name, number in _NUMBERED.findall(claim.published)}
        mark = ", ".join(f"{number} as {name}" for number, name in true.items())
        mark = mark or ("shifted" if always_marked else "")
        return claim.model_copy(
            update={
                "claim": f"{claim.claim} [{mark}]" if mark else claim.claim,
                "published": _NUMBERED.sub(
                    lambda found: f"{true[found[2]]} (the paper's {found[2]})", claim.published
                ),
                "arguments": {key: self._moved(value) for key, value in claim.arguments.items()},
            }
        )

    def electrodes(self, used: Electrodes) -> Electrodes:
        return used.model_copy(
            update={
                "name": f"{used.name} shifted".strip(),
                "channels": [self._moved(name) for name in used.channels],
                "references": [self._moved(name) for name in used.references],
            }
        )

    def _moved(self, value: JsonValue) -> JsonValue:
        """An electrode's name, or a list of them. Anything else stays."""
        if isinstance(value, list):
            return [self._moved(item) for item in value]
        return self._names[self._names.index(value) + self._by] if value in self._names else value
