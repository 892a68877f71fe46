"""Try the recordings in `folder/in` before and after a remedy."""

import pytest

from eegfluct.errors import InputError
from helpers import computed, table

QUICK = {"cross_correlation": "false", "figures": "[]", "skip_bad_records": "false"}


def refusal(folder, settings):
    with pytest.raises(InputError) as raised:
        computed(folder, **QUICK | {"recordings": "in"} | settings)
    return str(raised.value)


def assert_result(folder, settings):
    computed(folder, **QUICK | {"recordings": "in"} | settings)
    assert "left out" not in set(table(folder, "custom", "records").status)
    assert table(folder, "custom", "exponents").alpha.median() == pytest.approx(0.5, abs=0.15)
