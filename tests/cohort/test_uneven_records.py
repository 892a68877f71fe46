"""What the effects do and say where some records are short, noisy or lack a channel."""

import numpy as np
import pytest

from cohort.simulated import analysed, signals


def test_a_channel_that_one_side_lacks_is_left_out_of_both():
    """F3 has a far higher α, so its absence from one condition would pass for an effect."""
    rng = np.random.default_rng(3)
    recordings = {}
    for subject in range(6):
        whole = signals(rng, seconds=10)
        whole[0] = signals(rng, 1.5, seconds=10)[0]
        recordings[subject, "whole"] = whole
        recordings[subject, "dead"] = whole * [[0], [1], [1], [1], [1], [1]]
    found = analysed(recordings, cross_correlation=False, regions={"left": ["F3", "t3"]})
    rows = found["effects"].query("measure == 'alpha'")
    assert rows.region.tolist() == ["head", "left"]
    assert rows.difference.tolist() == pytest.approx([0, 0], abs=1e-12)
    counts = found["subject_means"].query("measure == 'alpha'").groupby("region").channels.agg(set)
    assert counts.to_dict() == {"head": {5}, "left": {1}}


@pytest.mark.parametrize("cleaned", [7, 8])
def test_a_measure_needs_half_of_the_subjects_and_lost_dimensions_are_named(cleaned):
    """Of 14 subjects, some had a component removed from one of their records."""
    rng = np.random.default_rng(4)
    recordings = {(s, c): signals(rng, seconds=10) for s in range(14) for c in ("rest", "task")}
    for subject in range(cleaned):
        whole = recordings[subject, "task"]
        component = np.linalg.qr(rng.normal(size=(6, 1)))[0]
        whole -= component @ component.T @ whole
    found = analysed(recordings, permutations=99)
    for name in ("effects", "contrasts"):
        dmc = found[name].query("measure == 'dmc'")
        assert set(dmc.subjects) == {14 - cleaned}
        assert dmc.p_corrected.notna().any() == (cleaned == 7)
        assert dmc.warning.str.contains("only 6 of the 14 subjects").all() == (cleaned == 8)
        assert found[name].warning.str.contains("differ in lost dimensions").all()
    row = found["confounds"].query("factor == 'lost dimensions'").squeeze()
    assert (row["first"], row.second) == (f"{cleaned / 14:.2g} a record", "0 a record")


def test_a_loose_electrode_that_hides_an_effect_is_named():
    """The task is louder in everybody. Its filter's warning stays in the rows of log F."""
    rng = np.random.default_rng(5)
    recordings = {(s, "rest"): signals(rng, seconds=10) for s in range(32)}
    for subject in range(32):
        gain = 10 ** rng.normal(0.03, 0.02)
        recordings[subject, "task"] = gain * recordings[subject, "rest"]
    recordings[7, "rest"][2] += rng.normal(0, 2000, 1000)
    settings = {"cross_correlation": False, "spectrum": False, "bandpass": "2-45"}
    loose = analysed(recordings, **settings)
    assert not (loose["contrasts"].query("measure == 'log_f'").p_corrected < 0.05).any()
    said = loose["warnings"].set_index("warning")["where"]
    far = said.filter(like="subject 7 lies far from the others")
    assert far.item().startswith("log F of task minus rest")
    assert loose["contrasts"].warning.str.contains("a filter shapes").any()
    assert not said.filter(like="a filter shapes").str.contains("log F").any()
    clean = analysed(recordings, bad_channels="drop", **settings)
    assert (clean["contrasts"].query("measure == 'log_f'").p_corrected < 0.05).all()
    assert not clean["warnings"].warning.str.contains("lies far").any()


def test_a_record_that_takes_another_reference_says_so_and_only_that_one_has_no_test():
    rng = np.random.default_rng(6)
    recordings = {(s, c): signals(rng, seconds=10) for s in range(7) for c in ("rest", "task")}
    recordings[3, "rest"][0] = recordings[3, "task"][0] = 0
    found = analysed(recordings, cross_correlation=False, permutations=99)
    own = found["record_warnings"].query(
        "warning.str.contains('reference is Fz, since it lacks F3')"
    )
    assert own.subject.tolist() == ["3", "3"]
    rows = found["effects"].query("measure == 'delta_log_f'").set_index("reference")
    assert rows.p_corrected["F3"].notna().all()
    lacking = "only 1 of the 7 subjects have this measure with the reference Fz."
    assert rows.note["Fz"].str.contains(lacking, regex=False).all()


def test_a_range_that_few_subjects_reach_is_named_and_not_its_whole_measure():
    rng = np.random.default_rng(7)
    recordings = {
        (s, c): signals(rng, seconds=60 if s < 2 else 5) for s in range(7) for c in ("rest", "task")
    }
    found = analysed(recordings, cross_correlation=False, matrix_seconds=[0.1, 8], permutations=99)
    near, far = found["effects"].query("measure == 'log_f'").itertuples()
    assert near.p_corrected > 0
    assert f"only 2 of the 7 subjects have this measure at {far.range}." in far.note


def less_mean(share):
    own = signals(np.random.default_rng(6), seconds=10)
    return own - share * own.mean(axis=0)


@pytest.mark.parametrize(
    ("shares", "settings", "named"),
    [
        ([0, 1, 0], {}, {"1": "an average, and that of other records is the recorded one"}),
        ([0, 1, 1], {}, {"0": "the recorded one, and that of other records is an average"}),
        ([0, 1, 0], {"average_reference": True}, {}),
        ([0, 0.6, 0], {}, {}),  # as in a part of an averaged cap
    ],
)
def test_a_record_with_another_reference_than_the_rest_is_named(shares, settings, named):
    recordings = {(str(s), "rest"): less_mean(share) for s, share in enumerate(shares)}
    found = analysed(recordings, cross_correlation=False, **settings)
    rows = found["record_warnings"].query("cause == 'records differ in their reference'")
    said = "its reference is {}, which changes every measure. Set average_reference=true"
    assert dict(zip(rows.subject, rows.warning, strict=True)) == {
        subject: said.format(how) for subject, how in named.items()
    }
    assert found["warnings"].warning.isin(rows.warning).sum() == len(named)
