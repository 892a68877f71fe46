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
    """By the inheritance principle: the nearest file whose entities are all the recording's."""

    def __init__(self) -> None:
        self._names = cache(lambda folder: sorted(os.listdir(folder)))

    def find(self, file: Path, ending: str) -> str | None:
        own, folder, root = entities(file.stem), file.parent, root_of(file.parent)
        while "sub" in own:
            found = [
                (-len(theirs), name)
                for name in self._names(folder)
                if name == ending or (name.endswith(f"_{ending}") and name[0] != ".")
                # Positions may be given in several spaces, which no recording's name has.
                if (theirs := entities(name)).items() - {("space", theirs.get("space"))}
                <= own.items()
                if theirs or name == ending
            ]
            if found:
                return str(folder / min(found)[1])
            if root is None or folder.resolve() == root.resolve():
                break
            folder = Path(os.path.normpath(folder / ".."))
        return None
