"""A table gives back the values and the rate that it was written with, or a refusal, and never other values."""

import datetime

import numpy as np
import pytest

from tdalib import InputError, list_channels
from tdalib.io.signal_files import read_channel

RATES = [
    1 / 300,
    1 / 60,
    1 / 30,
    0.1,
    0.2,
    0.5,
    1,
    2,
    4,
    12.5,
    25,
    32,
    50,
    64,
    100,
    128,
    250,
    256,
    360,
    500,
    1000,
    2000,
]
STATEMENTS = [
    "Sampling rate: {hz} Hz",
    "# fs = {hz}",
    "Sample Rate (Hz){sep}{hz}",
    "Sampling frequency{sep}{khz}{sep}kHz",
    "sample_rate={hz} samples/s",
    "Sample rate: {per_min} samples per minute",
    "sampleRate = {s} seconds",
    "Sampling interval: {ms} ms",
    "Sample period (s): {s}",
    "Sample rate: 1 sample every {s} s",
    "Epoch length{sep}{s}{sep}sec",
    "Sampling rate (min): {min}",
]
REMARKS = ["Subject: 17", "Age{sep}40", "Exported 2030-05-20 10:00", "Filter: 0.5-40 Hz", "Gain{sep}24{sep}24", ""]
UNITS = {"time_s": 1, "Time (ms)": 1e3, "t [min]": 1 / 60, "elapsed_us": 1e6, "timestamp": 1e3, "datetime": 1}


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return read_channel(tmp_path / "a.csv", **options)


