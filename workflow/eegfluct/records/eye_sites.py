"""Which of a record's signals show its eye movement."""

import re
from collections.abc import Collection

import numpy as np

from eegfluct.errors import InputError
from eegfluct.measures.arrays import Floats
from eegfluct.records.extract import Recording

_NEAR_EYES = re.compile(r"N?Fp.+|AFp.+|AFF?([7-9]|10)h?|F([7-9]|10)h?")


class EyeSites:
    def __init__(self, recording: Recording, bad: Collection[str]) -> None:
        self._recording, names = recording, list(recording.channels)
        self.good = [row for row, name in enumerate(names) if name not in bad]
        sites = (recording.montage.site(recording.channels[names[row]]) for row in self.good)
        self._rows = {site: row for site, row in zip(sites, self.good, strict=True) if site}
        self.forehead = [self._rows[site] for site in ("Fp1", "Fp2") if site in self._rows]
        self.forehead = self.forehead or [row for site, row in self._rows.items() if site == "Fpz"]
        self.eog = recording.eye_leads()
        self.near_eyes = [row for site, row in self._rows.items() if _NEAR_EYES.fullmatch(site)]

    @property
    def exist(self) -> bool:
        return bool(len(self.eog) or self.forehead)

    def vertical(self) -> Floats:
        """The EOG, or else the mean of the forehead's electrodes."""
        if not self.exist:
            raise InputError(
                "It has no EOG channel and no good Fp1, Fp2 or Fpz, so its eye movement cannot be "
                "found. Use eyes=keep, or mark the blinks as BAD events."
            )
        return (
            self.eog if len(self.eog) else self._recording.signals[self.forehead].mean(axis=0)[None]
        )

    def leads(self) -> Floats:
        """`vertical`, and without EOG the difference between the temples too."""
        signals, rows = self._recording.signals, self._rows
        pairs = [
            (rows[a], rows[b]) for a, b in (("AF7", "AF8"), ("F7", "F8")) if {a, b} <= set(rows)
        ]
        sideways = [] if len(self.eog) else [signals[a] - signals[b] for a, b in pairs[:1]]
        return np.vstack([self.vertical(), *sideways])
