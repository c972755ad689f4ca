"""Files as people save them give the values of a clean one. The oracle is the array that each was written from."""

import datetime
import gzip
import unicodedata
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tdalib import InputError, SignalWarning, read_signal
from tdalib.io import limits
from tdalib.io._table import sheets
from tdalib.io.signal_files import read_channel
from tdalib.io.table_signals import read_table_signal

VALUES = (900 * np.random.default_rng(0).normal(size=40)).round(3)
ROWS = [[f"{i / 250:g}", str(value), "café"] for i, value in enumerate(VALUES)]
HEADER = ["time_s", "pulse", "note"]


def table(rows=ROWS, above=(HEADER,), below=(), sep=","):
    return "".join(sep.join(row) + "\n" for row in [*above, *rows, *below])


def spelt(how, **options):
    return table([[time, how(float(value)), note] for time, value, note in ROWS], **options)


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def read(tmp_path):
    def read(content, name="walk.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_channel(tmp_path / name, **options)

    return read


SAME = {
    "clean": table(),
    **{name: table().encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")},
    **{name: table().replace("café", "Нисе").encode(name) for name in ("cp1251", "gbk", "cp932", "cp949")},
    "stray byte": table().encode().replace("é".encode(), b"\xe9", 1),
    "decomposed": unicodedata.normalize("NFD", table()),
    "padded with NUL": table().replace("café", "café\0", 1),
    "gzipped": gzip.compress(table().encode()),
    "crlf": table().replace("\n", "\r\n"),
    "cr": table().replace("\n", "\r"),
    "no last line end": table().rstrip(),
    "empty rows": table([*ROWS[:9], [""], ["  "], ["", "", ""], *ROWS[9:]], below=[["", "", ""], [""]]),
    "line break in a cell": table().replace("café", '"two\nlines"', 1),
    **{f"separator {sep!r}": table(sep=sep) for sep in (";", "\t", "|", " ", "   ", ", ")},
    "sep line": "sep=;\n" + table(sep=";"),
    "quoted": table([[f'"{cell}"' for cell in row] for row in ROWS]),
    "trailing separator": table().replace("\n", ",\n"),
    "decimal commas": table(sep=";").replace(".", ","),
    "decimal commas and spaces": table([row[:2] for row in ROWS], above=[HEADER[:2]], sep=" ").replace(".", ","),
    "quoted decimal commas": spelt(lambda value: f'"{value}"'.replace(".", ",")),
    "thousands commas": spelt(lambda value: f'"{value:,}"'),
    "thousands points": spelt(european, sep=";"),
    "thousands spaces": spelt(lambda value: european(value).replace(".", "\xa0"), sep=";"),
    "exponents": spelt("{:.6E}".format),
    "minus sign": table().replace("-", "−"),
    "brackets": spelt(lambda value: f"({-value})" if value < 0 else str(value)),
    "trailing minus": spelt(lambda value: f"{-value}-" if value < 0 else str(value)),
    "full-width digits": table().replace("7", "７"),
    "title": table(above=[["My report", "", ""], ["", "", ""], HEADER]),
    "details": table(above=[["# Exported: 2024-01-31"], ["Device", "7"], ["Gain", "2.5"], HEADER]),
    "group names": table(above=[["Details", "Values", ""], HEADER]),
    "units": table(above=[["time", "pulse", "note"], ["s", "mV", ""]]),
    "dashes for units": table(above=[HEADER, ["-", "-", ""]]),
    "unit in the name": table(above=[["Time [s]", "PULSE (mV)", "note"]]),
    "commented header": "# " + table([row[:2] for row in ROWS], above=[HEADER[:2]], sep=" "),
    "no header": table([row[:2] for row in ROWS], above=[]),
    "title and no header": table([row[:2] for row in ROWS], above=[["My report", ""]]),
    "totals": table(below=[["Total", "12.5", ""]]),
    "code fence": f"```csv\n{table()}```\n",
    "columns reversed": table([row[::-1] for row in ROWS], above=[HEADER[::-1]]),
    "pandas index": table([[str(i), *row] for i, row in enumerate(ROWS)], above=[["", *HEADER]]),
    "R row names": table([[f'"{i + 1}"', *row] for i, row in enumerate(ROWS)], sep=" "),
}


@pytest.mark.parametrize("kind", SAME)
def test_as_people_save_it(read, kind):
    for column in [None] if "no header" in kind else [None, "Pulse"]:
        signal = read(SAME[kind], column=column)
        assert (signal.fs, signal.values.tolist(), signal.notes) == (250, VALUES.tolist(), ())


@pytest.mark.parametrize("kind", SAME)
def test_blocks_may_end_anywhere(tmp_path, kind, monkeypatch):
    (tmp_path / "a.csv").write_bytes(SAME[kind].encode() if isinstance(SAME[kind], str) else SAME[kind])
    opened = sheets.open_sheets(tmp_path / "a.csv")
    monkeypatch.setattr(sheets, "_BLOCK_CHARACTERS", 150)
    assert read_table_signal(opened, column=None, fs=None).values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("header", ["", "pulse\n", "My report\n\npulse\nmV\n"])
@pytest.mark.parametrize("mark", [".", ","])
def test_a_single_column(read, header, mark):
    values = [*VALUES, 3.05]
    assert read(header + "\n".join(map(str, values)).replace(".", mark), fs=10).values.tolist() == values


@pytest.mark.parametrize(("sep", "thousands"), [(", ", ""), (";", "."), ("\t", ","), (";", " ")])
def test_whole_numbers(read, sep, thousands):
    counts = np.random.default_rng(0).integers(100, 3000, 40).tolist()
    rows = [[f"{number:,}".replace(",", thousands) for number in (100 * i, n)] for i, n in enumerate(counts)]
    signal = read(table(rows, above=[["Time (ms)", "steps"]], sep=sep))
    assert (signal.fs, signal.values.tolist()) == (10, counts)


def test_a_decimal_mark_that_first_shows_late(read):
    for mark in ".,":
        text = "n;x\n" + "".join(f"{i};0\n" for i in range(500)) + f"500;1{mark}234\n501;12{mark}5\n"
        assert read(text, fs=1).values[-2:].tolist() == [1.234, 12.5]


def test_one_row_and_a_stated_rate(read):
    assert read(",".join(map(str, VALUES)), fs=5).values.tolist() == VALUES.tolist()
    for line in ("# Sampling Rate (Hz):= 500.00", "fs=500", "Sample rate,0.5 kHz"):
        signal = read(f"{line}\necg\n1.5\n2.5\n3.5\n1.5\n")
        assert (signal.fs, signal.name, len(signal.values)) == (500, "ecg", 4)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%dT%H:%M:%S+01:00", "%Y/%m/%d %H:%M", "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M:%S,%f", "%d %b %Y %H:%M", "%a, %B %d, %Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S",
        "%H:%M:%S", "[%H:%M:%S.%f %d/%m/%Y]", "%Y%m%d %H:%M:%S", "serial", "unix", "unix ms", "apart",
    ],
)  # fmt: skip
def test_spellings_of_time_across_midnight(read, spelling):
    moments = pd.date_range("2024-03-01 23:50", periods=40, freq="min")
    unix = moments.as_unit("s").astype("int64")
    special = {
        "serial": [f"{25569 + t / 86400:.10f}" for t in unix],
        "unix": unix,
        "unix ms": 1000 * unix,
        "apart": moments.strftime("%d/%m/%Y;%H:%M:%S"),
    }
    stamps = special[spelling] if spelling in special else moments.strftime(spelling)
    header = ["date;time" if spelling == "apart" else "timestamp", "x"]
    signal = read(table(zip(map(str, stamps), map(str, VALUES), strict=True), above=[header], sep=";"))
    assert (signal.fs, signal.values.tolist(), signal.notes) == (1 / 60, VALUES.tolist(), ())


