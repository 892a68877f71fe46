"""SHA-256 hashes, and PhysioNet's lists of them."""

import hashlib
import os
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from eegfluct.errors import InputError
from eegfluct.formats.file import InMemory, Source

_LINE = re.compile(r"^([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(.+?)\s*$", re.MULTILINE)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Fingerprint(NamedTuple):
    sha256: str  # of the file; with companions, of all their hashes in a row
    verified: bool
    companions: dict[str, str]  # each file's own hash if there are several, sidecars included


def fingerprint(source: Source) -> Fingerprint:
    if isinstance(source, InMemory):
        return Fingerprint("", False, {})
    # Of a file that is missing or cannot be read, its reader says what that costs.
    files = [f for f in source.files if os.path.isfile(f) and os.access(f, os.R_OK)]
    data = [name for name in (source.path, *source.companions) if name in files]
    hashes = {name: _unchanged(os.path.abspath(name), os.stat(name).st_ctime_ns) for name in files}
    each = hashes if len(hashes) > 1 else {}
    if data != [source.path]:
        in_a_row = "".join(hashes[name] for name in data)
        return Fingerprint(hashlib.sha256(in_a_row.encode()).hexdigest(), False, each)
    digest = hashes[source.path]
    expected = None
    if source.checksums and (listing := Path(source.checksums)).exists():
        expected = listed_hashes(listing).get(
            Path(source.path).relative_to(listing.parent).as_posix()
        )
    if expected not in (None, digest):
        raise InputError(
            f"Its SHA-256 hash differs from the one in {listing}, so it is damaged or another "
            "version. Replace it with a good copy."
        )
    return Fingerprint(digest, expected is not None, each)


@lru_cache(maxsize=8)
def _unchanged(name: str, *_stamp: object) -> str:
    """A file that is split by its events is hashed once."""
    return sha256(Path(name))


def listed_hashes(checksum_list: Path) -> dict[str, str]:
    """Hashes by path, relative to the list's folder."""
    if not (hashes := _parsed(checksum_list.read_bytes())):
        raise InputError(
            f"{checksum_list} is not a list of SHA-256 hashes. Replace it with PhysioNet's."
        )
    return hashes


@lru_cache(maxsize=2)
def _parsed(content: bytes) -> dict[str, str]:
    text = content.decode("utf-8-sig", errors="replace")
    return {name: digest.lower() for digest, name in _LINE.findall(text)}


def list_source(checksum_list: Path) -> Path:
    """The file that says where a downloaded list came from."""
    return checksum_list.with_name(".source")


def list_is_usable(checksum_list: Path, files: Sequence[Path], sources: Sequence[str]) -> bool:
    """Is the downloaded list from one of these sources, and does it have all of these files?"""
    # Earlier versions kept one source for all data sets. Files put there by hand have none.
    notes = (list_source(checksum_list), checksum_list.parents[2] / ".last-source")
    try:
        hashes = listed_hashes(checksum_list)
    except (OSError, InputError):
        return False
    return next((note.read_text() in sources for note in notes if note.exists()), True) and all(
        file.relative_to(checksum_list.parent).as_posix() in hashes for file in files
    )
