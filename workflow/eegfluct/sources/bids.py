"""The parts of the BIDS specification that say who a file is of, and which sidecars apply to it."""

import os
import re
from functools import cache
from pathlib import Path

DESCRIPTION = "dataset_description.json"
COPIES = ("derivatives", "sourcedata")
OTHER_DATA_TYPES = "ieeg emg meg nirs motion anat func dwi fmap perf pet micr mrs beh".split()


def entities(name: str) -> dict[str, str]:
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_]+)", name))


def root_of(place: Path) -> Path | None:
    """The data set that a file or folder lies in, as deep as sub-01/ses-1/eeg/file."""
    for folder in (
        place,
        *(Path(os.path.normpath(place.joinpath(*[".."] * up))) for up in range(1, 5)),
    ):
        if (folder / DESCRIPTION).is_file():
            return folder
    return None


class Sidecars:
    """Finds sidecars by BIDS' inheritance principle.

    The nearest file counts whose entities are all the recording's.
    """

    def __init__(self) -> None:
        self._names = cache(lambda folder: sorted(os.listdir(folder)))

    def find(self, file: Path, ending: str) -> str | None:
        return next(iter(self.find_all(file, ending)), None)

    def find_all(self, file: Path, ending: str) -> list[str]:
        """One for each level, the nearest first. A JSON file inherits the fields that it lacks."""
        own = entities(file.stem)
        folder = file.parent
        root = root_of(folder)
        found = []
        while "sub" in own:
            if names := [name for name in self._names(folder) if _applies(name, ending, own)]:
                found.append(str(folder / max(names, key=lambda name: len(entities(name)))))
            if root is None or folder.resolve() == root.resolve():
                break
            folder = Path(os.path.normpath(folder / ".."))
        return found


def _applies(name: str, ending: str, own: dict[str, str]) -> bool:
    if name == ending:
        return True
    if not name.endswith(f"_{ending}") or name[0] == "." or not (theirs := entities(name)):
        return False
    theirs.pop("space", None)  # Positions may be given in several, which no recording's name has.
    return theirs.items() <= own.items()
