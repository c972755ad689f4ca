"""Resampling people. A bootstrap sample is a weight for each person: how often that person was drawn."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tdalib._arrays import Floats, Ints
from tdalib.errors import whole

Counts = Ints

RESAMPLES = 2000


def draw_people(*sizes: int, resamples: int = RESAMPLES, seed: int = 0) -> list[Counts]:
    """Return, for each group of people, how often each is drawn from within it: shape (resamples, size).

    >>> [counts.sum(axis=1).tolist() for counts in draw_people(3, 5, resamples=2)]
    [[3, 3], [5, 5]]
    """
    rng, count = np.random.default_rng(whole(seed, "seed", least=0)), whole(resamples, "resamples")
    return [rng.multinomial(size, np.full(size, 1 / size), size=count) for size in sizes]


def draw_in_turn(groups: Sequence[NDArray[np.intp]], *, resamples: int, seed: int) -> Iterator[Counts]:
    """Yield one sample at a time, for more people than fit in a table. Each group lists its people's numbers.

    The distribution is that of draw_people(), but a seed gives other draws, and released intervals rest on both.
    """
    rng = np.random.default_rng(whole(seed, "seed", least=0))
    for _ in range(whole(resamples, "resamples")):
        drawn = np.concatenate([people[rng.integers(len(people), size=len(people))] for people in groups])
        yield np.bincount(drawn, minlength=len(drawn))


def pair_wins(positives: Floats, negatives: Floats) -> Floats:
    """Return 1 where a positive case (row) scores above a negative one (column), 1/2 for a tie, and else 0."""
    return (1 + np.sign(positives[:, None] - negatives)) / 2


def weighted_aucs(wins: Floats, pairs: Floats, rows: Counts, columns: Counts) -> Floats:
    """Return the AUC of each sample that has a pair, from the wins and the pairs between each two people."""
    won, met = ((rows @ table * columns).sum(axis=1) for table in (wins, pairs))
    return won[met > 0] / met[met > 0]


def middle_95(values: ArrayLike) -> tuple[float, float]:
    """Return the 95% percentile interval of a statistic's values over the samples."""
    low, high = np.quantile(np.asarray(values), [0.025, 0.975])
    return float(low), float(high)
