"""What the report says about a study: its warnings, its offers, its tables and its methods paragraph."""

import numpy as np
import pytest

from tdalib import InputError, report
from tdalib.io.manifest import check_manifest, load_study

RNG = np.random.default_rng


@pytest.fixture
def study(tmp_path):
    def write(recordings, rows, header="file,subject,label,fs", names=""):
        for k, values in enumerate(recordings):
            np.savetxt(tmp_path / f"{k}.csv", values, delimiter=",", header=names, comments="")
        (tmp_path / "m.csv").write_text("\n".join([header, *rows]))
        return load_study(check_manifest(tmp_path / "m.csv"))

    return write


def two_groups(study, lengths):
    recordings = [RNG(k).normal(0, 1 + 2 * (k % 2), length) for k, length in enumerate(lengths)]
    return study(recordings, [f"{k}.csv,p{k},{'ab'[k % 2]},8" for k in range(len(lengths))])


def compared(study):
    design = {"labels": study.labels, "subjects": study.subjects, "sessions": study.sessions, "permutations": 99}
    sets = report.feature_sets([report.plain_statistics(study.signals["signal"])], {})
    return report.compare(sets, **design), report.compare(report.circumstances(study, study.signals), **design)


@pytest.mark.parametrize(("fs", "warned"), [("", True), ("1", False)])
def test_strides_that_were_put_on_a_clock_get_a_warning(study, fs, warned):
    strides = [RNG(k).normal(1.1 + k / 10, 0.03, 200) for k in range(4)]
    rows = [f"{k}.csv,p{k},{'ab'[k % 2]},{fs},x" for k in range(4)]
    walks = study([np.c_[x.cumsum(), x] for x in strides], rows, "file,subject,label,fs,column", "time_s,x")
    assert ("look like events" in report.events_caution(walks)) == warned


def test_length_is_warned_of_only_if_it_goes_with_the_label(study):
    fair, unfair = two_groups(study, [200] * 16), two_groups(study, [200, 300] * 8)
    assert report.cautions(fair, *compared(fair)) == []
    (warning,) = report.cautions(unfair, *compared(unfair))
    assert "go with length" in warning and "AUC is 1.00" in warning


def test_a_task_that_always_comes_second_is_warned_of_and_its_pieces_are_one_session(study):
    recordings = [RNG(k).normal(size=400) * np.repeat([1, 3], 200) for k in range(10)]
    parts = [("rest", 0), ("rest", 25), ("task", 50), ("task", 75)]
    rows = [f"{k}.csv,p{k},{label},4,{start},{start + 25}" for k in range(10) for label, start in parts]
    fixed = study(recordings, rows, "file,subject,label,fs,start_s,end_s")
    result, control = compared(fixed)
    (warning,) = report.cautions(fixed, result, control)
    assert "go with start time" in warning and "fixed order" in warning

    units = report.labelled_units(fixed, fixed.labels)
    assert len(units) == 20 and units["pool"][:3].tolist() == ["sessions of p0"] * 2 + ["sessions of p1"]
    text = report.methods_paragraph(fixed, fixed.signals, {"signal": ["subwindows"]}, result)
    assert "40 recordings of 10 subjects" in text and "99 permutations" in text and "sessions (20 in all)" in text
    assert f"{report.plain_statistics(fixed.signals['signal']).table.shape[1]} plain statistics" in text


def test_unequal_lengths_bring_an_offer_to_trim_that_holds(study):
    unequal = two_groups(study, [1200, 2400, 1200, 1200])
    assert "first 150 s of each recording, which is 80%" in report.trim_offer(unequal.signals)
    short = {"signal": report.trimmed(unequal.signals["signal"])}
    assert report.choose_methods(short["signal"])["used"]["windowed"] and not report.trim_offer(short)
    assert "cut to their first 150 s (80% of the samples)" in report.samples_text(unequal, short)


def test_the_table_of_faults_names_the_channel(study):
    recordings = [RNG(k).normal(size=(100, 2)) for k in range(4)]
    recordings[2][10:30, 1] = 0.1
    both = study(recordings, [f"{k}.csv,p{k},{'ab'[k % 2]},4,0;1" for k in range(4)], "file,subject,label,fs,column")
    worst = report.worst_faults(report.fault_table(both, both.labels))
    assert worst[["line", "channel", "flat"]].to_numpy().tolist() == [[4, "1", 20]]


def test_a_run_never_writes_over_a_users_file(study, tmp_path):
    two_groups(study, [50] * 4)
    mine = (tmp_path / "m.csv").rename(tmp_path / "features.csv")
    with pytest.raises(InputError, match="write its features"):
        report.start_run(mine, tmp_path)
    assert mine.exists()
