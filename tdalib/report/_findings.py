"""The report's answer from both tests, and how many more people would sharpen it."""

import contextlib
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from tdalib.controls.compare import _by_person
from tdalib.errors import InputError
from tdalib.evaluation.folds import _dealt
from tdalib.evaluation.scores import interval_text
from tdalib.report._contrast import Contrast
from tdalib.report._differences import Differences
from tdalib.report.caveats import _suspects
from tdalib.report.comparison import ALPHA, BOTH, PLAIN, Codes, Comparison, Features, _checked, _held_out
from tdalib.report.methods_text import _listed

_WORTHWHILE = 0.05  # in AUC
_PARTS, _DRAWS, _FEWEST = 5, 3, 6


def _what_passes(changes: Differences, book: pd.DataFrame) -> str:
    """How many features pass, of which kinds, and the strongest."""
    entries, best = book.set_index("column"), changes.table.iloc[0]
    passing = entries.loc[changes.passing["feature"].unique()]
    text = f"{len(passing):,} of {changes.table['feature'].nunique():,} features pass at a false discovery rate of 5%"
    if len(passing):
        text += f", {(passing['method'] != 'plain').sum()} of them topological"
    if len(passing) and len(channels := entries["channel"][entries["method"] != ""].unique()) > 1:
        text += f" ({', '.join(f'{name}: {sum(passing.channel == name)}' for name in channels)})"
    return (
        f"{text}. The strongest is {best['feature']}, {entries['meaning'][best['feature']]}. Its rank correlation with "
        f'"{best["label"]}" is {interval_text(*best[["r", "low", "high"]], signed=True)}; being the best of many, it '
        "is likely to be overstated."
    )


def _first_answer(changes: Differences, result: Comparison, book: pd.DataFrame) -> tuple[str, str]:
    """What a difference would mean, in a few words, and whether there is one."""
    count, within = changes.table["feature"].nunique(), set(changes.table["compared"]) == {"within people"}
    if result.measure == "concordance":
        question, claim = "Does the signal vary with the outcome?", "The signal varies with the outcome"
    elif within:
        question, claim = "Does the signal change within people?", "The signal changes within people"
    else:
        question, claim = "Does the signal differ between the labels?", "The signal differs between the labels"
    if not count:
        return claim, f"{question} This could not be tested: too few people, or nothing that varies."
    if changes.p > ALPHA:
        return claim, f"{question} Not shown (p = {changes.p:.2g}, for {count:,} features together)."
    return claim, f"{question} Yes (p = {changes.p:.2g}): {_what_passes(changes, book)}"


def conclude(
    result: Comparison, changes: Differences, control: Comparison, question: Contrast, book: pd.DataFrame
) -> tuple[str, str]:
    """Return the verdict in one sentence, and in full, with a line for each question. `control` is checks()."""
    labelled, (claim, first) = result.outcome not in ("nothing", "too few"), _first_answer(changes, result, book)
    done = "outcome be predicted" if question.outcome else "recording be labelled"
    if labelled:
        headline = result.headline
    elif changes.p <= ALPHA:
        headline = f"{claim}, but no model is shown to work on strangers"
    elif result.outcome == "too few":
        return result.headline, result.verdict()
    else:
        headline = "Nothing was found, which does not show that nothing is there"
    adjusted = [] if question.covariates is None else list(question.covariates)
    if adjusted:
        headline = f"After adjusting for {_listed(adjusted)}: {headline[0].lower()}{headline[1:]}"
    suspects = [name.replace("rate and", "rate or") for name in _suspects(control) if name not in adjusted]
    if suspects and (labelled or changes.p <= ALPHA):
        headline += f". The labels also go with {_listed(suspects)}, which may explain this"
    lines = [
        f"{headline}.",
        first,
        f"Can a stranger's {done}? {'Yes' if labelled else 'Not shown'}. {result._evidence()}",
        f"Does topology add to plain statistics? {result._gain_text()}",
    ]
    if result.unadjusted:
        lines.append(f"Before adjusting. {result.unadjusted._evidence()}")
    lines.append("Intervals are 95%, each on its own. The p-values allow for the number of tests, and so are stricter.")
    return headline, "\n".join(lines)


def _of_rows(block: Features, rows: Codes) -> Features:
    return lambda train: block(rows[train]).iloc[rows]


def learning_curve(sets: Mapping[str, Sequence[Features]], question: Contrast, result: Comparison) -> pd.DataFrame:
    """Return the scores of the plain set and of all together in random parts of the study, and lastly in all of it."""
    study, names = _checked(**question.design), [PLAIN, BOTH]
    kinds, found = pd.DataFrame(study.targets).groupby(study.people).mean().to_numpy(), []
    for draw in range(_DRAWS):
        parts = (_dealt(kinds, _PARTS, result.seed + draw) + draw) % _PARTS  # each has its share of each label
        for kept in (parts < count for count in range(2, _PARTS) if np.sum(parts < count) >= _FEWEST):
            rows = np.flatnonzero(kept[study.people])
            others = None if question.covariates is None else question.covariates.iloc[rows]
            blocks = {id(block): _of_rows(block, rows) for name in names for block in sets[name]}
            with contextlib.suppress(InputError):  # a part may be left with too few people of some label
                part = _checked(question.labels[rows], question.subjects[rows], question.outcome, others)
                smaller = {name: [blocks[id(block)] for block in sets[name]] for name in names}
                scores = [_by_person(part, each).mean() for each in _held_out(smaller, part, result.seed)[1][-1]]
                found.append((len(np.unique(parts[kept])) / _PARTS, kept.sum(), *scores))
    found.append((1, len(kinds), *(result.auc(name)[0] for name in names)))
    return pd.DataFrame(found, columns=["share", "people", *names])


def people_needed(result: Comparison) -> str:
    """Say roughly how many people would pin the score down, and how many would show a gain, and on what assumptions."""
    count = len(result.by_person[BOTH])

    def people(estimate: tuple[float, float, float], errors: float) -> str:
        """So many that this number of standard errors make _WORTHWHILE."""
        error = max(estimate[2] - estimate[0], estimate[0] - estimate[1]) / stats.t.ppf(0.975, count - 1)
        needed = count * (errors * error / _WORTHWHILE) ** 2
        return (
            f"about {10 * math.ceil(needed / 10):,} people" if needed > count else f"no more than these {count} people"
        )

    if result.auc(PLAIN)[1] > 1 - _WORTHWHILE:
        return (
            f"Plain statistics already reach {result.auc(PLAIN)[0]:.2f}, so no number of people could show a gain of "
            f"{_WORTHWHILE}. So near a perfect score, intervals are too narrow to plan a study with."
        )
    room = " Plain statistics may leave no room for such a gain." if result.auc(PLAIN)[2] > 1 - _WORTHWHILE else ""
    return (
        f"To know the {result.measure} to within {_WORTHWHILE} would take {people(result.auc(BOTH), 1.96)}. To have an "
        f"80% chance of showing that topology adds, if it really adds {_WORTHWHILE}, would take "
        f"{people(result.auc(BOTH, less=PLAIN), 1.96 + 0.84)}. This assumes people and recordings like these, and "
        "intervals that narrow with the square root of their number. It is rough, and for the gain likely to be too "
        f"few, since a real gain varies more between people than an absent one.{room}"
    )
