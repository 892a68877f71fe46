"""Draw one planned figure and save it."""

import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.layout_engine import ConstrainedLayoutEngine

from eegfluct.figures.cohort import cohort_curves, contrast, rho_matrices, scalp_maps
from eegfluct.figures.cross_correlation import (
    cross_correlation,
    dmc_difference,
    dmc_global,
    dmc_mse,
    dmc_pattern,
    dmc_subject,
)
from eegfluct.figures.fluctuation import (
    crossovers,
    curves,
    delta_by_subject,
    delta_log_f,
    delta_mean,
    fluctuation_by_subject,
    published_exponents,
    signals,
    steps,
)
from eegfluct.figures.sheet import NothingToDraw, Sheet
from eegfluct.figures.style import use_style
from eegfluct.figures.synchrony import tau_distribution, tau_first_last, tau_network, tau_time
from eegfluct.layout import figure_mark

DRAWERS: dict[str, Callable[[Sheet], None]] = {"run_pairs": curves} | {
    drawer.__name__: drawer
    for drawer in (
        *(
            steps,
            signals,
            curves,
            delta_log_f,
            fluctuation_by_subject,
            delta_by_subject,
            delta_mean,
        ),
        *(published_exponents, crossovers, cross_correlation),
        *(dmc_subject, dmc_global, dmc_mse, dmc_difference, dmc_pattern),
        *(cohort_curves, scalp_maps, rho_matrices, contrast),
        *(tau_time, tau_distribution, tau_first_last, tau_network),
    )
}
_USERS_TEXT = ("subject", "record", "condition", "channel", "event_type")


def draw(
    kind: str,
    title: str,
    options: Mapping[str, Any],
    paper_names: Mapping[str, str],
    tables: Mapping[str, pd.DataFrame],
) -> Sheet:
    named = (table[c] for table in tables.values() for c in _USERS_TEXT if c in table)
    use_style(title + "".join(text for column in named for text in column.unique()))
    sheet = Sheet(tables, options, paper_names)
    try:
        DRAWERS[kind](sheet)
    except NothingToDraw as reason:
        sheet = Sheet(tables, options, paper_names)
        text = textwrap.fill(f"Not drawn. {reason}", 110, max_lines=6)
        sheet.figure.text(0.5, 0.4, text, ha="center", va="center")
    sheet.finish(title)
    return sheet


def save(sheet: Sheet, paths: Iterable[str]) -> None:
    """Without dates, so that equal figures are equal files."""
    about = {"Title": sheet.figure.get_suptitle()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", message="Glyph")
        # Laid out once here; otherwise each format would lay out and draw twice.
        ConstrainedLayoutEngine().execute(sheet.figure)
        sheet.figure.set_layout_engine(None)
        for path in paths:
            undated = {"CreationDate": None} if path.endswith(".pdf") else {}
            mark = {"Keywords": figure_mark(Path(path).stem)}
            sheet.figure.savefig(path, metadata=about | undated | mark)
    no_font = "No installed font has some characters of its labels. Install Noto Sans CJK."
    messages = (str(warning.message) for warning in caught)
    for message in {no_font if text.startswith("Glyph") else text for text in messages}:
        print(f"Warning: {path}: {message}", file=sys.stderr)