@pytest.mark.parametrize("fs", [4, 15.5, 64, 128, 256, 360, 700, 1000])
def test_rates_from_times_rounded_to_milliseconds(read, fs):
    rows = [[f"{i / fs:.3f}", str(i)] for i in range(3000)]
    signal = read(table(rows, above=[["t", "x"]]))
    assert (signal.fs, signal.values.tolist(), signal.notes) == (fs, list(range(3000)), ())
    gapped = read(table(rows[:1000] + rows[1050:], above=[["t", "x"]]))
    assert gapped.fs == fs
    np.testing.assert_array_equal(gapped.values, np.r_[:1000, [np.nan] * 50, 1050:3000])


def test_physionet_export(read):
    text = "'Elapsed time','II'\n'hh:mm:ss.mmm','mV'\n" + "".join(f"'0:{i * 0.008:06.3f}',{i}\n" for i in range(20))
    assert (read(text, column="ii").fs, len(read(text).values)) == (125, 20)


def timed(times, values=None, name="time_s"):
    values = range(len(times)) if values is None else values
    return table(zip(map(str, times), map(str, values), strict=True), above=[[name, "x"]])


N = np.nan


@pytest.mark.parametrize(
    ("times", "fs", "values", "note"),
    [
        ([0, 0.5, 1, 2, 2.5], 2, [0, 1, 2, N, 3, 4], "1 gap"),
        ([0, 0.5, 0.5, 1, 1.5], 2, [0, 1.5, 3, 4], "averaged"),
        ([0, 1, 1, 1, 2, 2, 2, 3, 3], 3, list(range(9)), "spread evenly"),
        ([0, 1, 0.5, 1.5, 2], 2, [0, 2, 1, 3, 4], "sorted"),
        ([2, 1.5, 1, 0.5], 2, [3, 2, 1, 0], "reversed"),
    ],
)
def test_faults_in_time_are_handled_and_reported(read, times, fs, values, note):
    signal = read(timed(times))
    np.testing.assert_array_equal(signal.values, values)
    assert signal.fs == fs and note in signal.notes[0]


