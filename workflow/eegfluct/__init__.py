"""Exact, fast fluctuation and synchrony measures for EEG."""

from eegfluct.analyses.load import load_record
from eegfluct.measures.envelopes import envelope_dfa
from eegfluct.measures.fluctuation import dfa, rho_dcca
from eegfluct.measures.multifractal import mfdfa
from eegfluct.measures.multiple import dmc, partial_rho
from eegfluct.measures.synchrony import wavelet_synchrony

__version__ = "0.2.0"
__all__ = [
    "dfa",
    "dmc",
    "envelope_dfa",
    "load_record",
    "mfdfa",
    "partial_rho",
    "rho_dcca",
    "wavelet_synchrony",
]
