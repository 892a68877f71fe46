"""SHA-256 hashes, and PhysioNet's lists of them."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from eegfluct.errors import InputError

_LINE = re.compile(r"^([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(.+?)\s*$", re.MULTILINE)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def listed_hashes(checksum_list: Path) -> dict[str, str]:
    """Hashes by path, relative to the list's folder."""
    text = checksum_list.read_bytes().decode("utf-8-sig", errors="replace")
    if not (hashes := {name: digest.lower() for digest, name in _LINE.findall(text)}):
        raise InputError(
            f"{checksum_list} is not a list of SHA-256 hashes. Replace it with PhysioNet's."
        )
    return hashes


def listed_hash(checksum_list: Path, file: Path) -> str | None:
    return listed_hashes(checksum_list).get(file.relative_to(checksum_list.parent).as_posix())


def list_source(checksum_list: Path) -> Path:
    """The file that says where a downloaded list came from."""
    return checksum_list.with_name(".source")


def list_is_usable(checksum_list: Path, files: Sequence[Path], sources: Sequence[str]) -> bool:
    """Is the downloaded list from one of these sources, and does it have all of these files?"""
    # Version 1 kept one source for all data sets. Files put there by hand have none.
    notes = (list_source(checksum_list), checksum_list.parents[2] / ".last-source")
    try:
        hashes = listed_hashes(checksum_list)
    except (OSError, InputError):
        return False
    return next((note.read_text() in sources for note in notes if note.exists()), True) and all(
        file.relative_to(checksum_list.parent).as_posix() in hashes for file in files
    )