def test_uneven_samples_are_interpolated_unless_they_are_events(read):
    times = np.cumsum(np.random.default_rng(0).uniform(0.6, 1.6, 200)).round(4)
    times[150:] += 20
    signal = read(timed(times, 2 * times))
    known = ~np.isnan(signal.values)
    np.testing.assert_allclose(signal.values[known], 2 * (times[0] + signal.times[known]), rtol=1e-5)
    assert 15 < (~known).sum() < 22 and 'pass fs="events"' in signal.notes[0]
    events = read(timed(times, 2 * times), fs=1)
    assert (events.values.tolist(), events.notes) == ((2 * times).tolist(), ())


def test_a_given_rate_does_not_close_a_gap(read):
    for fs, step in ((1, 1), (100, 10)):  # the latter in milliseconds, which the name does not say
        signal = read(timed(np.delete(np.arange(20), 7) * step, name="time"), fs=fs)
        assert signal.fs == fs and np.flatnonzero(np.isnan(signal.values)).tolist() == [7]


def test_the_clock_changes(read):
    def minutes(day):
        moments = pd.date_range(day, periods=300, freq="min", tz="Europe/Oslo")
        return read(timed(moments.strftime("%Y-%m-%d %H:%M:%S"))), read(timed(moments))

    (autumn, zoned), (spring, zoned_too) = minutes("2003-10-26"), minutes("2003-03-30")
    assert autumn.values.tolist() == zoned.values.tolist() == zoned_too.values.tolist() == list(range(300))
    assert "summer time" in autumn.notes[0] and np.isnan(spring.values).sum() == 60


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf", "-"])
@pytest.mark.parametrize("row", [0, 20])
def test_a_missing_value_keeps_its_place(tmp_path, cell, row):
    rows = [[time, cell if i == row else value, note] for i, (time, value, note) in enumerate(ROWS)]
    (tmp_path / "a.csv").write_text(table(rows), encoding="utf-8")
    with pytest.warns(SignalWarning, match=rf"a\.csv: .*1 sample missing .* at {row / 250:g} s"):
        signal = read_signal(tmp_path / "a.csv")
    np.testing.assert_array_equal(signal.values, np.where(np.arange(40) == row, np.nan, VALUES))


