"""F_DFA and ρDCCA."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from eegfluct.errors import ChannelError, InputError
from eegfluct.kernels.arrays import Floats, Ints, as_stretches
from eegfluct.kernels.dfa.disjoint import block_sums, disjoint_covariance, disjoint_variance
from eegfluct.kernels.dfa.sliding import sliding_covariance, sliding_variance

Boxes = Literal["disjoint", "sliding"]
Kernel = Callable[[Floats, Ints, int, Ints], Floats]
ROUNDING = 1e-14  # F below this share of amplitude × n is rounding error, not signal.


def dfa(
    signals: ArrayLike,
    scales: ArrayLike,
    boxes: Boxes = "disjoint",
    order: int = 1,
    keep: ArrayLike | None = None,
) -> Floats:
    """F_DFA(n) in the unit of the signals, shaped (scales, channels).

    F is the root mean square of the profile (the cumulative sum of the mean-removed signal)
    after a polynomial of degree `order` (1 to 3) is removed from each box. Scale n means
    floor(N/n) `disjoint` boxes of n points, or N - n `sliding` boxes of n + 1 points.
    `signals` is shaped (channels, samples). `keep` holds one boolean per sample: boxes then lie
    within the unbroken stretches of kept samples, and the others may be NaN.

    >>> noise = np.random.default_rng(0).normal(size=(2, 100_000))
    >>> f = dfa(noise, [10, 100])
    >>> np.log10(f[1] / f[0]).round(1)  # α of white noise
    array([0.5, 0.5])
    """
    return stretch_dfa(*as_stretches(signals, keep), scales, boxes, order)


def stretch_dfa(
    signals: Floats, lengths: Ints, scales: ArrayLike, boxes: Boxes, order: int
) -> Floats:
    """`dfa` of checked stretches that lie side by side."""
    kernels = {"disjoint": disjoint_variance, "sliding": sliding_variance}
    return np.sqrt(_run(kernels, signals, lengths, scales, boxes, order))


def dfa_with_shifts(
    signals: Floats, lengths: Ints, scales: Ints, boxes: Boxes, order: int
) -> tuple[Floats, Floats]:
    """`dfa` on ascending scales, and how log F moves as each tenth of the record is left out.

    Disjoint boxes give the latter for both conventions; sliding ones scatter a little less.
    """
    sums, counts = block_sums(signals, np.maximum(scales, order + 2), order, lengths)
    total = sums.sum(axis=0)
    count = counts.sum(axis=0)
    kernels: dict[str, Kernel] = {
        "disjoint": lambda *_: total / (count * scales)[:, None],
        "sliding": sliding_variance,
    }
    fluctuation = np.sqrt(_run(kernels, signals, lengths, scales, boxes, order))
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = np.log10((1 - sums / total) / (1 - counts / count)[..., None]) / 2
    # A channel that is constant outside one tenth has no F without it, and so no interval.
    return fluctuation, np.where(np.isinf(shifts), np.nan, shifts)


def rho_dcca(
    signals: ArrayLike,
    scales: ArrayLike,
    boxes: Boxes = "sliding",
    order: int = 1,
    keep: ArrayLike | None = None,
) -> Floats:
    """ρDCCA(n) = F²xy / (Fx Fy) for every pair, shaped (scales, channels, channels).

    F²xy is the signed mean product of two channels' residuals. The arguments are those of `dfa`.

    >>> x, y = np.random.default_rng(0).normal(size=(2, 100_000))
    >>> rho_dcca([x, -0.6 * x + 0.8 * y], [16])[0].round(1)
    array([[ 1. , -0.6],
           [-0.6,  1. ]])
    """
    return stretch_rho(*as_stretches(signals, keep), scales, boxes, order)


def stretch_rho(
    signals: Floats, lengths: Ints, scales: ArrayLike, boxes: Boxes, order: int
) -> Floats:
    kernels = {"disjoint": disjoint_covariance, "sliding": sliding_covariance}
    rho = _run(kernels, signals, lengths, scales, boxes, order)
    diagonal = np.arange(rho.shape[1])
    fluctuation = np.sqrt(rho[:, diagonal, diagonal])
    rho /= fluctuation[:, :, None] * fluctuation[:, None, :]
    rho[:, diagonal, diagonal] = 1
    return np.clip(rho, -1, 1, out=rho)


def box_points(n: Any, boxes: Boxes) -> Any:
    """How many points a box of scale n has. `n` may be an array."""
    return n + 1 if boxes == "sliding" else n


def smallest_scale(boxes: Boxes, order: int) -> int:
    """The shortest box that a polynomial of this order does not fit exactly."""
    return order + (2 if boxes == "disjoint" else 1)


def _run(
    kernels: Mapping[str, Kernel],
    values: Floats,
    lengths: Ints,
    scales: ArrayLike,
    boxes: Boxes,
    order: int,
) -> Floats:
    checked = as_scales(scales, int(lengths.max()), boxes, order)
    ascending, asked = np.unique(checked, return_inverse=True)
    result = kernels[boxes](values, ascending, int(order), lengths)
    variance = result if result.ndim == 2 else np.diagonal(result, axis1=1, axis2=2)
    floor = (ROUNDING * ascending[:, None] * np.ptp(values, axis=1)) ** 2
    usable = np.isfinite(variance) & (variance > floor)
    if not usable.all():
        scale, channel = np.argwhere(~usable)[0]
        raise ChannelError(
            channel,
            f"has no fluctuation left at n = {ascending[scale]}: it is constant "
            "or a polynomial within every box. Leave it out.",
        )
    return result[asked]


def as_scales(scales: ArrayLike, samples: int, boxes: Boxes, order: int) -> Ints:
    """`samples` is the length of the longest stretch."""
    if boxes not in ("disjoint", "sliding"):
        raise InputError(f"boxes is {boxes!r}. Use 'disjoint' or 'sliding'.")
    if order not in (1, 2, 3):
        raise InputError(f"order is {order!r}. Use 1, 2 or 3.")
    values = np.atleast_1d(np.asarray(scales, dtype=np.float64))
    if values.ndim != 1 or values.size == 0 or (values != np.round(values)).any():
        raise InputError("The scales must be a non-empty list of whole numbers of samples.")
    if values.min() < (smallest := smallest_scale(boxes, order)):
        raise InputError(
            f"Scale {values.min():.0f} is too short: a polynomial of order {order} fits such "
            f"{boxes} boxes exactly. Use scales of {smallest} or more."
        )
    if box_points(values.max(), boxes) > samples:
        raise InputError(
            f"Scale {values.max():.0f} is too long for {samples} samples in a row. Use up to a "
            "quarter of the length, and check that the signals are shaped (channels, samples)."
        )
    return values.astype(np.int64)
