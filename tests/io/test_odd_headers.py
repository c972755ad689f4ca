"""Binary files whose headers their usual libraries misread. Each is written here, from known samples."""

import struct

import edfio
import numpy as np
import pytest
import scipy.io
import soundfile
import wfdb

from tdalib import InputError, SignalWarning, list_channels
from tdalib.io import read_audio, read_channel

COUNTS = np.random.default_rng(0).integers(-2000, 2000, 200)
MICROVOLTS = (COUNTS + 2048) / 4095 * 625 - 312.5


def edf(file, *, pad=b" ", start=b"0", **changes):
    fields = {"records": "4", "seconds": "0.5", "label": "EEG", "unit": "uV", "size": "512"}
    fields |= {"low": "-312.5", "high": "312.5", "least": "-2048", "most": "2047"} | changes
    widths = [("size", 52), ("records", 8), ("seconds", 8), ("1", 4), ("label", 96), ("unit", 8), ("low", 8)]
    widths += [("high", 8), ("least", 8), ("most", 88), ("50", 40)]
    texts = [(fields.get(key, key), width) for key, width in widths]
    header = b"".join((text.encode() if isinstance(text, str) else text).ljust(width, pad) for text, width in texts)
    samples = b"".join(int(x).to_bytes(2 if start == b"0" else 3, "little", signed=True) for x in COUNTS)
    file.write_bytes(start.ljust(184) + header + samples)
    return file


@pytest.mark.parametrize("start", [b"0", b"\xffBIOSEMI"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"low": "-312,5", "high": "+312,50", "seconds": "0,5"},
        {"least": "-2048.0", "most": "2047,00", "records": "4.0"},
        {"least": "-2,048", "most": "2.047"},
        {"pad": b"\0", "records": "-1", "size": "256"},
        {"low": b"-312.5\0x", "unit": b"\xb5V\0\xcd\xcd"},
        {"label": "Rücken".encode("latin-1"), "unit": b"\xb5V"},
        {"label": "Rücken", "unit": "µV"},
    ],
    ids=str,
)
def test_edf_headers(tmp_path, start, changes):
    file = edf(tmp_path / "a.edf", start=start, **changes)
    channel = read_channel(file, column="Rücken" if "label" in changes else "EEG")
    np.testing.assert_allclose(channel.values, MICROVOLTS)
    assert (channel.fs, channel.notes) == (100, ())
    assert list_channels(file)["unit"][0] == ("µV" if "unit" in changes else "uV")


def test_edf_without_a_usable_range_or_length(tmp_path):
    file = edf(tmp_path / "a.edf", low="")
    with pytest.raises(InputError, match="physical minimum"):
        read_channel(file)
    assert "physical minimum" in list_channels(file)["note"][0]
    raw = read_channel(edf(file, low="312.5"))
    assert raw.values.tolist() == COUNTS.tolist() and "raw counts" in raw.notes[0]
    for records, note in (("2", "All were read"), ("9", "cut short")):
        channel = read_channel(edf(file, records=records))
        assert len(channel.values) == 200 and note in channel.notes[0]
    for seconds in ("0", "soon"):
        with pytest.raises(InputError, match="duration of a record") as caught:
            read_channel(edf(file, seconds=seconds))
        assert "cut short" not in str(caught.value)


def test_edf_whose_samples_belie_its_digital_range(tmp_path):
    unsigned = read_channel(edf(tmp_path / "a.edf", low="0", high="65535", least="0", most="65535"))
    assert unsigned.values.tolist() == (COUNTS % 2**16).tolist() and "without a sign" in unsigned.notes[0]
    for least, most in (("0", "1"), ("-8388608", "8388607")):
        assert "scale may be wrong" in read_channel(edf(tmp_path / "a.edf", least=least, most=most)).notes[0]


