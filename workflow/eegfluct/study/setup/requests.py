"""Memory (MB) and time (minutes) that jobs ask of a cluster.

They follow the measurements in docs/performance.md, with room for a slower node.
"""

import os
from collections.abc import Sequence

from eegfluct.records.source import Source
from eegfluct.study.setup.plan import Plan

PHYSIONET_RECORD_MB = 4.0  # the largest, since a download has no size yet


def measure_memory(plan: Plan, sources: Sequence[Source]) -> int:
    """Two stored bytes become eight as a signal and ten as its spectrum; τ adds more."""
    per_megabyte = 14 + 20 * bool(plan.settings.surrogates) + 12 * plan.settings.synchrony
    return round(700 + per_megabyte * max(_megabytes(plan, sources), default=0))


def measure_minutes(plan: Plan, sources: Sequence[Source]) -> int:
    passes = 1 + plan.settings.surrogates + 5 * plan.settings.synchrony
    return round(2 + 0.01 * passes * sum(_megabytes(plan, sources)))


def trace_memory(plan: Plan) -> int:
    return measure_memory(plan, plan.traced_sources)


def pooling_memory(plan: Plan) -> int:
    sizes = _megabytes(plan, plan.sources)
    return round(
        900 + 0.4 * len(sizes) + plan.settings.synchrony * (10 * max(sizes) + 8 * sum(sizes))
    )


def pooling_minutes(plan: Plan) -> int:
    return round(3 + 0.003 * sum(_megabytes(plan, plan.sources)))


def _megabytes(plan: Plan, sources: Sequence[Source]) -> list[float]:
    if plan.data_set:
        return [PHYSIONET_RECORD_MB] * len(sources)
    return [os.path.getsize(s.path) / 1e6 if os.path.exists(s.path) else 0 for s in sources]
