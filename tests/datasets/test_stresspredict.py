import shutil

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError, SignalWarning
from tdalib.datasets.stresspredict.loader import find_stresspredict, load_stresspredict, load_stresspredict_sessions
from tdalib.datasets.stresspredict.standin import simulate_stresspredict
from tdalib.datasets.stresspredict.tags import PROTOCOL, read_tags, stages_from_tags
from tdalib.datasets.wesad.loader import WRIST_RATES
from tdalib.signals.sessions import as_sessions

BEGAN = 1_600_000_000
ENDS = [4, 7, 9, 14, 16, 17, 19]


def write_export(folder):
    """Twenty seconds in which every channel's value is the time."""
    folder.mkdir(parents=True)
    for name, fs in WRIST_RATES.items():
        rows = [BEGAN, fs, *(np.arange(20 * fs) / fs)]
        (folder / f"{name}.csv").write_text(
            "\n".join(",".join([str(row)] * (3 if name == "ACC" else 1)) for row in rows)
        )
    (folder / f"tags_{folder.name}.csv").write_text("".join(f"{BEGAN + end}\n" for end in ENDS))
    return folder


@pytest.mark.parametrize("inside", ["", "Raw_data", "Stress-Predict-Dataset-main/Raw_data"])
@pytest.mark.parametrize("packed", [False, True])
def test_every_layout_gives_the_stages_between_the_tags(tmp_path, inside, packed):
    export = write_export(tmp_path / "stresspredict" / inside / "S05")
    if packed:
        shutil.make_archive(export, "zip", export)
        shutil.rmtree(export)
    segments = load_stresspredict(find_stresspredict(tmp_path))
    assert [(part.subject, part.condition) for part in segments] == [("S05", name) for name in PROTOCOL]
    for name in WRIST_RATES:
        assert [part.channels[f"wrist {name}"].values[0] for part in segments] == [0, *ENDS[:-1]]
    assert [part.duration_s for part in segments] == np.diff([0, *ENDS]).tolist()


def test_only_s02_to_s18_are_loaded_unless_others_are_named(tmp_path):
    for name in ("S01", "S02", "S18", "S19"):
        write_export(tmp_path / "Raw_data" / name)

    def loaded(**choice):
        return [session.subject for session in load_stresspredict_sessions(find_stresspredict(tmp_path), **choice)]

    assert (loaded(), loaded(people=1), loaded(subjects=["S19"])) == (["S02", "S18"], ["S02"], ["S19"])
    with pytest.raises(InputError, match="subject cannot be 'S20'"):
        loaded(subjects=["S20"])


def test_a_folder_without_people_or_tags_is_an_error(tmp_path):
    assert find_stresspredict(tmp_path) is None
    with pytest.raises(InputError, match="none of the people"):
        load_stresspredict(tmp_path)
    (write_export(tmp_path / "S02") / "tags_S02.csv").unlink()
    with pytest.raises(InputError, match="needs one tags_SXX"):
        load_stresspredict(tmp_path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("1600000004.5\r\n1600000007\r\n\r\n", "utf-8-sig"),
        ("time\n1600000004.5\n1600000007", "utf-16"),
        ("1600000004,5\n1600000007,0\n", "ascii"),
    ],
)
def test_tags_are_read_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "tags.csv").write_bytes(text.encode(encoding))
    assert read_tags(tmp_path) == [BEGAN + 4.5, BEGAN + 7]


def test_a_tag_that_is_no_time_is_named(tmp_path):
    (tmp_path / "tags.csv").write_text("1600000004\n16000\n")
    with pytest.raises(InputError, match="line 2: '16000'"):
        read_tags(tmp_path)


def stages(subject, ends, duration_s=20):
    return stages_from_tags(subject, [BEGAN + end for end in ends], began=BEGAN, duration_s=duration_s)


def test_a_tag_that_is_twelve_hours_early_is_put_right():
    assert stages("S18", [4 - 43200, *ENDS[1:]]) == stages("S18", ENDS)


@pytest.mark.parametrize(
    ("ends", "message"),
    [(ENDS[:6], "6 tags, too few"), ([7, 4, *ENDS[2:]], "not in order"), ([*ENDS[:6], 30], "recording of 20 s")],
)
def test_tags_that_cannot_be_the_protocol_are_refused(ends, message):
    with pytest.raises(InputError, match=message):
        stages("S20", ends)


def test_an_unchecked_extra_tag_is_reported():
    with pytest.warns(SignalWarning, match="8 tags"):
        assert stages("S20", [*ENDS, 19.5]) == stages("S20", ENDS)


def test_the_stand_in_follows_the_protocol_and_joins_into_a_session():
    segments = simulate_stresspredict(people=1)
    (session,) = as_sessions(segments)
    assert tuple(name for name, _, _ in session.stages) == PROTOCOL
    (interview,) = session.segments(["interview"])
    assert np.array_equal(interview.channels["wrist BVP"].values, segments[3].channels["wrist BVP"].values)


def test_the_real_stages_agree_with_a_table_derived_apart(real_data):
    folder = real_data("stresspredict")
    if not (folder / "segments.csv").exists():
        pytest.skip("needs stresspredict/segments.csv to compare with")
    table, sessions = pd.read_csv(folder / "segments.csv"), load_stresspredict_sessions(folder)
    ours = pd.DataFrame([(one.subject, *stage) for one in sessions for stage in one.stages], columns=table.columns)
    assert ours["subject"].equals(table["subject"]) and ours["condition"].equals(table["condition"].str.rstrip("123"))
    later = table["condition"] != "baseline"  # the table takes the baseline from the time log, and we from the tags
    assert np.allclose(ours.loc[later, ["start_s", "end_s"]], table.loc[later, ["start_s", "end_s"]], atol=0.51)
