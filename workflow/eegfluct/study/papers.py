"""What the papers published, as kept in resources/papers."""

import tomllib
from pathlib import Path
from typing import Any

from eegfluct.errors import InputError, did_you_mean
from eegfluct.layout import ROOT

Paper = dict[str, Any]


def paper_file(name: str) -> Path:
    return ROOT / "resources" / "papers" / f"{name}.toml"


def load_paper(name: str) -> Paper:
    if not (path := paper_file(name)).is_file():
        known = sorted(file.stem for file in paper_file("any").parent.glob("*.toml"))
        raise InputError(
            f"paper: there is no '{name}'.{did_you_mean(name, known)} Use null or one of "
            f"{', '.join(known)}."
        )
    return tomllib.loads(path.read_text(encoding="utf-8"))
