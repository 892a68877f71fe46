"""Where the workflow's own files lie, and where it keeps records."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; in a clone they are two folders up.
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
TEMPLATES = ROOT / "workflow" / "report"

# Relative to the folder that the workflow runs in.
DOWNLOADS = Path("resources/physionet")
SIMULATIONS = Path("resources/simulated")

# Relative to a study's folder.
EARLIER_REPORT = Path("logs/outdated-report.html")


def figure_mark(name: str) -> str:
    """Written into each figure, to tell it from a user's own files."""
    return f"eegfluct figure {name};"
