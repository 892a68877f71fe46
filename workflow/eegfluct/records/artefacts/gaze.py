"""A glance to one side as an event begins, as at a cue that appears there."""

from math import ceil

import numpy as np

from eegfluct.kernels.arrays import Floats, stretches_of
from eegfluct.records.recording import Recording

# In seconds from the start of an event. The eyes take 0.2 s to follow a cue, and an amplifier's
# high-pass then lets the step fade, so a mean over the whole event shows nothing.
BEFORE = (0, 0.15)
AFTER = (0.25, 0.75)
FEWEST_EVENTS = 3


def gaze_step(temples: Floats, recording: Recording) -> float | None:
    """The step of the left temple against the right, in the median event. Leftwards is positive.

    `temples` has those two signals, or none. Each stretch is an event or an epoch.
    """
    has_events = recording.source.during or len(recording.whole.lengths) >= FEWEST_EVENTS
    if not (has_events and len(temples)):
        return None
    before, after = (slice(*(ceil(s * recording.rate) for s in span)) for span in (BEFORE, AFTER))
    parts = stretches_of(temples[0] - temples[1], recording.stretches.lengths)
    steps = [part[after].mean() - part[before].mean() for part in parts if len(part) >= after.stop]
    return float(np.median(steps)) if len(steps) >= FEWEST_EVENTS else None
