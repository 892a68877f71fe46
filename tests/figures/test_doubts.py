"""How a contrast's figures show what is untested, missing or warned of."""

import numpy as np
import pytest

from eegfluct import analyse
from figures.reading import colour_bars, legend, panel, panels, ticks


def rest_and_task(people, collinear=0):
    """(people, conditions, channels, samples). The first few people lack DMCx² and partial ρ."""
    signals = 20 * np.random.default_rng(0).normal(size=(people, 2, 4, 1600))
    signals[:collinear, :, 3] = -signals[:collinear, :, :3].sum(axis=2)
    return signals


def results_of(signals, labels=("F3", "F4", "P3", "P4"), **options):
    recordings = {
        (f"s{person}", name): signals[person, side]
        for person in range(len(signals))
        for side, name in enumerate(["rest", "task"])
    }
    options |= {"labels": list(labels), "rate": 160, "fit_ranges": "0.04-0.4"}
    with pytest.warns(UserWarning, match="collinear|an average|not tested|P4"):
        return analyse(recordings, references="F3", **options)


def contrast_of(signals):
    results = results_of(signals)
    return results.plot("contrast"), results["contrasts"]


def open_rows(axes):
    """The rows of a panel through which its hatching shows."""
    is_open = np.array(axes.collections[0].get_array())[..., 3] == 0
    return np.flatnonzero(is_open.all(axis=1)).tolist()


@pytest.fixture(scope="module")
def half_lack_p4():
    """The four who have P4 are too few for a test, and it has the largest effects."""
    signals = 20 * np.random.default_rng(0).normal(size=(8, 2, 5, 1600))
    signals[:4, :, 4] = 0
    signals[4:, 1, 4] += np.roll(signals[4:, 1, 4], 1, axis=1)
    labels = ["F3", "F4", "Cz", "P3", "P4"]
    return results_of(signals, labels, cross_correlation=False, spectrum=False)


def test_a_measure_of_too_few_people_is_named_and_does_not_outshine_the_tested_ones():
    figure, rows = contrast_of(rest_and_task(10, collinear=8))
    largest = rows.effect_size.abs().groupby(rows.measure).max()
    limit = largest[["log_f", "delta_log_f", "rho", "alpha"]].max()
    assert limit < 3 < largest["dmc"]

    titles = [axes.get_title() for axes in panels(figure)]
    assert titles == ["log F", "Δlog F from F3", "ρDCCA with F3", "α"]
    assert "10 subjects; not tested, and so not shown: partial ρ, DMCx²" in figure.get_suptitle()
    assert colour_bars(figure)[0].norm.vmax == pytest.approx(limit)


def test_an_untested_channel_is_hatched_and_does_not_set_the_colours(half_lack_p4):
    figure, rows = half_lack_p4.plot("contrast"), half_lack_p4["contrasts"]
    largest = rows.effect_size.abs().groupby(rows.channel == "P4").max()
    assert largest[False] < 3 < largest[True]
    assert colour_bars(figure)[0].norm.vmax == pytest.approx(largest[False])
    for axes in (panel(figure, "log F"), panel(figure, "α")):
        assert open_rows(axes) == [ticks(axes, "y")["P4"]]


def test_an_untested_electrode_is_named_and_left_off_the_scalp(half_lack_p4):
    figure, rows = (
        half_lack_p4.plot("effect"),
        half_lack_p4["contrasts"].query("measure == 'alpha'"),
    )
    largest = rows.difference.abs().groupby(rows.channel == "P4").max()
    assert largest[False] < largest[True]
    assert colour_bars(figure)[0].norm.vmax == pytest.approx(largest[False])
    assert "too few subjects, and so not on the scalp: P4" in figure.get_suptitle()


def test_a_cell_without_a_value_is_hatched_since_grey_means_a_warning():
    figure, _ = contrast_of(rest_and_task(7, collinear=1))
    axes = panel(figure, "ρDCCA with F3")
    assert open_rows(axes) == [ticks(axes, "y")["F3"]]
    key = legend(figure)["no value, or too few subjects"]
    assert axes.patch.get_hatch() == key.get_hatch() is not None


def test_a_study_too_small_for_any_test_still_shows_every_measure():
    figure, _ = contrast_of(rest_and_task(4, collinear=1))
    assert "4 subjects, no test" in figure.get_suptitle()
    assert "DMCx²\n3 subjects" in [axes.get_title() for axes in panels(figure)]


def test_a_warning_greys_its_values_and_stands_in_the_caption():
    rng = np.random.default_rng(0)
    time = np.arange(3200) / 160
    recordings = {
        (subject, name): 20 * rng.normal(size=(4, 3200)) + hum * np.sin(120 * np.pi * time)
        for subject in "abcdef"
        for name, hum in (("plain", 0), ("humming", 50))
    }
    options = {"labels": ["F3", "F4", "P3", "P4"], "rate": 160, "cross_correlation": False}
    with pytest.warns(UserWarning, match="line noise|hum moves α"):
        results = analyse(recordings, fit_ranges="0.04-0.4,1-4", **options)
    figure = results.plot("effect")
    greyed = [bool(axes.patches) for axes in panels(figure)[1::3]]
    assert greyed[:2] == [True, False]
    assert "Warning: the sides differ in line noise" in figure.caption
    assert "line noise" not in figure.get_suptitle()
