"""A paper's exponents, and their means over subjects, beside the recomputed ones."""

from collections.abc import Iterator

import pandas as pd

from eegfluct.papers.paper import Paper
from eegfluct.sources.simulate import planted_alpha

_CELL = ["condition", "channel", "range"]
_COMPARED = ["paper_channel", "range", "alpha_published", "alpha", "distance"]


def published_tables(paper: Paper, exponents: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Rows for the exponents that both have. For simulated records, the planted exponents."""
    published = paper.exponents
    if published.planted:
        made = exponents[exponents.data == "simulated"]
        planted = list(map(planted_alpha, made.channel, made.condition))
        single = made.assign(paper_subject="", paper_channel="", alpha_published=planted)
        single = single.dropna(subset="alpha_published")
        means = single[[*_CELL, "paper_channel", "alpha_published"]].drop_duplicates()
    else:
        single = pd.DataFrame(
            {"subject": paper.subject_names[subject], "paper_subject": subject} | cell
            for subject, channel, values in published.rows
            for cell in _cells(paper, channel, values)
        ).merge(exponents, on=["subject", *_CELL])
        means = pd.DataFrame(cell for row in published.means for cell in _cells(paper, *row))
    ours = exponents.groupby(_CELL).agg(
        alpha=("alpha", "mean"), subjects=("subject", "nunique"), data=("data", "max")
    )
    single, means = (
        rows.assign(distance=rows.alpha - rows.alpha_published)
        for rows in (single, means.merge(ours.reset_index(), on=_CELL))
    )
    identity = ["subject", "record", "condition", "channel", "paper_subject"]
    return {
        "published_exponents": single[[*identity, *_COMPARED, "data"]],
        "published_means": means[["condition", "channel", *_COMPARED, "subjects", "data"]],
    }


def _cells(paper: Paper, channel: str, values: list[float]) -> Iterator[dict[str, object]]:
    for (condition, scales), value in zip(paper.exponents.columns, values, strict=True):
        yield {
            "condition": condition,
            "channel": paper.channel_names[channel],
            "paper_channel": channel,
            "range": scales,
            "alpha_published": value,
        }
