"""Which of the four studies' methods suit a set of recordings, by their rate and length alone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tdalib.errors import InputError, one_of, positive
from tdalib.report.quality import SAMPLED_HZ, SOUND_HZ, _checked_signals, longest_stretch
from tdalib.signals.recording import Signal

LEAST_SAMPLES = 16
RULES = {
    "landscapes": "series of events or slow counts (under 2 Hz), and signals too short for subwindows",
    "subwindows": "sampled signals (2 Hz to under 2 kHz) that all have 6 s without a gap",
    "windowed": "series under 2 kHz with 1,000 samples or more; it reads as far as the shortest goes",
    "periodicity": "sound (2 kHz or more) that always has 80 ms without a gap",
}


def _on_scale(signal: Signal, subwindow_s: float | None) -> Signal:
    """The same samples, on a clock by which a subwindow lasts the thesis's 4 s."""
    return (
        signal if subwindow_s is None else Signal(signal.values, signal.fs * positive(subwindow_s, "subwindow_s") / 4)
    )


def choose_methods(
    signals: Sequence[Signal], wanted: Sequence[str] | None = None, *, subwindow_s: float | None = None
) -> pd.DataFrame:
    """Return each method's rule, whether it "suits" these signals of one rate, and whether it is "used".

    `wanted` overrides the rule. A method that cannot run at all is refused, with the reason. With `subwindow_s`,
    subwindows suit any rate at which one has 8 samples, if every recording has one and a half without a gap.
    """
    signals = _checked_signals(signals)
    subwindow = 4 * _on_scale(signals[0], subwindow_s).fs  # in samples
    fs, lengths = signals[0].fs, np.array([len(signal.values) for signal in signals])
    unbroken = np.array([len(longest_stretch(signal)) for signal in signals])
    shortest = f"recording {unbroken.argmin() + 1} has only {unbroken.min()} samples in a row at {fs:g} Hz"
    if unbroken.min() < LEAST_SAMPLES:
        raise InputError(f"Each recording needs {LEAST_SAMPLES} samples in a row, and {shortest}. Leave it out.")
    possible = {
        "landscapes": (True, ""),
        "subwindows": (
            8 <= subwindow <= unbroken.min() / 1.5,
            "1.5 subwindows of 8 samples (by default, 2 Hz and 6 s)",
        ),
        "windowed": (unbroken.min() >= 40, "40 samples"),
        "periodicity": (fs >= SOUND_HZ and unbroken.min() >= 0.08 * fs, "2 kHz and 80 ms"),
    }
    starts = (Signal(signal.values[: lengths.min()], fs) for signal in signals)
    survives_cut = lengths.min() >= 1000 and all(
        len(longest_stretch(start)) >= max(40, 1.5 * subwindow) for start in starts
    )
    suits = {
        "subwindows": possible["subwindows"][0] and fs < SOUND_HZ,
        "windowed": fs < SOUND_HZ and survives_cut,
        "periodicity": possible["periodicity"][0],
    }
    suits["landscapes"] = fs < SAMPLED_HZ or not (suits["subwindows"] or suits["periodicity"])
    for method in wanted or []:
        if not possible[one_of(method, "methods", RULES)][0]:
            raise InputError(f'The method "{method}" needs {possible[method][1]}, and {shortest}. Choose another.')
    table = pd.DataFrame({"is for": RULES, "suits": {method: bool(suits[method]) for method in RULES}})
    return table.assign(used=table.index.isin(wanted) if wanted else table["suits"])


def _unequal(signals: Sequence[Signal]) -> bool:
    lengths = [len(signal.values) for signal in signals]
    return min(lengths) < 0.95 * max(lengths)


def suits_if_trimmed(signals: Sequence[Signal]) -> bool:
    """Whether the windowed method suits these signals, and reads under 95% of the longest."""
    signals = _checked_signals(signals)
    long_enough = min(len(signal.values) for signal in signals) >= 1000
    return long_enough and _unequal(signals) and bool(choose_methods(signals)["suits"]["windowed"])
