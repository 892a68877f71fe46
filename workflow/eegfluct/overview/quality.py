"""Judge one record's channels, and count its blinks."""

from math import isnan

from eegfluct.analyses.cleaning import QualityDetails
from eegfluct.analyses.subject import Arrays
from eegfluct.measures.arrays import true_runs
from eegfluct.measures.blinks import BAND, blink_mask
from eegfluct.measures.quality import judge_quality
from eegfluct.records.extract import Recording
from eegfluct.records.eye_sites import EyeSites
from eegfluct.store.arrays import Entry


def measure_quality(recording: Recording, entry: Entry) -> Arrays:
    lengths, rate = recording.stretches.lengths, recording.rate
    quality = judge_quality(recording.signals, lengths, rate)
    flags = dict(zip(recording.channels, quality.flags, strict=True))
    flags |= {
        name: "flat" if "flat" in fault else "missing values"
        for name, fault in recording.dead.items()
    }
    sites, blinks = EyeSites(recording, [name for name in flags if flags[name]]), None
    if sites.exist and rate > 2.5 * BAND[1]:
        blinks = (
            len(true_runs(blink_mask(sites.vertical(), lengths, rate))) * 60 * rate / lengths.sum()
        )
    hertz, decibels = (None if isnan(value) else value for value in quality[1:])
    asked = [name for name in flags if name not in recording.context]
    entry.details = QualityDetails(
        flags=flags, asked=asked, blinks_per_minute=blinks, line_hz=hertz, line_db=decibels
    ).plain()
    return ()
