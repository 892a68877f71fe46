"""The cohort's settings and tables, for those that need not load its code."""

from typing import Annotated

from pydantic import Field

from eegfluct.analyses.grid import Pooling
from eegfluct.values import Listed, Pairs, Positive, Seed

COHORT_TABLES = ("cohort_curves", "cohort_exponents", "cohort_rho", "contrasts")


class CohortSettings(Pooling):
    contrasts: Pairs | None
    permutations: Annotated[int, Field(ge=99, le=1_000_000)]
    matrix_seconds: Annotated[Listed[Positive], Field(max_length=6)]
    seed: Seed
