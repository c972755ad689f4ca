"""Which of the four studies' methods suit a set of recordings, by their rate and length alone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tdalib.errors import InputError, one_of
from tdalib.report.quality import SAMPLED_HZ, SOUND_HZ, longest_stretch
from tdalib.signals.recording import Signal

LEAST_SAMPLES = 16
RULES = {
    "landscapes": "short series of events or slow counts (under 2 Hz), and whatever nothing else suits",
    "subwindows": "sampled signals (2 Hz to under 2 kHz) that all have 6 s without a gap",
    "windowed": "series under 2 kHz with 1,000 samples or more, of equal length to within 5%",
    "periodicity": "sound (2 kHz or more) that always has 80 ms without a gap",
}


def choose_methods(signals: Sequence[Signal], wanted: Sequence[str] | None = None) -> pd.DataFrame:
    """Return each method's rule, whether it "suits" these signals of one rate, and whether it is "used".

    `wanted` overrides the rule. A method that cannot run at all is refused, with the reason.
    """
    fs, lengths = signals[0].fs, np.array([len(signal.values) for signal in signals])
    unbroken = np.array([len(longest_stretch(signal)) for signal in signals])
    shortest = f"recording {unbroken.argmin() + 1} has only {unbroken.min()} samples in a row at {fs:g} Hz"
    if unbroken.min() < LEAST_SAMPLES:
        raise InputError(f"Each recording needs {LEAST_SAMPLES} samples in a row, and {shortest}. Leave it out.")
    possible = {
        "landscapes": (True, ""),
        "subwindows": (fs >= SAMPLED_HZ and unbroken.min() >= 6 * fs, "2 Hz and 6 s"),
        "windowed": (unbroken.min() >= 40, "40 samples"),
        "periodicity": (fs >= SOUND_HZ and unbroken.min() >= 0.08 * fs, "2 kHz and 80 ms"),
    }
    suits = {
        "subwindows": possible["subwindows"][0] and fs < SOUND_HZ,
        "windowed": possible["windowed"][0] and fs < SOUND_HZ and lengths.min() >= max(1000, 0.95 * lengths.max()),
        "periodicity": possible["periodicity"][0],
    }
    suits["landscapes"] = (fs < SAMPLED_HZ and np.median(lengths) < 1000) or not any(suits.values())
    for method in wanted or []:
        if not possible[one_of(method, "methods", RULES)][0]:
            raise InputError(f'The method "{method}" needs {possible[method][1]}, and {shortest}. Choose another.')
    table = pd.DataFrame({"is for": RULES, "suits": {method: bool(suits[method]) for method in RULES}})
    return table.assign(used=table.index.isin(wanted) if wanted else table["suits"])


def suits_if_trimmed(signals: Sequence[Signal]) -> bool:
    """Whether only their unequal lengths keep the windowed method from suiting these signals."""
    lengths = [len(signal.values) for signal in signals]
    starts = (Signal(signal.values[: min(lengths)], signal.fs) for signal in signals)
    unequal = 1000 <= min(lengths) < 0.95 * max(lengths)
    return unequal and signals[0].fs < SOUND_HZ and all(len(longest_stretch(start)) >= 40 for start in starts)
