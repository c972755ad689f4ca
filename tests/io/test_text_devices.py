"""Devices' text exports, written here by their descriptions. The oracle is the array that each was written from."""

import csv
import datetime
import gzip
import io
import json
from typing import NamedTuple

import numpy as np
import pytest

from tdalib import InputError, list_channels
from tdalib.io import limits
from tdalib.io._table import sheets
from tdalib.io.signal_files import read_channel

N = 90
COUNTS = np.random.default_rng(0).integers(0, 2000, N)
WAVE = np.random.default_rng(1).normal(2, 1.5, N).round(3)
START = datetime.datetime(2030, 5, 20, 23, 40)


def clock(seconds, form="%Y-%m-%d %H:%M:%S", start=START):
    text = (start + datetime.timedelta(seconds=float(seconds))).strftime(form)
    return text[:-3] if form.endswith("%f") else text


def rows(line, values=COUNTS):
    return "".join(line(i, value) + "\n" for i, value in enumerate(np.asarray(values).tolist()))


def actigraph(body, epoch="00:00:15", at="", mode=13):
    return (
        f"------------ Data File Created By ActiGraph wGT3XBT ActiLife v6.13.4 date format M/d/yyyy {at}Filter Normal "
        "-----------\nSerial Number: X1\nStart Time 23:40:00\nStart Date 5/20/2030\n"
        f"Epoch Period (hh:mm:ss) {epoch}\nDownload Time 10:00:00\nDownload Date 5/22/2030\nCurrent Memory Address: 0\n"
        f"Current Battery Voltage: 4.1     Mode = {mode}\n{'-' * 50}\n{body}"
    )


def actiware(title, epoch, names, line, *, last="Epoch-by-Epoch Data"):
    def quoted(cells):
        return "".join(f'"{cell}",' for cell in cells.split("|"))

    presses = rows(lambda i, _: quoted(f"{i + 1}|20/05/2030|23:4{i}:00|Marker!|ACTIVE"), range(5))
    legend = "".join(f'"{name}:","What it holds"\n' for name in names.split("|"))
    return (
        f'"{title} (Version 05.00 )"\n\n"------ Subject ------"\n"Identity:","A, B"\n{quoted(epoch)}\n'
        f'"------ Statistics ------"\n"Interval Type","Interval#","Duration"\n"REST","1","480,00"\n\n'
        f'"------ Marker/Score List ------"\n{quoted("Line|Date|Time|Marker|Interval Status")}\n\n{presses}\n'
        f'"------ {last} ------"\n\n{legend}\n{quoted(names)}\n\n{rows(lambda i, x: quoted(line(i, x)))}'
    )


def awd(code, serial, body, name="Someone"):
    return f"{name}\n20-May-2030\n23:40\n {code} \n34\n{serial}\nF\n{body}"


def labchart(body, interval="0.004 s"):
    return (
        f"Interval=\t{interval}\nExcelDateTime=\t4.76e+04\t5/20/2030 23:40:00\nTimeFormat=\tStartOfBlock\n"
        f"DateFormat=\t\nChannelTitle=\tPulse\tCO2\nRange=\t2.000 V\t10.000 V\nUnitName=\t*\tmmHg\n{body}"
    )


def acqknowledge(body, step="0.5 msec"):
    return f"study.acq\n{step}/sample\n2 channels\nTrigger\n\nEDA - GSR100C, left\nmicrosiemens\n{body}"


def opensignals(body, *devices):
    described = {f"00:{at}": {"sampling rate": 1000, **device} for at, device in enumerate(devices)}
    return f"# OpenSignals Text File Format. Version 1\n# {json.dumps(described)}\n# EndOfHeader\n{body}"


def openbci(body, names="Sample Index, EXG Channel 0, EXG Channel 1, Other, Other, Timestamp, Timestamp (Formatted)\n"):
    return f"%OpenBCI Raw EXG Data\n%Sample Rate = 250.0 Hz\n%Board = Cyton\n{names}{body}"


def biotrace(names, body):
    return (
        "RAW Data export file (tab separated)\n\n\nClient:\tA\nSession:\tB\nDate:\t20-05-2030\nTime:\t23:40:00\n"
        f"Duration:\t3\tSeconds.\nOutput rate:\t32\tSamples/sec.\n\n{names}\n\n\n{body}\n<end of exported RAW data>\n"
    )


def polar(settings, body):
    return f"[Params]\nVersion=106\n{settings}\n\n[Note]\nEasy, flat\n\n[HRZones]\n190\n171\n\n[HRData]\n{body}"


