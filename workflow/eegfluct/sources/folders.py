"""The recordings in a folder. Whatever might be one is listed, or named in a note."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.layout import STUDY_FOLDERS
from eegfluct.locks import RUN_LOCK
from eegfluct.records.formats.registry import REFUSED, companions, format_of, suffix_of
from eegfluct.sources.bids import COPIES, DESCRIPTION, OTHER_DATA_TYPES, root_of

_DOCUMENTS = re.compile(
    r"(?i)^(readme|changes|licen[cs]e|records|sha256sums|participants)\b|_events\.csv$"
    r"|\.(json|tsv|md|pdf|png|jpe?g|svg|html|ya?ml|py|m|r|log|cff|docx?)$"
)


def find_files(folder: Path, generated: Sequence[Path]) -> tuple[list[Path], list[str]]:
    """Neither `generated` folders nor any study's results are searched."""
    files, skipped = _walk(folder, [path.resolve() for path in generated])
    recordings = [file for file in files if format_of(file)]
    parts = {part for file in recordings for part in companions(file)}
    rest = [file for file in files if file not in parts and file not in set(recordings)]
    refused = [file for file in rest if suffix_of(file) in REFUSED]
    notes = [f"not searched: {listing(skipped)}"] if skipped else []
    if others := [f for f in rest if f not in refused and not _DOCUMENTS.search(f.name)]:
        notes.append(f"not in a format that is read: {listing(others, 8)}")
    return sorted(file for file in (*recordings, *refused) if file not in parts), notes


def _walk(folder: Path, generated: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    files, skipped, seen = [], [], set()

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}). Check permissions.")

    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        seen.add(here.resolve())
        shunned = [*COPIES, "stimuli", "code"] if DESCRIPTION in names else []
        shunned += OTHER_DATA_TYPES if here.resolve().name.startswith(("sub-", "ses-")) else []
        if (here / "logs" / RUN_LOCK).exists() or (here / "logs/outputs.txt").exists():
            folders[:] = set(folders) - set(STUDY_FOLDERS)
        folders.sort()
        for name in list(folders):
            resolved, is_recording = (here / name).resolve(), suffix_of(here / name) in REFUSED
            if name[0] == "." or resolved in (*seen, *generated) or name in shunned or is_recording:
                folders.remove(name)
                skipped += [here / name] if name in shunned else []
                files += [here / name] if is_recording else []
        # Names with a leading dot are hidden files, such as macOS's "._" companions.
        for name in (name for name in names if name[0] != "."):
            is_other = re.match(rf"sub-.*_({'|'.join(OTHER_DATA_TYPES)})\.", name) and root_of(here)
            (skipped if is_other else files).append(here / name)
    return files, skipped
