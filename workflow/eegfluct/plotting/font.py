"""DejaVu Sans, cut down to the usual letters.

To embed the whole font in a PDF, matplotlib takes it apart, which is a quarter of a figure's time.
"""

import os
from functools import cache
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from matplotlib import font_manager

WHOLE = "DejaVu Sans"
CUT = "DejaVu Sans for eegfluct"
_LETTERS = [*range(0x20, 0x100), *range(0x391, 0x3CA), *range(0x2010, 0x2027), *map(ord, "−≤≥√")]
_FAMILY_NAMES = (1, 16)  # of the font's name table


@cache
def quick_fonts() -> list[str]:
    """The families to try in turn. The cut one is kept beside matplotlib's own list of fonts."""
    path = Path(mpl.get_cachedir(), f"eegfluct-latin-{mpl.__version__}.ttf")
    try:
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            _write_cut_font(draft)
            draft.replace(path)
        font_manager.fontManager.addfont(path)
    except (OSError, RuntimeError):
        return [WHOLE]
    return [CUT, WHOLE]


def _write_cut_font(path: Path) -> None:
    options = subset.Options(legacy_kern=True, name_IDs=["*"], glyph_names=True)
    options.drop_tables += ["FFTM", "MATH", "GDEF", "GPOS", "GSUB"]  # The table "kern" is enough.
    with subset.load_font(str(font_manager.findfont(WHOLE)), options) as font:
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=_LETTERS)
        cutter.subset(font)
        for record in font["name"].names:
            record.string = CUT if record.nameID in _FAMILY_NAMES else record.string
        font.save(path)
