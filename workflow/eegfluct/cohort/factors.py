"""The technical factors that a contrast is checked for, and the cells that each can move."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import floor, inf
from typing import NamedTuple

import pandas as pd

from eegfluct.errors import listing
from eegfluct.formats.labels import is_near_gaze, is_occipital
from eegfluct.store.arrays import AGAINST_BLINKS, Entry
from eegfluct.store.measures import Measure

FEW_BOXES = 30  # With fewer, log F and ρ are measurably too low.
HUM_SECONDS = 0.5  # Hum adds a constant to F², which the EEG has outgrown by this scale.
# A factor can give a measure a p somewhat under its own, so its level is twice that of an effect.
LEVEL = 0.1
# People differ by chance in about five factors, such as blinks. At this level, about one clean
# contrast between people in ten is warned.
PEOPLE_LEVEL = 0.02


class Reach(NamedTuple):
    """The cells that a factor can move."""

    text: str = "every measure"
    channels: Sequence[str] | None = None
    seconds: tuple[float, float] = (0, inf)
    only_fits: bool = False

    def covers(self, cells: pd.DataFrame, measure: Measure) -> pd.Series:
        moved = (cells.longest >= self.seconds[0]) & (cells.shortest <= self.seconds[1])
        if self.only_fits:
            moved &= measure.is_fitted
        if self.channels is not None and not measure.joins_all_channels:
            moved &= cells.channel.isin(self.channels) | cells.reference.isin(self.channels)
        return moved


class Factor(NamedTuple):
    name: str
    shown: Callable[[pd.Series], str]  # from its values on one side
    least: float = 0  # A smaller difference is too small to matter,
    least_share: float = 0  # and so is one under this share of the larger side.
    # From the contrast's records, and the factor's mean on the side that has less of it.
    reach: Callable[[Sequence[Entry], float], Reach] = lambda entries, lowest: Reach()
    unknown: str = ""  # why a record may have no value
    level: float = PEOPLE_LEVEL  # the p under which a gap between people is more than chance
    treated_by: str = ""  # the settings that can remove it
    remedy: str | Callable[[Sequence[Entry]], str] = ""  # one of those, as it is typed
    harmless: Callable[[Sequence[Entry]], str] = lambda entries: ""  # why a gap does not count


def factor_values(entries: Sequence[Entry], fit_ends: Mapping[str, float]) -> pd.DataFrame:
    """A row for each record, and a column for each factor. NaN is what cannot be measured."""
    rows = [
        {
            "amount of data": entry.samples_used / entry.rate,
            "fitted range": fit_ends.get(entry.record),
            "channel set": entry.traits.laplacian_over or len(entry.channels),
            "rate": entry.rate,
            "high-pass filter": entry.passband[0],
            "low-pass filter": entry.passband[1],
            "reference": entry.traits.averaged_over,
            "line noise": entry.traits.line_db,
            "blinks": entry.traits.blinks_per_minute,
            "gaze": entry.traits.gaze,
            "transients": 100 * entry.traits.transient_share,
            "bridges": len(entry.traits.bridged),
            "time removed": 100 * entry.traits.share_removed,
            "components removed": entry.traits.components_removed,
            "lost dimensions": entry.traits.lost_dimensions,
        }
        for entry in entries
    ]
    return pd.DataFrame(rows, dtype=float)


def _mean(unit: str) -> Callable[[pd.Series], str]:
    return lambda values: f"{_rounded(round(values.mean(), 2), 3)} {unit}".strip()


def _rounded(value: float, digits: int) -> str:
    """Format to so many significant digits, as 1230 and not as 1.23e+03."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:g}"


def _rates(rates: pd.Series) -> str:
    shares = rates.value_counts(normalize=True)
    return listing((f"{rate:g} Hz{_in_part(share)}" for rate, share in shares.items()), 3)


def _edge(hertz: pd.Series) -> str:
    found = hertz[hertz > 0]
    if found.empty:
        return "none found"
    return f"{_rounded(found.median(), 2)} Hz{_in_part(len(found) / len(hertz))}"


def _reference(channels: pd.Series) -> str:
    found = channels[channels > 0]
    if found.empty:
        return "recorded"
    return f"average of {found.mean():.3g} channels{_in_part(len(found) / len(channels))}"


def _in_part(share: float) -> str:
    return "" if share == 1 else f" in {100 * share:.0f} %"


def _long_scales(entries: Sequence[Entry], lowest: float) -> Reach:
    start = lowest / FEW_BOXES
    return Reach(f"scales from {start:.2g} s", seconds=(start, inf))


def _long_fits(entries: Sequence[Entry], lowest: float) -> Reach:
    return Reach(f"fits that reach {lowest:.2g} s", None, (0.8 * lowest, inf), True)


def _through_other_channels(entries: Sequence[Entry], lowest: float) -> Reach:
    if any(entry.traits.averaged_over for entry in entries):
        return Reach("every measure, through the average reference")
    if any(entry.traits.laplacian_over for entry in entries):
        return Reach("every measure, through the Laplacian")
    return Reach("measures of all channels together", channels=[])


def _short_scales(entries: Sequence[Entry], lowest: float) -> Reach:
    return Reach(f"scales up to {HUM_SECONDS:g} s", seconds=(0, HUM_SECONDS))


def _of_channels(text: str, names: Sequence[str]) -> Reach:
    return Reach(f"{text}, as well as measures of all channels together", names)


