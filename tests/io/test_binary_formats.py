"""Binary formats, written here with their own libraries or byte by byte from their descriptions."""

import contextlib
import sqlite3
import struct
import sys
import zlib

import fastavro
import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
import wfdb

from tdalib import InputError, list_channels
from tdalib.io import limits
from tdalib.io.signal_files import read_channel

COUNTS = np.random.default_rng(0).integers(-2000, 2000, 400)
WAVE = np.random.default_rng(1).normal(size=400)


def assert_reads(file, column, values, fs):
    channel = read_channel(file, column=column)
    np.testing.assert_allclose(channel.values, values, rtol=1e-6)
    assert channel.fs == pytest.approx(fs, rel=1e-6)


def agd(file, kept=range(400), table="data"):
    with contextlib.closing(sqlite3.connect(file)) as database, database:
        database.execute("CREATE TABLE settings (settingID INTEGER, settingName TEXT, settingValue TEXT)")
        database.execute("INSERT INTO settings VALUES (1, 'epochlength', '15')")
        database.execute(f"CREATE TABLE {table} (dataTimestamp INTEGER, axis1 REAL, steps REAL)")
        epochs = [(640 * 10**15 + 150_000_000 * i, float(COUNTS[i]), 1) for i in kept]
        database.executemany(f"INSERT INTO {table} VALUES (?, ?, ?)", epochs)
    return file


def acq(file, *, compressed=False):
    """Version 3.8.1 of BIOPAC's Application Note 156: integers at 500 Hz, and floats at a quarter of that."""
    graph = bytearray(struct.pack("<hiihhhd", 0, 41, 1944, 2, 0, 0, 2.0).ljust(1944, b"\0"))
    graph[1936] = compressed
    layout = "<ih40s22x20sidd4x138xh2x"
    channels = [(1, b"ECG", b"mV", 400, 0.5, 3.0, 1), (2, b"EDA", b"uS", 100, 1.0, 0.0, 4)]
    headers = b"".join(struct.pack(layout, struct.calcsize(layout), *channel) for channel in channels)
    kinds, no_markers, no_journal = struct.pack("<6h", 4, 0, 2, 2, 8, 1), bytes(8), b"\x44\x33\x22\x11" + bytes(6)
    turns = [struct.pack("<hd3h", x[0], y, *x[1:]) for x, y in zip(COUNTS.reshape(-1, 4), WAVE, strict=False)]
    body = b"".join(turns) + no_markers + no_journal
    if compressed:
        body = no_markers + no_journal + bytes(38)
        for raw in (COUNTS.astype("<i2").tobytes(), WAVE[:100].astype("<f8").tobytes()):
            body += bytes(44) + struct.pack("<4i", 0, 0, len(raw), len(packed := zlib.compress(raw))) + packed
    file.write_bytes(graph + headers + kinds + body)
    return file


def avro(file, codec="deflate", **scale):
    def schema(name, value):
        if isinstance(value, dict):
            fields = [{"name": key, "type": schema(f"{name}_{key}", item)} for key, item in value.items()]
            return {"type": "record", "name": name, "fields": fields}
        kind = "double" if np.asarray(value).dtype == float else "long"
        return {"type": "array", "items": kind} if isinstance(value, list) else kind

    scale = {"physicalMin": -16, "physicalMax": 16, "digitalMin": -32_768, "digitalMax": 32_768, **scale}
    sensors = {
        "accelerometer": {"samplingFrequency": 64.0, "imuParams": scale, "x": COUNTS.tolist(), "y": [], "z": []},
        "eda": {"samplingFrequency": 4.0, "values": WAVE.tolist()},
        "bvp": {"samplingFrequency": 0.0, "values": []},
        "systolicPeaks": {"peaksTimeNanos": [19 * 10**17 + ms * 10**6 for ms in (0, 800, 1650, 9000)]},
    }
    with file.open("wb") as stream:
        fastavro.writer(stream, schema("Session", {"rawData": sensors}), [{"rawData": sensors}], codec=codec)
    return file


def mat(file, variables=None, **options):
    scipy.io.savemat(file, variables or {"ecg": WAVE, "Fs": 250}, **options)
    return file


