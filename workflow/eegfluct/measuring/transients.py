"""The warning for values that transients have moved."""

from collections.abc import Sequence

import numpy as np

from eegfluct.measures.arrays import Floats
from eegfluct.warning_cells import with_reason

MOVED = 0.1  # about the scatter of these exponents between two minutes of one person


def with_transient_warning(
    warnings: Sequence[str], label: str, values: Floats, calm: Floats
) -> list[str]:
    """One for each channel. `calm` holds its values without the transients."""
    text = f"transients move {label} by over {MOVED:g}, which transients=mask prevents"
    return with_reason(warnings, text, np.abs(values - calm) > MOVED)
