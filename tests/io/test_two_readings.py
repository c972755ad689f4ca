"""Text that could be read in two ways, where the other rows, or a name and its values together, have to decide."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.io

from tdalib import InputError, list_channels
from tdalib.io import load_cohort, read_channel

K = np.arange(300)
RED = (500 + 150 * np.sin(K / 3)).astype(int)
IR = (300 + 90 * np.cos(K / 7)).astype(int)
WAVE = (40 * np.sin(K / 9) + np.random.default_rng(0).normal(size=300)).round(3)
CLOCK = [f"09:15:{10 + k / 100:06.3f}" for k in K]


def lines(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def write(tmp_path):
    def write(text, name="log.txt"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def assert_reads(file, column, values, rate, **options):
    channel = read_channel(file, column=column, **options)
    np.testing.assert_allclose(channel.values, values)
    assert channel.fs == pytest.approx(rate, rel=1e-3)
    return channel


@pytest.mark.parametrize("banner", ["", "09:15:08.000 -> Looking for the sensor...\n"])
@pytest.mark.parametrize(
    "form",
    [
        "{} -> {},{}", "{} -> {}\t{}", "{} -> {}, {}", "{}\t{} {}", "{},{} {}", "[{}] {};{}", "{} > {}|{}",
        "2024-01-31 {} -> {},{}", "{} -> red:{},ir:{}", "{} -> red: {}\tir: {}", "{}\tred={} ir={}",
        "{} -> Red = {} mV, IR = {} mV", "{} -> red:{} ir:{}", "{} -> red: {} ir: {}",
    ],
)  # fmt: skip
def test_a_serial_monitor(write, form, banner):
    file = write(banner + lines(form, CLOCK, RED, IR))
    first, second = ("red", "ir") if "red" in form.lower() else list_channels(file)["column"]
    assert_reads(file, first, RED, 100)
    assert_reads(file, second, IR, 100)


def test_readings_without_a_clock_or_with_their_own(write):
    assert_reads(write(lines("{} {}\t", RED, IR)), 1, IR, 50, fs=50)
    assert_reads(write(lines("{} {}\t", RED + 600, IR - 250)), 0, RED + 600, 50, fs=50)
    assert_reads(write("Sample rate: 50 Hz\n" + lines("red:{},ir:{}", RED, IR)), "ir", IR, 50)
    assert_reads(write(lines("millis:{} ecg:{}", 20 * K, RED)), None, RED, 50)
    assert_reads(write(lines("t:{};ecg:{}", K / 50, WAVE).replace(".", ",")), "ecg", WAVE, 50)
    assert_reads(write("time\tred ir\n" + lines("{}\t{} {}", CLOCK, RED, IR)), "ir", IR, 100)
    assert_reads(write("time_s,ecg,tag\n" + lines("{},{},id:3", K / 50, RED)), None, RED, 50)


def test_a_log_that_a_spreadsheet_saved_again(write):
    assert_reads(write("Walk,\n" + lines('"{} -> red:{}","ir:{}"', CLOCK, RED, IR)), "ir", IR, 100)


def test_counts_that_could_all_be_thousands(write):
    with pytest.raises(InputError, match="decimal mark or a thousands mark"):
        load_cohort(write("ann;a;1.500;1.647;1.776\nbob;b;1.878;1.935;1.947\n"), layout="rows")


def test_a_line_that_lacks_a_reading_or_holds_a_message(write):
    rows = lines("{} -> red:{},ir:{}", CLOCK, RED, IR).splitlines(keepends=True)
    rows[100], rows[200] = f"{CLOCK[100]} -> ir:{IR[100]}\n", f"{CLOCK[200]} -> no finger\n"
    file = write("".join(rows))
    assert_reads(file, "red", np.where(np.isin(K, [100, 200]), np.nan, RED), 100)
    assert_reads(file, "ir", np.where(K == 200, np.nan, IR), 100)


def test_a_space_between_thousands(write):
    large = 101_300 + 7 * K * (-1) ** K
    spaced = [f"{x:,}".replace(",", " ") for x in large]
    assert_reads(write(lines("{}\t{}", CLOCK, spaced)), None, large, 100)
    assert_reads(write(lines("{}", spaced)), None, large, 5, fs=5)
    with pytest.raises(InputError, match=r"two readings, or one number with a space"):
        read_channel(write(lines("{}\t{} {}", CLOCK[:20], RED[:20], IR[:20])))


@pytest.mark.parametrize("header", ["", "millis,ecg\n"])
@pytest.mark.parametrize("rest", ["4", "42", "4200", "4200,", "4200,5", "42\n"])
def test_a_log_that_stops_in_a_line(write, header, rest):
    channel = assert_reads(write(header + lines("{},{}", 1200 + 10 * K, RED) + rest), 1, RED, 100, fs=100)
    assert "passed over" in channel.notes[0].lower()


def test_other_cut_lines(write):
    for start in ("38\n", "90,638\n"):
        assert (
            "first line"
            in assert_reads(write(start + lines("{},{}", 1200 + 10 * K, RED)), 1, RED, 100, fs=100).notes[0]
        )
    assert_reads(write("ecg,millis\n" + lines("{},{}", RED, 1200 + 10 * K) + "512,42"), None, RED, 100)
    for rest in ("09:15:1", "09:15:13.000 -> red:5", "09:15:13.000 -> red:512,i"):
        assert_reads(write(lines("{} -> red:{},ir:{}", CLOCK, RED, IR) + rest), "ir", IR, 100)


@pytest.mark.parametrize(
    ("rate", "unit", "mark"),
    [
        ("Sample Rate,511.562 hertz", "Unit", "."),
        ("Sample Rate,511,562 hertz", "Unit", ","),
        ("Messrate,511,562 Hertz", "Einheit", ","),
        ("Fréquence d\u2019échantillonnage,511,562\xa0hertz", "Unité", ","),
        ('Frecuencia de muestreo,"511,562 Hz"', "Unidad", ","),
    ],
)
def test_a_watch_in_several_languages(write, rate, unit, mark):
    header = f'Name,A\nVersion,1.90\nDevice,"Watch6,1"\nFilter,50 Hz\n{rate}\n\n\nLead,Lead I\n{unit},µV\n\n'
    file = write(header + lines("{}", WAVE).replace(".", mark), "ecg.csv")
    assert assert_reads(file, None, WAVE, 511.562).name == "Lead I"
    assert list_channels(file)["unit"][0] == "µV"


@pytest.mark.parametrize(
    "header",
    [
        "Частота дискретизации,512 герц\n\nОтведение,Отведение I\nЕдиница,мкВ\n",
        "Näytetaajuus,512 hertsiä\n\nKytkentä,Kytkentä I\nYksikkö,µV\n",
        "Name,A\nAbtastrate [Hz],512\nKanal,EKG\n",
        "# 512 samples per second\nEKG (Ableitung I, mV)\n",
        "Sampling frequency = 0,512 kilohertz\nEKG\n",
    ],
)
@pytest.mark.parametrize("minus", "-−")
def test_decimal_commas_under_any_header(write, header, minus):
    assert_reads(write(header + lines("{}", WAVE).replace(".", ",").replace("-", minus)), 0, WAVE, 512)


def test_two_readings_under_a_banner_are_no_decimals(write):
    assert_reads(write("Sensor ready\n" + lines("{},{}", 50_000 + RED, 60_000 + 9 * IR)), 0, 50_000 + RED, 5, fs=5)


@pytest.mark.parametrize(
    "line", ["Downsampling filter: 40 Hz", "Sample: A 50 Hz", "Low pass,150 hertz", "Mains,50 hertz"]
)
def test_a_frequency_that_is_no_rate(write, line):
    with pytest.raises(InputError, match="does not state its rate"):
        read_channel(write(f"{line}\necg\n" + lines("{}", WAVE)))


@pytest.mark.parametrize(
    ("text", "column", "note"),
    [
        (lines("{:.1f}", 36 + np.cos(K / 5)).replace(".", ","), 0, "read as two numbers"),
        (lines("red: {}\nir: {}", RED, IR), 1, 'take turns: "red:", "ir:"'),
        ("timestamp,x\n" + lines("{},{}", 40 * K, WAVE), "x", "not 100 Hz in any usual unit"),
        ("time (d),x\n" + lines("{},{}", K / 100, WAVE), "x", "unknown unit"),
    ],
    ids=["decimals", "turns", "rate", "unit"],
)
def test_what_the_rows_leave_in_doubt_is_noted(write, text, column, note):
    assert note in " ".join(read_channel(write(text), column=column, fs=100).notes)


def test_a_header_of_numbers_from_pandas(write):
    text = pd.DataFrame(np.c_[WAVE, RED]).to_csv(index=False)
    assert "header" in assert_reads(write(text), 0, WAVE, 5, fs=5).notes[0]
    assert_reads(write(lines("{:g},{:g}", K / 500, np.cos(K / 9).round(4))), 1, np.cos(K / 9).round(4), 500)


def test_two_whole_numbers_under_a_unit_stay_two(write):
    assert_reads(write("millis,mV\n" + lines("{},{:03d}", 10 * K, K % 97), "a.csv"), None, K % 97, 100)


@pytest.mark.parametrize("name", ["HR", "hr", "T", "rr_ms", "PTT (ms)", "EDA (uS)", "speed_m_s", "s", "contact time"])
@pytest.mark.parametrize("ending", [".csv", ".parquet", ".mat"])
def test_a_rising_signal_is_no_clock(tmp_path, name, ending):
    rising, file = 70 + 0.13 * K, tmp_path / f"a{ending}"
    table = pd.DataFrame({name: rising, "time": K / 2, "other": RED})
    if ending == ".mat":
        scipy.io.savemat(file, {key: table[key].to_numpy() for key in table})
    else:
        table.to_csv(file, index=False) if ending == ".csv" else table.to_parquet(file)
    assert_reads(file, name, rising, 2)
    assert_reads(file, "other", RED, 2)
    assert list(list_channels(file)["column"]) == [name, "other"]


@pytest.mark.parametrize("name", ["HR", "GSR_uS", "eda_us", "Speed (m/s)", "T", "t_skin", "T (°C)", "Tempo (km/h)"])
def test_nor_where_there_is_no_clock(write, name):
    assert_reads(write(f"{name},other\n" + lines("{},{}", 70 + 0.25 * K, RED)), name, 70 + 0.25 * K, 4, fs=4)


@pytest.mark.parametrize(
    ("name", "step"),
    [("uptime_ms", 10), ("tick_us", 10_000), ("sinceBootMs", 10), ("Offset (s)", 0.01), ("millis()", 10)],
)
def test_a_steady_column_with_a_unit_of_time_is_a_clock(write, name, step):
    assert_reads(write(f"ecg,{name}\n" + lines("{},{:g}", RED, step * (K + 7))), None, RED, 100)
    coarse = [stamp[:8] for stamp in CLOCK]
    assert not assert_reads(
        write(f"time,{name},ecg\n" + lines("{},{:g},{}", coarse, step * K, RED)), None, RED, 100
    ).notes


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("timems", 10 * K),
        ("ms_since_start", 10 * K),
        ("Zeit in Minuten", K / 6000),
        ("time (1/100 s)", K),
        ("epoch", 1.7e9 + K / 100),
        ("time", 737_791.5 + K / 8_640_000),
        ("millis", (65_000 + 10 * K) % 2**16),
        ("ms", 10 * K % 1000),
    ],
)
def test_other_ways_to_count_time(write, name, times):
    assert_reads(write(f"{name},ecg\n" + lines("{:.17g},{}", times, RED)), None, RED, 100)


def test_a_signal_that_keeps_pace_with_the_time(write):
    assert_reads(write("time_s,t\n" + lines("{},{}", K / 10, 20 + K / 10)), None, 20 + K / 10, 10)


@pytest.mark.parametrize("names", ["time_ecg,ecg,time_resp,resp", "X[s],ecg,X[s],resp", "Time (s),ecg,Time (s),resp"])
def test_each_channel_has_the_clock_on_its_left(write, names):
    rows, ecg = np.arange(900), np.tile(WAVE, 3)
    resp = [f"{row / 25},{RED[row % 300]}" if row < 600 else "," for row in rows]
    file = write(f"{names}\n" + lines("{},{},{}", rows / 250, ecg, resp))
    assert_reads(file, "ecg", ecg, 250)
    assert_reads(file, "resp", np.tile(RED, 2), 25)
    assert list(list_channels(file)["fs"]) == [250, 25]


@pytest.mark.parametrize(
    ("header", "second"),
    [
        ("Sample rate: 100 Hz\ntimestamp,ECG\n", 1000),
        ("Sample rate: 100 Hz\ntimestamp,ECG\n", 10**9),
        ("# Simple Text Format\n# Sampling Rate (Hz):= 100\n# Labels:= time,ECG\n", 1),
    ],
)
def test_a_stated_rate_is_held_to_the_clock(write, header, second):
    channel = assert_reads(write(header + lines("{},{}", second * K / 25, WAVE)), "ECG", WAVE, 25)
    assert "The times were followed" in channel.notes[0]


def test_row_numbers_show_lost_samples_but_not_lost_events(write):
    numbers, with_gap = 1 + K + 5 * (K >= 100), np.r_[WAVE[:100], [np.nan] * 5, WAVE[100:]]
    file = write("sample,x\n" + lines("{},{}", numbers, WAVE))
    assert_reads(file, "x", with_gap, 50, fs=50)
    assert_reads(file, "x", WAVE, 1, fs="events")
    assert_reads(file, "x", WAVE, 1, fs=1)
    events = "Events\n100\nSubject,Name,Time (s)\n" + "A,Foot Strike,1.2\n" * 60
    vicon = "\nTrajectories\n100\n,,A:Heel\nFrame,Sub Frame,X\n,,mm\n" + lines("{},0,{}", numbers, WAVE)
    assert_reads(write(events + vicon), None, with_gap, 100)


@pytest.mark.parametrize("header", ["a,b\nN,Nmm\n", "S1,S1\na,b\nCAL,CAL\nkOhms,mVolts\n"])
def test_a_name_in_any_row_of_the_header(write, header):
    assert_reads(write(header + lines("{},{}", WAVE, RED)), "b", RED, 5, fs=5)


@pytest.mark.parametrize(
    "units", ["ms\tm/(s^2)\tkOhms\tno_units", "ms\tlocal_flux\tlocal_flux\tADC", "ms\tdeg/s\tDegrees Celsius\tkPa"]
)
def test_units_that_no_list_has(write, units):
    text = f"S_Timestamp_Unix_CAL\tS_X\tS_Y\tS_Z\n{units}\n" + lines("{}\t1\t{}\t2", 1.7e12 + K * 1000 / 128, WAVE)
    assert_reads(write(text), "S_Y", WAVE, 128)


def test_channels_named_by_numbers_under_a_lone_number(write):
    assert_reads(write("Trial\n7\ntime_s,1,2,emg\n" + lines("{},0,1,{}", K / 50, WAVE)), "emg", WAVE, 50)


@pytest.mark.parametrize("line_end", ["\n", "\n\n"])
def test_vicon(write, line_end):
    devices = "Devices\n1000\n,,Analog,,EMG\nFrame,Sub Frame,1,2,EMG1\n,,V,V,V\n"
    markers = "\nTrajectories\n100\n,,A:Heel,,A:Toe,\nFrame,Sub Frame,X,Y,X,Y\n,,mm,mm,mm,mm\n"
    text = devices + lines("{},{},{},0,{}", K // 10, K % 10, RED, WAVE) + markers + lines("{},0,1,2,3,{}", K, IR)
    file = write(text.replace("\n", line_end), "walk.csv")
    assert_reads(file, "1", RED, 1000)
    assert_reads(file, 4, WAVE, 1000)
    assert_reads(file, "A:Toe Y", IR, 100)
    assert list(list_channels(file)["fs"]) == [1000] * 3 + [100] * 4
    with pytest.raises(InputError, match="7 signals"):
        read_channel(file)


def opensignals(*devices):
    described = {str(at): {"position": at, "sampling rate": 100, **one} for at, one in enumerate(devices)}
    return f"# OpenSignals Text File Format\n# {json.dumps(described)}\n# EndOfHeader\n"


def test_each_opensignals_hub_has_its_own_counter(write):
    hubs = [{"column": ["nSeq", "CH1"], "label": ["CH1"], "sensor": [sensor]} for sensor in ("ECG", "EDA")]
    file = write(opensignals(*hubs) + lines("{}\t{}\t{}\t{}", K, RED, K + 4 * (K >= 100), IR))
    assert_reads(file, "ECG", RED, 100)
    assert_reads(file, "EDA", np.r_[IR[:100], [np.nan] * 4, IR[100:]], 100)
    assert list(list_channels(file)["samples"]) == [300, 304]


@pytest.mark.parametrize(("fs", "second"), [(40, 10**9), (100, 10**9), (400, 10**9), (50, 1000), (50, 1)])
def test_a_phone_is_held_to_its_own_clock(write, fs, second):
    phone = {"column": ["nSeq", "xAcc"], "label": ["xAcc"]}
    times = [f"{t:.12g}" for t in second * (4200 + K / fs)]
    channel = assert_reads(write(opensignals(phone) + lines("{}\t{}", times, WAVE)), None, WAVE, fs)
    assert bool(channel.notes) == (fs != 100)


@pytest.mark.parametrize(("name", "empty"), [("a.AWC", "\n"), ("a.txt", "\n"), ("a.awc", "")])
def test_actical(write, name, empty):
    header = f"A7\n05-Mar-2021\n08:30\n2\n41\nB112233\nM\n180.0\n80.5\n3.1\n{empty}"
    assert_reads(write(header + lines("{}", RED), name), None, RED, 1 / 30)
    file = write(header + lines("{}{} , {}", RED, np.where(K == 5, " M", ""), IR), name)
    assert_reads(file, "Steps", IR, 1 / 30)
    assert_reads(file, "Marker", K == 5, 1 / 30)


def test_an_actical_with_a_short_header_loses_no_epoch(write):
    assert_reads(write("A7\n05-Mar-2021\n08:30\n2\n41\nB112233\nM\n" + lines("{}", RED), "a.AWC"), None, RED, 1 / 30)


def test_each_column_is_listed_for_itself(write):
    late = [*map(str, range(999)), "off"]
    file = write("time_s,a,b,c\n" + lines("{},1.5,{},{}", np.arange(1000) / 10, late, [*late[:-1], 3]))
    listed = list_channels(file).set_index("column")
    assert listed["samples"].isna().tolist() == [False, True, False] and '"off"' in listed.loc["b", "note"]


def test_a_clock_that_changes_pace_keeps_its_rows(write):
    times = np.cumsum(np.r_[np.full(3000, 0.00995), np.full(3000, 0.01005)])
    values = np.arange(6000) % 17
    channel = assert_reads(write("time_s,x\n" + lines("{:.7f},{}", times, values)), None, values, 100)
    assert "varies by 1%" in channel.notes[0]