@pytest.mark.parametrize(("whole", "one"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_edf_agrees_with_edfio_and_refuses_only_a_real_interruption(tmp_path, whole, one):
    signals = [one(MICROVOLTS, 50, label="a"), one(MICROVOLTS[:20] + 900, 5, label="b")]
    whole(signals, annotations=[edfio.EdfAnnotation(1, None, "start")]).write(file := tmp_path / "a.edf")
    file.write_bytes(file.read_bytes().replace(b"DF+C", b"DF+D"))
    for signal in signals:
        np.testing.assert_allclose(read_channel(file, column=signal.label).values, signal.data, rtol=1e-12)
    file.write_bytes(file.read_bytes().replace(b"+3\x14\x14", b"+7\x14\x14"))
    with pytest.raises(InputError, match="interrupted"):
        read_channel(file, column="a")


@pytest.mark.parametrize(
    ("record", "signal", "unit"),
    [
        ("a 1 100 200 1999", "a.dat 16 200/mV 16 0 0 0 0 ECG II", "mV"),
        ("a 1 100 200 25:61:00 31/02/2020", "a.dat 16 200 16 0 0 0 0 ECG II", "mV"),
        ("data/7 1 100 200", "data/a.dat 16 200/mV 16 0 0 0 0 ECG II", "mV"),
        ("my a 1 1e+02 200", "C:\\data\\A.DAT 16 2E2/µV 16 0 0 0 0 ECG II", "µV"),
        ("a 1 100 200", "a.dat 16 200/deg C 16 0 0 0 0 ECG II", "deg C"),
        ("a.1 1 100,0", "a.dat 16 200,0(0.0)/a.u. 16 7 0 0 0 ECG II", "a.u."),
        ("\ufeffa 1 100/1000(0) 0", "a.dat\t16\t200/°C\t16\t0\t0\t0\t0\tECG II", "°C"),
    ],
)
def test_wfdb_headers(tmp_path, record, signal, unit):
    (tmp_path / "a.dat").write_bytes(COUNTS.astype("<i2").tobytes())
    (tmp_path / "a.hea").write_text(f"{record}\n{signal}\n# a remark\n", "utf-8")
    channel = read_channel(tmp_path / "a.hea", column="ECG II")
    assert (channel.values.tolist(), channel.fs, channel.notes) == ((COUNTS / 200).tolist(), 100, ())
    assert list_channels(tmp_path / "a.hea")["unit"][0] == unit


@pytest.mark.parametrize("storage", ["212", "24", "80", "516"])
def test_wfdb_agrees_with_its_own_library(tmp_path, storage):
    values = np.c_[MICROVOLTS, np.r_[np.nan, MICROVOLTS[1:] + 900]]
    wfdb.wrsamp("a", 360, ["mV", "mV"], ["x", "y"], p_signal=values, fmt=[storage] * 2, write_dir=str(tmp_path))
    expected = wfdb.rdrecord(str(tmp_path / "a")).p_signal
    for at in range(2):
        channel = read_channel(tmp_path / "a.hea", column=at)
        np.testing.assert_allclose(channel.values, expected[:, at])
        assert "checksum" not in "".join(channel.notes)


def test_wfdb_says_what_its_header_leaves_out(tmp_path):
    (tmp_path / "a.dat").write_bytes(COUNTS.astype("<i2").tobytes())
    (tmp_path / "a.hea").write_text("a 1 10 50\na.dat 16 0 12 100\n")
    channel = read_channel(tmp_path / "a.hea")
    assert channel.values.tolist() == ((COUNTS[:50] - 100) / 200).tolist()
    assert "no gain" in channel.notes[0] and "15 s more" in channel.notes[1]
    (tmp_path / "a.hea").write_text(f"a 1 10 200\na.dat 61 200 16 0 0 {COUNTS.sum()} 0 ECG\n")  # the other byte order
    assert "checksum" in read_channel(tmp_path / "a.hea").notes[0]
    (tmp_path / "a.hea").write_text("a 1 fast\na.dat 16\n")
    with pytest.raises(InputError, match='no WFDB header has: "a 1 fast"'):
        read_channel(tmp_path / "a.hea")


def tone(fs, seconds=5):
    return 0.4 * np.sin(2 * np.pi * 300 * np.arange(seconds * fs) / fs)


@pytest.mark.parametrize(("fs", "channels"), [(8000, 1), (22_050, 2), (44_100, 2)])
def test_mp3_is_read_without_dropouts_and_to_its_end(tmp_path, fs, channels):
    sound = tone(fs)
    soundfile.write(file := tmp_path / "a.mp3", np.tile(sound[:, None], channels), fs)
    assert np.abs(read_audio(file).values - sound)[2000:-2000].max() < 0.05

    sound[: fs // 2] = np.random.default_rng(0).uniform(-0.5, 0.5, fs // 2)  # so the first frames are the largest
    soundfile.write(file, np.tile(sound[:, None], channels), fs, bitrate_mode="VARIABLE", compression_level=0.2)
    raw = file.read_bytes()
    untagged = raw[raw.index(raw[:2], raw.index(b"LAME") + 36) :]
    picture = b"ID3\3\0\0\0\0\1\0" + raw[:4] * 32
    for content, seconds in ((untagged, 5), (picture + untagged + b"TAG" + bytes(125), 5), (raw + raw, 10)):
        file.write_bytes(content)
        values = read_audio(file).values
        assert 0 <= len(values) / fs - seconds < 0.5
        assert values[-fs : -fs // 2].std() == pytest.approx(0.4 / np.sqrt(2), rel=0.05)
        assert list_channels(file)["samples"][0] == len(values)
    file.write_bytes(raw[: len(raw) * 3 // 4])
    with pytest.raises(InputError, match="is cut short"):
        read_audio(file)


@pytest.mark.parametrize(("name", "chunk", "order"), [("a.wav", b"data", "<I"), ("a.aiff", b"SSND", ">I")])
@pytest.mark.parametrize("stated", [8, 8000])
def test_sound_past_the_length_in_its_header(tmp_path, name, chunk, order, stated):
    soundfile.write(file := tmp_path / name, tone(4000), 4000)
    raw = bytearray(file.read_bytes())
    place = raw.index(chunk) + 4
    struct.pack_into(order, raw, place, stated)
    struct.pack_into(order, raw, 4, place + stated - 4)
    file.write_bytes(raw)
    with pytest.warns(SignalWarning, match="less sound than it holds"):
        np.testing.assert_allclose(read_audio(file).values, tone(4000), atol=1e-4)


@pytest.mark.parametrize(
    "tail", [b"LIST\4\0\0\0INFO", b"id3 \3\0\0\0abc", b"TAG" + b"x" * 125, bytes(4000), b"made by an app\n"]
)
def test_what_follows_a_wav_is_not_always_sound(tmp_path, tail):
    soundfile.write(file := tmp_path / "a.wav", tone(4000), 4000)
    file.write_bytes(file.read_bytes() + tail)
    channel = read_channel(file)
    assert (len(channel.values), channel.notes) == (20_000, ())


def changed(raw, place, form, value):
    return raw[:place] + struct.pack(form, value) + raw[place + struct.calcsize(form) :]


def test_sound_with_tags_or_a_careless_header_is_whole(tmp_path):
    for kind in ("wav", "flac"):
        soundfile.write(tmp_path / f"a.{kind}", tone(4000), 4000)
    wav, flac, tag = (
        (tmp_path / "a.wav").read_bytes(),
        (tmp_path / "a.flac").read_bytes(),
        b"ID3\3\0\0\0\0\0\n" + bytes(10),
    )
    for content in (tag + wav, changed(wav, 40, "<I", len(wav)), tag + flac, flac + b"TAG" + bytes(125)):
        (tmp_path / "b.wav").write_bytes(content)
        channel = read_channel(tmp_path / "b.wav")
        np.testing.assert_allclose(channel.values, tone(4000), atol=1e-4)
        assert not channel.notes


def test_a_sound_whose_header_contradicts_itself_or_its_size(tmp_path):
    soundfile.write(file := tmp_path / "a.wav", tone(4000), 4000, "PCM_32")
    raw = file.read_bytes()
    file.write_bytes(changed(raw, 34, "<H", 24))  # as ALSA writes 24 bits in four bytes
    with pytest.raises(InputError, match="24 bits a sample"):
        read_channel(file)
    file.write_bytes(changed(raw, 24, "<I", 44_100))
    assert "Check the rate" in read_channel(file).notes[0]
    soundfile.write(file := tmp_path / "a.au", tone(4000), 4000)
    file.write_bytes(changed(file.read_bytes(), 8, ">I", 8000))
    assert "The rest was left out" in read_channel(file).notes[0]


def test_arrays_are_held_to_the_rates_and_times_beside_them(tmp_path):
    times, mat = np.arange(200) / 50, tmp_path / "a.mat"
    np.save(tmp_path / "a.npy", np.rec.fromarrays([times, COUNTS], names="time,ecg"))
    assert read_channel(tmp_path / "a.npy").fs == 50
    for scope in (
        {"ecg": COUNTS, "fs_ecg": 50, "eda": COUNTS[:16], "fs": 4},
        {"data": np.c_[times, COUNTS], "labels": ["time", "ecg"], "fs": 100},
    ):
        scipy.io.savemat(mat, scope)
        channel = read_channel(mat, column="ecg")
        assert (channel.values.tolist(), channel.fs) == (COUNTS.tolist(), 50)


@pytest.mark.parametrize("kind", ["OGG", "RF64", "AU"])
def test_other_sounds_that_are_cut(tmp_path, kind):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 80_000)
    soundfile.write(file := tmp_path / "a.snd", noise, 8000, format=kind)
    assert len(read_audio(file).values) == 80_000
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="is cut short"):
        read_audio(file)


def test_two_oggs_or_two_arrays_in_one_file(tmp_path):
    for name in ("a.ogg", "b.ogg"):
        soundfile.write(tmp_path / name, tone(8000, 1), 8000)
    (tmp_path / "c.ogg").write_bytes((tmp_path / "a.ogg").read_bytes() + (tmp_path / "b.ogg").read_bytes())
    with pytest.raises(InputError, match="several recordings"):
        read_channel(tmp_path / "c.ogg")
    np.save(file := tmp_path / "a.npy", COUNTS)
    raw = file.read_bytes()
    for content, message in ((raw + raw, "more than one array"), (raw[:-9], "cut short")):
        file.write_bytes(content)
        with pytest.raises(InputError, match=message):
            read_channel(file, fs=5)
