"""report.html: one page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import pandas as pd
from PIL import Image

from eegfluct.errors import listing
from eegfluct.layout import EARLIER_REPORT, PREVIEW, TEMPLATES
from eegfluct.remarks import cause
from eegfluct.report.effect_tables import contrast_sections
from eegfluct.report.explorer import explorer_data
from eegfluct.report.methods import methods_paragraph
from eegfluct.report.templates import embedded, render
from eegfluct.store.tables import as_dictionaries
from eegfluct.values import Tables
from eegfluct.versions import versions

LARGEST_PAGE = 9_500_000  # bytes; mail refuses ten million
# What a page may hold of each, unless that makes it too large.
MOST_CELLS = 200_000  # of the explorer
MOST_PICTURES = 60
MOST_ROWS = 4000  # of records, and of effects
LEADING_KINDS = ("effect", "frontal_excess", "robust_claims", "claims_by_subject")


def write_report(about: dict[str, Any], tables: Tables, outputs: Sequence[Path]) -> None:
    (path,) = outputs
    values = about | _values(about, tables, path.parent)
    for share in (0.75**turn for turn in range(20)):
        page = render("report.html.j2", values | _limited(values, tables, share)).encode()
        if len(page) <= LARGEST_PAGE:
            break
    draft = path.parent / "logs" / "report.part"  # Half a page would pass for a whole one.
    draft.write_bytes(page)
    draft.replace(path)
    (path.parent / EARLIER_REPORT).unlink(missing_ok=True)


def _values(about: dict[str, Any], tables: Tables, folder: Path) -> dict[str, Any]:
    records = tables["records"]
    script = (TEMPLATES / "explorer.js").read_text(encoding="utf-8")
    warnings = as_dictionaries(tables["warnings"].sort_values("finding", kind="stable"))
    methods, works = methods_paragraph(
        about["preparation"], about["analyses"], about["settings"], tables
    )
    figures = [figure | _picture(folder, figure["name"]) for figure in about["figures"]]
    return {
        "simulated": (records.data == "simulated").any(),
        "findings": as_dictionaries(tables["findings"]),
        "warnings": [row | {"number": number} for number, row in enumerate(warnings, 1)],
        "numbers": {cause(str(row["warning"])): n for n, row in enumerate(warnings, 1)},
        "claims": as_dictionaries(tables["claims"]),
        "records": as_dictionaries(records.sort_values("status", kind="stable")),
        "exponents": as_dictionaries(tables.get("published_exponents")),
        "means": as_dictionaries(tables.get("published_means")),
        "contrasts": list(contrast_sections(tables)),
        "figures": figures,
        "lead": _lead(figures),
        "caveats": [*_mixed_rates(records, about["pooled_by"]), *about["notes"]],
        "methods": methods,
        "works": works,
        "versions": versions(),
        "script": script,
        # The browser then runs this script and no other.
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }


def _limited(values: dict[str, Any], tables: Tables, share: float) -> dict[str, object]:
    """The parts that grow with a study. The page says where the rest is."""
    sizes = accumulate(len(contrast["effects"]) for contrast in values["contrasts"])
    has_explorer = "cohort_groups" in tables
    return {
        "explorer": explorer_data(tables, int(share * MOST_CELLS)) if has_explorer else None,
        "most_pictures": int(share * MOST_PICTURES),
        "most_records": int(share * MOST_ROWS),
        "most_contrasts": max(1, sum(size <= share * MOST_ROWS for size in sizes)),
    }


def _picture(folder: Path, name: str) -> dict[str, str]:
    """Its image, and what the figure's own job found to say of it."""
    preview = folder / PREVIEW.format(name)
    with Image.open(preview) as image:
        said = {"caution": image.info.get("Warning", ""), "absent": image.info.get("Comment", "")}
    return said | {"image": embedded(preview)}


def _lead(figures: list[dict[str, Any]]) -> dict[str, Any] | None:
    """The figure of the first finding: an effect, a cohort's claims, or a paper's first."""
    drawn = [figure for figure in figures if not figure["absent"]]
    leading = [figure for kind in LEADING_KINDS for figure in drawn if figure["kind"] == kind]
    return next(iter(leading + drawn), None)


def _mixed_rates(records: pd.DataFrame, pooled_by: str | None) -> Iterator[str]:
    counts = records.rate[records.status != "left out"].value_counts()
    if pooled_by and len(counts) > 1:
        rates = listing(f"{n} at {rate:g} Hz" for rate, n in counts.items())
        yield f"The records differ in rate ({rates}). " + (
            "They are pooled by n, so the same n stands for different durations."
            if pooled_by == "n"
            else "They are compared in seconds, on the scales of the commonest rate, and F is "
            "converted to that rate. α is pooled across rates only for ranges given in seconds."
        )
