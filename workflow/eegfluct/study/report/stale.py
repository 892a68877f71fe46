"""Tables and figures that earlier settings left behind."""

from collections.abc import Sequence
from pathlib import Path


def remove_stale_files(folder: Path, current: Sequence[str]) -> None:
    """Delete what the last report listed and this one does not, lest it pass for a new result.

    Files that users put in these folders are on neither list, and stay.
    """
    manifest = folder / "logs" / "outputs.txt"
    names = sorted(Path(path).relative_to(folder).as_posix() for path in current)
    for name in set(manifest.read_text().split() if manifest.exists() else []) - set(names):
        (folder / name).unlink(missing_ok=True)
    manifest.write_text("\n".join(names))
