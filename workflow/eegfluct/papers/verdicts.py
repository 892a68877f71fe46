"""The words of verdicts."""

from collections import Counter
from collections.abc import Iterable

REPRODUCED = "reproduced"
PARTLY = "partly"
UNDECIDED = "undecided"
NOT_REPRODUCED = "not reproduced"
NOT_CHECKED = "not checked"
# The demos have no paper, so their verdicts have words of their own.
AS_PLANTED = "as planted"
NOT_AS_PLANTED = "not as planted"
_ORDER = (REPRODUCED, PARTLY, UNDECIDED, NOT_REPRODUCED, AS_PLANTED, NOT_AS_PLANTED, NOT_CHECKED)


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    """How many there are of each, from the best to the worst."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in (*_ORDER, *counts) if counts[verdict]}
