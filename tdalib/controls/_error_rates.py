"""How often the verdict is wrong, on simulated studies whose truth is known.

`python -m tdalib.controls._error_rates --seed 1` prints the table in docs/controls.md.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter

from tdalib.controls import compare
from tdalib.controls._study import checked_study
from tdalib.controls.result import _BOTH, _FEATURES, _ORDINARY
from tdalib.datasets.simulated.known_studies import Design, no_effect, resonance_floor, simulate_study
from tdalib.topology._piece_clouds import diagram_summaries

Arguments = dict[str, Any]  # of compare_with_controls(), at 8 Hz
_LENGTH = 64
_PATTERN = np.random.default_rng(0).choice([-1, 1], _LENGTH) / np.sqrt(_LENGTH)


def _known(design: Design, seed: int) -> Arguments:
    signals, labels, people, _ = simulate_study(design, seed=seed)
    return {"series": signals, "labels": labels, "people": people}


def _noise(people: int, rng: np.random.Generator) -> Any:
    return lfilter([1], [1, -0.5], rng.normal(size=(people, _LENGTH)))


def _louder(seed: int, *, features: Any = None) -> Arguments:
    rng, labels = np.random.default_rng(seed), np.arange(40) % 2
    sizes = np.exp(0.3 * (1.2 * labels + rng.normal(size=40)))
    return {"series": sizes[:, None] * _noise(40, rng), "labels": labels, "people": range(40), "features": features}


def _outcome(seed: int) -> Arguments:
    rng = np.random.default_rng(seed)
    sizes = rng.normal(size=40)
    series = np.exp(0.3 * sizes)[:, None] * _noise(40, rng)
    return {"series": series, "labels": sizes + rng.normal(size=40), "people": range(40)}


def _planted(seed: int, *, people: int, strength: float, by_age: bool = False) -> Arguments:
    """A fixed pattern of signs is added to white noise or taken from it. Only a feature that knows it can see it."""
    rng, labels = np.random.default_rng(seed), np.arange(people) % 2
    cause = labels - 0.5 + (rng.normal(0, 0.4, people) if by_age else 0)
    series = rng.normal(size=(people, _LENGTH)) + strength * cause[:, None] * _PATTERN
    study = {"series": series, "labels": labels, "people": range(people), "features": lambda x, fs: x @ _PATTERN}
    return study | ({"covariates": {"age": 50 + 20 * cause}} if by_age else {})


def _longest_loop(seed: int) -> Arguments:
    series = _noise(100, np.random.default_rng(seed))
    lifetimes = diagram_summaries(series)["1/8_h1_bottleneck"]
    return {"series": series, "labels": lifetimes > np.median(lifetimes), "people": range(100)}


NOTHING_TO_ADD: dict[str, Callable[[int], Arguments]] = {
    "No difference; 10 and 10 people": partial(_known, Design(no_effect, (10, 10), length=_LENGTH)),
    "No difference; 8 and 32": partial(_known, Design(no_effect, (8, 32), length=_LENGTH)),
    "No difference; 12 with both labels, 4 pieces each": partial(_known, Design(no_effect, (12,), 4, _LENGTH)),
    "The spectrum differs; 20 with both labels": partial(_known, Design(resonance_floor, (20,), length=256)),
    "The size differs; 20 and 20": _louder,
    "The same, and the feature is the SD": partial(_louder, features=lambda x, fs: x.std()),
    "An outcome follows the size; 40": _outcome,
    "The feature follows age, which is removed; 20 and 20": partial(_planted, people=40, strength=4, by_age=True),
}
PLANTED: dict[str, Callable[[int], Arguments]] = {
    "A planted feature with an AUC of 0.98; 10 and 10": partial(_planted, people=20, strength=3),
    "The same; 20 and 20": partial(_planted, people=40, strength=3),
    "A planted feature with an AUC of 0.86; 50 and 50": partial(_planted, people=100, strength=1.5),
    "The labels are set by the longest loop; 50 and 50": _longest_loop,
}


def simulated_verdict(design: Callable[[int], Arguments], seed: int) -> str:
    """Return the verdict of compare_with_controls(), without the rows that it does not rest on."""
    given = design(seed)
    study = checked_study(given["series"], given["labels"], given["people"], 8, given.get("covariates"))
    plan = compare._plan(study, 8, None, seed)
    blocks = plan.blocks(given.get("features"), {})
    rows = {name: blocks[name] for name in (_ORDINARY, _BOTH)}
    scores = dict(zip(rows, compare._cross_validate(plan, rows, None, progress=False)[-1], strict=True))
    return compare._judged(plan, scores | {_FEATURES: scores[_BOTH]}, margin=0.02).verdict


def main() -> None:
    command = argparse.ArgumentParser(description="Count the verdicts of compare_with_controls on simulated studies.")
    command.add_argument("--studies", type=int, default=200, help="of each design; a quarter as many with a gain")
    command.add_argument("--seed", type=int, default=0, help="another seed gives other studies")
    options, verdicts = command.parse_args(), ("adds", "undecided", "adds nothing")
    print("| Truth and people | Studies | " + " | ".join(f'"{verdict}", %' for verdict in verdicts) + " |")
    print("| --- " * 5 + "|")
    for row, (name, design) in enumerate((NOTHING_TO_ADD | PLANTED).items()):
        count = max(1, options.studies // (4 if name in PLANTED else 1))
        first = 10**6 * (100 * options.seed + row)  # no two rows share a study
        seen = Counter(Parallel(-1)(delayed(simulated_verdict)(design, first + study) for study in range(count)))
        print(
            f"| {name} | {count} | " + " | ".join(f"{100 * seen[one] / count:.1f}" for one in verdicts) + " |",
            flush=True,
        )


if __name__ == "__main__":
    main()
