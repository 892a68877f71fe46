"""Where electrodes lie: by MNE's montages, or by a file's positions checked against its labels."""

from collections.abc import Mapping
from functools import cache
from itertools import permutations, product

import numpy as np

from eegfluct.formats.file import Channel
from eegfluct.kernels.arrays import Floats
from eegfluct.records.channels.montage import STANDARD, Montage, Place
from eegfluct.remarks import Remarks
from eegfluct.values import Rows

EQUATOR_OF_CAPS = 0.8  # A real head's widest circle passes through Fpz and T7, which lie there.

FEWEST_POSITIONS = 4
# In radii from the head's centre. Between the ears is about 0.5; a scanner's can be anywhere.
FARTHEST_ORIGIN = 0.7
# The correlation of positions with those that their labels stand for. MNE's montages and EEGLAB's
# tutorial have 0.98 or more, and any turn of them has at least 0.07 less.
LEAST_AGREEMENT = 0.85
CLEARLY_BETTER = 0.05
# Every way to swap the three axes and to reverse them.
_TURNS = [
    np.eye(3)[list(order)] * signs
    for order in permutations(range(3))
    for signs in product((1, -1), repeat=3)
]


@cache
def standard_points(montage: str) -> dict[str, Floats]:
    """Each electrode's point in one of MNE's montages: to the right, to the front and up."""
    from mne.channels import make_standard_montage  # slow to load, and few jobs need it

    return dict(make_standard_montage(montage).get_positions()["ch_pos"])


@cache
def points_on_head(montage: str) -> dict[str, Floats]:
    """Each electrode's point in MNE's head coordinates.

    The 10-05 ones are those of its usual, realistic head.
    """
    from mne.channels import compute_native_head_t, make_standard_montage

    made = make_standard_montage("colin27_1005" if montage == STANDARD else montage)
    made.apply_trans(compute_native_head_t(made), verbose="error")
    return dict(made.get_positions()["ch_pos"])


@cache
def scalp_positions(montage: str = STANDARD) -> dict[str, Floats]:
    """Each electrode's place on a map seen from above, nose up.

    Cz is at the origin, and Nz, T9, Iz and T10 are on the unit circle.
    """
    points = standard_points(montage)
    equator = 1 if montage == STANDARD else EQUATOR_OF_CAPS
    return dict(zip(points, on_map(np.array(list(points.values())), equator), strict=True))


def on_map(points: Floats, equator: float = EQUATOR_OF_CAPS) -> Floats:
    """A point's distance from the middle of the map is its angle from the top of the head."""
    x, y, z = points.T
    radius = np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
    azimuth = np.arctan2(y, x)
    return equator * radius[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def channel_positions(channels: Rows) -> dict[str, Floats]:
    """The map positions in channels.csv, by channel. Where records differ, it is their mean."""
    found: dict[str, list[Floats]] = {}
    for row in channels.drop_duplicates(["channel", "montage", "electrode", "x", "y"]).itertuples():
        place: Floats | None = np.array([row.x, row.y])
        if row.montage:
            place = scalp_positions(row.montage).get(row.electrode)
        if place is not None and np.isfinite(place).all():
            found.setdefault(row.channel, []).append(place)
    return {name: np.mean(places, axis=0) for name, places in found.items()}


class Placing:
    """Places the electrodes by the file's own positions, unless the labels place more of them."""

    def __init__(self, montage: Montage, remarks: Remarks) -> None:
        self._named = montage.named_places()
        self._own = _own_points(montage, self._named, remarks)

    def on_map(self) -> dict[Channel, Place]:
        if not self._own:
            return self._named
        points = np.array(list(self._own.values()))
        flat = on_map(points - _centre(points)).round(4).tolist()
        return self._named | {c: Place("", "", *xy) for c, xy in zip(self._own, flat, strict=True)}

    def on_head(self) -> dict[Channel, Floats]:
        """Each channel's point in MNE's head coordinates: right, front and up from between the
        ears."""
        named = {
            channel: points_on_head(place.montage)[place.electrode]
            for channel, place in self._named.items()
            if place.electrode in points_on_head(place.montage)
        }
        if not self._own:
            return named
        points = np.array(list(self._own.values()))
        centre = _centre(points)
        radius = np.linalg.norm(points - centre, axis=1).mean()
        if np.linalg.norm(centre) > FARTHEST_ORIGIN * radius:
            points = points - centre
        return named | dict(zip(self._own, points, strict=True))


def _own_points(
    montage: Montage, named: Mapping[Channel, Place], remarks: Remarks
) -> dict[Channel, Floats]:
    eeg = montage.of_kind("eeg")
    placed = [channel for channel in eeg if channel.position]
    if len(placed) < FEWEST_POSITIONS:
        return {}
    if len(placed) < sum(channel in named for channel in eeg):
        remarks.note_in_table(
            f"only {len(placed)} channels have a position, so their labels place them all"
        )
        return {}
    points = np.array([channel.position for channel in placed])
    points = points @ _turn(points, [named.get(channel) for channel in placed], remarks)
    return dict(zip(placed, points, strict=True))


def _turn(points: Floats, places: list[Place | None], remarks: Remarks) -> Floats:
    """The matrix that brings the points to where their labels say."""
    known = {
        row: standard_points(place.montage)[place.electrode]
        for row, place in enumerate(places)
        if place and place.electrode in standard_points(place.montage)
    }
    if len(known) < FEWEST_POSITIONS:
        return np.eye(3)
    own = points[list(known)]
    standard = np.array(list(known.values()))
    best = max(_TURNS, key=lambda turn: agreement(own @ turn, standard))
    at_best = agreement(own @ best, standard)
    as_given = agreement(own, standard)
    if at_best < LEAST_AGREEMENT:
        text = "the electrodes' positions do not fit their labels"
        remarks.warn_user(
            text,
            f"{text}, so maps may mislead. Correct the labels, or give the right positions in "
            "<stem>_electrodes.tsv beside the file, with the columns name, x, y and z",
        )
    elif at_best - as_given > CLEARLY_BETTER:
        text = "the positions were turned, so that the electrodes lie where their labels say"
        remarks.warn_user(text, text)
        return best
    return np.eye(3)


def agreement(points: Floats, others: Floats) -> float:
    first, second = points - points.mean(axis=0), others - others.mean(axis=0)
    size = np.linalg.norm(first) * np.linalg.norm(second)
    return float((first * second).sum() / size) if size else 0


def _centre(points: Floats) -> Floats:
    """The centre of the sphere that fits best, or the origin if the points are too few."""
    design = np.column_stack([2 * points, np.ones(len(points))])
    fitted, _, rank, _ = np.linalg.lstsq(design, (points**2).sum(axis=1))
    return fitted[:3] if rank == 4 and len(points) >= 10 else np.zeros(3)
