"""ρDCCA and DMCx² of one record."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eegfluct.analyses.scaling import Scaling
from eegfluct.errors import InputError, listing
from eegfluct.kernels.arrays import Floats, Ints
from eegfluct.kernels.chance import dmc_chance, significance_band
from eegfluct.kernels.dfa.fluctuation import stretch_rho
from eegfluct.kernels.dmc import (
    ROUNDING_EIGENVALUE,
    collinear_channels,
    invertible,
    invertible_dmc,
    involved,
    weak_combinations,
)
from eegfluct.records.artefacts.bridges import bridged_rows, warn_of_bridges, withheld_rows
from eegfluct.records.measuring import Arrays
from eegfluct.records.recording import Recording
from eegfluct.store.arrays import Entry
from eegfluct.values import Seeded, typed

MOST_DMC_OF_WEIGHTS = 0.5  # Beyond this, more of a value is the Laplacian's than the brain's.


class Method(Scaling, Seeded):
    surrogates: Annotated[int, Field(ge=0, le=9999)]


def measure_cross_correlation(method: Method, recording: Recording, entry: Entry) -> Arrays:
    if len(entry.channels) < 2:
        raise InputError("ρDCCA and DMCx² need two channels or more, and the record has one.")
    scales = method.scales_for(entry)
    rho = stretch_rho(recording.signals, entry.lengths, scales, method.boxes, method.order)
    first, second = np.triu_indices(len(entry.channels), 1)
    yield "n", scales
    yield "rho", rho[:, first, second]
    yield "dmc", _dmc_where_defined(rho, scales, recording, entry)
    yield (
        "dmc_chance",
        dmc_chance(entry.lengths, scales, len(distinct_rows(entry)), method.boxes, method.order),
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


def distinct_rows(entry: Entry) -> Ints:
    """The channels that DMCx² and partial ρ are computed among: all but any exact copies."""
    copies = typed(list[int], entry.details.get("copies", []))
    return np.delete(np.arange(len(entry.channels)), copies)


def _dmc_where_defined(rho: Floats, scales: Ints, recording: Recording, entry: Entry) -> Floats:
    values = np.full(rho.shape[:2], np.nan)
    if recording.weights is not None and not entry.envelope and _is_made_by(recording.weights):
        text = (
            "no DMCx² or partial ρ, since the Laplacian makes each of these channels from the "
            "others. Choose a few that lie apart with channels="
        )
        entry.warn_partly_used(text, text)
        return values
    bridges = bridged_rows(recording.bridges, entry.channels)
    warn_of_bridges(entry, recording.bridges)
    lost = _lost_dimension(rho, recording, bridges)
    # Among few of the channels, as in a bridge just past its limit, it spoils only their values.
    if len(lost) > max(2, len(entry.channels) / 2) or (lost and len(lost) == len(entry.channels)):
        _warn_of_lost_dimension(entry, recording, lost)
        return values
    alike = [entry.channels.index(name) for name in lost]
    if lost:
        spare = (recording.channels[name] for name in lost[1:])
        setting = recording.choice.excluding(recording.extraction.exclude_channels or [], spare)
        entry.warn_partly_used(
            "no DMCx² or partial ρ for a few collinear channels",
            f"no DMCx² or partial ρ for {listing(lost)}, which are collinear, as after a "
            f"bridge. Keep one of them, with {setting}",
        )
    fine = invertible(rho)
    if (bridges or lost) and not fine.all():  # Without rounding to part them, they are copies.
        entry.details["copies"] = [row for rows in (*bridges, alike) for row in rows[1:]]
        rho = rho[:, distinct_rows(entry)][:, :, distinct_rows(entry)]
        fine = invertible(rho)
    rows = distinct_rows(entry)
    values[np.ix_(np.flatnonzero(fine), rows)] = invertible_dmc(rho[fine])
    values[:, [*withheld_rows(entry, entry.channels), *alike]] = np.nan
    if not fine.all():
        collinear = (entry.channels[rows[i]] for i in collinear_channels(rho[np.argmin(fine)]))
        entry.warn_partly_used(
            "no DMCx² or partial ρ at some scales, where the channels are collinear",
            f"no DMCx² or partial ρ at n = {listing(scales[~fine], 4)}: the channels "
            f"{listing(collinear)} are collinear there. Use fewer of them with channels=",
        )
    return values


def _is_made_by(weights: Floats) -> bool:
    """Would these weights give a high DMCx² even to electrodes that have nothing in common?"""
    unit_rows = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    rho = unit_rows @ unit_rows.T
    return not invertible(rho) or bool(invertible_dmc(rho).max() > MOST_DMC_OF_WEIGHTS)


def _lost_dimension(rho: Floats, recording: Recording, bridges: list[list[int]]) -> list[str]:
    """The channels that are collinear but for rounding, in a way that no bridge explains."""
    # If the file as a whole has lost none, no choice of its channels has.
    if recording.traits.lost_dimensions != 0 and (lost := recording.lost_dimensions()[1]):
        return lost
    for matrix in rho:
        if not (weak := weak_combinations(matrix, ROUNDING_EIGENVALUE, bridges)).size:
            return []
    return involved(weak, list(recording.channels))


def _warn_of_lost_dimension(entry: Entry, recording: Recording, lost: list[str]) -> None:
    if recording.extraction.average_reference:
        cause = (
            "after an average reference the channels add up to zero, so each is fully determined "
            "by the others and DMCx² would be 1 whatever the brain did. Switch average_reference "
            "off to get them"
        )
    else:
        cause = (
            f"the channels {listing(lost)} are collinear, as after an average reference or the "
            "removal of ICA components. Use fewer of them with channels="
        )
    entry.warn_partly_used(
        "no DMCx² or partial ρ, since the channels are collinear",
        f"no DMCx² or partial ρ: {cause}",
    )
