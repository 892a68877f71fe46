"""What the papers published, as kept in resources/papers, and the words of our verdicts on it."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable

from pydantic import ConfigDict, JsonValue

from eegfluct.errors import InputError, did_you_mean
from eegfluct.layout import ROOT
from eegfluct.sources.catalogue import DATA_SETS
from eegfluct.values import Model, typed

COMPARED_TABLES = ("exponents", "fluctuation")  # with the exponents that a paper prints

REPRODUCED = "reproduced"
PARTLY = "partly"
UNDECIDED = "undecided"
NOT_REPRODUCED = "not reproduced"
NOT_CHECKED = "not checked"
# The demos have no paper, so their verdicts have words of their own.
AS_PLANTED = "as planted"
NOT_AS_PLANTED = "not as planted"
_ORDER = (REPRODUCED, PARTLY, UNDECIDED, NOT_REPRODUCED, AS_PLANTED, NOT_AS_PLANTED, NOT_CHECKED)

_FOLDER = ROOT / "resources" / "papers"

_NUMBERED = re.compile(r"\b([A-Z]\w+) \((\d+)\)")  # as in "F3 (32)"


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    """How many there are of each, from the best to the worst."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in (*_ORDER, *counts) if counts[verdict]}


class _Strict(Model):
    model_config = ConfigDict(extra="forbid")


class Claim(_Strict):
    claim: str
    statement: str = ""  # the same in electrodes and seconds, if `claim` is not
    published: str
    criterion: str
    arguments: dict[str, JsonValue] = {}  # of the criterion
    each_subject: bool = False  # Can a cohort judge it?
    electrodes: str = ""  # the set that it does so on

    @property
    def in_words(self) -> str:
        return _NUMBERED.sub(r"\1", self.statement) or self.claim


class PublishedExponents(_Strict):
    planted: bool = False  # The simulator's stand in for a paper's.
    parts: dict[str, tuple[int, int]] = {}  # first and last n; 0 for a fitted end
    fitted_ends: dict[str, dict[str, int]] = {}  # by condition and subject
    columns: list[tuple[str, str]] = []  # condition and part
    rows: list[tuple[str, str, list[float]]] = []  # subject, channel and each column's value
    means: list[tuple[str, list[float]]] = []


class Electrodes(_Strict):
    name: str = ""
    channels: list[str]
    references: list[str]
    cleaning: str = ""  # of the eyes, in a study that compares them
    wording: str = ""  # added to each claim


class CohortOfClaims(_Strict):
    """The whole data set on which other papers' claims are judged."""

    papers: list[str] = []
    criteria: list[str] = []  # of the claims that are taken; none for all that suit
    analysis: str = "fluctuation"  # whose arrays hold F
    dataset: str = ""  # at whose rate the claims give n
    conditions: list[str] = []
    marked: list[str] = []  # the papers' own subjects
    electrodes: list[Electrodes] = []


class Replication(_Strict):
    """A paper's section of index.html."""

    place: int
    title: str
    says: str
    main: str = ""  # the claim that the overview quotes
    otherwise: str = ""  # what the overview says where no statement fails
    studies: dict[str, str]  # the heading of each of its readings, by study
    cohorts: dict[str, str] = {}


class Paper(_Strict):
    shifts: str = ""  # the paper that this file reads with its `probable_shift`
    probable_shift: int = 0  # from its channel numbers to the positions that it seems to have read
    citation: str = ""
    replication: Replication | None = None
    why: str = ""  # the probable reason, where a claim is not reproduced
    notes: list[str] = []
    unchecked: str = ""  # why no run can earn a verdict
    tables: dict[str, list[str]] = {}  # that its claims need, by analysis
    settings: dict[str, JsonValue] = {}
    subject_names: dict[str, str] = {}  # the paper's name, and what it stands for
    channel_names: dict[str, str] = {}
    shown_alone: list[str] = []  # the subjects who have a figure each, in its order
    exponents: PublishedExponents = PublishedExponents()
    cohort: CohortOfClaims | None = None
    claims: list[Claim] = []
    planted: "Paper | None" = None  # the claims on what the simulator planted, for its records

    @property
    def printed_names(self) -> dict[str, str]:
        return {true: name for name, true in (self.subject_names | self.channel_names).items()}


