"""Channel labels and units, as files spell them and as results name them."""

import re

_TEN_FIVE = re.compile(
    r"(N|NFP|FP|AFP|AF|AFF|F|FFT|FFC|FT|FC|FTT|FCC|T|C|TTP|CCP|TP|CP|TPP|CPP|P|PPO|PO|POO|O|OI|I|A|M)"
    r"(Z|\d{1,2}H?)"
)
RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# Anywhere in the label: these letters occur in no electrode's name.
_OTHER_SIGNALS = re.compile(
    r"E[CKOMX]G|ANNOT|STATUS|TRIG|MARK|EVENT|STIM|RESP|FLOW|THOR|ABD|CHEST|CHIN|SNOR|PULSE|PLETH"
    r"|S[AP]O2|CO2|TEMP(?!ORAL)|PHOTIC|GSR|GYRO|ACCEL|COUNTER|BATTERY|THERM|NASAL|PRESS|SUPPR"
    r"|BURSTS|IMPED"
)
# Only as a word of their own, possibly numbered.
_OTHER_WORDS = re.compile(
    r"(?<![A-Z0-9])(DC|DIG|AUX|MISC|ERG|EDA|ACC|HR|IBI|PPG|STI|LOC|ROC|LEG|LAT|RAT|POS|POSITION"
    r"|LIGHT|SOUND|MIC|BP|EP|MEG|MCG|BODY)\d*(?![A-Z])"
)
# Keys are lower case, as `microvolts_per` folds them.
_MICROVOLTS = {"nv": 1e-3, "uv": 1.0, "µv": 1.0, "μv": 1.0, "mv": 1e3, "v": 1e6}


def standard_label(label: str) -> str:
    """`EEG F3-REF`, `f3` and `F3..` become `F3`; T3 becomes T7. Other labels keep their text."""
    bare = re.sub(r"^EEG[ _:-]+(?=\S)", "", label.strip(), flags=re.IGNORECASE)
    bare = re.sub(r"(?<=\S)\s*[-_]\s*REF$", "", bare.rstrip(". "), flags=re.IGNORECASE)
    parts = [_electrode(part.strip(". ")) for part in bare.split("-")]
    if len(parts) <= 2 and all(parts):
        return "-".join(parts)
    return bare or label.strip()


def is_eeg(label: str) -> bool:
    """Does nothing in the label mark it as another kind of signal?"""
    text = label.upper()
    return not (
        _OTHER_SIGNALS.search(text) or _OTHER_WORDS.search(text) or text.startswith("REF_EEG")
    )


def microvolts_per(unit: str) -> float | None:
    """µV in one of this unit, or None where it is not a known voltage."""
    # Megavolts or millivolts in capitals? That would be a guess.
    return None if unit == "MV" else _MICROVOLTS.get(unit.lower())


def _electrode(name: str) -> str:
    if not _TEN_FIVE.fullmatch(upper := name.upper()):
        return ""
    return RENAMED.get(upper, upper).replace("FP", "Fp").replace("Z", "z").replace("H", "h")