BITALINO = {"column": ["nSeq", "I1", "A3"], "label": ["A3"], "sensor": ["ECG"], "resolution": [4, 1, 10]}
PLUX = {"column": ["nSeq", "DI", "CH1"], "label": ["CH1"], "resolution": [16]}
BIOBANK = "acceleration (mg) - 2030-05-20 23:40:00 - 2030-05-20 23:47:25 - sampleRate = 5 seconds"
LATE = np.r_[np.nan, np.nan, COUNTS[2:]]


class Export(NamedTuple):
    text: str
    column: str | int | None
    fs: float | None  # None for events
    values: np.ndarray = COUNTS
    unit: str = ""


EXPORTS = {
    "ActiGraph by its mode": Export(actigraph(rows(lambda i, x: f"1,2,3,{x}")), "Steps", 1 / 15),
    "ActiGraph of one axis": Export(actigraph(rows(lambda i, x: f"{x}"), mode=0), None, 1 / 15),
    "ActiGraph with postures": Export(actigraph(rows(lambda i, x: f"1,2,3,4,{x},1,0,0,0"), mode=61), "Lux", 1 / 15),
    "ActiGraph data table": Export(
        actigraph("Date, Time, Axis1,Steps\n" + rows(lambda i, x: f"{clock(15 * i, '%m/%d/%Y,%H:%M:%S')},{x},0")),
        "Axis1",
        1 / 15,
    ),
    "ActiGraph raw": Export(
        actigraph(rows(lambda i, x: f"0.5,{x},1", WAVE), "00:00:00", "at 30 Hz "), "Accelerometer Y", 30, WAVE, "g"
    ),
    "ActiGraph raw with times and decimal commas": Export(
        actigraph(
            "Timestamp,Accelerometer X,Accelerometer Y\n"
            + rows(lambda i, x: f'{clock(i / 30, "%d.%m.%Y %H:%M:%S.%f")},"{str(x).replace(".", ",")}",1', WAVE),
            "00:00:00",
            "at 30 Hz ",
        ),
        "Accelerometer X",
        30,
        WAVE,
        "g",
    ),
    "Actiwatch": Export(awd("C1", "V1", rows(lambda i, x: f"{x}{' M' * (i % 7 == 0)}"), name=""), None, 1 / 5),
    "Actiwatch with temperature": Export(
        awd("20", "T1", rows(lambda i, x: f"{i} , {x}{' M' * (i == 9)}", WAVE)), "Temperature", 1 / 300, WAVE
    ),
    "Actiwatch marker": Export(
        awd("1", "L1", rows(lambda i, x: f"{x} , 0,25{' M' * (x > 1500)}")), "Marker", 1 / 15, COUNTS > 1500
    ),
    "Actiware": Export(
        actiware(
            "Actiware Export File",
            "Epoch Length:|30|seconds",
            "Line|Date|Time|Off-Wrist Status|Activity|White Light|Interval Status",
            lambda i, x: f"{i + 1}|{clock(30 * i, '%m/%d/%Y|%I:%M:%S %p')}|0|{x if i > 1 else 'NaN'}|0.25|ACTIVE",
        ),
        "Activity",
        1 / 30,
        LATE,
    ),
    "Actiware in German": Export(
        actiware(
            "Actiware-Exportdatei",
            "Epochenlänge:|00:01:00|Stunden:Minuten:Sekunden|60|Sekunden",
            "Zeile|Datum|Zeit|Aktivität|Weißes Licht|Intervallstatus",
            lambda i, x: f"{i + 1}|{clock(60 * i, '%d.%m.%Y|%H:%M:%S')}|{x if i > 1 else 'kZ'}|0,25|AKTIV",
            last="Daten nach Epochen",
        ),
        "Activity",
        1 / 60,
        LATE,
    ),
    "Actiware in French": Export(
        actiware(
            "Fichier d'exportation Actiware",
            "Longueur de la période:|00:00:15|h:min:s|15|secondes",
            "Ligne|Date|Heure|Activité|Statut de l’intervalle",
            lambda i, x: f"{i + 1}|{clock(15 * i, '%Y-%m-%d|%H:%M:%S')}|{x if i > 1 else 'NAN'}|ACTIVITÉ",
            last="Données période par période",
        ),
        None,
        1 / 15,
        LATE,
    ),
    "Actical": Export(
        "Actical List Export File  (Version 03.00),,,,,,\nAge:,40,years,,,,\n------ Epoch-by-Epoch Data ------,,,,,,\n"
        "Epoch#,Day#,Elapsed,Date,Time,Activity,Activity\n,,Seconds,,,Counts,Intensity\n,,,,,,\n"
        + rows(lambda i, x: f"{i},1,{15 * i},{clock(15 * i, '%d-%b-%y,%H:%M')},{x},1"),
        "Activity",
        1 / 15,
    ),
    "Daqtometer": Export(
        "Start: 2030-05-20 23:40:00 GMT\n\nSerial number:,d1,d1\nName:,Motion,Light\nSample rate:,1,1\n"
        "Store rate:,30,30\nBinning mode:,Sum,Average\nNumber of running average bins:,0,0\n\n"
        + rows(lambda i, x: f"{clock(30 * i)},{x if i > 1 else 'x'},7"),
        "Motion",
        1 / 30,
        LATE,
    ),
    "UK Biobank": Export(
        f"{BIOBANK},imputed\n" + rows(lambda i, x: f"{x if i > 1 else ''},{'1' * (0 < i < 5)}"), None, 1 / 5, LATE, "mg"
    ),
    "GENEActiv": Export(
        "Device Type,GENEActiv\0\0\0\nMeasurement Frequency,85.7 Hz\nStart Time,2030-05-20 23:40:00:000\n"
        + "x gain,25000\nx offset,439\n\n" * 32
        + rows(lambda i, x: f"{clock(i / 85.7, '%Y-%m-%d %H:%M:%S:%f')},0.5,{x},1,20,0,25.5", WAVE),
        "y",
        85.7,
        WAVE,
        "g",
    ),
    "OpenSignals": Export(opensignals(rows(lambda i, x: f"{i % 16}\t0\t{x}\t"), BITALINO), None, 1000),
    "OpenSignals from two devices": Export(
        opensignals(
            rows(lambda i, x: f"{i}\t0\t5\t{i}\t0\t{x}"),
            {**PLUX, "position": 1, "sensor": ["EDA"]},
            {**PLUX, "position": 0, "sensor": ["EMG"]},
        ),
        "EDA",
        1000,
    ),
    "LabChart": Export(
        labchart(rows(lambda i, x: f"{432 + i / 250:g}\t0.5\t{x}" + '\t#1 a "deep, breath' * (i == 4), WAVE)),
        "CO2",
        250,
        WAVE,
        "mmHg",
    ),
    "LabChart without times": Export(labchart(rows(lambda i, x: f"{x}\t1", WAVE), "2 ms"), "Pulse", 500, WAVE, "V"),
    "LabChart with dates and decimal commas": Export(
        labchart(rows(lambda i, x: f"{i / 250:g}\t5/20/2030\t{x}\t1", WAVE)).replace(".", ","), "Pulse", 250, WAVE, "V"
    ),
    "LabChart with a slower channel": Export(
        labchart(rows(lambda i, x: f"{i / 250:g}\t1.5\t{'NaN' if i % 5 else x}", WAVE)), "CO2", 50, WAVE[::5], "mmHg"
    ),
    "AcqKnowledge": Export(
        acqknowledge(f"min\tCH1\tCH7\t\n\t{N}\t{N}\t\n" + rows(lambda i, x: f"{i / 120_000:g}\t0\t{x}\t", WAVE)),
        "CH7",
        2000,
        WAVE,
        "microsiemens",
    ),
    "AcqKnowledge without times": Export(
        acqknowledge(f"CH1,CH7,\n{N},{N},\n" + rows(lambda i, x: f"{x},0,"), "0.01 sec"), "Trigger", 100
    ),
    "BioGraph": Export(
        "Export Channel Data with rate of 32 samples per second.\n\nClient: 1 - A\tChannel Set: B.chs\n"
        "Start Time: 00:00:00.000\t\tEnd Time: 00:00:02.813\n\nTime,BVP - 1A,SC - 1E\n ,2048,256\n"
        + rows(lambda i, x: f"{(i + 1) / 32:.11f},30.5,{x}", WAVE),
        "SC - 1E",
        32,
        WAVE,
    ),
    "BioTrace": Export(
        biotrace(
            "\t256 SPS\t32 SPS\t\nTIME\tSensor-A:EEG\tSensor-E:SC/GSR\tEvents\t",
            rows(lambda i, x: f"{clock(i // 32, '%H:%M:%S')}\t1.5\t{x}\t" + "Light\tBaseline" * (i == 3), WAVE),
        ),
        "SC/GSR",
        32,
        WAVE,
    ),
    "BioTrace in German": Export(
        biotrace("32 SPS\t\nSensor-A:SC/GSR\t", rows(lambda i, x: f"{x:.3f}".replace(".", ","), WAVE + 5))
        .replace("RAW Data export file (tab separated)", "Unbearbeiteter Daten-Export (tab separat)")
        .replace("Output rate:\t32\tSamples/sec.", "Ausgabegeschwindigkeit:\t32\tSamples/sek."),
        None,
        32,
        WAVE + 5,
    ),
    "OpenBCI": Export(
        openbci(
            rows(lambda i, x: f"{(i + 200) % 256}.0, 1.5, {x}, 0, 0, {1.9e9 + i // 30 * 0.12:.9E}, 12:00:00", WAVE)
        ),
        "EXG Channel 1",
        250,
        WAVE,
        "µV",
    ),
    "OpenBCI before version 5": Export(
        openbci(rows(lambda i, x: f"{i}, 1, 2, 3, {x}, 0, 0, 0, {clock(i // 9 * 0.036, '%H:%M:%S.%f')}", WAVE), ""),
        "EXG Channel 3",
        250,
        WAVE,
        "µV",
    ),
    "Mind Monitor": Export(
        f"TimeStamp,Delta_TP9,RAW_TP9,Elements\n{clock(0, '%F %T.%f')},,,/muse/event/connected Muse-1\n"
        + rows(
            lambda i, x: (
                f"{clock(1 + i + i % 3 / 200, '%F %T.%f')},0.5,{x}"
                + f"\n{clock(1.5 + i, '%F %T.%f')},,,/muse/elements/blink" * (i % 4 < 3)
            )
        ),
        "RAW_TP9",
        1,
    ),
    "BioSPPy": Export(
        "# Simple Text Format\n# Sampling Rate (Hz):= 100.00\n# Resolution:= 12\n# Labels:= lead I\tlead II\n"
        + rows(lambda i, x: f"0.5\t{x}", WAVE),
        "lead II",
        100,
        WAVE,
    ),
    "Polar beats": Export(polar("Interval=238", rows(lambda i, x: f"{x}")), None, None, unit="ms"),
    "Polar ride": Export(
        polar("SMode=101000100\nLength=00:07:30.0\nInterval=5", rows(lambda i, x: f"120\t250\t{x}")),
        "Altitude",
        1 / 5,
        unit="m",
    ),
    "PhysioNet": Export(
        "'sample interval','MLII'\n'0.00277778 sec','mV'\n" + rows(lambda i, x: f"{i},{x if i > 1 else '-'}"),
        None,
        360,
        LATE,
        "mV",
    ),
    "PhysioNet with tabs": Export(
        "sample interval\t    ABP\n    (0.008 sec)\t (mmHg)\n" + rows(lambda i, x: f"{i:15}\t{x:7}"),
        "ABP",
        125,
        unit="mmHg",
    ),
}
each_export = pytest.mark.parametrize("export", EXPORTS.values(), ids=EXPORTS)


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="export.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


