"""Rolling means and standard deviations that keep their digits.

The usual running sums of x and x² subtract large numbers from each other, and carry each artefact's rounding error
to the end of the signal. Here every window is summed afresh, around its own first row and then around its mean, so
a window depends on its own rows alone and a constant has a deviation of exactly zero.
"""

import numpy as np
from numpy.typing import ArrayLike

from tdalib._arrays import Floats
from tdalib._jit import kernel, on_every_core
from tdalib.errors import InputError, as_numbers, whole


@kernel
def _roll(rows: Floats, width: int, means: Floats, deviations: Floats) -> None:
    for i in range(len(means)):
        first, mean, squares = rows[i], means[i], deviations[i]
        for row in rows[i : i + width]:
            for j in range(len(row)):
                mean[j] += row[j] - first[j]
        for j in range(len(mean)):
            mean[j] = first[j] + mean[j] / width
        for row in rows[i : i + width]:
            for j in range(len(row)):
                squares[j] += (row[j] - mean[j]) ** 2
        for j in range(len(mean)):
            squares[j] = np.sqrt(squares[j] / (width - 1))


def rolling_mean_std(rows: ArrayLike, *, width: int) -> tuple[Floats, Floats]:
    """Return the mean and deviation (ddof=1) of every `width` consecutive rows, each of shape (n - width + 1, k).

    >>> rolling_mean_std([[1.0], [3.0], [5.0], [7.0]], width=3)[1]
    array([[2.],
           [2.]])
    """
    values, width = as_numbers(rows, "rows"), whole(width, "width", least=2)
    if values.ndim != 2 or len(values) < width:
        raise InputError(f"rows must have shape (n, k) with n at least width={width}, but has shape {values.shape}.")
    means, deviations = np.zeros((2, len(values) - width + 1, values.shape[1]))
    on_every_core(
        lambda part: _roll(values[part.start :], width, means[part], deviations[part]), len(means), smallest=2048
    )
    return means, deviations