def parquet(file, **columns):
    pd.DataFrame(columns or {"time_s": np.arange(400) / 250, "ecg": WAVE}).to_parquet(file)
    return file


WRITERS = {
    "a.agd": (agd, "axis1"),
    "a.acq": (acq, "ECG"),
    "packed.acq": (lambda file: acq(file, compressed=True), "EDA"),
    "a.avro": (avro, "eda"),
    "a.mat": (mat, None),
    "packed.mat": (lambda file: mat(file, do_compression=True), None),
    "old.mat": (lambda file: mat(file, format="4"), None),
    "a.parquet": (parquet, None),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_lists_checks_the_rate_and_keeps_the_limit(tmp_path, name, monkeypatch):
    write, column = WRITERS[name]
    file = write(tmp_path / name)
    for row in list_channels(file).itertuples():
        channel = read_channel(file, column=row.column)
        assert (len(channel.values), channel.fs) == (row.samples, 1 if row.events else row.fs)
    with pytest.raises(InputError, match="Leave fs out"):
        read_channel(file, column=column, fs=7)
    monkeypatch.setattr(limits, "MAX_SAMPLES", 99)
    with pytest.raises(InputError, match="the limit for one channel"):
        read_channel(file, column=column)


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_file_is_called_so(tmp_path, name, capfd):
    write, column = WRITERS[name]
    whole = write(tmp_path / name).read_bytes()
    for share in (0.01, 0.3, 0.6, 0.97):
        (tmp_path / name).write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match="cut short"):
            read_channel(tmp_path / name, column=column)
    assert not capfd.readouterr().err


def test_the_advice_on_a_cut_sound_can_be_followed(tmp_path):
    soundfile.write(tmp_path / "a.wav", WAVE / 9, 8000)
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes()[:500])
    with pytest.raises(InputError, match=r"cut short.*read_audio\(path, partial=True\)"):
        read_channel(tmp_path / "a.wav")


def test_agd(tmp_path):
    assert_reads(agd(tmp_path / "a #1%.agd"), "axis1", COUNTS, 1 / 15)
    with_gap = agd(tmp_path / "b.agd", [*range(100), *range(110, 400)])
    assert_reads(with_gap, 1, np.r_[COUNTS[:100], [np.nan] * 10, COUNTS[110:]], 1 / 15)
    assert len(list(tmp_path.iterdir())) == 2


def test_a_view_in_an_agd_is_not_run(tmp_path):
    file = agd(tmp_path / "a.agd", table="other")
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("CREATE VIEW data AS SELECT * FROM other")
    with pytest.raises(InputError, match="no table of epochs"):
        read_channel(file, column="axis1")


@pytest.mark.parametrize("compressed", [False, True])
def test_acq_channels_have_their_own_rates(tmp_path, compressed):
    file = acq(tmp_path / "a.acq", compressed=compressed)
    assert_reads(file, "ECG", 0.5 * COUNTS + 3, 500)
    assert_reads(file, "EDA", WAVE[:100], 125)
    assert list(list_channels(file)["unit"]) == ["mV", "uS"]


def test_embraceplus(tmp_path, monkeypatch):
    file = avro(tmp_path / "a.avro")
    assert list(list_channels(file)["column"]) == ["accelerometer_x", "eda", "IBI"]
    assert_reads(file, "EDA", WAVE, 4)
    assert_reads(file, "ACC_x", COUNTS / 2048, 64)
    assert_reads(file, "IBI", [0.8, 0.85, 7.35], 1)
    assert "Beats were lost" in read_channel(file, column="IBI").notes[0]
    assert_reads(avro(tmp_path / "b.avro", "null", conversionFactor=0.001), "ACC_x", COUNTS / 1000, 64)
    monkeypatch.setattr(limits, "MAX_AVRO_BYTES", 3000)
    with pytest.raises(InputError, match="more than the limit"):
        read_channel(file, column="eda")


def test_other_avro_is_named(tmp_path):
    with (tmp_path / "a.avro").open("wb") as file:
        fastavro.writer(file, "double", WAVE)
    with pytest.raises(InputError, match="not as an EmbracePlus writes it"):
        read_channel(tmp_path / "a.avro")