@each_export
def test_an_export_gives_its_values_and_rate(saved, export):
    windows = export.text.replace("\n", "\r\n")
    for content in (export.text, windows.encode("cp1252"), gzip.compress(windows.encode("utf-8-sig"))):
        channel = read_channel(saved(content), column=export.column)
        np.testing.assert_allclose(channel.values, export.values, rtol=1e-12)
        assert channel.fs == pytest.approx(export.fs or 1, rel=1e-9)
        assert not [note for note in channel.notes if "missing (NaN)" not in note and "spread evenly" not in note]


@each_export
def test_the_list_of_channels_says_what_reading_gives(saved, export):
    file = saved(export.text)
    listed, wanted = list_channels(file), read_channel(file, column=export.column)
    assert listed.attrs["format"] != "a table"
    assert not [name for name in listed["column"] if str(name).lower().startswith(("time", "line", "nseq", "epoch"))]
    row = listed.set_index("column").loc[wanted.name]
    assert (row["unit"], row["samples"], row["events"]) == (export.unit, len(export.values), export.fs is None)
    assert row["fs"] == pytest.approx(export.fs or np.nan, nan_ok=True)


@each_export
def test_a_rate_that_contradicts_the_header_is_refused(saved, export):
    with pytest.raises(InputError, match="Leave fs out"):
        read_channel(saved(export.text), column=export.column, fs=7)


