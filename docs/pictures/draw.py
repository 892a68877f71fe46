"""Draw the pictures of concepts.md and tutorial.md: python docs/pictures/draw.py MIRROR_FOLDER"""

import sys
import tempfile
import warnings
from pathlib import Path

import mne
import numpy as np
from matplotlib import rcParams
from matplotlib.figure import Figure

import eegfluct

HERE = Path(__file__).parent
RECORD = "eegmmidb/1.0.0/S003/S003R04.edf"
BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"


def main(mirror: Path) -> None:
    warnings.simplefilter("ignore", UserWarning)  # The pages explain these records' warnings.
    rcParams["font.size"] = 8
    raw = mne.io.read_raw_edf(mirror / RECORD, verbose="error")
    save(steps_of_f(raw.get_data("P3..", units="uV")[0], raw.info["sfreq"]), "steps_of_f")
    save(three_noises(), "three_noises")
    results = eegfluct.analyse(mirror / RECORD, channels="F3,Fp1,F6,P3,P6", references="F3")
    save(results.plot("curves"), "curves")
    save(results.plot("cross_correlation"), "cross_correlation")
    results = tutorial(mirror / "eegmat/1.0.0")
    for kind in ("effect", "robustness"):
        save(results.plot(kind), f"tutorial_{kind}")


def save(figure: Figure, name: str) -> None:
    figure.savefig(HERE / f"{name}.png", dpi=125)


def steps_of_f(signal: np.ndarray, rate: float) -> Figure:
    figure = Figure(figsize=(7.2, 3.9), layout="constrained")
    panels = figure.subplot_mosaic("aF;bF;cF", width_ratios=[1.7, 1])
    part = signal[:640]
    seconds = np.arange(len(part)) / rate
    profile = np.cumsum(part - part.mean())
    panels["a"].plot(seconds, part, color="black", linewidth=0.6)
    panels["a"].set(title="(a) Four seconds of P3", ylabel="µV")
    scales = np.unique(np.geomspace(8, 2000, 24).astype(int))
    panels["F"].loglog(scales / rate, eegfluct.dfa(signal, scales), ".-", color="black")
    panels["F"].set(title="(d) F of the whole record", xlabel="scale (s)", ylabel="F (µV)")
    for letter, n, colour in (("b", 32, BLUE), ("c", 160, ORANGE)):
        axes = panels[letter]
        axes.plot(seconds, profile, color="black", linewidth=0.6)
        for time, box in zip(seconds.reshape(-1, n), profile.reshape(-1, n), strict=True):
            line = np.polyval(np.polyfit(time, box, 1), time)
            axes.plot(time, line, color=colour, linewidth=1)
            axes.fill_between(time, line, box, color=colour, alpha=0.35, linewidth=0)
        axes.set(title=f"({letter}) Its profile, in boxes of {n / rate:g} s", ylabel="summed µV")
        panels["F"].plot(n / rate, eegfluct.dfa(signal, [n])[0], "o", color=colour, markersize=8)
    panels["c"].set_xlabel("time (s)")
    return figure


def three_noises() -> Figure:
    figure = Figure(figsize=(7.2, 2.9), layout="constrained")
    figure.suptitle("SIMULATED DATA, not a recording", color="#A50F15")
    traces, curves = figure.subplots(1, 2, width_ratios=[1.7, 1])
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=2**16))
    frequencies = np.maximum(np.arange(len(spectrum)), 1)
    scales = np.unique(np.geomspace(10, 2000, 16).astype(int))
    noises = [("white", 0.5, BLUE), ("pink", 1, GREEN), ("Brownian", 1.5, ORANGE)]
    for row, (name, alpha, colour) in enumerate(noises):
        noise = np.fft.irfft(spectrum * frequencies ** (0.5 - alpha))
        shown = noise[:1500]
        traces.plot((shown - shown.mean()) / shown.std() - 7 * row, color=colour, linewidth=0.5)
        f = eegfluct.dfa(noise, scales)[:, 0]
        slope = np.polyfit(np.log(scales), np.log(f), 1)[0]
        curves.loglog(scales, f / f[0], ".-", color=colour, label=f"{name}: α = {slope:.2f}")
    traces.set_yticks([0, -7, -14], [name for name, _, _ in noises])
    traces.set_xlabel("sample")
    curves.set(xlabel="scale n (samples)", ylabel="F, relative to its first value")
    curves.legend(frameon=False)
    return figure


def tutorial(folder: Path):
    rows = ["file,subject,condition"]
    for subject in range(12):
        for run, condition in ((1, "rest"), (2, "arithmetic")):
            file = folder.absolute() / f"Subject{subject:02}_{run}.edf"
            rows.append(f"{file},{subject:02},{condition}")
    with tempfile.TemporaryDirectory() as scratch:
        sheet = Path(scratch, "sheet.csv")
        sheet.write_text("\n".join(rows))
        return eegfluct.analyse(
            sheet,
            crop="0-60",
            fit_ranges="0.1-1",
            exclude_channels="A2-A1",
            references="Cz",
            cross_correlation=False,
            robustness=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
