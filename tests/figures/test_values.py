"""Every kind of figure draws the values of its tables, under the right labels."""

import inspect
import re
from collections import UserDict
from contextlib import chdir
from functools import cache, partial
from itertools import product

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.text import Text

from eegfluct.plotting.draw import draw_for_display
from eegfluct.sources.catalogue import EEGMAT, EEGMMIDB
from eegfluct.sources.simulate import simulate, write_mirror
from eegfluct.store.tables import TableFiles
from eegfluct.study.figures import KINDS
from figures import of_cohorts, of_coupling, of_fluctuation
from figures.reading import panels
from helpers import computed, noise, plan, saved, write_edf

CHECKS = {
    name: check
    for module in (of_fluctuation, of_coupling, of_cohorts)
    for name, check in inspect.getmembers(module, inspect.isfunction)
    if check.__module__ == module.__name__ and name[0] != "_"
}
# The kinds that the study `own` cannot draw.
STUDIES = {
    "published_exponents": "arithmetic",
    **dict.fromkeys(["cohort_delta", "claims_by_subject", "channel_ranks"], "motor_all"),
    **dict.fromkeys(["frontal_excess", "eye_maps", "eye_dmc", "eye_cleaning"], "motor_eyes"),
    "quality": "faulty",
    **dict.fromkeys(["robustness", "robust_claims"], "varied"),
}
# Two labels that a figure could mix up. These kinds do not show F6 and C4.
SWAPS = {
    "crossovers": ("Oz", "C4"),
    **dict.fromkeys(["robustness", "robust_claims"], ("as set", "average")),
    "published_exponents": ("Cz", "C3"),
    "cohort_delta": ("Cz", "P3"),
    "eye_cleaning": ("Fp1", "Fp2"),
    "eye_dmc": ("F6", "P3"),
    "frontal_excess": ("ica", "mask"),
    "claims_by_subject": ("S001", "S003"),
    **dict.fromkeys(
        ["multifractal_spectrum", "reliability"], ("left/right real", "left/right imagined")
    ),
}
PLACES = ["n", "seconds", "q", "p_corrected", "tau_low", "tau_high", "records", "subjects"]


def own(folder):
    """Six people in two groups, who did two conditions twice each."""
    subjects = [f"S00{number}" for number in range(1, 7)]
    write_mirror(folder, EEGMMIDB, subjects, [3, 4, 7, 8], 22)
    rows = [
        f"{EEGMMIDB.folder}/{EEGMMIDB.file(s, run)},{s},{EEGMMIDB.conditions[run]},{'ab'[i % 2]}"
        for i, s in enumerate(subjects)
        for run in (3, 4, 7, 8)
    ]
    saved(folder / "sheet.csv", "\n".join(["file,subject,condition,group", *rows]))
    kinds = (f"{{kind: {kind}, limit: 1}}" for kind in KINDS if kind not in ("steps", *STUDIES))
    return "custom", {
        "recordings": "sheet.csv",
        "channels": "F6,F3,Fz,C3,C4,P3,Oz",
        "references": "F3,P3",
        "fit_ranges": "0.04-0.4,0.4-4",
        "permutations": 99,
        "synchrony": "true",
        "bands": "4-8,9-12",
        "pairs": "[[C3, C4]]",
        "band_dfa": "true",
        "dfa_bands": "13-30,30-45",
        "multifractal": "true",
        "multifractal_q": "-2,0,2",
        "figures": f"[{{kind: steps, channels: [F3, F6]}}, {', '.join(kinds)}]",
    }


def arithmetic(folder):
    write_mirror(folder, EEGMAT, ["Subject00", "Subject01"], [1, 2], 12)
    return "arithmetic", {"mirror": ".", "subjects": "0,1"}


def motor_all(folder):
    write_mirror(folder, EEGMMIDB, ["S001", "S002", "S003"], [3, 4], 8)
    return "motor_all", {"mirror": ".", "subjects": "1-3", "runs": "3,4", "cohort": "false"}