@each_export
def test_a_cut_export_is_refused_or_gives_its_first_values(saved, export):
    """A last value that may have lost digits is never passed on in silence."""
    cuts = np.random.default_rng(0).integers(1, len(export.text), 8)
    for cut in [*cuts, len(export.text) - 3, export.text.index("\n") + 1]:
        try:
            channel = read_channel(saved(export.text[:cut]), column=export.column)
        except InputError:
            continue
        sure = len(channel.values) - any("cut short" in note for note in channel.notes)
        np.testing.assert_allclose(channel.values[:sure], export.values[:sure], rtol=1e-12, err_msg=f"cut at {cut}")


@each_export
def test_pieces_may_end_anywhere_and_the_limit_holds(saved, export, monkeypatch):
    monkeypatch.setattr(sheets, "_BLOCK_CHARACTERS", 2500)
    np.testing.assert_allclose(read_channel(saved(export.text), column=export.column).values, export.values)
    monkeypatch.setattr(limits, "MAX_SAMPLES", 50)
    with pytest.raises(InputError, match="the limit for one channel"):
        read_channel(saved(export.text), column=export.column)


@pytest.mark.parametrize(
    ("name", "cut", "message"),
    [
        ("AcqKnowledge without times", -200, "cut short"),
        ("ActiGraph by its mode", -7, "cut short.*stops in the middle"),
        ("Actiware", 700, "without epochs"),
        ("BioTrace in German", -30, "cut short: it lacks its closing line"),
        ("OpenSignals", 90, "header and no samples"),
        ("Polar ride", 75, r"no \[HRData\]"),
    ],
)
def test_a_cut_export_is_called_so(saved, name, cut, message):
    with pytest.raises(InputError, match=message):
        read_channel(saved(EXPORTS[name].text[:cut], "export.hrm"), column=EXPORTS[name].column)


