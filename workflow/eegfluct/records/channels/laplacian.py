"""The surface Laplacian, by MNE's spherical splines (Perrin et al. 1989)."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.formats.file import Channel
from eegfluct.kernels.arrays import Floats, slices
from eegfluct.records.artefacts.bridges import bridges_among
from eegfluct.records.artefacts.cleaning import Cleaning
from eegfluct.records.channels.choice import ChannelChoice
from eegfluct.records.channels.montage import Montage
from eegfluct.records.channels.positions import Placing
from eegfluct.remarks import Remarks

UNIT = "µV/cm²"
HEAD_RADIUS = 0.095  # m; the same for everybody, since most files do not say
FEWEST_CHANNELS = 16  # With fewer it strays from a dense cap's; see docs/methods.md.
SAMPLES_AT_ONCE = 2**14
Point = tuple[float, float, float]


def require_positions(montage: Montage) -> None:
    """Refuse a record whose header already shows too few positions."""
    named = montage.named_places()
    placed = [c for c in montage.of_kind("eeg") if c.position or c in named]
    if len(placed) < FEWEST_CHANNELS:
        raise InputError(
            f"The Laplacian needs {FEWEST_CHANNELS} EEG channels with a position, and it has "
            f"{len(placed)}. Give them 10-05 names or an electrodes.tsv, or switch laplacian off."
        )


def supporting_channels(
    choice: ChannelChoice, excluded: Sequence[str], cleaning: Cleaning, placing: Placing
) -> dict[str, Channel]:
    """The good EEG that was not asked for, on which the Laplacian rests too.

    Chosen channels that are faulty or have no position are taken out of `choice`.
    """
    points = placing.on_head()
    others = choice.other_eeg(excluded)
    choice.drop_flagged(cleaning.faulty)
    for name, channel in list(choice.chosen.items()):
        if not _is_on_scalp(name, channel, points):
            choice.reject(name, "has no position for the Laplacian", "Leave it out with channels=.")
    choice.require_any()
    return {
        name: channel
        for name, channel in others.items()
        if _is_on_scalp(name, channel, points) and name not in (*cleaning.bad, *cleaning.faulty)
    }


def laplacian_weights(
    channels: Mapping[str, Channel], cleaning: Cleaning, placing: Placing, remarks: Remarks
) -> Floats:
    """Row i turns the channels' µV into channel i's µV/cm²."""
    require_enough(channels)
    remarks.note_in_table(f"surface Laplacian of {len(channels)} channels")
    if bridges := bridges_among(cleaning.bridges, channels):
        remarks.warn_user(
            "bridged electrodes distort the Laplacian around them",
            f"the bridged {listing(map('+'.join, bridges), 4)} distort the Laplacian around them. "
            "bad_channels=drop keeps one of each set",
        )
    points = placing.on_head()
    return _weights(tuple(tuple(points[channel].tolist()) for channel in channels.values()))


def apply_weights(weights: Floats, signals: Floats) -> Floats:
    """Write the weighted sums into the first rows of `signals`, since a night's are too big to
    copy."""
    for samples in slices(signals.shape[1], SAMPLES_AT_ONCE):
        block = signals[:, samples]
        block[: len(weights)] = weights @ block
    return signals[: len(weights)]


def _is_on_scalp(name: str, channel: Channel, points: Mapping[Channel, Floats]) -> bool:
    """A lead from one ear to the other has a place on a map, but shows no part of the scalp."""
    return channel in points and not re.fullmatch(r"[AM][12]-[AM][12]", name)


def require_enough(channels: Mapping[str, Channel]) -> None:
    """Refuse too few channels, or channels with different references."""
    if len(channels) < FEWEST_CHANNELS:
        raise InputError(
            f"The Laplacian needs {FEWEST_CHANNELS} good EEG channels with a position, and it has "
            f"{len(channels)}. Exclude fewer, take flagged ones too with bad_channels=keep, or "
            "switch laplacian off."
        )
    references = {name.partition("-")[2] or c.reference for name, c in channels.items()}
    if len(references) > 1:
        raise InputError(
            "The Laplacian needs one reference for all channels, and they have "
            f"{listing(sorted(filter(None, references)))}. Export them against one, or switch "
            "laplacian off."
        )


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
