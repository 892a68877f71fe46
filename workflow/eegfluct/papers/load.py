"""Read a file of resources/papers, with the claims that it takes from other files."""

import tomllib

from eegfluct.errors import InputError, did_you_mean
from eegfluct.layout import ROOT
from eegfluct.papers.paper import Claim, CohortOfClaims, Electrodes, Paper
from eegfluct.papers.shifted import Shift

_FOLDER = ROOT / "resources" / "papers"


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
        return Shift(load_paper(paper.shifts)).paper(paper.notes)
    if paper.cohort:
        paper = _with_borrowed_claims(paper, paper.cohort)
    return paper if simulated else paper.model_copy(update={"planted": None})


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
    text = f"{claim.claim} [{used.wording}]" if used.wording else claim.claim
    return claim.model_copy(update={"claim": text, "electrodes": used.name})