def test_an_empty_row_without_times_is_reported_and_a_quoted_one_is_missing(read):
    signal = read("x\n1\n2\n\n3\n4\n", fs=2)
    assert signal.values.tolist() == [1, 2, 3, 4] and "1 empty row" in signal.notes[0]
    np.testing.assert_array_equal(
        read(pd.DataFrame({"x": [N, 1, N, 3]}).to_csv(index=False), fs=2).values, [N, 1, N, 3]
    )


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("time,x\n", {}, "no rows of numbers"),
        (bytes(range(256)) * 9, {}, "not text"),
        (gzip.compress(table().encode())[:-30], {}, "cut short"),
        ("x\n1\n2\n3\n", {}, "Pass fs="),
        (table(), {"column": "ECG"}, 'no column "ECG". It has: time_s, pulse, note'),
        (table(), {"column": 3}, "from 0 to 2"),
        (table(), {"column": 1.5}, "name or a 0-based position"),
        (table(), {"column": "note"}, 'line 2: "café" is not a number'),
        (table(), {"fs": 100}, "250 Hz, but fs=100"),
        (table(), {"fs": 0}, "positive"),
        (table().replace("café", "1"), {}, "2 signals: pulse, note"),
        (table().replace("note", "pulse"), {"column": "pulse"}, "more than one"),
        (table().replace("113.157", "about 113.157"), {}, 'line 2: "about 113.157"'),
        ("x\nabout 1.5\n2.5\n3.5\n4.5\n", {"fs": 1}, 'line 2: "about 1.5"'),
        (table().replace("576.38", "576,38"), {}, "line 4 has more cells"),
        ("t,x\n0,1,5\n1,2,5\n2,3,5\n", {}, "more cells than the header"),
        (table().replace("0.008", ""), {}, "line 4: the time is missing"),
        (table().replace("café", '"open', 1), {}, "line 2.*quotation marks"),
        (timed([f"{i / 4} s" for i in range(9)]), {}, 'line 2: "0.0 s" is not a number'),
        ("x\n1,234\n2,345\n3,456\n", {"fs": 1}, "decimal mark or a thousands mark"),
        (timed([0, 10, 20, 30], name="time"), {}, "seconds or milliseconds"),
        (timed([0, 1, 2, 3, 0, 1, 2, 3]), {}, "several recordings"),
        (timed([5, 5, 5, 5]), {}, "never changes"),
        (timed([0, 0.01, 0.02, 0.03, 1e7]), {}, "gaps so long"),
        (timed(["01/02/2024", "03/04/2024", "05/07/2024"]), {}, "day/month or month/day"),
        (timed(["2024-02-28", "2024-02-29", "2024-02-30"]), {}, "does not exist"),
        (timed(["10:00:00", "soon", "10:00:02", "10:00:03"]), {}, 'line 3: "soon" is not a time'),
        (b"\xd0\xcf\x11\xe0 old", {}, r"old \.xls"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_the_message_names_the_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("ending", [".edf", ".wav", ".npy", ".zip", ".hea", ".mat"])
def test_a_file_that_is_not_what_its_name_says(read, ending):
    with pytest.raises(InputError, match="walk"):
        read("hello", name=f"walk{ending}", fs=1)


def test_a_missing_file(tmp_path):
    (tmp_path / "walk1.csv").touch()
    with pytest.raises(InputError, match=r'Did you mean "walk1\.csv"'):
        read_signal(tmp_path / "walk_1.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_signal(tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_past_the_limit_nothing_is_parsed(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_SAMPLES", 1000)
    monkeypatch.delattr(sheets, "TextSheet")
    with pytest.raises(InputError, match="more than 1,000 samples"):
        read(pack(b"1\n" * 2000), fs=1)


@pytest.mark.parametrize("kind", ["plain", "offset", "notes first", "as text", "1904", "durations"])
def test_workbooks(tmp_path, kind):
    book = openpyxl.Workbook()
    sheet = book.active
    if kind == "notes first":
        sheet.append(["Version", 2])
        sheet = book.create_sheet()
    if kind == "1904":
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    left = [None] * (kind == "offset")
    for row in [["My report"], [], ["time", "pulse"]]:
        sheet.append(left + row)
    for i, value in enumerate(VALUES):
        moment = datetime.timedelta(seconds=i / 4)
        moment += datetime.timedelta() if kind == "durations" else datetime.datetime(2024, 1, 31, 23, 59, 55)
        sheet.append([*left, moment, european(value) if kind == "as text" and i % 2 else value])
    sheet.append([*left, "Total", 1.0])
    book.save(tmp_path / "a.XLSX")
    for column in (None, 1, "pulse", f"{sheet.title}!pulse"):
        signal = read_channel(tmp_path / "a.XLSX", column=column)
        assert (signal.fs, signal.values.tolist(), signal.notes) == (4, VALUES.tolist(), ())


def test_e4_as_file_folder_and_zip(tmp_path):
    files = {
        "BVP.csv": "1495437325.000000\n64.000000\n" + "\n".join(map(str, VALUES)),
        "ACC.csv": "1495437325.0, 1495437325.000, 1495437325.0\n32.0, 32.0, 32.0\n1,2,3\n4,5,6\n",
        "EDA.csv": "2013-02-20 17:55:19\n4.0\n0.5\n\n0.25\n",
        "IBI.csv": "1495437325.000000, IBI\n14.3,0.75\n15.2,0.9\n30,0.8\n",
    }
    (tmp_path / "S2").mkdir()
    with zipfile.ZipFile(tmp_path / "S2.zip", "w") as archive:
        for name, text in files.items():
            (tmp_path / "S2" / name).write_text(text)
            archive.writestr(f"S2/{name}", text)
    for column, fs, values, notes in [
        ("bvp", 64, VALUES.tolist(), 0),
        ("ACC_y", 32, [2, 5], 0),
        ("EDA", 4, [0.5, 0.25], 1),
        ("IBI", 1, [0.75, 0.9, 0.8], 1),
    ]:
        for path in ("S2", "S2.zip", f"S2/{column[:3].upper()}.csv"):
            signal = read_channel(tmp_path / path, column=column)
            assert (signal.fs, signal.values.tolist(), len(signal.notes)) == (fs, values, notes)
    with pytest.raises(InputError, match="ACC_x, ACC_y, ACC_z, BVP, EDA, IBI"):
        read_signal(tmp_path / "S2.zip")


def test_wfdb(tmp_path):
    import wfdb

    fast, slow = np.arange(80) / 100, np.arange(20) / 10
    wfdb.wrsamp(
        "rec", 25, ["mV", "mV"], ["ECG", "RESP"], e_p_signal=[fast, slow], samps_per_frame=[4, 1], fmt=["16", "16"],
        adc_gain=[100, 100], baseline=[0, 0], write_dir=str(tmp_path),
    )  # fmt: skip
    for name in ("rec", "rec.hea", "rec.dat"):
        signal = read_signal(tmp_path / name, column="ecg")
        assert signal.fs == 100 and signal.values == pytest.approx(fast)
    assert read_signal(tmp_path / "rec", column=1).fs == 25
    (tmp_path / "rec.dat").write_bytes((tmp_path / "rec.dat").read_bytes()[:50])
    with pytest.raises(InputError, match="cut short"):
        read_signal(tmp_path / "rec", column=0)


def test_edf(tmp_path):
    import edfio

    signals = [edfio.EdfSignal(VALUES, 10, label="EEG Fpz"), edfio.EdfSignal(VALUES[:8], 2, label="Resp")]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, None, "start")]).write(tmp_path / "a.edf")
    signal = read_signal(tmp_path / "a.edf", column="eeg fpz")
    assert signal.fs == 10 and signal.values == pytest.approx(VALUES, abs=0.06)
    (tmp_path / "a.edf").write_bytes((tmp_path / "a.edf").read_bytes()[:-10])
    assert read_channel(tmp_path / "a.edf", column=1).notes


