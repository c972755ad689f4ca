"""How often the report finds what is not there, and misses what is, on simulated studies.

`python -m tdalib.report.error_rates` prints the table in docs/report.md. Each study goes through notebook 08's steps.
"""

import argparse
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.stats import binomtest

from tdalib.datasets.simulated.known_studies import (
    Design,
    no_effect,
    noise_floor,
    order_alone,
    resonance_floor,
    simulate_study,
    upside_down,
    waveform,
)
from tdalib.report.comparison import BOTH, PLAIN, SELECTED, Comparison, compare, feature_sets
from tdalib.report.method_choice import choose_methods
from tdalib.report.quality import made_alike
from tdalib.report.recording_features import describe, plain_statistics
from tdalib.report.shared_samples import same_samples

NULL_STUDIES, POWER_STUDIES, PERMUTATIONS = 300, 60, 199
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
_NOTHING_TO_ADD = (no_effect, noise_floor, resonance_floor)


def simulated_report(design: Design, *, seed: int, permutations: int = PERMUTATIONS) -> Comparison:
    """Simulate one study, and compare the sets of features on it as notebook 08 does."""
    raw, labels, subjects, sessions = simulate_study(design, seed=seed)
    alike = made_alike(raw)
    methods = list(choose_methods(alike).query("used").index)
    signals = same_samples({"signal": alike}, {"signal": methods})["signal"]
    topology = {method: [describe(signals, method, seed=seed)] for method in methods}
    sets = feature_sets([plain_statistics(signals)], topology, selected=True)
    return compare(sets, labels, subjects, sessions=sessions, permutations=permutations, seed=seed)


def _share(count: int, studies: int) -> str:
    low, high = binomtest(count, studies).proportion_ci(method="wilson")
    return f"{100 * count / studies:.1f} ({100 * low:.1f} to {100 * high:.1f})"


def _print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    command = argparse.ArgumentParser(description="Measure the report's false findings and power on simulated studies.")
    usual = f"{NULL_STUDIES} where topology has nothing to add, and {POWER_STUDIES} elsewhere"
    command.add_argument("--studies", type=int, metavar="N", help=f"studies of each design (default: {usual})")
    command.add_argument("--seed", type=int, default=0, help="another seed gives other studies")
    options = command.parse_args(arguments)
    if options.seed < 0 or (options.studies is not None and options.studies < 1):
        command.error("--studies must be 1 or more, and --seed 0 or more")
    _print_row("Truth", "People", "Studies", "Mean scores, %", "A finding, %", '"Added something", %')
    _print_row(*["---"] * 6)
    for row, ((truth, people), design) in enumerate(DESIGNS.items()):
        studies = options.studies or (NULL_STUDIES if design.source in _NOTHING_TO_ADD else POWER_STUDIES)
        first = 10**6 * (100 * options.seed + row)  # no two rows share a study
        results = [simulated_report(design, seed=first + study) for study in range(studies)]
        seen = Counter(result.outcome for result in results)
        found = studies - seen["nothing"] - seen["too few"]
        means = np.mean([result.scores["score"][[PLAIN, SELECTED, BOTH]] for result in results], axis=0)
        scores = ", ".join(f"{mean:.0f}" for mean in means)
        _print_row(truth, people, str(studies), scores, _share(found, studies), _share(seen["added"], studies))


if __name__ == "__main__":
    main()