BOTH = np.c_[COUNTS, WAVE]
LABCHART = {
    "data": np.r_[COUNTS, WAVE],
    "titles": ["Pulse", "CO2"],
    "datastart": [[1, 401], [-1, 701]],
    "dataend": [[400, 700], [-1, 800]],
    "samplerate": [[1000, 400], [0, 40]],
}


@pytest.mark.parametrize(
    ("variables", "column", "values", "fs"),
    [
        ({"ecg": WAVE[:, None], "sampling_rate": 360, "age": 40, "who": "A"}, None, WAVE, 360),
        ({"x": BOTH.T, "srate": 128}, "x[1]", WAVE, 128),
        ({"t": np.arange(400) / 50, "x": BOTH}, 0, COUNTS, 50),
        ({"time_ms": 4 * np.arange(400), "x": WAVE}, None, WAVE, 250),
        ({"data": {"ecg": {"v": COUNTS, "fs": 500}, "ppg": {"v": WAVE, "fs": 125}}}, "data.ppg.v", WAVE, 125),
        ({"fs": 20, "trials": np.array([COUNTS, WAVE[:99]], dtype=object)}, "trials[0]", COUNTS, 20),
        ({"data": BOTH, "isi": 0.5, "isi_units": "ms", "labels": ["ECG", "Resp"]}, "Resp", WAVE, 2000),
        (LABCHART, "Block2!CO2", WAVE[300:], 40),
        (LABCHART, 0, COUNTS, 1000),
    ],
    ids=range(9),
)
def test_matlab(tmp_path, variables, column, values, fs):
    assert_reads(mat(tmp_path / "a.mat", variables), column, values, fs)


@pytest.mark.parametrize(
    ("variables", "column", "message"),
    [
        ({"x": WAVE}, None, "does not state its rate"),
        ({"x": WAVE, "fs": 100, "srate": 200}, None, "does not state its rate"),
        ({"x": WAVE, "peaks": COUNTS[:9], "fs": 100}, "peaks", "does not state its rate"),
        ({"x": WAVE * 1j, "fs": 100}, None, "no signal"),
    ],
    ids=range(4),
)
def test_matlab_does_not_guess(tmp_path, variables, column, message):
    with pytest.raises(InputError, match=message):
        read_channel(mat(tmp_path / "a.mat", variables), column=column)


def test_a_large_matlab_variable_is_not_unpacked(tmp_path, monkeypatch):
    file = mat(tmp_path / "a.mat", {"x": np.zeros(10_000)}, do_compression=True)
    monkeypatch.setattr(limits, "MAX_MATLAB_BYTES", 10 * file.stat().st_size)
    monkeypatch.setattr(scipy.io, "loadmat", None)
    with pytest.raises(InputError, match="more than the limit"):
        read_channel(file, fs=1)


STAMPS = pd.date_range("2030-05-20 23:59:59", periods=400, freq="4ms")


@pytest.mark.parametrize(
    "times",
    [
        STAMPS,
        STAMPS.tz_localize("Europe/Paris"),
        STAMPS - STAMPS[0],
        STAMPS.time,
        STAMPS.astype(str),
        STAMPS.as_unit("ns").asi8,
    ],
    ids=["local", "zoned", "elapsed", "of the day", "text", "Unix"],
)
def test_parquet_times(tmp_path, times):
    table = pd.DataFrame({"timestamp": times, "who": "A", "ecg": WAVE}).drop(index=[7, 8])
    table.to_parquet(tmp_path / "a.parquet")
    assert_reads(tmp_path / "a.parquet", None, np.r_[WAVE[:7], np.nan, np.nan, WAVE[9:]], 250)


def test_parquet_with_an_index_a_stated_rate_and_nulls(tmp_path):
    pd.DataFrame({"ecg": WAVE}, index=STAMPS).to_parquet(tmp_path / "a.pq")
    assert_reads(tmp_path / "a.pq", 0, WAVE, 250)
    table = pd.DataFrame({"steps": pd.array([None, *COUNTS], dtype="Int64")})
    table.attrs["fs"] = 32
    table.to_parquet(tmp_path / "b.parquet")
    assert_reads(tmp_path / "b.parquet", None, np.r_[np.nan, COUNTS], 32)


