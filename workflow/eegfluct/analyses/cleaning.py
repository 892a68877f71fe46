"""Read back what the quality and eye jobs found, for a job that measures the same records."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from eegfluct.errors import InputError
from eegfluct.records.checksums import Fingerprint
from eegfluct.records.extract import Cleaning
from eegfluct.store.arrays import Entry, read_entries
from eegfluct.values import Model, typed

Eyes = Literal["keep", "ica", "mask"]
QUALITY, EYES = "quality", "eyes"  # the suffixes of their array files


class QualityDetails(Model):
    flags: dict[str, str]  # of every channel that was judged
    asked: list[str]  # those that the study uses
    blinks_per_minute: float | None
    line_hz: float | None
    line_db: float | None


class EyeDetails(Model):
    refusals: dict[str, str]  # by method
    shown: str  # the channel of the traces


class Findings:
    def __init__(self, paths: Iterable[Path]) -> None:
        self._entries = {
            (job, entry.record): entry
            for job, found in read_entries(paths).items()
            for entry in found
        }

    def flags(self, record: str) -> dict[str, str]:
        """Of its bad channels."""
        entry = self._entries[QUALITY, record]
        flags = {} if entry.error else typed(QualityDetails, entry.details).flags
        return {name: flag for name, flag in flags.items() if flag}

    def cleaning(self, record: str, drop: bool, eyes: Eyes) -> Cleaning:
        found, judged = (
            Cleaning(self.flags(record) if drop else {}),
            self._entries.get((QUALITY, record)),
        )
        if judged and not judged.error:
            found = replace(
                found, fingerprint=Fingerprint(judged.sha256, judged.verified, judged.companions)
            )
        if eyes == "keep":
            return found
        entry = self._entries[EYES, record]
        if refusal := entry.error or typed(EyeDetails, entry.details).refusals.get(eyes):
            raise InputError(refusal)
        found = replace(found, note=removal(entry, eyes))
        if eyes == "mask":
            return replace(found, keep=~blinked(entry))
        mixing = dict(zip(entry.channels, entry.array("mixing"), strict=True))
        return replace(found, sources=entry.array("sources").astype(float), mixing=mixing)


def blinked(entry: Entry) -> np.ndarray:
    return entry.array("blinked").astype(bool)


def removal(entry: Entry, eyes: Eyes) -> str:
    if eyes == "mask":
        return f"blinks masked: {100 * blinked(entry).mean():.0f} % of the time"
    return f"ocular components removed: {entry.array('mixing').shape[1]}"
