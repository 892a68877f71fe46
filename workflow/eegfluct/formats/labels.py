"""Channel labels and units, as files spell them and as results name them."""

import re
from functools import cache

from eegfluct.formats.file import SignalType

ROWS = """N NFP FP AFP AF AFF F FFT|FFC FT|FC FTT|FCC T|C|A|M TTP|CCP TP|CP TPP|CPP P PPO PO POO O
    OI I""".split()
_ROWS = "|".join(ROWS).replace("|A|M", "")  # from the nose to the neck, the ears aside
_LIKE_AN_ELECTRODE = re.compile(rf"({_ROWS}|A|M)(Z|\d{{1,2}}H?)")
_ELECTRODE = re.compile(rf"({_ROWS})(Z|([1-9]|10)H?)|[AM][12]|CB[12]", re.IGNORECASE)
RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# A reference that is no place on the scalp: linked ears, an average, or the amplifier's own.
_COMMON_REFERENCE = re.compile(
    r"(?<=\S)\s*[-_:]\s*(REF\d?|LE|LM|AR|AV[EGR]?|CAR|CMS|COM|G2|A1\+?A2|A12|M1\+?M2)$",
    re.IGNORECASE,
)
_NEAR_EYES = re.compile(r"N?Fp.+|AFp.+|AF(z|\d+)h?|(AF)?F([7-9]|10)h?")
_BY_TEMPLES = re.compile(r"F[CT]?([5-9]|10)h?")
_FRONTAL = re.compile(r"(N|AF|F)[A-Za-z]*(z|\d+)h?")
_OCCIPITAL = re.compile(r"(O|I|OI)(z|\d+)h?")
_EAR_REFERENCE = re.compile(r"(.+?)[-_:/ ]?[AM][12]", re.IGNORECASE)
_NAMED_KINDS: dict[SignalType, str] = {
    "eye": r"EOG|(?<![A-Z0-9])[LR]OC(?![A-Z])|^(EEG )?E[12][-_: ]?[AM][12]$",
    "heart": r"E[CK]G",
    "trigger": r"^(STATUS|TRIG(GERS?)?|STI(M| ?\d+)?)$",
    "other": r"E[MX]G|ANNOT|STATUS|TRIG|MARK|EVENT|STIM|RESP|FLOW|THOR|ABD|CHEST|CHIN|SNOR|PULSE"
    r"|PLETH|S[AP]O2|CO2|TEMP(?!ORAL)|PHOTIC|GSR|GYRO|ACCEL|COUNTER|BATTERY|THERM|NASAL|PRESS"
    r"|SUPPR|BURSTS|IMPED|TIME.?STAMP|^REF_EEG|^[\W_]*$",
}
# Other signals too, though a depth electrode may have such a name.
_SHORT_WORDS = re.compile(
    r"(?<![A-Z0-9])(DC|DIG|AUX|MISC|ERG|EDA|ACC|HR|IBI|PPG|STI|[LR]?LEG|LAT|RAT|POS|POSITION"
    r"|LIGHT|SOUND|MIC|BP|EP|MEG|MCG|BODY|CQ)\d*(?![A-Z])"
)
_MICROVOLTS = {"n": 1e-3, "nano": 1e-3, "u": 1.0, "micro": 1.0, "m": 1e3, "milli": 1e3, "": 1e6}
_MICROVOLTS |= {"p": 1e-6, "pico": 1e-6, "k": 1e9, "kilo": 1e9, "mega": 1e12}  # converted twice
# µ as Unicode has it twice, and as Latin-1 shows the bytes of Shift JIS, GBK, EUC-KR, Big5 and DOS.
_MU = re.compile("^(\xb5|\u03bc|\x83?\xca|\xa6[\xcc\xec]|\xa5\xec|\xa3g|\xe6|\xc2\xb5)")


