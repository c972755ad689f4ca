"""The stress model's result for a reader's own wristband export, shown on a page and saved."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tdalib.datasets.wesad.loader import read_wristband
from tdalib.errors import InputError, SignalWarning, _explained
from tdalib.files import write_csv
from tdalib.notebook.cache import cached
from tdalib.notebook.page import Page
from tdalib.plots.stress_wristband import draw_stress
from tdalib.signals.recording import Segment
from tdalib.studies.stress.recordings import Recordings
from tdalib.studies.stress.training import fit_stress_model, labelled_sessions

SCORES_FILE, MODEL_FILE, LIVE_FILE = "07_export_stress.csv", "07_stress_model.json", "07_stress.csv"


@_explained
def read_own_export(path: str | Path, *, calm_from_s: float, minutes: float, window_s: float) -> Segment:
    """Read an E4 export, and check at once that the replay at the notebook's end can use it."""
    export = Segment("your export", "", read_wristband(path))
    if not 0 <= calm_from_s <= export.duration_s - 60 * minutes - window_s - 2:
        raise InputError(
            f"The export lasts {export.duration_s:.0f} s, and needs {minutes:g} calm minutes and a window after "
            f"calm_from_s={calm_from_s:g}. Lower calm_from_s or first_minutes."
        )
    return export


def show_own_export(
    page: Page, export: Segment, data_dir: str | Path | None, *, stand_ins: Recordings, out_dir: str | Path | None
) -> None:
    """Train on every real person in the data folder, whatever the run's size, or else on the stand-ins, and predict."""
    real = labelled_sessions(data_dir)
    model = cached(fit_stress_model)(real or stand_ins.wristbands())
    try:
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", SignalWarning)
            found = model.predict(export)
    except InputError as error:  # the replay needs less, and still runs
        page.say(f"The model gives no scores. {error}")
        if out_dir:
            (Path(out_dir) / SCORES_FILE).unlink(missing_ok=True)  # an earlier run's would pass for this export's
        return
    if not real:
        page.say("The model learned from simulated data, so its scores say nothing about you. Get WESAD first.")
    skin = export.channels["wrist EDA"].values
    for name, sessions in real.items():
        for known in (one for one in sessions if np.array_equal(one.recording.channels["wrist EDA"].values, skin)):
            page.say(f"The model has learned from this very recording ({name}, {known.subject}), so this is no test.")
    peak = found.loc[found["stress"].idxmax()]
    title = f"Your export looks most like stress at about minute {(peak['start_s'] + peak['end_s']) / 120:.0f}"
    figure = draw_stress(export, found, title=title)
    page.figure(figure, "Your skin conductance, and the model's stress score over time.", simulated=not real)
    for note in notes:
        if issubclass(note.category, SignalWarning):
            page.say(str(note.message))
    page.say("The scores compare you with yourself: a calm day has a peak too, and exercise looks like stress.")
    page.table(model.scores(), "Who the model learned from, and its AUC for a person left out (95% interval)")
    if out_dir:
        write_csv(Path(out_dir) / SCORES_FILE, list(found), found.round(3).to_numpy().tolist())
        model.save(Path(out_dir) / MODEL_FILE)
        page.say(f"The scores are in {SCORES_FILE} and the model is in {MODEL_FILE}, in the output folder.")


def save_live_votes(page: Page, votes: pd.Series, out_dir: str | Path | None, *, simulated: bool) -> None:
    """Save the live detector's votes, which are indexed by seconds, and say what they are worth."""
    if out_dir:
        write_csv(Path(out_dir) / LIVE_FILE, ["time_s", "vote"], votes.round(3).reset_index().to_numpy().tolist())
        page.say(f"The votes of this small model are in {LIVE_FILE}, in the output folder.")
    if simulated:
        page.say("The live model learned from simulated data, so its votes say nothing about you. Get WESAD first.")