@pytest.mark.parametrize("name", ["é.wav", "a.flac"])
def test_sound(tmp_path, name):
    import soundfile

    stereo = np.c_[VALUES, VALUES / 2] / 4000
    with (tmp_path / name).open("wb") as file:
        soundfile.write(file, stereo, 8000, subtype="PCM_24")
    assert read_signal(tmp_path / name, column="right").values == pytest.approx(stereo[:, 1], abs=1e-6)
    mixed = read_channel(tmp_path / name)
    assert mixed.fs == 8000 and mixed.values == pytest.approx(stereo.mean(axis=1), abs=1e-6) and mixed.notes


def test_npy(tmp_path):
    for array, column in [(VALUES, None), (np.c_[-VALUES, VALUES], 1), (np.array([-VALUES, VALUES]), 1)]:
        np.save(tmp_path / "a.npy", array)
        assert read_signal(tmp_path / "a.npy", column=column, fs=3).values.tolist() == VALUES.tolist()
    with pytest.raises(InputError, match="Pass fs="):
        read_signal(tmp_path / "a.npy", column=0)
    np.save(tmp_path / "a.npy", np.array([{}, {}]))
    with pytest.raises(InputError, match="array of numbers"):
        read_signal(tmp_path / "a.npy", fs=1)


def test_real_files(real_data):
    with warnings.catch_warnings():
        warnings.simplefilter("error", SignalWarning)
        strides = real_data("gaitndd") / "als1.ts"
        assert read_signal(strides, column=1, fs=1).values.tolist() == np.loadtxt(strides)[:, 1].tolist()
        breath = read_signal(real_data("drivedb") / "drive17a.hea", column="RESP")
        as_text = read_signal(real_data("drivedb") / "drive17a.csv.gz", column="RESP")
        assert (as_text.fs, breath.fs) == (15, 30)  # the text has the mean of each frame
        np.testing.assert_allclose(as_text.values, breath.values.reshape(-1, 2).mean(axis=1), atol=0.011)
        assert read_signal(real_data("drivedb") / "drive05.csv.gz", column="hand GSR").fs == 15.5
        assert read_signal(real_data("wesad") / "S2" / "S2_E4_Data.zip", column="EDA").fs == 4


def test_a_spoilt_first_time_is_named_and_not_taken_for_a_header(read):
    rows = [["about 0.0", *ROWS[0][1:]], *ROWS[1:]]
    with pytest.raises(InputError, match=r'line 2: "about 0\.0" is not a number'):
        read(table(rows), column=1)
