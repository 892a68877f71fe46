"""The words of verdicts."""

from collections import Counter
from collections.abc import Iterable

REPRODUCED = "reproduced"
PARTLY = "partly"
UNDECIDED = "undecided"
NOT_REPRODUCED = "not reproduced"
AS_PLANTED, NOT_AS_PLANTED = "as planted", "not as planted"  # of the demos, which have no paper
NOT_CHECKED = "not checked"
_ORDER = (REPRODUCED, PARTLY, UNDECIDED, NOT_REPRODUCED, AS_PLANTED, NOT_AS_PLANTED, NOT_CHECKED)


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    """How many there are of each, from the best to the worst."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in (*_ORDER, *counts) if counts[verdict]}
