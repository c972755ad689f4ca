"""A small neural network, kept as plain numbers: twelve weighted sums of the features, bent by tanh and added up.

It scores clips. The fit takes a fixed number of smooth steps from a fixed start, so another machine's rounding gives
the same model to about four digits.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from tdalib._arrays import Floats
from tdalib.errors import _explained

_UNITS = 12
_STEPS, _STEP_SIZE = 150, 0.03
_PENALTY = 1.5e-3  # on half the sum of the squared weights, against the mean log loss
_REACH = 4  # deviations; a sound unlike any in training is taken for the nearest that was
_DIGITS = 5


@dataclass(frozen=True)
class Network:
    """`inputs` gives each feature its mean, its deviation, and then its weight in each unit."""

    inputs: dict[str, list[float]]
    unit_offsets: list[float]
    unit_weights: list[float]
    offset: float

    def predict(self, features: pd.DataFrame) -> Floats:
        """Return a score from 0 to 1 for each row.

        >>> Network({"loop": [0.5, 1, 9]}, [0], [1], 0).predict(pd.DataFrame({"loop": [0.5, 3]})).round(2)
        array([0.5 , 0.73])
        """
        table = np.array(list(self.inputs.values()))
        standard = _standard(features[list(self.inputs)].to_numpy(), table[:, 0], table[:, 1])
        return expit(np.tanh(standard @ table[:, 2:] + self.unit_offsets) @ self.unit_weights + self.offset)


def _standard(values: Floats, means: Floats, deviations: Floats) -> Floats:
    return ((values - means) / deviations).clip(-_REACH, _REACH)


def _plain(values: ArrayLike) -> list[float]:
    return np.asarray(values, float).round(_DIGITS).tolist()


@_explained
def fit_network(features: pd.DataFrame, labels: ArrayLike, *, weights: ArrayLike | None = None) -> Network:
    """Fit a network that tells the rows whose label is True from the others."""
    from sklearn.exceptions import ConvergenceWarning  # slow to import, and not needed to use a network
    from sklearn.neural_network import MLPClassifier

    values = features.to_numpy()
    counts = np.ones(len(values)) if weights is None else np.asarray(weights, float)
    means, deviations = values.mean(axis=0), values.std(axis=0).clip(1e-3)
    fit = MLPClassifier(
        [_UNITS],
        "tanh",
        alpha=_PENALTY * float(counts.sum()),
        batch_size=len(values),
        shuffle=False,
        learning_rate_init=_STEP_SIZE,
        epsilon=1e-4,  # Adam's usual 1e-8 magnifies the rounding of a gradient near 0
        max_iter=_STEPS,
        n_iter_no_change=_STEPS,
        random_state=0,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # it is meant to stop at _STEPS
        standard = np.ascontiguousarray(_standard(values, means, deviations), np.float32)
        fit.fit(standard, labels, sample_weight=counts.astype(np.float32))
    rows = np.column_stack([means, deviations, fit.coefs_[0]])
    inputs = {name: _plain(row) for name, row in zip(features, rows, strict=True)}
    return Network(inputs, _plain(fit.intercepts_[0]), _plain(fit.coefs_[1][:, 0]), _plain(fit.intercepts_[1])[0])
