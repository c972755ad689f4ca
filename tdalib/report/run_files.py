"""The files of one run of the report: the manifest that it reads, and the tables that it leaves."""

import io
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from tdalib.datasets.simulated.example_study import write_example
from tdalib.errors import InputError
from tdalib.files import write_atomically, write_csv
from tdalib.io.manifest import check_manifest
from tdalib.paths import CHECKOUT
from tdalib.report._contrast import _further_columns

_TABLES = (
    "features.csv",
    "faults.csv",
    "codebook.csv",
    "differences.csv",
    "predictions.csv",
    "model.json",
    "model.npz",
)


@dataclass(frozen=True, eq=False)
class Run:
    """`listed` is check_manifest(), and `origin` says in words what the data is."""

    listed: pd.DataFrame
    origin: str
    simulated: bool
    out: Path
    further: pd.DataFrame = field(default_factory=pd.DataFrame)  # the manifest's other columns, by line

    def save(self, name: str, table: pd.DataFrame) -> None:
        """Write a table to the output folder, with missing cells empty."""
        write_csv(self.out / name, list(table), table.astype(object).where(table.notna(), "").to_numpy().tolist())

    def save_figure(self, name: str, figure: Figure) -> None:
        """Write a figure to the output folder as SVG. If the data is simulated, it says so."""
        style = {"color": "#D55E00", "weight": "bold", "ha": "right", "va": "top"}
        stamp, drawing = figure.text(1, 0, "SIMULATED DATA" if self.simulated else "", style), io.BytesIO()
        figure.savefig(drawing, format="svg", bbox_inches="tight", metadata={"Date": None})
        stamp.remove()
        write_atomically(self.out / "08_figures" / f"{name}.svg", drawing.getvalue())


def start_run(manifest: str | Path | None, out_dir: str | Path | None) -> Run:
    """Check the manifest or, without one, write the simulated example. An earlier run's tables are removed."""
    out = Path(out_dir).expanduser() if out_dir else (CHECKOUT or Path.cwd()) / "results"
    path = Path(manifest).expanduser() if manifest else write_example(out / "example")
    listed = check_manifest(path)
    inputs = {str(path.resolve()), *listed["path"]}
    if clash := next((name for name in _TABLES if str((out / name).resolve()) in inputs), None):
        raise InputError(f"The report would write its {clash} over your file of that name. Choose another --out.")
    for old in [*(out / name for name in _TABLES), *out.glob("08_figures/*.svg")]:
        old.unlink(missing_ok=True)  # a run that stops must not leave them to be taken for its own
    simulated = all(Path(file).name.startswith("simulated_") for file in listed["file"])
    origin = "simulated example recordings" if simulated else f"your recordings, from {path.name}"
    return Run(listed, origin, simulated, out, _further_columns(path))