@pytest.mark.parametrize("name", ["AcqKnowledge", "BioTrace", "Polar ride", "UK Biobank"])
def test_an_export_without_its_last_lines_is_read_with_a_note(saved, name):
    text = "".join(EXPORTS[name].text.splitlines(keepends=True)[:-30])
    assert "has been shortened" in read_channel(saved(text), column=EXPORTS[name].column).notes[0]


def as_a_spreadsheet_saves(text, separator):
    table = [
        next(csv.reader([line], delimiter="\t" if text.count("\t") > N or "(tab" in text else ","))
        for line in text.splitlines()
    ]
    csv.writer(saved := io.StringIO(), delimiter=separator).writerows(
        row + [""] * (max(map(len, table[-5:])) - len(row)) for row in table
    )
    return saved.getvalue()


@each_export
def test_an_export_that_a_spreadsheet_has_saved_again(saved, export):
    for text in (as_a_spreadsheet_saves(export.text, ";"), "sep=,\n" + as_a_spreadsheet_saves(export.text, ",")):
        channel = read_channel(saved(text), column=export.column)
        np.testing.assert_allclose(channel.values, export.values, rtol=1e-12)
        assert channel.fs == pytest.approx(export.fs or 1)


def test_actiware_with_each_line_saved_as_one_cell(saved):
    lines = EXPORTS["Actiware in German"].text.splitlines()
    cells = [line.replace('"', "", 2).replace('"', '""') for line in lines]
    channel = read_channel(saved("".join(f'"{cell}"\n' if cell else "\n" for cell in cells)), column="Activity")
    np.testing.assert_equal((channel.values, channel.fs), (LATE, 1 / 60))


def test_a_table_under_a_date_and_a_time_is_no_actiwatch(saved):
    file = saved("Someone\n20-May-2030\n23:40\n" + rows(lambda i, x: f"{x}", [4, *COUNTS]))
    assert list_channels(file).attrs["format"] == "a table"


def test_labchart_with_a_column_that_has_no_title(saved):
    channel = read_channel(saved(labchart(rows(lambda i, x: f"{i / 250:g}\t{x}\t1\t0"))), column="Pulse")
    np.testing.assert_equal(channel.values, COUNTS)
    assert "more columns than titles" in channel.notes[0]


def test_labchart_blocks_are_recordings_of_their_own(saved):
    first, second = rows(lambda i, x: f"{i / 250:g}\t{x}\t1"), rows(lambda i, x: f"{i / 100:g}\t{x}\t1", WAVE[:40])
    file = saved(labchart(first) + labchart(second, "0.01 s"))
    one, two = read_channel(file, column="Pulse"), read_channel(file, column="Block2!Pulse")
    np.testing.assert_equal((one.values, one.fs, two.values, two.fs), (COUNTS, 250, WAVE[:40], 100))
    assert 'column="Block2!Pulse"' in one.notes[0]
    assert list(list_channels(file)["samples"]) == [N, N, 40, 40]
    with pytest.raises(InputError, match="no block 3"):
        read_channel(file, column="Block3!Pulse")