def stamps(rng, fs, rows):
    """Seconds as a recorder may write them: exact, by a coarse clock, or when each burst arrived."""
    exact, kind = np.arange(rows) / fs, rng.integers(4) if fs >= 25 else 0
    if kind == 1:
        tick = rng.choice([0.01, 1 / 64, 0.1])
        return (exact + rng.uniform(0, tick)) // tick * tick
    if kind == 2:
        burst = rng.integers(2, 13)
        return (np.arange(rows) // burst + rng.uniform(0, 0.5, rows)[np.arange(rows) // burst]) * burst / fs
    return exact


def random_table(rng):
    """Return a table's text, the values of its column "pulse", its rate, and whether that is exact in the file."""
    fs, sep = rng.choice(RATES), rng.choice([",", ";", "\t"])
    rows = int(rng.integers(100, 300) + min(fs, 500))
    values = rng.normal(0, 300, rows).round(rng.choice([0, 2, 4]))
    amounts = {"hz": fs, "khz": fs / 1e3, "per_min": 60 * fs, "s": 1 / fs, "ms": 1e3 / fs, "min": 1 / fs / 60}
    above = list(rng.choice(REMARKS, rng.integers(4), replace=False))
    if stated := rng.random() < 0.6:
        above.insert(rng.integers(len(above) + 1), rng.choice(STATEMENTS))
    above = [line.format(sep=sep, **{name: f"{x:.7g}" for name, x in amounts.items()}) for line in above]
    columns = {"pulse": [f"{x:.10g}" for x in values], "other": [f"{x:.2f}" for x in rng.normal(size=rows)]}
    units, times = {"pulse": "mV", "other": "g"}, np.arange(rows) / fs
    if timed := rng.random() < 0.7:
        name, times = rng.choice(list(UNITS)), stamps(rng, fs, rows)
        cells = [f"{x:.15g}" for x in (times + 1.9e9 * (name == "timestamp")) * UNITS[name]]
        if name == "datetime":
            start = datetime.datetime(2030, 5, 20, 23, 59)
            cells = [f"{start + datetime.timedelta(seconds=x):%Y-%m-%d %H:%M:%S.%f}" for x in times]
        columns = {name: cells, **columns}
    body, exact = [list(row) for row in zip(*columns.values(), strict=True)], np.allclose(np.diff(times), 1 / fs)
    if timed and exact and rng.random() < 0.3:
        gap = slice(start := rng.integers(10, 60), start + rng.integers(1, 20))
        values[gap], body[gap] = np.nan, []
    head = [list(columns), [units.get(name, "") for name in columns]][: rng.integers(1, 3)]
    if rng.random() < 0.2:  # a row of rates or counts
        head.append([""] * timed + [str(len(body) if rng.random() < 0.5 or fs < 2 or fs % 1 else int(fs))] * 2)
    text = "".join(line + "\n" for line in [*above, *map(sep.join, head + body)])
    return text.replace(".", ",") if sep == ";" and rng.random() < 0.5 else text, values, fs, exact or stated


@pytest.mark.parametrize("seed", range(4))
def test_a_random_table_gives_what_was_written_or_a_refusal(tmp_path, seed):
    refused = 0
    for number in range(50):
        rng = np.random.default_rng([seed, number])
        text, values, fs, exact = random_table(rng)
        try:
            channel = read(tmp_path, text, column="pulse", fs=fs if rng.random() < 0.3 else None)
        except InputError:
            refused += 1
            continue
        np.testing.assert_equal(channel.values, values, err_msg=text[:400])
        assert channel.fs == pytest.approx(fs, rel=1e-3 if exact else 0.05), text[:400]
    assert refused <= 15  # about one table in seven gives no rate at all


def timed(above, step):
    return f"{above}\ntime_s,x\n" + "".join(f"{step * i:g},{i % 7}.5\n" for i in range(100))


def test_times_that_show_another_rate_overrule_the_header_with_a_note(tmp_path):
    channel = read(tmp_path, timed("Sample rate: 100 Hz", 0.02))
    assert (channel.fs, len(channel.values)) == (50, 100)
    assert channel.notes == ("The header states 100 Hz, but the times show 50 Hz. The times were followed.",)
    assert list_channels(tmp_path / "a.csv").loc[0, ["column", "fs", "duration_s"]].tolist() == ["x", 50, 2]


@pytest.mark.parametrize(("above", "fs"), [("Sample rate: 50 Hz", 100), ("", 100), ("Sample rate: 100 Hz", 100)])
def test_a_given_rate_must_agree_with_the_header_and_the_times(tmp_path, above, fs):
    with pytest.raises(InputError, match="sampled at 50 Hz, but fs=100"):
        read(tmp_path, timed(above, 0.02), fs=fs)


@pytest.mark.parametrize("above", ["Sample rate: 10 per epoch", "Sample rate: 256 Hz\nSample rate: 32 Hz"])
def test_a_rate_in_doubt_is_asked_for(tmp_path, above):
    with pytest.raises(InputError, match="Pass fs="):
        read(tmp_path, f"{above}\nx\n" + "1.5\n2.5\n" * 20)


def test_rows_of_events_are_not_lost_samples(tmp_path):
    rows = "".join(f"{i},{i % 7}.5,\n" + f"{i}.3,,blink\n" * (i % 9 == 2) for i in range(100))
    channel = read(tmp_path, "time_s,x,event\n" + rows)
    np.testing.assert_equal((channel.values, channel.fs), (np.arange(100) % 7 + 0.5, 1))
    assert "Taken as events" in channel.notes[0]


def test_empty_cells_among_jittered_times_are_lost_samples(tmp_path):
    rng = np.random.default_rng(0)
    times, lost = np.arange(300) / 50 + rng.normal(0, 0.002, 300), rng.random(300) < 0.1
    rows = "".join(f"{time:.4f},{'' if empty else 1.5}\n" for time, empty in zip(times, lost, strict=True))
    channel = read(tmp_path, "time_s,x\n" + rows)
    np.testing.assert_equal((np.isnan(channel.values), channel.fs, len(channel.notes)), (lost, 50, 1))


@pytest.mark.parametrize("fs", [30, 100.4, 500])
@pytest.mark.parametrize("fault", ["none", "drift", "stalls", "gap"])
def test_a_steady_signal_under_a_coarse_clock_keeps_its_samples(tmp_path, fs, fault):
    rng, exact = np.random.default_rng(0), np.arange(4000) / fs
    late = {"drift": 0.003 * exact[-1] * np.sin(6 * exact / exact[-1]), "stalls": 0.5 * (rng.random(4000) < 0.001)}
    times = np.maximum.accumulate(exact + late.get(fault, 0)) // (1 / 64) / 64
    kept = np.r_[0:2000, 2600:4000] if fault == "gap" else np.arange(4000)
    channel = read(tmp_path, "time_s,x\n" + "".join(f"{times[i]:.3f},{i}.5\n" for i in kept))
    np.testing.assert_equal(channel.values[~np.isnan(channel.values)], kept + 0.5)
    assert np.isnan(channel.values).sum() == pytest.approx(4000 - len(kept), rel=0.02)
    assert channel.fs == pytest.approx(fs, rel=0.02)


@pytest.mark.parametrize("digits", [0, 3])
def test_a_recorder_that_is_switched_on_and_off_keeps_its_rate(tmp_path, digits):
    on = np.arange(36_000) % 600 < 100  # ten seconds in each minute, at 10 Hz
    rows = "".join(f"{i // 10 if digits == 0 else i / 10},{i}.5\n" for i in np.flatnonzero(on))
    channel = read(tmp_path, "time_s,x\n" + rows)
    np.testing.assert_equal((channel.values, channel.fs), (np.where(on, np.arange(36_000) + 0.5, np.nan)[:-500], 10))
