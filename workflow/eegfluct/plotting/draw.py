"""Draw one planned figure in our style, and save it."""

import os
import sys
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib as mpl
import mne.channels.montage  # noqa: F401 - so that a worker loads it once
import numpy as np
import scipy.interpolate  # noqa: F401 - so that a worker loads it once
from fontTools import subset
from matplotlib import font_manager, rcParams, style
from matplotlib.backends import backend_pdf  # noqa: F401 - so that a worker loads it once
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image, PngImagePlugin

from eegfluct.layout import figure_mark
from eegfluct.plotting.builder import WIDTH, Drawing, FigureBuilder, NothingToDraw
from eegfluct.plotting.kinds import Drawer, FigureKind
from eegfluct.values import Tables

DPI = 300
_ABOVE_SECONDS = 17  # points from the axes to a title that has the seconds under it
_TICK_SIZE = 7
_USERS_TEXT = ("subject", "record", "condition", "channel", "event_type")
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Arial Unicode MS", "Microsoft YaHei")

WHOLE = "DejaVu Sans"
CUT = "DejaVu Sans for eegfluct"
_LETTERS = [*range(0x20, 0x100), *range(0x391, 0x3CA), *range(0x2010, 0x2027), *map(ord, "−≤≥√")]
_FAMILY_NAMES = (1, 16)  # of the font's name table


def write_figure(drawer: Drawer, drawing: Drawing, tables: Tables, outputs: Sequence[Path]) -> None:
    save(draw(drawer, drawing, tables), outputs)


def draw(drawer: Drawer, drawing: Drawing, tables: Tables) -> FigureBuilder:
    named = (table[c] for table in tables.values() for c in _USERS_TEXT if c in table)
    _use_style(drawing.title + "".join(text for column in named for text in column.unique()))
    builder = FigureBuilder(_blank(), drawing, tables)
    try:
        drawer(builder)
    except NothingToDraw as reason:
        builder = FigureBuilder(_blank(), drawing, tables)
        builder.absence = f"Not drawn. {reason}"
        text = textwrap.fill(builder.absence, 110, max_lines=6)
        builder.figure.text(0.5, 0.4, text, ha="center", va="center")
    builder.finish()
    return builder


def draw_for_display(kind: FigureKind, drawing: Drawing, tables: Tables) -> Figure:
    """Draw and lay out a figure in our style, and leave the caller's style as it was."""
    # Text that is fitted to a screen's pixels is narrower, and would be cut off in print.
    with style.context(["default", {"text.hinting": "no_hinting"}]):
        builder = draw(kind.draw, drawing, tables)
        _keep_tick_sizes(builder.figure)
        _lay_out(builder.figure)
    vars(builder.figure)["caption"] = f"{kind.caption} {builder.caution}".strip()
    return builder.figure


def _keep_tick_sizes(figure: Figure) -> None:
    """Or the caller's font size would choose other ticks, which the layout has no room for."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_tick_params(labelsize=axis.get_tick_params().get("labelsize", _TICK_SIZE))


def save(builder: FigureBuilder, paths: Sequence[Path]) -> None:
    """Write the PNG, PDF and preview without dates, so that equal figures are equal files."""
    png, pdf, preview = paths
    figure = builder.figure
    caution = builder.caution
    about = {"Title": figure.get_suptitle(), "Warning": caution, "Comment": builder.absence}
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", message="Glyph")
        # Laid out once here; otherwise each format would lay out and draw twice.
        figure.set_dpi(DPI)
        _lay_out(figure)
        image = _pixels(figure)
        _save_png(image, png, about, DPI)
        _save_png(_preview(image), preview, about, DPI // 2)
        marks = {"Title": about["Title"], "Subject": caution, "Keywords": figure_mark(pdf.stem)}
        figure.savefig(pdf, metadata=marks | {"CreationDate": None})
    no_font = "No installed font has some characters of its labels. Install Noto Sans CJK."
    messages = (str(warning.message) for warning in caught)
    for message in {no_font if text.startswith("Glyph") else text for text in messages}:
        print(f"Warning: {png}: {message}", file=sys.stderr)


def _pixels(figure: Figure) -> Image.Image:
    """Without the alpha channel of `savefig`, which doubles the time to compress."""
    canvas: Any = figure.canvas
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _preview(image: Image.Image) -> Image.Image:
    """Half as wide, and in 256 colours. Averaging them would leave the paper a little grey."""
    small = image.reduce(2).quantize(method=Image.Quantize.FASTOCTREE)
    small.putpalette([255 if value > 251 else value for value in small.getpalette() or []])
    return small


def _save_png(image: Image.Image, path: Path, about: Mapping[str, str], dpi: int) -> None:
    texts = PngImagePlugin.PngInfo()
    for key, text in {**about, "Keywords": figure_mark(path.stem)}.items():
        if text:
            texts.add_text(key, text)
    image.save(path, dpi=(dpi, dpi), pnginfo=texts, compress_level=3 if dpi == DPI else 6)


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has been used."""
        image = BytesIO()
        self.savefig(image, format="png", dpi=120)
        return image.getvalue()


def _lay_out(figure: Figure) -> None:
    for axes in figure.axes:
        if axes.xaxis.get_tick_params("minor").get("labeltop"):
            axes.set_title(axes.get_title(), pad=_ABOVE_SECONDS)
    if figure.axes:
        ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)


def _blank() -> Figure:
    figure = _Figure(figsize=(WIDTH, 1.6), layout="constrained")
    FigureCanvasAgg(figure)  # keeps one renderer for measuring text
    return figure


def _use_style(text: str) -> None:
    """Set our style.

    Fallback fonts slow drawing down, so they load only if the users' `text` needs them.
    """
    installed = font_manager.get_font_names() if max(text) >= "\u0500" else []
    rcParams.update(
        {
            "font.family": [*quick_fonts(), *(f for f in _FALLBACK_FONTS if f in installed)],
            "font.size": 7.5,
            "axes.titlesize": 8,
            "axes.titley": 1,  # Finding a free place would measure every tick label again.
            "figure.titlesize": 9,
            "axes.linewidth": 0.6,
            "axes.formatter.useoffset": False,
            "xtick.labelsize": _TICK_SIZE,
            "ytick.labelsize": _TICK_SIZE,
            "xtick.major.size": 2.5,
            "ytick.major.size": 2.5,
            "lines.linewidth": 0.9,
            "lines.markersize": 2.6,
            "lines.markeredgewidth": 0,
            "legend.frameon": False,
            "savefig.dpi": DPI,
            "pdf.fonttype": 42,
            "text.parse_math": False,  # so that a label such as $x^$ stays text
        }
    )


@cache
def quick_fonts() -> list[str]:
    """The families to try in turn: DejaVu Sans cut down to the usual letters, and then all of it.

    To embed the whole font in a PDF takes matplotlib a quarter of a figure's time. The cut one is
    kept beside matplotlib's own list of fonts.
    """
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
