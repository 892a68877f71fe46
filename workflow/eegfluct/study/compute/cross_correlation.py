"""ρDCCA and DMCx² of one record."""

import numpy as np

from eegfluct.errors import InputError, listing
from eegfluct.measures.arrays import Floats
from eegfluct.measures.fluctuation import rho_dcca
from eegfluct.measures.multiple import collinear_channels, dmc, invertible
from eegfluct.measures.surrogates import significance_band
from eegfluct.records.extract import Recording
from eegfluct.study.compute.fluctuation import Scaling
from eegfluct.study.compute.store import Entry
from eegfluct.study.compute.subject import Arrays

SUSPICIOUS_DMC = 0.9999


def measure_cross_correlation(
    recording: Recording, entry: Entry, scaling: Scaling, surrogates: int, seed: int
) -> Arrays:
    if len(entry.channels) < 2:
        raise InputError("ρDCCA and DMCx² need two channels or more, and the record has one.")
    scales = scaling.scales_for(entry)
    rho = rho_dcca(recording.signals, scales, scaling.boxes, scaling.order)
    first, second = np.triu_indices(len(entry.channels), 1)
    yield "n", scales
    yield "rho", rho[:, first, second]
    yield "dmc", _dmc_where_defined(rho, scales.tolist(), recording, entry)
    if surrogates:
        # Seeded by the record's name, so that the band does not depend on the other records.
        rng = np.random.default_rng([seed, *entry.record.encode()])
        rho_band, dmc_band = significance_band(
            recording.signals, scales, scaling.boxes, scaling.order, surrogates, rng
        )
        entry.details["surrogates"] = surrogates
        yield "rho_band", rho_band[:, first, second]
        yield "dmc_band", dmc_band


def _dmc_where_defined(
    rho: Floats, scales: list[int], recording: Recording, entry: Entry
) -> Floats:
    values = np.full(rho.shape[:2], np.nan)
    fine = invertible(rho)
    values[fine] = dmc(rho[fine])
    if not fine.any() and recording.average_reference:
        entry.caveat(
            "no DMCx² or partial ρ: after an average reference the channels add up to zero, so "
            "each is fully determined by the others and DMCx² would be 1 whatever the brain did. "
            "Switch average_reference off to get them"
        )
    elif not fine.all():
        involved = (entry.channels[i] for i in collinear_channels(rho[np.argmin(fine)]))
        where = listing((n for n, ok in zip(scales, fine, strict=True) if not ok), 4)
        entry.caveat(
            f"no DMCx² or partial ρ at n = {where}: the channels {listing(involved)} are "
            "collinear there. Leave one of them out with channels="
        )
    elif (near_one := values.min(axis=0) > SUSPICIOUS_DMC).any():
        entry.caveat(
            f"DMCx² of {listing(np.array(entry.channels)[near_one])} is above {SUSPICIOUS_DMC} at "
            "every scale. These channels are collinear but for rounding, as in a file saved with "
            "an average reference, so the value says nothing about the brain"
        )
    return values
