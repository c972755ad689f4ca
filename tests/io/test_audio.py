import numpy as np
import pytest
import soundfile

from tdalib import InputError
from tdalib.io import audio
from tdalib.io.audio import read_audio

X = 0.5 * np.sin(0.3 * np.arange(80000)) + np.random.default_rng(0).uniform(-0.1, 0.1, 80000)


@pytest.mark.parametrize(
    ("name", "subtype", "error"),
    [
        ("a.wav", "PCM_U8", 0.01),
        ("naïve 肺.WAV", "PCM_16", 1e-4),
        ("a.flac", "PCM_24", 1e-6),
        ("a.aiff", "FLOAT", 1e-7),
    ],
)
def test_formats(tmp_path, name, subtype, error):
    with (tmp_path / name).open("wb") as file:
        soundfile.write(file, X, 8000, subtype, format=name.split(".")[1])
    sound = read_audio(str(tmp_path / name))
    assert sound.fs == 8000
    np.testing.assert_allclose(sound.values, X, atol=error)


def test_channels(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", np.column_stack([X, -X / 2, 0 * X]), 8000, "DOUBLE")
    np.testing.assert_allclose(read_audio(path).values, X / 2)
    np.testing.assert_allclose(read_audio(path, channel=1).values, -X / 2)
    with pytest.raises(InputError, match="no channel 3"):
        read_audio(path, channel=3)


@pytest.mark.parametrize("name", ["a.wav", "a.aiff", "a.flac"])
def test_a_file_cut_short_is_refused_or_read_in_part(tmp_path, name):
    soundfile.write(path := tmp_path / name, X, 8000)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
    with pytest.raises(InputError, match="cut short"):
        read_audio(path)
    values = read_audio(path, partial=True).values
    assert 0.7 < len(values) / len(X) <= 0.9
    np.testing.assert_allclose(values, X[: len(values)], atol=1e-4)


@pytest.mark.parametrize(("at", "patch"), [(32, b"\4\0"), (40, b"\xff" * 4)], ids=["block align", "streamed"])
def test_headers_that_recorders_really_write(tmp_path, at, patch):
    soundfile.write(path := tmp_path / "a.wav", X, 8000)
    raw = path.read_bytes()
    path.write_bytes(raw[:at] + patch + raw[at + len(patch) :])
    np.testing.assert_allclose(read_audio(path).values, X, atol=1e-4)


def test_what_is_not_sound(tmp_path, monkeypatch):
    for name, content in {"empty.wav": b"", "text.wav": b"time,value\n" * 9, "bare.raw": bytes(99)}.items():
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match="convert it"):
            read_audio(tmp_path / name)
    with pytest.raises(InputError, match="Cannot read"):
        read_audio(tmp_path / "absent.wav")
    monkeypatch.setattr(audio, "MAX_SAMPLES", 10)
    for values, message in [([], "no sound"), ([0, np.nan], "missing"), ([0] * 11, "limit")]:
        soundfile.write(tmp_path / "a.wav", np.array(values, float), 8000, "FLOAT")
        with pytest.raises(InputError, match=message):
            read_audio(tmp_path / "a.wav")
