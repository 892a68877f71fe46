"""An effect's numbers as a paper prints them, for sentences, tables and figures."""

from math import floor, isfinite, log10

EFFECT_SIZES = {"paired": "dz", "groups": "d", "score": "r"}  # by design
AS_SET = "as set"  # the study itself, among its variants
PLAIN_POWERS = 4  # Past this power of ten, a reader would have to count zeros.

# What a variant does to an effect.
HOLDS = "holds"
UNCERTAIN = "uncertain"
SHRINKS = "shrinks"
TURNS = "turns"
APPEARS = "appears"
STAYS_UNCLEAR = "stays unclear"
NOT_RUN = "not run"
# To find what is left of an effect below this share takes over twice as many subjects.
KEPT_SHARE = 2 / 3


def change_of(study: tuple[float, float], variant: tuple[float, float]) -> str:
    """Each is a difference with its p."""
    is_clear = variant[1] < 0.05
    if study[1] >= 0.05:
        return APPEARS if is_clear else STAYS_UNCLEAR
    share = variant[0] / study[0]
    if share >= KEPT_SHARE:
        return HOLDS if is_clear else UNCERTAIN
    return TURNS if is_clear and share < 0 else SHRINKS


def reason_in(note: str) -> str:
    """An untested row's note, for a sentence that already says that there is no test."""
    return note.removeprefix("not tested: ")


def with_interval(value: float, low: float, high: float) -> str:
    """Such as "+0.081 (0.028 to 0.134)"."""
    if not isfinite(high - low) or high == low:
        return f"{value:+.3g}".replace("-", "\u2212", value < 0)
    size, least, most = _printed(value, low, high)
    sign = "" if size.startswith("\u2212") else "+"
    return f"{sign}{size} ({least} to {most})"


def without_interval(value: float, low: float, high: float) -> str:
    """Such as "+0.081", with the digits that the interval allows."""
    return with_interval(value, low, high).split()[0]


def size_and_interval(value: float, low: float, high: float) -> tuple[str, str]:
    """Both without a sign, for a sentence that gives the direction in words."""
    ends = (low, high) if value > 0 else (-high, -low)
    size, least, most = _printed(abs(value), *ends)
    return size, f"{least} to {most}"


def _printed(value: float, low: float, high: float) -> list[str]:
    """With two digits of the margin. A score's unit can make them tiny or huge."""
    power = floor(log10(max(abs(low), abs(high))))
    unit, suffix = (10.0**power, f"e{power}") if abs(power) > PLAIN_POWERS else (1, "")
    margin = max((high - low) / 2 / unit, 1e-12)
    places = max(1 - floor(log10(margin)), 0)
    return [f"{x / unit:.{places}f}{suffix}".replace("-", "\u2212") for x in (value, low, high)]


def p_value(p: float) -> str:
    """It is never rounded across 0.05."""
    if p < 0.001:
        return "p < 0.001"
    return f"p = {min(p, 0.049):.3f}" if p < 0.05 else f"p = {p:.{3 if p < 0.1 else 2}f}"
