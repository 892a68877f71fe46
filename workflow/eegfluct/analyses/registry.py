"""The list of analyses. Nothing outside their own modules and the papers names one."""

from eegfluct.analyses.band_dfa.declaration import BandDfa
from eegfluct.analyses.cross_correlation.declaration import CrossCorrelation
from eegfluct.analyses.declaration import Analysis
from eegfluct.analyses.eye_effects.declaration import EyeEffects
from eegfluct.analyses.fluctuation.declaration import Fluctuation
from eegfluct.analyses.multifractal.declaration import Multifractal
from eegfluct.analyses.spectrum import Spectrum
from eegfluct.analyses.synchrony.declaration import Synchrony

_DECLARED: list[type[Analysis]] = [
    Fluctuation,
    CrossCorrelation,
    Synchrony,
    EyeEffects,
    BandDfa,
    Multifractal,
    Spectrum,
]

ANALYSES = {analysis.name: analysis for analysis in _DECLARED}
MEASURES = {measure.name: measure for analysis in _DECLARED for measure in analysis.measures}
CURVE_TABLES = {table: analysis for analysis in _DECLARED for table in analysis.curve_tables}