def varied(folder):
    """F3 and F6 fluctuate most by a signal that they share with nearly all the other channels."""
    labels = "Cz Fp1 Fp2 F3 F6 T9 T10 P3 P6 O1 O2 Iz".split()
    shared = np.array([0, 2, 2, 3, 3, 2, 2, 2, 2, 2, 2, 2])[:, None]
    for subject, run in product(range(1, 7), (3, 4)):
        own, common = np.split(noise(13, 1600, seed=10 * subject + run), [12])
        path = folder / EEGMMIDB.folder / EEGMMIDB.file(f"S00{subject}", run)
        write_edf(path, run * (own + shared * common) // 4, rate=160, labels=labels)
    config = {"mirror": ".", "subjects": "1-6", "runs": "3,4", "channels": ",".join(labels)}
    config |= {"cross_correlation": "false", "spectrum": "false", "fit_ranges": "0.1-1"}
    variants = "{average: {average_reference: true}, longer: {fit_ranges: 0.2-2}}"
    return "motor_all", config | {"robustness": variants}


def motor_eyes(folder):
    write_mirror(folder, EEGMMIDB, ["S001", "S002"], [3], 30, blinks=True)
    return "motor_eyes", {"mirror": ".", "subjects": "1,2", "runs": 3, "max_scale": 300}


def faulty(folder):
    """One record with a bridge, and one with a flat channel."""
    labels = ["Fp1", "Fp2", "F3", "F6", "C3", "C4", "P3", "P6"]
    rows = [EEGMMIDB.channels.index(name) for name in labels]
    for run in (3, 4):
        brain, eyes, *_ = simulate(EEGMMIDB, "S001", run, 30, blinks=True)
        digital = np.round(brain + eyes)[rows]
        digital[5] = digital[7] if run == 3 else 0
        ranges = {"physical_min": [-1000] * 8, "physical_max": [1000] * 8}
        ranges |= {"digital_min": [-1000] * 8, "digital_max": [1000] * 8}

        write_edf(folder / f"in/{run}.edf", digital, rate=160, labels=labels, **ranges)
    return "custom", {"recordings": "in"}


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """A function that gives the first figure of a kind, and its study's tables."""

    @cache
    def study(name):
        folder = tmp_path_factory.mktemp(name)
        name, config = globals()[name](folder)
        computed(folder, name, **config)
        with chdir(folder):
            planned = plan(name, **config)
        return planned, TableFiles((folder / planned.folder / "tables").iterdir())

    @cache
    def first(kind):
        planned, tables = study(STUDIES.get(kind, "own"))
        drawing = next(f for f in planned.figures.values() if f.kind == kind)
        return draw_for_display(KINDS[kind], drawing, tables), tables

    return first


def negated(rows):
    values = rows.select_dtypes("number").columns.difference(PLACES)
    return rows.assign(**{name: -rows[name] for name in values})


def swapped(one, other, rows):
    return rows.assign(**rows.select_dtypes(exclude="number").replace({one: other, other: one}))


class Spoilt(UserDict):
    """The tables, each spoilt when a check asks for it."""

    def __init__(self, tables, spoil):
        super().__init__(tables)
        self.spoil = spoil

    def __getitem__(self, name):
        return self.spoil(self.data[name])


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_shows_its_tables_and_would_fail_with_a_wrong_sign_or_label(drawn, kind):
    figure, tables = drawn(kind)
    CHECKS[kind](figure, tables)

    one, other = SWAPS.get(kind, ("F6", "C4"))
    for spoil in (negated, partial(swapped, one, other)):
        with pytest.raises((AssertionError, ValueError)):  # The latter if no panel has the label.
            CHECKS[kind](figure, Spoilt(tables, spoil))


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_is_fit_to_print(drawn, kind):
    figure, _ = drawn(kind)
    assert figure.get_figheight() <= 9.4
    assert "warning" not in figure.get_suptitle().lower()
    assert not re.search(r"_|S\d{3}R\d", figure.get_suptitle())
    texts = [text.get_text() for text in figure.findobj(Text)]
    has_positions = any(re.search(r"\b[A-Z][a-zA-Z]?[z\d] \(\d+\)", text) for text in texts)
    assert has_positions == (STUDIES.get(kind) == "arithmetic")
    curves = [h for box in figure.legends for h in box.legend_handles if isinstance(h, Line2D)]
    colours = [to_hex(line.get_color()) for line in curves]
    coloured = [colour for colour in colours if len({colour[1:3], colour[3:5], colour[5:]}) > 1]
    assert len(set(coloured)) == len(coloured)


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_keeps_its_ticks_and_its_labels_fit_whatever_the_callers_style(drawn, kind):
    figure, _ = drawn(kind)
    places = []
    for size in (5, 14):
        with rc_context({"font.size": size}):
            places.append([[*axes.get_xticks(), *axes.get_yticks()] for axes in figure.axes])
    assert places[0] == places[1]
    assert all(figure.bbox_inches.contains(*point) for point in figure.get_tightbbox().corners())


@pytest.mark.parametrize("kind", ["run_pairs", "fluctuation_by_subject", "delta_by_subject"])
def test_panels_that_are_compared_share_their_axes(drawn, kind):
    limits = {}
    for axes in panels(drawn(kind)[0]):
        limits.setdefault(axes.get_ylabel()[:6], []).append(axes.get_xlim() + axes.get_ylim())
    assert all(len(own) > 1 == len(set(own)) for own in limits.values())