def load_paper(name: str, simulated: bool = False) -> Paper:
    """The paper of this name. It has `planted` only if the records are simulated."""
    path = _FOLDER / f"{name}.toml"
    if not path.is_file():
        known = sorted(file.stem for file in _FOLDER.glob("*.toml"))
        raise InputError(
            f"paper: there is no '{name}'.{did_you_mean(name, known)} Use null or one of "
            f"{', '.join(known)}."
        )
    paper = Paper.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
    if paper.shifts:
        return Shift(load_paper(paper.shifts)).paper(paper)
    if paper.cohort:
        paper = _with_borrowed_claims(paper, paper.cohort)
    return paper if simulated else paper.model_copy(update={"planted": None})


def replicated_papers() -> list[Paper]:
    papers = (load_paper(file.stem) for file in _FOLDER.glob("*.toml"))
    placed = {paper.replication.place: paper for paper in papers if paper.replication}
    return [placed[place] for place in sorted(placed)]


def _with_borrowed_claims(paper: Paper, cohort: CohortOfClaims) -> Paper:
    """Give a cohort study the claims of its papers.

    Each comes once for each set of electrodes, and again for the electrodes that the paper probably
    read.
    """
    sources = [load_paper(name) for name in cohort.papers]
    electrodes = list(cohort.electrodes)
    claims = [
        _on(claim, used) for claim in _taken(cohort, [paper, *sources]) for used in electrodes
    ]
    if doubted := [source for source in sources if source.probable_shift]:
        shift = Shift(doubted[0])
        shifted = [shift.electrodes(used) for used in cohort.electrodes]
        electrodes += shifted
        claims += [
            _on(shift.claim(claim, always_marked=True), used)
            for claim in _taken(cohort, doubted)
            for used in shifted
        ]
    return paper.model_copy(
        update={
            "claims": claims,
            "citation": " ".join(source.citation for source in sources),
            "cohort": cohort.model_copy(update={"electrodes": electrodes}),
        }
    )


def _taken(cohort: CohortOfClaims, sources: list[Paper]) -> list[Claim]:
    """A claim that two papers make is taken once."""
    claims = {claim.claim: claim for source in sources for claim in source.claims}.values()
    if cohort.criteria:
        return [claim for claim in claims if claim.criterion in cohort.criteria]
    return [claim for claim in claims if claim.each_subject]


def _on(claim: Claim, used: Electrodes) -> Claim:
    mark = f" [{used.wording}]" if used.wording else ""
    words = {"claim": claim.claim + mark, "statement": claim.in_words + mark}
    return claim.model_copy(update=words | {"electrodes": used.name})


class Shift:
    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        self._by = paper.probable_shift
        self._names = DATA_SETS[str(paper.settings["dataset"])].channels

    def paper(self, reading: Paper) -> Paper:
        numbers = {
            key: typed(list[int], self._paper.settings[key]) for key in ("channels", "references")
        }
        positions = {key: [str(n + self._by) for n in own] for key, own in numbers.items()}
        names = {str(n): self._names[n - 1 + self._by] for n in numbers["channels"]}
        return self._paper.model_copy(
            update={
                "replication": None,
                "why": reading.why,
                "notes": [*reading.notes, *self._paper.notes],
                "settings": self._paper.settings | positions,
                "channel_names": names,
                "claims": [self.claim(claim) for claim in self._paper.claims],
            }
        )

    def claim(self, claim: Claim, always_marked: bool = False) -> Claim:
        """The claim with its channels shifted.

        Its text says which electrode each number then is.
        """
        true = {number: self._moved(name) for name, number in _NUMBERED.findall(claim.published)}
        mark = ", ".join(f"{number} as {name}" for number, name in true.items())
        statement = _NUMBERED.sub(lambda found: str(self._moved(found[1])), claim.statement)
        statement = statement or claim.claim
        mark = mark or ("shifted" if always_marked else "")
        return claim.model_copy(
            update={
                "claim": f"{claim.claim} [{mark}]" if mark else claim.claim,
                "statement": statement + (" [one lower]" if always_marked else ""),
                "published": _NUMBERED.sub(
                    lambda found: f"{true[found[2]]} (the paper's {found[2]})", claim.published
                ),
                "arguments": {key: self._moved(value) for key, value in claim.arguments.items()},
            }
        )

    def electrodes(self, used: Electrodes) -> Electrodes:
        return used.model_copy(
            update={
                "name": f"{used.name} shifted".strip(),
                "channels": [self._moved(name) for name in used.channels],
                "references": [self._moved(name) for name in used.references],
            }
        )

    def _moved(self, value: JsonValue) -> JsonValue:
        """An electrode's name, or a list of them. Anything else stays."""
        if isinstance(value, list):
            return [self._moved(item) for item in value]
        return self._names[self._names.index(value) + self._by] if value in self._names else value
