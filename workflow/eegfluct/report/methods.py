"""A methods paragraph for a user to adapt. It is read from the tables, so it says what was done."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from eegfluct import __version__
from eegfluct.analyses.declaration import Analysis
from eegfluct.errors import listing, plural
from eegfluct.kernels.statistics.pairs import FEWEST_TO_BOOTSTRAP
from eegfluct.values import Rows, Tables

_WORKS = {
    "Ablin et al. 2018": "Faster independent component analysis by preconditioning with Hessian "
    "approximations. IEEE Transactions on Signal Processing 66:4040-4049",
    "Bell & McCaffrey 2002": "Bias reduction in standard errors for linear regression with "
    "multi-stage samples. Survey Methodology 28:169-181",
    "Nichols & Holmes 2002": "Nonparametric permutation tests for functional neuroimaging: a "
    "primer with examples. Human Brain Mapping 15:1-25",
    "Perrin et al. 1989": "Spherical splines for scalp potential and current density mapping. "
    "Electroencephalography and Clinical Neurophysiology 72:184-187",
    "Shrout & Fleiss 1979": "Intraclass correlations: uses in assessing rater reliability. "
    "Psychological Bulletin 86:420-428",
    "Winkler et al. 2014": "Permutation inference for the general linear model. NeuroImage "
    "92:381-397",
    "Mölder et al. 2021": "Sustainable data analysis with Snakemake. F1000Research 10:33",
}
MOST_CHANNELS_NAMED = 21


def methods_paragraph(
    preparation: Sequence[str],
    analyses: Sequence[Analysis],
    settings: Mapping[str, Any],
    tables: Tables,
) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    sentences = [_data(tables), *preparation, *(own.described(tables) for own in analyses)]
    if "effects" in tables:
        sentences += _tests(tables["effects"].dropna(subset="p_corrected"), settings)
    if len(tables.get("reliability", [])):
        sentences.append("Repeats of a condition were compared by ICC(2,1) (Shrout & Fleiss 1979).")
    sentences.append(
        f"All was computed with eegfluct {__version__} in Snakemake (Mölder et al. 2021)."
    )
    text = " ".join(filter(None, sentences))
    works = _WORKS | {key: work for analysis in analyses for key, work in analysis.works.items()}
    return text, [f"{key}. {work}." for key, work in sorted(works.items()) if key in text]


def _data(tables: Tables) -> str:
    used = tables["records"].query("status != 'left out'")
    what = "simulated record" if (used.data == "simulated").any() else "record"
    rates = " or ".join(f"{rate:g}" for rate in sorted(used.rate.unique()))
    names = tables["channels"].channel.unique()
    counts = tables["channels"].groupby("record").size()
    channels = plural(counts.max(), "channel")
    channels = channels if counts.min() == counts.max() else f"{counts.min()} to {channels}"
    channels += f" ({', '.join(names)})" if len(names) <= MOST_CHANNELS_NAMED else ""
    return (
        f"We analysed {channels} in {plural(len(used), what)} of "
        f"{plural(used.subject.nunique(), 'subject')}, sampled at {rates} Hz."
    )


def _tests(tested: Rows, settings: Mapping[str, Any]) -> Iterator[str]:
    if tested.empty:
        return
    adjusted = f", adjusted for {listing(settings['covariates'])}" if settings["covariates"] else ""
    yield "Values were first averaged within each subject and condition."
    if len(pairs := tested.subjects[tested.design == "paired"]):
        how = "by sign flips" if pairs.max() < FEWEST_TO_BOOTSTRAP else "by a bootstrap of t"
        if pairs.min() < FEWEST_TO_BOOTSTRAP <= pairs.max():
            how += f", or by sign flips where under {FEWEST_TO_BOOTSTRAP} subjects had the measure"
        yield f"Conditions were compared within subjects {how}."
    both = "the larger p of a Freedman-Lane permutation (Winkler et al. 2014) and a wild bootstrap"
    if (tested.design == "groups").any():
        yield f"Groups were compared by Welch's t{adjusted}, with {both}."
    if (tested.design == "score").any():
        scores = listing(settings["scores"])
        yield f"Values were regressed on {scores}{adjusted}, with HC2 errors and {both}."
    yield (
        f"Each test used up to {settings['permutations']} draws, which also gave its 95 % "
        "interval. Each subject's mean over all channels was tested first."
    )
    if tested.region.nunique() > 1:
        yield "Means over regions were corrected for each other."
    yield (
        "Single channels were corrected over one measure's channels and scales by the largest |t| "
        "(Nichols & Holmes 2002)."
    )
    if tested.adjusted.notna().any():
        yield (
            "Effects on DFA exponents were also adjusted for log relative alpha power, by least "
            "squares with HC3 errors and adjusted degrees of freedom (Bell & McCaffrey 2002)."
        )
