"""SHA-256 hashes, and PhysioNet's lists of them."""

import hashlib
import re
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
