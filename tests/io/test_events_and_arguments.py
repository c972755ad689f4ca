"""Events and their two spellings, and what the folder's functions say of arguments that they cannot use."""

import pickle

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError, io

RNG = np.random.default_rng(0)
SECONDS = np.r_[0:100, 160:260]
PULSE = 70.0 + np.arange(200) % 7


def save(file, /, **columns):
    pd.DataFrame(columns).to_csv(file, index=False)
    return file


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("time_s", SECONDS + RNG.uniform(-0.1, 0.1, 200)),
        ("time_s", SECONDS * 1.002),
        ("time", 1000 * SECONDS + RNG.integers(-20, 20, 200)),
        ("time_min", SECONDS / 60),
    ],
)
def test_one_hertz_keeps_its_gap_and_events_do_not(tmp_path, name, times):
    file = save(tmp_path / "a.csv", **{name: times}, pulse=PULSE)
    np.testing.assert_array_equal(io.read_channel(file, fs=1).values, np.r_[PULSE[:100], [np.nan] * 60, PULSE[100:]])
    events = io.read_channel(file, fs="events")
    assert (events.values.tolist(), events.fs, type(events.fs), events.notes) == (PULSE.tolist(), 1, float, ())


@pytest.mark.parametrize(("mean", "spread"), [(1, 0.002), (1, 0.02), (1.01, 0.05), (0.8, 0.03)])
def test_strides_read_with_a_rate_of_one_keep_their_values(tmp_path, mean, spread):
    strides = np.random.default_rng(1).normal(mean, spread, 200).round(4)
    times = np.cumsum(strides) + 30 * (np.arange(200) > 90)
    file = save(tmp_path / "a.csv", time_s=times, stride=strides, swing=PULSE / 200)
    read = io.read_channel(file, column="stride", fs=1)
    assert (read.values.tolist(), read.notes) == (strides.tolist(), ())
    if spread > 0.01:
        other = io.read_channel(file, column="swing", fs=1)
        assert other.values.tolist() == (PULSE / 200).tolist()
        assert ("closes 1 pause" in "".join(other.notes)) == (mean > 0.9)


def test_beats_that_follow_the_breath_are_no_clock(tmp_path):
    times = np.cumsum(1 + 0.04 * np.sin(1.4 * np.arange(200))) + 20 * (np.arange(200) > 80)
    read = io.read_channel(save(tmp_path / "a.csv", time_s=times, pressure=PULSE), fs=1)
    assert read.values.tolist() == PULSE.tolist() and "closes 1 pause" in read.notes[0]


def test_events_in_a_manifest(tmp_path):
    files = [save(tmp_path / f"{at}.csv", time_s=SECONDS, x=PULSE + at).name for at in range(4)]
    manifest = save(tmp_path / "m.csv", file=files, subject=[*"abcd"], label=[*"xxyy"], fs=["events", "Events", 1, ""])
    assert io.read_manifest(str(manifest))["events"].tolist() == [True, True, False, False]
    table = io.check_manifest(manifest)
    assert [len(signal.values) for signal in io.load_study(table).signals["signal"]] == [200, 200, 260, 260]
    assert len(io.load_study(table.drop(columns="events")).segments) == 4


def test_advice_follows_the_error_and_not_its_words(tmp_path):
    file = save(tmp_path / "is sampled at fs=.csv", time_s=SECONDS, x=PULSE)
    with pytest.raises(InputError) as caught:
        io.read_signal(file, fs=7)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.found, copy.given, str(copy)) == (1, 7, str(caught.value))
    people = save(tmp_path / "people.csv", person=["a"], group=["x"], file=[file.name])
    with pytest.raises(InputError, match=r"at 1 Hz\. A cohort takes one count a minute: add them up first\.$"):
        io.load_cohort(people)
    file.write_text("")
    with pytest.raises(InputError, match=r"is empty\. Export it again\.$"):
        io.load_cohort(people)


TAKING_A_PATH = {
    **{name: getattr(io, name) for name in ("read_signal", "read_channel", "list_channels", "read_audio")},
    **{name: getattr(io, name) for name in ("read_labels", "read_counts", "first_minute", "load_cohort")},
    **{name: getattr(io, name) for name in ("read_manifest", "check_manifest", "load_study", "musical")},
    "read_table": lambda path: io.read_table(path, text=["a"]),
    "read_segments": lambda path: io.read_segments(path, who="a", what="b", conditions=["c"]),
}


@pytest.mark.parametrize("name", TAKING_A_PATH)
def test_what_is_no_file(tmp_path, name):
    for path in (None, 3, b"a.csv", "", "a\0.csv", ["a.csv"], "~nobody.csv", "x" * 5000, str(tmp_path / "absent.csv")):
        with pytest.raises(InputError):
            TAKING_A_PATH[name](path)


def test_paths_as_text_and_single_names(tmp_path):
    table = str(save(tmp_path / "a.csv", who=["A"], what=["Rest"], start_s=[0], end_s=[9]))
    assert io.read_table(table, text="who", numbers=np.array(["end_s"])).to_numpy().tolist() == [["A", 9]]
    assert io.read_segments(table, who="who", what="what", conditions="Rest")["condition"].tolist() == ["rest"]
    counts = str(
        save(tmp_path / "b.csv", time=pd.date_range("2024-01-01 09:30", periods=200, freq="min"), n=PULSE, m=1)
    )
    assert io.first_minute(counts) == 570
    assert io.read_counts(counts, "n")[0].tolist() == PULSE.tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda file: io.read_signal(file, fs="event"), '"events"'),
        (lambda file: io.read_table(file), "Name the columns"),
        (lambda file: io.read_table(file, text=None), "text must be a list"),
        (lambda file: io.read_table(file, text=["x"], numbers=["x"]), "both"),
        (lambda file: io.read_counts(file, []), "empty"),
        (lambda file: io.read_counts(file, ["x", "x"]), "twice"),
        (lambda file: io.read_segments(file, who="x", what="x", conditions=["a"]), "two columns"),
        (lambda file: io.read_audio(file, partial="no"), "True or False"),
        (lambda file: io.load_cohort(file, layout="rows", fields=3), "fields must be a list"),
        (lambda file: io.load_study(pd.read_csv(file)), "check_manifest"),
        (lambda file: io.musical(pd.DataFrame({"kind": ["Wheeze", None]})), "missing"),
        (lambda file: io.Study([], pd.DataFrame()), "load_study"),
    ],
)
def test_other_arguments(tmp_path, call, message):
    with pytest.raises(InputError, match=message):
        call(save(tmp_path / "a.csv", time_s=SECONDS, x=PULSE))
