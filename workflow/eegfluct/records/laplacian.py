"""The surface Laplacian, by MNE's spherical splines (Perrin et al. 1989)."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.measures.arrays import Floats
from eegfluct.records.formats.file import Channel
from eegfluct.records.montage import Montage

UNIT = "µV/cm²"
HEAD_RADIUS = 0.095  # m; the same for everybody, since most files do not say
FEWEST_CHANNELS = 16  # With 8 it is no better than an average reference; see docs/methods.md.
SAMPLES_AT_ONCE = 2**14
Point = tuple[float, float, float]


def require_positions(montage: Montage) -> None:
    """As far as the header can tell."""
    named = montage.named_places()
    placed = [c for c in montage.of_kind("eeg") if c.position or c in named]
    if len(placed) < FEWEST_CHANNELS:
        raise InputError(
            f"The Laplacian needs {FEWEST_CHANNELS} EEG channels with a position, and it has "
            f"{len(placed)}. Give them 10-05 names or an electrodes.tsv, or switch laplacian off."
        )


def is_on_scalp(name: str, channel: Channel, points: Mapping[Channel, Floats]) -> bool:
    """A lead from one ear to the other has a place on a map, but shows no part of the scalp."""
    return channel in points and not re.fullmatch(r"[AM][12]-[AM][12]", name)


def require_enough(names: Collection[str]) -> None:
    """`names` are the channels that the splines would rest on."""
    if len(names) < FEWEST_CHANNELS:
        raise InputError(
            f"The Laplacian needs {FEWEST_CHANNELS} good EEG channels with a position, and it has "
            f"{len(names)}. Exclude fewer, take flagged ones too with bad_channels=keep, or switch "
            "laplacian off."
        )
    if len(references := {name.partition("-")[2] for name in names}) > 1:
        raise InputError(
            "The Laplacian needs one reference for all channels, and their labels name "
            f"{listing(sorted(filter(None, references)))}. Export them against one, or switch "
            "laplacian off."
        )


def laplacian_weights(points: Mapping[Channel, Floats], channels: Collection[Channel]) -> Floats:
    """Row i turns the channels' µV into channel i's µV/cm². Only the points' directions count."""
    return _weights(tuple(tuple(points[channel].tolist()) for channel in channels))


def apply_weights(weights: Floats, signals: Floats) -> Floats:
    """Into the first rows of `signals`, since a night's are too big to copy."""
    for first in range(0, signals.shape[1], SAMPLES_AT_ONCE):
        block = signals[:, first : first + SAMPLES_AT_ONCE]
        block[: len(weights)] = weights @ block
    return signals[: len(weights)]


@lru_cache(maxsize=4)  # A subject's records mostly share their electrodes.
def _weights(points: tuple[Point, ...]) -> Floats:
    """MNE's transform is linear, so its matrix is what it makes of the identity."""
    import mne  # slow to load, and few jobs need it

    info = mne.create_info(len(points), 1, "eeg")
    for entry, point in zip(info["chs"], points, strict=True):
        entry["loc"][:3] = HEAD_RADIUS * np.array(point) / np.linalg.norm(point)
    identity = mne.io.RawArray(np.eye(len(points)), info, verbose="error")
    per_square_metre = mne.preprocessing.compute_current_source_density(
        identity, sphere=(0, 0, 0, HEAD_RADIUS), verbose="error"
    ).get_data()
    return np.asarray(per_square_metre) / 100**2
