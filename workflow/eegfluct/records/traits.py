"""What can make two records differ although the brains do not."""

from collections.abc import Sequence
from typing import NamedTuple

FEW_BLINKS_A_MINUTE = 2


class Traits(NamedTuple):
    """A record's technical state after any cleaning. None stands for what cannot be measured."""

    blinks_per_minute: float | None = None
    line_db: float | None = None
    transient_share: float = 0
    share_removed: float = 0  # of the chosen time, by events and masks
    components_removed: int = 0
    averaged_over: int = 0  # the channels of its average reference; 0 for any other reference
    bridged: Sequence[str] = ()
    laplacian_over: int = 0  # the channels that its Laplacian rests on
    stated_reference: str = ""  # where a sidecar names one that is no average

    @property
    def has_blinks(self) -> bool:
        return (self.blinks_per_minute or 0) > FEW_BLINKS_A_MINUTE
