from collections.abc import Iterable, Mapping

from eegfluct.analyses.declaration import Analysis, Cost
from eegfluct.analyses.eye_effects.compute import CLEANINGS, FOUR
from eegfluct.analyses.eye_effects.figures import FIGURES
from eegfluct.analyses.scaling import Scaling
from eegfluct.store.arrays import Entry


class EyeEffects(Analysis, Scaling):
    name = "eye_effects"
    title = "comparison of eye treatments"
    fewest_channels = len(FOUR)
    cleanings = ("ica", "mask")
    tables = ("eyes", "eye_summary")
    figures = FIGURES

    @staticmethod
    def load(entry: Entry) -> Mapping[str, object]:
        done = [cleaning for cleaning in CLEANINGS if entry.has(f"{cleaning}/n")]
        names = ("n", "f_dfa", "dmc")
        return {"eyes": {c: {name: entry.array(f"{c}/{name}") for name in names} for c in done}}

    def cost(self) -> Cost:
        return Cost(memory=22, passes=3)

    def caveats(self) -> Iterable[str]:
        yield (
            "Neither treatment is the truth. ICA may take frontal brain activity with the eyes. "
            "Masking loses the long scales, keeps eye movement under 75 µV, and raises the chance "
            "level of DMCx²."
        )

    def described(self) -> str:
        return (
            f"The DFA fluctuation ({self.boxes} boxes, order {self.order}) and DMCx² of "
            f"{', '.join(FOUR)} (sliding boxes) were compared between the records as they were, "
            "without their ocular components (Picard ICA; Ablin et al. 2018), and without the "
            "time around blinks."
        )
