"""The samples that every set of features is given. A comparison is fair only if both sides see the same ones.

Cost is reckoned from sizes and never timed, so that a study gives the same result on any machine.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from tdalib.errors import InputError, _explained, positive
from tdalib.report.method_choice import _unequal
from tdalib.report.quality import SOUND_HZ, _checked_signals, longest_stretch
from tdalib.report.recording_features import SUBWINDOW_HZ
from tdalib.signals.gaps import runs
from tdalib.signals.recording import Signal
from tdalib.signals.windows import samples

BUDGET_S = 90  # of one core, roughly, for the features of a whole study at classroom size


class _Thinned(Signal):
    """A signal some of whose gaps were made on purpose."""


def was_thinned(signals: Sequence[Signal]) -> bool:
    """Whether same_samples() left blocks out of any of these signals."""
    return any(isinstance(signal, _Thinned) for signal in signals)


def trimmed(signals: Sequence[Signal]) -> list[Signal]:
    """Return the start of each signal, as long as the shortest one."""
    length = min(len(signal.values) for signal in _checked_signals(signals))
    return [Signal(signal.values[:length], signal.fs) for signal in signals]


def _cost_s(signals: Sequence[Signal], methods: Collection[str]) -> float:
    """Roughly how long the features take. Landscapes use a fixed number of points, and so cost next to nothing."""
    fs, count = signals[0].fs, sum(len(signal.values) for signal in signals)
    for_a_sample = {
        "subwindows": (2.5e-5 + 1e-3 * (min(fs, SUBWINDOW_HZ) / 64) ** 2) / (2 * fs),
        "windowed": 3e-9 * len(signals),
        "periodicity": 0.007 / fs,
    }
    return count * (1e-6 + sum(for_a_sample.get(method, 0) for method in methods))


def _thinned(signal: Signal, most: int, block: int, *, aligned: bool) -> Signal:
    """Keep about `most` samples, in blocks spread over the signal, and mark the rest as missing."""
    values, kept = signal.values, np.full(len(signal.values), np.nan)
    if len(values) <= most:
        return signal
    stretches = np.array([[0, len(values)]]) if aligned else runs(~np.isnan(values))
    length = min(block, int(np.ptp(stretches, axis=1).max()))
    starts = np.concatenate([np.arange(first, end - length + 1, length) for first, end in stretches])
    for start in starts[((np.arange(count := max(1, most // length)) + 0.5) * len(starts) / count).astype(int)]:
        kept[start : start + length] = values[start : start + length]
    thin = _Thinned(kept, signal.fs)
    # Where gaps have broken every block, a method would be left with less than it was promised.
    return thin if len(longest_stretch(thin)) >= min(length // 2, len(longest_stretch(signal))) else signal


@_explained
def same_samples(
    signals: Mapping[str, Sequence[Signal]],
    methods: Mapping[str, Collection[str]],
    *,
    budget_s: float | None = BUDGET_S,
    subwindow_s: float | None = None,
) -> dict[str, list[Signal]]:
    """Return each channel's signals as plain statistics and that channel's `methods` are both to see them.

    The windowed method reads as far as the shortest recording goes. A channel is trimmed to that, unless it has other
    methods and would lose over 5%. Then the rival needs ordinary_statistics(start=True).

    A study that would take longer than `budget_s` keeps an equal number of samples from each long recording, in blocks
    of 20 s (2 s of sound, and 200 samples or five of `subwindow_s` at least) spread over its length. The rest become
    gaps. For the windowed method it is trimmed first, so that the blocks match. With None, nothing is thinned.
    """
    if missing := [name for name in signals if name not in methods]:
        raise InputError(f"methods lacks the channel {missing[0]!r}. Give each channel a list of its methods.")
    result = {name: list(each) for name, each in signals.items()}
    for name, each in signals.items():
        if "windowed" in methods[name] and (len(methods[name]) == 1 or not _unequal(each)):
            result[name] = trimmed(each)
    if budget_s is None:
        return result
    left, costs = positive(budget_s, "budget_s"), {name: _cost_s(result[name], methods[name]) for name in result}
    for done, name in enumerate(sorted(costs, key=costs.__getitem__)):  # what a cheap channel leaves goes to the rest
        allowed = min(costs[name], left / (len(costs) - done))
        left -= allowed
        if allowed < costs[name]:
            if aligned := "windowed" in methods[name]:
                result[name] = trimmed(result[name])
            fs, lengths = result[name][0].fs, np.sort([len(signal.values) for signal in result[name]])
            # The cap under which the lengths add up to what can be afforded.
            spare = lengths.sum() * allowed / _cost_s(result[name], methods[name]) - np.r_[0, lengths[:-1].cumsum()]
            most = int((spare / np.arange(len(lengths), 0, -1)).max())
            block = max(200, samples(max(2 if fs >= SOUND_HZ else 20, 5 * (subwindow_s or 0)), fs))
            result[name] = [_thinned(signal, max(most, block), block, aligned=aligned) for signal in result[name]]
    return result


@_explained
def share_kept(before: Sequence[Signal], after: Sequence[Signal]) -> float:
    """Return the share of a channel's samples that is left."""
    whole, kept = (sum(np.count_nonzero(~np.isnan(signal.values)) for signal in each) for each in (before, after))
    return float(kept / whole)
