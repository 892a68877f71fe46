"""What the papers published, as kept in resources/papers."""

import tomllib

from pydantic import ConfigDict, JsonValue

from eegfluct.errors import InputError, did_you_mean
from eegfluct.layout import ROOT
from eegfluct.values import Model

PAPER_TABLES = ("claims", "published_exponents", "published_means")
_FOLDER = ROOT / "resources" / "papers"


class _Strict(Model):
    model_config = ConfigDict(extra="forbid")


class Claim(_Strict):
    claim: str
    published: str
    criterion: str
    arguments: dict[str, JsonValue] = {}  # of the criterion


class PublishedExponents(_Strict):
    planted: bool = False  # The simulator's stand in for a paper's.
    columns: list[tuple[str, str]] = []  # condition and range
    rows: list[tuple[str, str, list[float]]] = []  # subject, channel and each column's value
    means: list[tuple[str, list[float]]] = []


class Paper(_Strict):
    citation: str = ""
    notes: list[str] = []
    unchecked: str = ""  # why no run can earn a verdict
    tables: dict[str, list[str]] = {}  # that its claims need, by analysis
    settings: dict[str, JsonValue] = {}
    subject_names: dict[str, str] = {}  # the paper's name, and what it stands for
    channel_names: dict[str, str] = {}
    exponents: PublishedExponents = PublishedExponents()
    claims: list[Claim]

    @property
    def printed_names(self) -> dict[str, str]:
        return {true: name for name, true in (self.subject_names | self.channel_names).items()}


def load_paper(name: str) -> Paper:
    if not (path := _FOLDER / f"{name}.toml").is_file():
        known = sorted(file.stem for file in _FOLDER.glob("*.toml"))
        raise InputError(
            f"paper: there is no '{name}'.{did_you_mean(name, known)} Use null or one of "
            f"{', '.join(known)}."
        )
    return Paper.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
