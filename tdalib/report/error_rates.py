"""How often the report finds what is not there, and misses what is, on simulated studies.

`python -m tdalib.report.error_rates` prints the table in docs/report.md. Each study goes through notebook 08's steps.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from tdalib.datasets.simulated.known_studies import (
    Design,
    _change_within,
    _confounded,
    _with_outcome,
    no_effect,
    noise_floor,
    order_alone,
    resonance_floor,
    simulate_study,
    upside_down,
    waveform,
)
from tdalib.evaluation.scores import interval_text
from tdalib.report._differences import Differences, differences
from tdalib.report.comparison import ALPHA, BOTH, PLAIN, Comparison, compare_sets, feature_sets
from tdalib.report.method_choice import choose_methods
from tdalib.report.quality import made_alike
from tdalib.report.recording_features import Fixed, describe, ordinary_statistics, plain_statistics
from tdalib.report.shared_samples import same_samples
from tdalib.signals.recording import Signal

NULL_STUDIES, POWER_STUDIES, PERMUTATIONS = 100, 25, 199
DESIGNS = {  # the truth, and the people
    ("No effect", "10 and 10"): Design(no_effect, (10, 10)),
    ("No effect", "6 and 18"): Design(no_effect, (6, 18)),
    ("No effect", "12 with both labels, 128 s"): Design(no_effect, (12,), length=1024),
    ("No effect", "12 with both labels, 8 pieces of 16 s"): Design(no_effect, (12,), pieces=8, length=128),
    ("No effect", "8 and 8, 200 events"): Design(no_effect, (8, 8), length=200, fs=1),
    ("Noise floor, smooth signal", "10 and 10"): Design(noise_floor, (10, 10)),
    ("Noise floor, resonant signal", "20 with both labels"): Design(resonance_floor, (20,)),
    ("Sharper crests", "10 and 10"): Design(waveform, (10, 10)),
    ("Sharper crests", "20 with both labels"): Design(waveform, (20,)),
    ("Another order", "10 and 10"): Design(order_alone, (10, 10)),
    ("Upside down", "10 and 10, 128 s"): Design(upside_down, (10, 10), length=1024),
    ("Upside down", "20 with both labels, 128 s"): Design(upside_down, (20,), length=1024),
}
Answers = tuple[Comparison, Differences]


def _answers(
    raw: Sequence[Signal],
    seed: int,
    *,
    planted: float = 0,
    permutations: int = PERMUTATIONS,
    sessions: Any = None,
    **design: Any,
) -> Answers:
    """Notebook 08's two tests. `planted` gives topology one more column: noise, plus the label times so much."""
    alike, everyone = made_alike(raw), np.arange(len(raw))
    methods = list(choose_methods(alike).query("used").index)
    signals = same_samples({"signal": alike}, {"signal": methods})["signal"]
    plain, topology = plain_statistics(signals), {method: [describe(signals, method, seed=seed)] for method in methods}
    if planted:
        column = planted * np.array(design["labels"]) + np.random.default_rng([seed, 2]).normal(size=len(raw))
        topology[methods[0]].append(Fixed(pd.DataFrame({"planted": column})))
    table = pd.concat([plain.table, *(block(everyone) for blocks in topology.values() for block in blocks)], axis=1)
    design |= {"permutations": permutations, "seed": seed, "tests": 2}
    sets = feature_sets([plain, ordinary_statistics(signals)], topology)
    return compare_sets(sets, sessions=sessions, **design), differences(table, **design)


def _known(design: Design, seed: int, **options: Any) -> Answers:
    raw, labels, subjects, sessions = simulate_study(design, seed=seed)
    return _answers(raw, seed, labels=labels, subjects=subjects, sessions=sessions, **options)


def _within(seed: int, *, effect: float) -> Answers:
    raw, labels, subjects = _change_within(seed, effect=effect)
    return _answers(raw, seed, labels=labels, subjects=subjects)


def _outcome(seed: int, *, effect: float) -> Answers:
    raw, outcomes = _with_outcome(seed, effect=effect)
    return _answers(raw, seed, labels=outcomes, subjects=range(len(raw)), outcome=True)


def _adjusted(seed: int, *, effect: float, adjust: bool = True) -> Answers:
    raw, labels, ages = _confounded(seed, effect=effect)
    return _answers(raw, seed, labels=labels, subjects=range(len(raw)), covariates={"age": ages} if adjust else None)


def _rows() -> dict[tuple[str, str], Callable[[int], Answers]]:
    rows: dict[tuple[str, str], Callable[[int], Answers]] = {
        ("No effect, and people differ in level", "16 with both labels, 32 s"): partial(_within, effect=0),
        ("No effect on a numeric outcome", "30, 32 s"): partial(_outcome, effect=0),
        ("No effect but that of age, which is adjusted for", "15 and 15, 32 s"): partial(_adjusted, effect=0),
        ("Age alone, not adjusted for", "15 and 15, 32 s"): partial(_adjusted, effect=0, adjust=False),
        ("A change in level within people", "16 with both labels, 32 s"): partial(_within, effect=2),
        ("An outcome follows the size", "30, 32 s"): partial(_outcome, effect=0.8),
        ("An effect beside that of age", "15 and 15, 32 s"): partial(_adjusted, effect=2),
        ("A planted feature", "20 and 20, 32 s"): partial(_known, Design(no_effect, (20, 20), length=256), planted=3),
    }
    return rows | {name: partial(_known, design) for name, design in DESIGNS.items()}


def simulated_report(design: Design, *, seed: int, permutations: int = PERMUTATIONS) -> Comparison:
    """Simulate one study, and compare the sets of features on it as notebook 08 does."""
    return _known(design, seed, permutations=permutations)[0]


def _share(count: int, studies: int) -> str:
    low, high = binomtest(count, studies).proportion_ci(method="wilson")
    return interval_text(100 * count / studies, 100 * low, 100 * high, digits=1)


def _print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    command = argparse.ArgumentParser(description="Measure the report's false findings and power on simulated studies.")
    usual = f"{NULL_STUDIES} where there is no effect, and {POWER_STUDIES} elsewhere"
    command.add_argument("--studies", type=int, metavar="N", help=f"studies of each design (default: {usual})")
    command.add_argument("--seed", type=int, default=0, help="another seed gives other studies")
    options = command.parse_args(arguments)
    if options.seed < 0 or (options.studies is not None and options.studies < 1):
        command.error("--studies must be 1 or more, and --seed 0 or more")
    columns = {"found": "A finding, %", "labelled": "Strangers labelled, %", "added": "Topology adds, %"}
    _print_row("Truth", "People", "Studies", "Mean scores", *columns.values())
    _print_row(*["---"] * 7)
    for row, ((truth, people), simulate) in enumerate(_rows().items()):
        studies = options.studies or (NULL_STUDIES if truth.startswith("No effect") else POWER_STUDIES)
        first = 10**6 * (100 * options.seed + row)  # no two rows share a study
        seen, aucs = Counter[str](), []
        for result, changes in map(simulate, range(first, first + studies)):
            labelled = result.outcome not in ("nothing", "too few")
            seen.update(
                found=int(labelled or changes.p <= ALPHA), labelled=int(labelled), added=int(result.outcome == "added")
            )
            aucs.append([result.auc(name)[0] for name in (PLAIN, BOTH)])
        scores = ", ".join(f"{mean:.2f}" for mean in np.mean(aucs, axis=0))
        _print_row(truth, people, str(studies), scores, *(_share(seen[key], studies) for key in columns))


if __name__ == "__main__":
    main()
