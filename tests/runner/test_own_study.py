import numpy as np
import pytest

from tdalib.notebook.verdict import Verdict
from tdalib.runner.cli import main

ROWS = [f"{person}{label}.csv,{person},{label}" for person in "ab" for label in "xy"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["file,subject,label", *ROWS, "lost.csv,c,x"], '"lost.csv" (line 6)'),
        (["file,subject,label", *ROWS[:2]], "only one subject"),
        (["file,subject,label,column", *(f"{row},ecg" for row in ROWS)], "Line 2 of the manifest"),
    ],
)
@pytest.mark.parametrize("more", [[], ["--sweep", "seed=1,2"]])
def test_a_faulty_manifest_is_refused_before_a_kernel_starts(tmp_path, monkeypatch, capsys, lines, message, more):
    monkeypatch.setattr("tdalib.runner.commands.run_jobs", lambda *_, **__: pytest.fail("a kernel was started"))
    for k, row in enumerate(ROWS):
        values = np.c_[np.arange(40) / 4, np.sin(k + np.arange(40))]
        np.savetxt(tmp_path / row.split(",")[0], values, delimiter=",", header="time_s,resp", comments="")
    (tmp_path / "m.csv").write_text("\n".join(lines))
    assert main(["08", "--set", f"manifest={tmp_path / 'm.csv'}", "--out", str(tmp_path / "out"), *more]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_verdict_leads_the_page_and_is_printed(toy, pages, tmp_path, capsys):
    shown = "Verdict('Nothing <b>was</b> found. At all.', ['Take care.'], 'We did this.').show()"
    toy("08_toy", f"from tdalib.notebook import Verdict; {shown}")
    assert main(["08", "--out", "out"]) == 0
    printed, page = capsys.readouterr().out, (tmp_path / "out/08_toy.html").read_text(encoding="utf-8")
    for part in ("Take care.", "We did this."):
        assert part in printed and page.rindex("</h1>") < page.index(part) < page.index('id="The-study"')
    assert "Nothing <b>was</b> found" in printed and "<b>was" not in page


def test_a_label_cannot_steer_the_terminal():
    assert Verdict("a\x1b[2Jb").as_text() == "a [2Jb"
