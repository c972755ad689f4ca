"""The quick way through an E4 file and the general parser give the same channel."""

import numpy as np
import pytest

from tdalib.io.devices.e4 import parse_e4


@pytest.mark.parametrize("axes", [1, 3])
@pytest.mark.parametrize(
    "saved_as", [str, lambda text: text.replace(", ", ";").replace(".", ",")], ids=["as is", "again"]
)
def test_a_channel_has_its_values_rate_and_start(axes, saved_as):
    values = np.random.default_rng(0).normal(0, 50, (60, axes)).round(2)
    table = np.vstack([[1.9e9] * axes, [32] * axes, values])
    text = "".join(", ".join(f"{x:.6f}" for x in row) + "\r\n" for row in table)
    channel = parse_e4(saved_as(text).encode(), "a.csv", axes=axes)
    np.testing.assert_equal((channel.values, channel.fs, channel.start), (values, 32, 1.9e9))