def test_without_pyarrow_the_error_says_how_to_get_it(tmp_path, monkeypatch):
    file = parquet(tmp_path / "a.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r'extra "parquet".*pip install pyarrow'):
        read_channel(file)


def test_wfdb_segments_with_several_samples_a_frame(tmp_path):
    for name, frames in zip(("one", "two"), COUNTS.reshape(2, 40, 5), strict=True):
        signals = f"{name}.dat 16x4 100/mV 16 0 0 0 0 ECG\n{name}.dat 16 10/mmHg 16 0 0 0 0 BP\n"
        (tmp_path / f"{name}.hea").write_text(f"{name} 2 50 40\n{signals}")
        frames.astype("<i2").tofile(tmp_path / f"{name}.dat")
    (tmp_path / "whole.hea").write_text("whole/2 2 50 80\none 40\ntwo 40\n")
    assert_reads(tmp_path / "whole.hea", "ECG", COUNTS.reshape(-1, 5)[:, :4].ravel() / 100, 200)

    (tmp_path / "layout.hea").write_text("layout 2 50 0\n~ 0 10/mmHg 16 0 0 0 0 BP\n~ 0x4 100/mV 16 0 0 0 0 ECG\n")
    (tmp_path / "gap.hea").write_text("gap/4 2 50 85\nlayout 0\none 40\n~ 5\ntwo 40\n")
    assert_reads(tmp_path / "gap", "BP", np.insert(COUNTS[4::5] / 10, 40, [np.nan] * 5), 50)
    (tmp_path / "two.dat").write_bytes(bytes(100))
    with pytest.raises(InputError, match=r"two\.dat is cut short"):
        read_channel(tmp_path / "whole.hea", column="ECG")


def test_wfdb_of_unknown_length_named_by_its_mat_file(tmp_path):
    (tmp_path / "a.hea").write_text("a 1 250 0\na.mat 16+24 200/mV 16 0 0 0 0 ECG\n")
    (tmp_path / "a.mat").write_bytes(bytes(24) + COUNTS.astype("<i2").tobytes())
    assert_reads(tmp_path / "a.mat", None, COUNTS / 200, 250)


def test_wfdb_beat_annotations_are_events(tmp_path):
    ticks, symbols = np.array([10, 200, 450, 500, 2700, 2950, 3150]), list("+NN~VNN")
    wfdb.wrann("a", "atr", ticks, symbols, write_dir=str(tmp_path))
    with pytest.raises(InputError, match=r"a\.hea"):
        read_channel(tmp_path / "a.atr")
    (tmp_path / "a.hea").write_text("a 0 250\n")
    assert_reads(tmp_path / "a.atr", None, [1, 9, 1, 0.8], 1)
    assert_reads(tmp_path / "a.atr", "NN", [1, 0.8], 1)
    wfdb.wrann("b", "qrs", ticks, symbols, fs=500, write_dir=str(tmp_path))
    assert_reads(tmp_path / "b.qrs", "RR", [0.5, 4.5, 0.5, 0.4], 1)
    (tmp_path / "a.atr").write_bytes((tmp_path / "a.atr").read_bytes()[:-4])
    with pytest.raises(InputError, match="cut short"):
        read_channel(tmp_path / "a.atr")


@pytest.mark.parametrize(
    ("name", "start", "advice"),
    [
        ("a.gt3x", b"PK\3\4", "ActiGraph.*ActiLife"),
        ("a.cwa", b"MD\xfc\3", "Axivity.*OmGui"),
        ("a.bin", b"Device Identity\r\n", "GENEActiv.*CSV"),
        ("a.xdf", b"XDF:", "XDF.*pyxdf"),
        ("a.mat", b"MATLAB 7.3 MAT-file", "7.3.*-v7"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(tmp_path, name, start, advice):
    (tmp_path / name).write_bytes(start + bytes(600))
    with pytest.raises(InputError, match=advice) as refusal:
        read_channel(tmp_path / name)
    assert "damaged" not in str(refusal.value)
