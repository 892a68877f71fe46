"""ρDCCA and DMCx² of one record."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eegfluct.analyses.scaling import Scaling
from eegfluct.analyses.subject import Arrays
from eegfluct.errors import InputError, listing
from eegfluct.measures.arrays import Floats
from eegfluct.measures.chance import dmc_chance
from eegfluct.measures.fluctuation import stretch_rho
from eegfluct.measures.multiple import collinear_channels, dmc, invertible
from eegfluct.measures.surrogates import significance_band
from eegfluct.records.extract import Recording
from eegfluct.store.arrays import Entry
from eegfluct.values import Seed

# Of ρ, at every scale: 50 dB under the signals, and so under any electrode's own noise. It serves
# where the stored step is not known, or where the dimension was lost after reading.
ROUNDING_EIGENVALUE = 1e-5


class Method(Scaling):
    surrogates: Annotated[int, Field(ge=0, le=9999)]
    seed: Seed


def measure_cross_correlation(method: Method, recording: Recording, entry: Entry) -> Arrays:
    if len(entry.channels) < 2:
        raise InputError("ρDCCA and DMCx² need two channels or more, and the record has one.")
    scales = method.scales_for(entry)
    rho = stretch_rho(recording.signals, entry.lengths, scales, method.boxes, method.order)
    first, second = np.triu_indices(len(entry.channels), 1)
    yield "n", scales
    yield "rho", rho[:, first, second]
    yield "dmc", _dmc_where_defined(rho, scales.tolist(), recording, entry)
    yield (
        "dmc_chance",
        dmc_chance(entry.lengths, scales, len(entry.channels), method.boxes, method.order),
    )
    if method.surrogates:
        # Seeded by the record's name, so that the band does not depend on the other records.
        rng = np.random.default_rng([method.seed, *entry.record.encode()])
        rho_band, dmc_band = significance_band(
            recording.signals,
            entry.lengths,
            scales,
            method.boxes,
            method.order,
            method.surrogates,
            rng,
        )
        entry.details["surrogates"] = method.surrogates
        yield "rho_band", rho_band[:, first, second]
        yield "dmc_band", dmc_band


def _dmc_where_defined(
    rho: Floats, scales: list[int], recording: Recording, entry: Entry
) -> Floats:
    values = np.full(rho.shape[:2], np.nan)
    # Stored as integers, collinear channels still differ by their rounding.
    lost = recording.lost_dimension()
    rounding_only = bool(lost) or all(
        np.linalg.eigvalsh(matrix)[0] < ROUNDING_EIGENVALUE for matrix in rho
    )
    fine = invertible(rho) & (not rounding_only)
    values[fine] = dmc(rho[fine])
    if fine.all():
        return values
    weakest = (entry.channels[i] for i in collinear_channels(rho[np.argmin(fine)]))
    involved = listing(lost or weakest)
    if rounding_only and recording.extraction.average_reference:
        entry.caveat(
            "no DMCx² or partial ρ: after an average reference the channels add up to zero, so "
            "each is fully determined by the others and DMCx² would be 1 whatever the brain did. "
            "Switch average_reference off to get them"
        )
    elif rounding_only:
        entry.caveat(
            f"no DMCx² or partial ρ: the channels {involved} are collinear, as after an average "
            "reference or the removal of ICA components. Use fewer of them with channels="
        )
    else:
        where = listing((n for n, ok in zip(scales, fine, strict=True) if not ok), 4)
        entry.caveat(
            f"no DMCx² or partial ρ at n = {where}: the channels {involved} are collinear there. "
            "Use fewer of them with channels="
        )
    return values
