"""Events tables as people really save them."""

import pytest

from eegfluct.errors import InputError
from eegfluct.records.events import read_events_table
from helpers import saved


@pytest.mark.parametrize(
    "content",
    [
        "onset\tduration\ttrial_type\n1.5\t2.25\t01\n1250\tn/a\tnap\n",
        "Events\nOnset;Duration;Type\n1250;;nap\n1,500;2,25;01\n".encode("utf-16"),
        'onset,duration,Trial Type\n"1,5","2,250",01\n125e1,0,nap\n',
    ],
)
def test_events_tables_read_alike(tmp_path, content):
    events, _ = read_events_table(saved(tmp_path / "events.tsv", content))
    assert events == [(1.5, 2.25, "01"), (1250, 0, "nap")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,250\t1\ta", "ambiguous"),
        ("1.250\t0,5\ta", "ambiguous"),
        ("00:10\t1\ta", "not a plain number"),
        ("1\t-1\ta", "negative"),
        ("\t1\ta", "no onset"),
    ],
)
def test_doubtful_events_are_refused(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"events\.tsv, line 2: .*{cause}"):
        read_events_table(saved(tmp_path / "events.tsv", f"onset\tduration\ttype\n{row}\n"))
