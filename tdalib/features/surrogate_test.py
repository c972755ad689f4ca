"""Is this loop real? Noise makes loops too, so the longest one is compared with those of surrogate series."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib.errors import InputError, as_series, whole
from tdalib.signals.delay import _first_zero, autocorrelation
from tdalib.signals.embedding import delay_embedding
from tdalib.signals.surrogates import phase_randomised, shuffled, with_matching_ends
from tdalib.topology.rips import KERNEL_POINTS, rips

_LEAST_POINTS = 10
_AS_LONG = 0.99  # ends match only to the nearest sample, which can cost a clean tone's surrogates this much


@dataclass(frozen=True, eq=False)
class LoopTest:
    """The longest loop's lifetime, in standard deviations of the series, beside those of the surrogates."""

    lifetime: float
    delay: int
    p_shuffled: float  # small: the loop needs the order of the samples, and not just their values
    p_phase: float  # small: it is more than Gaussian noise with the same spectrum would make
    shuffled: Floats = field(repr=False)
    phase: Floats = field(repr=False)

    @property
    def p(self) -> float:
        """The larger p-value: a loop counts as real only if neither kind of noise explains it."""
        return max(self.p_shuffled, self.p_phase)


def loop_test(
    x: ArrayLike, *, dim: int = 2, delay: int | None = None, surrogates: int = 199, points: int = 100, seed: int = 0
) -> LoopTest:
    """Test the longest H1 bar of a series' delay embedding against shuffled and phase-randomised surrogates.

    Every series is embedded alike, and thinned to the same `points` moments, drawn at random. Without a `delay`, the
    autocorrelation's is taken, up to a tenth of the length. The smallest possible p is 1 / (surrogates + 1).

    The series is first trimmed so that its ends match, or the jump between them would roughen the surrogates. A steady
    tone is all in its spectrum, and so keeps its loop under random phases: p_shuffled is then small and p_phase is not.

    >>> rng = np.random.default_rng(0)
    >>> wandering_rhythm = np.sin(np.cumsum(rng.normal(0.25, 0.08, 600))) + rng.normal(0, 0.1, 600)
    >>> loop_test(wandering_rhythm, surrogates=19).p
    0.05
    """
    values, dim, count = as_series(x), whole(dim, "dim", least=2), whole(surrogates, "surrogates")
    if (points := whole(points, "points", least=_LEAST_POINTS)) > KERNEL_POINTS:
        raise InputError(f"points can be at most {KERNEL_POINTS:,}, not {points:,}.")
    if np.ptp(values) == 0:
        raise InputError("x is constant, so it has no loop to test. Check the channel and the sensor.")
    values = (values - values.mean()) / values.std()
    if delay is None:
        delay = _first_zero(autocorrelation(values, max_delay=max(1, len(values) // max(10, 2 * dim))))
    delay = whole(delay, "delay")
    available = len(delay_embedding(values, dim=dim, delay=delay))
    if available < _LEAST_POINTS:
        raise InputError(f"x gives {available} points, and the test needs {_LEAST_POINTS}. Pass a longer series.")
    span = len(values) - available + 1
    part = with_matching_ends(values, span=span, least=span - 1 + max(_LEAST_POINTS, min(points, available) // 2))
    if np.ptp(part) > 0:  # a series that is flat but for one end would lose all that it has
        values, available = part, len(part) - span + 1
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    taken = rng.choice(available, min(points, available), replace=False)[:, None] + delay * np.arange(dim)

    def longest(series: Floats) -> float:
        return float(np.ptp(rips(series[taken])[1], axis=1).max(initial=0))

    lifetime = longest(values)
    nulls = [np.array([longest(make(values, seed=rng)) for _ in range(count)]) for make in (shuffled, phase_randomised)]
    p_shuffled, p_phase = ((1 + int((null >= lifetime * _AS_LONG).sum())) / (count + 1) for null in nulls)
    return LoopTest(lifetime, delay, p_shuffled, p_phase, *nulls)
