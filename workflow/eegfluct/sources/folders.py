"""The recordings in a folder, with their subjects and conditions from their names.

Every other file is a document, or is handed back to be named.
"""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from eegfluct.errors import InputError, listing
from eegfluct.formats.companions import companions
from eegfluct.formats.file import Source
from eegfluct.formats.recognition import (
    ARRAYS,
    REFUSED,
    format_of,
    is_recording,
    stem_of,
    suffix_of,
)
from eegfluct.formats.text_layout import holds_samples
from eegfluct.layout import RUN_LOCK, STUDY_FOLDERS
from eegfluct.sources.bids import COPIES, DESCRIPTION, OTHER_DATA_TYPES, entities, root_of

_DOCUMENTS = re.compile(
    r"(?i)^(readme|changes|licen[cs]e|records|sha256sums|participants)\b|_(scans|sessions)\.tsv$"
    r"|(?<!_eeg)\.json$|\.(md|pdf|png|jpe?g|svg|html|ya?ml|py|m|r|log|cff|docx?)$"
)

_PROCESSED = re.compile(
    r"(?i)(?<![a-z])(clean(ed)?|raw|filt(ered)?|ica|pre-?proc[a-z]*|pruned)(?![a-z])"
)
_KEEP_ONE = "keep only one in the folder, or choose with a sample sheet"


def find_files(
    folder: Path, generated: Sequence[Path], notes: list[str]
) -> tuple[list[Path], list[Path]]:
    """The recordings, and the other files. `generated` folders and results are not searched."""
    files, skipped = _walk(folder, [path.resolve() for path in generated])
    if skipped:
        notes.append(f"not searched: {listing(skipped)}")
    # A bare table or array of numbers may be anything, unless the folder holds nothing else.
    readable = set(filter(format_of, files)) or set(filter(holds_samples, files))
    readable = readable or {file for file in files if suffix_of(file) in ARRAYS}
    parts = {part for file in readable for part in companions(file)}
    recordings = []
    others = []
    for file in sorted(set(files) - parts):
        if file in readable or suffix_of(file) in REFUSED:
            recordings.append(file)
        elif not _DOCUMENTS.search(file.name):
            others.append(file)
    return recordings, others


def _walk(folder: Path, generated: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    files = []
    skipped = []
    seen = set()

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}). Check permissions.")

    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        seen.add(here.resolve())
        shunned = [*COPIES, "stimuli", "code"] if DESCRIPTION in names else []
        if here.resolve().name.startswith(("sub-", "ses-")):
            shunned += OTHER_DATA_TYPES
        if (here / "logs" / RUN_LOCK).exists() or (here / "logs/outputs.txt").exists():
            folders[:] = set(folders) - set(STUDY_FOLDERS)
        folders.sort()
        for name in list(folders):
            if name in shunned:
                skipped.append(here / name)
            elif name[0] != "." and (here / name).resolve() not in (*seen, *generated):
                if not is_recording(here / name):
                    continue
                files.append(here / name)
            folders.remove(name)
        for name in names:
            if name.startswith("."):  # a hidden file, such as macOS's "._" companions
                continue
            if re.match(rf"sub-.*_({'|'.join(OTHER_DATA_TYPES)})\.", name) and root_of(here):
                skipped.append(here / name)
            else:
                files.append(here / name)
    return files, skipped


def named_sources(files: Sequence[Path], keys: Sequence[str], notes: list[str]) -> list[Source]:
    """`keys` are the BIDS entities that name a condition. Records get their names later."""
    named = [entities(as_text(stem_of(file))) for file in files]
    for key in keys:
        if key != "task" and not any(key in found for found in named):
            setting = "sessions_as_conditions" if key == "ses" else "condition_entities"
            raise InputError(
                f"{setting}: no file has {key}- in its name. Correct that, or use a sample sheet."
            )
    telling = _telling_keys(keys, named)
    sources = [
        Source(
            subject=f"sub-{found['sub']}" if "sub" in found else "",
            record="",
            condition=" ".join(found[key] for key in telling if key in found),
            path=str(file),
        )
        for file, found in zip(files, named, strict=True)
    ]
    notes += chain(_averaged(sources, named, keys), _copies(sources, named))
    return sources


def as_text(name: str) -> str:
    """A file name as valid text, even if its bytes are not UTF-8."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="backslashreplace"))


def _telling_keys(keys: Sequence[str], named: Sequence[dict[str, str]]) -> Sequence[str]:
    """A task that all files share says nothing, unless a file has no other name."""
    others = [key for key in keys if key != "task"]
    has_one_task = len({found.get("task") for found in named}) == 1
    are_named = all(found.keys() & others for found in named)
    return others if has_one_task and are_named else keys


def _averaged(
    sources: Sequence[Source], named: Sequence[dict[str, str]], keys: Sequence[str]
) -> Iterator[str]:
    together: dict[tuple[str, str], list[dict[str, str]]] = {}
    for source, found in zip(sources, named, strict=True):
        if source.subject:
            together.setdefault((source.subject, source.condition), []).append(found)
    differing: dict[str, set[str]] = {}
    for group in together.values():
        for key in sorted(set(chain(*group))):
            names = {f"{key}-{found[key]}" if key in found else f"no {key}" for found in group}
            if len(names) > 1:
                differing.setdefault(key, set()).update(names)
    for key, names in differing.items():
        setting = f"condition_entities={','.join([*keys, key])}"
        setting = "sessions_as_conditions=true" if key == "ses" else setting
        note = f"A subject's records with {listing(sorted(names), 4)} are averaged."
        note += f" {setting} contrasts them."
        if key in ("desc", "proc", "rec"):
            note += f" If one is a processed copy of another, {_KEEP_ONE}."
        yield note


def _copies(sources: Sequence[Source], named: Sequence[dict[str, str]]) -> Iterator[str]:
    """Files with the same entities, or with the same path but for a word such as `clean`."""
    alike: dict[str, list[str]] = {}
    for source, found in zip(sources, named, strict=True):
        path = Path(source.path)
        bare = re.sub(r"[\W_]+", " ", _PROCESSED.sub("", str(path.with_name(stem_of(path)))))
        key = str(sorted(found.items())) if source.subject else bare.strip()
        alike.setdefault(key, []).append(source.path)
    if copies := [" and ".join(paths) for paths in alike.values() if len(paths) > 1]:
        yield (
            f"These look like copies of one recording, and each counts in the means: "
            f"{listing(copies, 3)}. If they are, {_KEEP_ONE}."
        )
