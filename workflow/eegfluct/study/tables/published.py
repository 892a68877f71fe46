"""published_exponents.csv: a paper's exponents beside the recomputed ones."""

import pandas as pd

from eegfluct.records.simulate import planted_alpha
from eegfluct.study.papers import Paper

_COLUMNS = ["subject", "record", "condition", "channel", "paper_subject", "paper_channel", "range"]
_COLUMNS += ["alpha_published", "alpha", "distance", "data"]


def published_exponents(paper: Paper, exponents: pd.DataFrame) -> pd.DataFrame:
    """Rows for the exponents that both have. For simulated records, the planted exponents."""
    table = paper["exponents"]
    if table.get("planted"):
        made = exponents[exponents.data == "simulated"]
        planted = list(map(planted_alpha, made.channel, made.condition))
        both = made.assign(paper_subject="", paper_channel="", alpha_published=planted)
        both = both.dropna(subset="alpha_published")
    else:
        published = pd.DataFrame(
            {
                "subject": paper["subject_names"][subject],
                "condition": condition,
                "channel": paper["channel_names"][channel],
                "paper_subject": subject,
                "paper_channel": channel,
                "range": scales,
                "alpha_published": value,
            }
            for subject, channel, *values in table["rows"]
            for (condition, scales), value in zip(table["columns"], values, strict=True)
        )
        both = published.merge(exponents, on=["subject", "condition", "channel", "range"])
    return both.assign(distance=both.alpha - both.alpha_published)[_COLUMNS]
