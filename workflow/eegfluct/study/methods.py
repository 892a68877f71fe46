"""What a plan tells the report: its caveats, figures and settings, and how signals were made."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eegfluct.errors import listing
from eegfluct.study.figures import KINDS

if TYPE_CHECKING:
    from eegfluct.study.plan import Plan

_EYES = {
    "ica": "Ocular components were found by ICA (Picard; Ablin et al. 2018) and removed.",
    "mask": "The time around blinks was left out.",
}


def report_contents(plan: "Plan") -> dict[str, object]:
    """The values of report.html.j2 that no table holds."""
    own = [name for a in plan.analyses.values() if a.tables_on_demand for name in a.tables]
    pools = not {"contrasts", *own}.isdisjoint(plan.tables)
    return {
        "study": plan.name,
        "title": plan.settings.title or plan.name,
        "paper": plan.paper,
        "departures": plan.departures(),
        "credit": plan.data_set.credit if plan.data_set else "Your own recordings.",
        "settings": dict(sorted(plan.effective_settings().items())),
        "notes": [plan.design, *plan.notes, *_caveats(plan)],
        "pooled_by": plan.settings.pool_by if pools else None,
        "preparation": list(_preparation(plan)),
        "analyses": list(plan.analyses.values()),
        "limited": plan.limited,
        "tables": [*plan.tables, "claims", "warnings", "findings"],
        "figures": [
            row | {"caption": KINDS[str(row["kind"])].caption} for row in figure_list(plan)
        ],
    }


def figure_list(plan: "Plan") -> list[dict[str, object]]:
    listed = {entry.kind for entry in plan.settings.figures}
    return [
        {
            "name": name,
            "kind": figure.kind,
            "title": figure.title,
            "label": figure.label,
            "number": figure.number,
            "is_listed": figure.kind in listed and not KINDS[figure.kind].always,
            "is_of_records": figure.records is not None and not figure.label,
        }
        for name, figure in plan.figures.items()
    ]


def _caveats(plan: "Plan") -> Iterator[str]:
    if plan.settings.eyes == "ica":
        yield (
            "ICA may remove frontal brain activity with the eyes. It also makes the channels "
            "linearly dependent, so DMCx² and partial ρ can be had only among some of them."
        )
    if plan.settings.eyes == "mask":
        yield "Masking blinks cuts the records into stretches, which loses the long scales."
    if plan.has_repeats:
        yield (
            "Repeats within one sitting flatter reliability.csv. They share their electrodes, gel "
            "and habits of blinking, so repeats on other days will agree less."
        )
    for analysis in plan.analyses.values():
        yield from analysis.caveats()
    if any(set(a.curve_tables) - set(plan.tables) for a in plan.analyses.values()):
        yield (
            "Per-record curves are not written as CSV, to keep the tables small. "
            "eegfluct.load_record reads them, and curve_tables=true writes them anyway."
        )


def _preparation(plan: "Plan") -> Iterator[str]:
    chosen = plan.settings
    if chosen.crop:
        yield "Seconds {:g} to {:g} of each record were used.".format(*chosen.crop)
    if chosen.split_events:
        yield f"Records were split by the events {listing(chosen.split_events)}."
    if chosen.exclude_events != []:
        kinds = listing(chosen.exclude_events or ["bad"])
        yield f"Any time marked {kinds} was left out, and no measure reached across a break."
    if chosen.samples:
        yield f"At most the first {chosen.samples} samples were used."
    if chosen.bad_channels == "drop":
        yield (
            "Flat, clipped, noisy and uncorrelated channels were left out, and all but one of "
            "any electrodes bridged by gel."
        )
    yield _EYES.get(chosen.eyes, "Eye movement was not removed.")
    if chosen.transients == "mask":
        yield "Brief episodes of unusually high amplitude were left out."
    if chosen.average_reference:
        yield "The channels were referred to their average."
    elif not chosen.laplacian:
        yield "The reference was left as recorded."
    if chosen.laplacian:
        yield (
            "The surface Laplacian was taken, in µV/cm², by MNE's spherical splines (Perrin et al. "
            "1989) with a stiffness of 4, a regularisation of 1e-5 and a head radius of 9.5 cm."
        )
    if chosen.notch:
        yield f"A zero-phase notch removed {chosen.notch:g} Hz."
    if chosen.bandpass:
        low, high = chosen.bandpass
        yield f"A zero-phase Butterworth filter of order 4 passed {low:g} to {high:g} Hz."
    if chosen.envelope:
        yield "The amplitude envelope was taken by the Hilbert transform."
    if not (chosen.notch or chosen.bandpass):
        yield "No filter was added to those of the recordings."


def compared_settings(plan: "Plan") -> dict[str, object]:
    """The settings that a run is compared with the last one by."""
    subjects = list(dict.fromkeys(source.subject for source in plan.sources))
    return {**plan.effective_settings(), "subjects": subjects, "mirror": plan.records.mirror}


def noted_settings(plan: "Plan") -> dict[str, object]:
    """Those, and what `load_results` and the index must know of its figures."""
    entries = plan.settings.plain()["figures"]
    return compared_settings(plan) | {"figure_entries": entries, "figure_list": figure_list(plan)}