@pytest.mark.parametrize(
    ("write", "line"),
    [
        (lambda body: opensignals(body, BITALINO), lambda i, x: f"{i % 16}\t0\t{x}"),
        (lambda body: opensignals(body, PLUX), lambda i, x: f"{(i + 65_500) % 65_536}\t0\t{x}"),
        (openbci, lambda i, x: f"{(2 * i + 200) % 256}, 0, {x}, 0, 0, {1.9e12 + i // 10 * 40:.0f}, 12:00:00"),
        (labchart, lambda i, x: f"{i / 250:g}\t0\t{x}"),
    ],
)
def test_lost_samples_keep_their_places(saved, write, line):
    lines = rows(line).splitlines(keepends=True)
    channel = read_channel(saved(write("".join(lines[:47] + lines[50:]))), column=2)
    np.testing.assert_equal(channel.values, np.r_[COUNTS[:47], [np.nan] * 3, COUNTS[50:]])


def test_a_counter_of_packets_loses_nothing(saved):
    values = np.arange(500)
    for index in (lambda i: i // 2 % 100, lambda i: i % 201):  # as the Ganglion counts, now and formerly
        body = rows(lambda i, x, index=index: f"{index(i)}, {x}, 0, 0, 0, {1.9e12 + 4 * i:.0f}, 12:00:00", values)
        np.testing.assert_equal(read_channel(saved(openbci(body)), column=1).values, values)


def test_an_actigraph_is_not_stopped_by_summer_time(saved):
    night = datetime.datetime(2030, 3, 31, 1, 50)
    body = rows(lambda i, x: f"{clock(15 * i + 3600 * (i >= 40), '%F,%T', night)},{x}")
    channel = read_channel(saved(actigraph("Date,Time,Axis1\n" + body)))
    np.testing.assert_equal(channel.values, COUNTS)
    assert "start of summer time" in channel.notes[0]


def test_a_muse_that_sends_in_bursts(saved):
    values, delays = np.arange(3072), np.random.default_rng(0).uniform(0, 0.03, 256)
    body = rows(lambda i, x: f"{clock(i // 12 * 12 / 256 + delays[i // 12], '%F %T.%f')},{x}", values)
    channel = read_channel(saved("TimeStamp,RAW_TP9,Elements\n" + body))
    np.testing.assert_equal((channel.values, channel.fs), (values, 256))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (awd("7F", "V1", rows(lambda i, x: f"{x}")), "export.awd does not state its rate"),
        (actigraph(rows(lambda i, x: f"   {x}   {x}   {x}"), mode=0), "several epochs a line"),
        (actigraph(rows(lambda i, x: f"0,{x},0,5,1,25"), "00:00:00", "at 30 Hz "), "more cells"),
        (polar("Interval=204", ""), "only lap times"),
        (opensignals("0\t0\t1\n", {"column": 3}), "line of JSON"),
    ],
    ids=range(5),
)
def test_the_message_names_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_channel(saved(text, "export.awd"), column=0)


def test_bids_inherits_its_settings(saved):
    samples = gzip.compress(rows(lambda i, x: f"0.5\t{x if i > 1 else 'n/a'}").encode())
    file = saved(samples, "sub-01/func/sub-01_task-rest_recording-a_physio.tsv.gz")
    saved("{}", "dataset_description.json")
    saved('{"SamplingFrequency": 50, "Columns": ["cardiac", "skin"], "skin": {"Units": "µS"}}', "task-rest_physio.json")
    saved('{"SamplingFrequency": 7}', "task-rest_recording-b_physio.json")
    channel = read_channel(file, column="skin")
    np.testing.assert_equal((channel.values, channel.fs), (LATE, 50))

    sidecar = saved('{"SamplingFrequency": 200}', "sub-01/func/sub-01_task-rest_recording-a_physio.json")
    assert list_channels(sidecar).loc[1, ["column", "unit", "fs"]].tolist() == ["skin", "µS", 200]
    for content, message in (
        ('{"Columns": ["a", "b", "c"]}', "has 2 columns"),
        ('{"Columns": ["a",', "not whole JSON"),
    ):
        sidecar.write_text(content)
        with pytest.raises(InputError, match=message):
            read_channel(file, column=0)