@cache
def standard_label(label: str, with_reference: bool = False) -> str:
    """`EEG F3-REF`, `f3` and `F3..` become `F3`; T3 becomes T7. Other labels keep their text."""
    bare = re.sub(r"^(EEG|RAW)[ _:.-]+(?=\S)", "", label.strip(), flags=re.IGNORECASE).rstrip(". ")
    if not with_reference and (suffix := _COMMON_REFERENCE.search(bare)):
        head = bare[: suffix.start()]
        bare = head if suffix[1].upper() == "REF" or _spelt(head.strip(". ")) else bare
    parts = [_spelt(part.strip(". ")) for part in bare.split("-")]
    if len(parts) <= 2 and all(parts):
        return "-".join(parts)
    return bare or label.strip()


@cache
def site(name: str) -> str | None:
    """The 10-05 electrode that a channel shows: itself, or F4 for F4-M1. None for a bipolar one."""
    against_ear = _EAR_REFERENCE.fullmatch(name)
    for electrode in (name, against_ear[1] if against_ear else ""):
        if _ELECTRODE.fullmatch(electrode):
            return _spelt(electrode) or electrode
    return None


def split_meaning(typed: str) -> tuple[str, str]:
    """`position:2` and `label:2` tell apart what a bare 2 could mean. A bare name means ""."""
    meaning, colon, text = typed.partition(":")
    return (meaning, text) if colon and meaning in ("position", "label") else ("", typed)


def is_near_eyes(name: str) -> bool:
    """Could a blink peak here?

    That is further back where the forehead's electrodes are left out.
    """
    return bool(_NEAR_EYES.fullmatch(name.partition("-")[0]))


def is_near_gaze(name: str) -> bool:
    """May a glance to one side show here after the Laplacian? It may at a name such as E33."""
    electrode = site(name)
    return not electrode or is_near_eyes(electrode) or bool(_BY_TEMPLES.fullmatch(electrode))


def is_frontal(name: str) -> bool:
    """Does it lie in front of the ears, where blinks are large?"""
    return bool(_FRONTAL.fullmatch(name.partition("-")[0]))


def is_occipital(name: str) -> bool:
    """Is it known to lie where blinks hardly reach? A bipolar channel needs both its ends there."""
    return all(_OCCIPITAL.fullmatch(part) for part in (site(name) or name).split("-"))


def is_electrode(name: str) -> bool:
    parts = name.split("-")
    return bool(site(name)) or (len(parts) == 2 and all(map(_ELECTRODE.fullmatch, parts)))


def is_eeg_label(label: str) -> bool:
    """Does it name an electrode, or number a channel as amplifiers do?"""
    is_numbered = re.fullmatch(r"(?i)(EEG|EXG|E|CH|CHAN)?[ _.-]*(CHANNEL)?[ _.-]*\d{1,3}", label)
    is_numbered_by_name = is_numbered is not None and label[0].isalpha()
    return is_numbered_by_name or label.upper() == "EEG" or is_electrode(standard_label(label))


@cache
def named_kind(label: str, beyond_doubt: bool = False) -> SignalType | None:
    """What a label says that its signal is, if that is not EEG."""
    for kind, words in _NAMED_KINDS.items():
        if re.search(words, label.upper()):
            return kind
    return "other" if _SHORT_WORDS.search(label.upper()) and not beyond_doubt else None


@cache
def microvolts_per(unit: str) -> float | None:
    """µV in one of this unit, or None where it is not a known voltage."""
    found = re.fullmatch(r"(.*?) ?v(olts?)?", _MU.sub("u", unit).lower())
    # Megavolts or millivolts in capitals? That would be a guess.
    return _MICROVOLTS.get(found[1]) if found and unit != "MV" else None


def _spelt(name: str) -> str:
    upper = name.upper()
    if not _LIKE_AN_ELECTRODE.fullmatch(upper):
        return ""
    return RENAMED.get(upper, upper).replace("FP", "Fp").replace("Z", "z").replace("H", "h")