def _front(entries: Sequence[Entry], lowest: float) -> Reach:
    if any(entry.traits.averaged_over for entry in entries):
        return Reach("every measure, through the average reference")
    names = {name for entry in entries for name in entry.channels}
    front = [name for name in names if not is_occipital(name)]
    return _of_channels("all but the occipital channels, and whatever refers to the others", front)


def _single_blink(entries: Sequence[Entry]) -> str:
    """In a short record, one stray deflection is several a minute."""
    count = 0.0
    for entry in entries:
        minutes = entry.samples_used / entry.rate / 60 / (1 - entry.traits.share_removed)
        count += minutes * (entry.traits.blinks_per_minute or 0)
    return "nothing: there is one in all" if round(count) == 1 else ""


def _glanced_at(entries: Sequence[Entry], lowest: float = 0) -> Reach:
    """The reference carries a glance to every channel, and the Laplacian has none."""
    if not all(entry.traits.laplacian_over for entry in entries):
        return Reach()
    names = list(dict.fromkeys(n for entry in entries for n in entry.channels if is_near_gaze(n)))
    return _of_channels(f"{listing(names, 20)}, and whatever refers to them", names)


def _beyond_gaze(entries: Sequence[Entry]) -> str:
    is_beyond = _glanced_at(entries).channels == []
    return "nothing: the Laplacian keeps it from these channels" if is_beyond else ""


def _bridged(entries: Sequence[Entry], lowest: float) -> Reach:
    names = list(dict.fromkeys(name for entry in entries for name in entry.traits.bridged))
    return _of_channels(f"{listing(names, 6)}, and whatever refers to them", names)


def equal_lengths(entries: Sequence[Entry]) -> str:
    """The setting that makes nine records in ten equally long, if there is one."""
    short = sorted(entries, key=lambda entry: entry.samples_used / entry.rate)[len(entries) // 10]
    if len({entry.rate for entry in entries}) == 1:
        return f"samples={short.samples_used}"
    are_whole = all(abs(entry.samples_used / entry.rate - entry.end) < 0.01 for entry in entries)
    return f"crop=0-{floor(10 * short.end) / 10:g}" if are_whole else ""


def _common_band(entries: Sequence[Entry]) -> str:
    low = max(entry.passband[0] for entry in entries) or 0.1
    high = min(entry.passband[1] or 0.4 * entry.rate for entry in entries)
    return f"bandpass={_rounded(low, 2)}-{_rounded(high, 2)}"


def _notch(entries: Sequence[Entry]) -> str:
    loudest = max(entries, key=lambda entry: entry.traits.line_db or 0)
    return f"notch={loudest.traits.line_hz:g}"


def _first_that_all_allow(settings: Sequence[str], entries: Sequence[Entry]) -> str:
    return next((one for one in settings if all(one in e.traits.remedies for e in entries)), "")


_FACTORS = [
    Factor(
        "amount of data",
        _mean("s"),
        least_share=0.1,
        reach=_long_scales,
        treated_by="samples crop",
        remedy=equal_lengths,
    ),
    Factor(
        "fitted range",
        _mean("s"),
        least_share=0.1,
        reach=_long_fits,
        unknown="it has no fit",
        treated_by="fit_ranges max_scale samples crop",
    ),
    Factor(
        "channel set",
        _mean("channels"),
        least=0.25,
        reach=_through_other_channels,
        treated_by="channels exclude_channels bad_channels",
    ),
    Factor("rate", _rates, least_share=0.05, level=LEVEL),
    # An edge that is read from the spectrum is good to a third of an octave on either side.
    *(
        Factor(name, _edge, 0, 1 / 3, level=LEVEL, treated_by="bandpass", remedy=_common_band)
        for name in ("high-pass filter", "low-pass filter")
    ),
    Factor(
        "reference",
        _reference,
        least=0.5,
        level=LEVEL,
        treated_by="average_reference laplacian",
        remedy="average_reference=true",
    ),
    Factor(
        "line noise",
        _mean("dB"),
        least=6,
        reach=_short_scales,
        unknown="the rate is too low",
        treated_by="notch bandpass",
        remedy=_notch,
    ),
    Factor(
        "blinks",
        _mean("a minute"),
        least=2,
        reach=_front,
        unknown="no EOG, Fp1, Fp2 or Fpz",
        treated_by="eyes",
        remedy=partial(_first_that_all_allow, AGAINST_BLINKS),
        harmless=_single_blink,
    ),
    # Lateralised brain potentials stay under a few µV.
    Factor(
        "gaze",
        _mean("µV leftwards"),
        least=10,
        reach=_glanced_at,
        unknown="it needs F7 and F8, and three events or epochs",
        treated_by="laplacian eyes",
        # ICA takes only a third of it from real records.
        remedy=partial(_first_that_all_allow, ["laplacian=true"]),
        harmless=_beyond_gaze,
    ),
    Factor(
        "transients", _mean("% of the time"), 0.3, treated_by="transients", remedy="transients=mask"
    ),
    Factor(
        "bridges",
        _mean("channels"),
        least=0.5,
        reach=_bridged,
        treated_by="bad_channels channels exclude_channels",
        remedy="bad_channels=drop",
    ),
    Factor("time removed", _mean("%"), least=5, treated_by="eyes transients exclude_events"),
    Factor("components removed", _mean(""), least=0.5, treated_by="eyes", remedy="eyes=mask"),
    # It differs only where somebody cleaned the records differently, so any large gap counts.
    Factor("lost dimensions", _mean("a record"), 0.25, unknown="one channel", level=inf),
]
FACTORS = {factor.name: factor for factor in _FACTORS}
