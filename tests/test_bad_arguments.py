"""With one argument spoilt, an exported function still gives a result or raises an InputError, and nothing else."""

import functools
import importlib
import inspect
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from sklearn.naive_bayes import GaussianNB
from test_ordinary_arguments import BARS, CALLS, CLOUD, FS, OTHER, X
from test_tiers import RELEASED

from tdalib import InputError, datasets, evaluation, features, signals, topology
from tdalib.datasets import gaitndd, lungsounds, wesad
from tdalib.report import comparison
from tdalib.signals import Segment, Session, Signal
from tdalib.studies import stress

pytestmark = pytest.mark.filterwarnings("ignore")

RNG = np.random.default_rng(0)
SEGMENTS = [
    Segment(person, condition, {"hand GSR": Signal(RNG.normal(size=80), 4)})
    for person in "abc"
    for condition in ("rest", "stress")
]
TABLE = stress.plain_table(SEGMENTS, window_s=8)
LABELS = stress.labels(TABLE, "binary")
PREDICTIONS = pd.DataFrame({"actual": LABELS, "predicted": LABELS})
ILL, SCORES = np.arange(8) % 2 == 1, RNG.random(8)
VOTES = pd.DataFrame(
    {"cell": SCORES}, pd.MultiIndex.from_arrays([["HD"] * 8, range(8), ILL], names=["task", "person", "patient"])
)
EVENTS = pd.DataFrame({"start_s": [0.0, 2], "end_s": [1.0, 3]})
BY_PERSON = pd.DataFrame(RNG.random((3, 2)), list("abc"), ["x", "y"])
POWER = RNG.random((3, 257))

# An ordinary value for each argument that has no default, by its name.
USUAL = {
    "x": X, "fs": FS, "a": BARS, "b": OTHER, "diagram": BARS, "diagrams": [BARS, OTHER], "metric": "hausdorff",
    "cloud": CLOUD, "chosen": [0, 5], "left": 0, "right": 1, "counts": X, "mask": X > 100, "seconds": 20, "shift_s": 2,
    "frames": X[None], "starts": np.arange(9), "dim": 4, "delay": 1, "segments": SEGMENTS, "table": TABLE,
    "sound": X, "low_hz": 100, "high_hz": 900, "power": POWER, "spectra": POWER + 0j, "width_hz": 50, "smooth_hz": 50,
    "tilt_hz": 50, "band": slice(9, 99), "ratio": Fraction(1, 2), "start": 0, "stop": 50, "ecg": Signal(X, 50),
    "labels": ILL, "scores": SCORES, "first": ILL, "second": SCORES, "covariate": SCORES, "within": 0.5,
    "groups": np.arange(8), "curves": RNG.random((8, 3)), "matrix": abs(SCORES - SCORES[:, None]), "votes": VOTES,
    "found": EVENTS, "labelled": EVENTS, "duration_s": 9, "rng": RNG, "features": TABLE, "model": GaussianNB(),
    "every": 2, "outer": BY_PERSON, "inner": BY_PERSON, "predictions": PREDICTIONS, "classes": ["stress"],
    "values": SCORES, "count": 3, "observed": 0.5, "null": SCORES, "statistic": np.argmax, "patient": ILL,
    "disease": "HD", "minutes": 0.2, "window_s": 8, "how": "difference", "channels": ["hand GSR"], "task": "binary",
    "drives": SEGMENTS, "source": TABLE, "target": TABLE, "stressful": ["stress"], "calm": ["rest"], "clock": TABLE,
}  # fmt: skip
LEARNING, PAIRED = {"labels": LABELS}, {"first": BY_PERSON["x"], "second": BY_PERSON["y"]}
FOUND = evaluation.count_events([EVENTS] * 8, [EVENTS] * 8)
CELLS = {"tables": {"cell": VOTES}, "patient": pd.Series(ILL, VOTES.index), "forest": evaluation.Forest(trees=2)}
OWN = {
    "paired_distances": {"diagrams": topology.DiagramSet.of([BARS, OTHER])},
    "named_diagrams": {"diagrams": BARS},
    "auc_difference": {"first": SCORES, "resamples": 9},
    "auc_interval": {"resamples": 9},
    "column_aucs": {"scores": VOTES},
    "classifier": {"name": "LDA"},
    "blind_trials": {"trials": 2},
    "count_events": {"found": [EVENTS], "labelled": [EVENTS]},
    "event_scores": {"counts": FOUND},
    "event_intervals": {"counts": FOUND},
    "confusion_counts": {"votes": SCORES},
    "aucs_under_shuffles": {**CELLS, "shuffles": 2},
    "choose_without_person": CELLS,
    "choose_and_vote": {"tables": {"t": TABLE}, "sets": {"s": ["hand GSR"]}, "models": {"m": GaussianNB()}, **LEARNING},
    "leave_one_group_out": {"groups": pd.Series([0, 0, 1], list("abc")), **LEARNING},
    **dict.fromkeys(["thinned", "leave_one_subject_out", "within_subject", "accuracy_without_subject"], LEARNING),
    **dict.fromkeys(["paired_test", "gap", "clearly_ahead", "standing"], PAIRED),
    **{name: {"window_s": 8} for name in ("plain_table", "matched_table", "spectrum_table")},
    "change_from": {"values": TABLE, "usual": TABLE.mean()},
    "scoreboard": {"predictions": {"ours": PREDICTIONS}},
    "auc_by_person": {"votes": TABLE.iloc[:, 0]},
    "auc_text": {"aucs": SCORES},
    "auc_table": {"aucs": {"set": BY_PERSON}, "differences": {"gap": ("x", "y")}},
    "carried_votes": {"trees": 2},
    "left_out_votes": {"trees": 2},
    "describe_sessions": {
        "sessions": [Session(SEGMENTS[0], [("rest", 0, 20)])],
        "conditions": ["rest"], "window_s": 8, "blocks": ["plain"],
    },
    "simulate_cohort": {"sizes": {"obese": 1}, "days": 1},
    "simulate_sound": {"kind": "normal, apex"},
    "add_noise": {"signal": Signal(X, 100), "noise": 0.1},
    "simulate_lungsounds": {"patients": 1},
    "windowed_diagrams": {"signals": [X, X]},
}  # fmt: skip


def offered(folder):
    """By name, what a folder lists and what it has listed before."""
    released = [name for row in RELEASED if row[0] == folder.__name__ for name in row[2:]]
    return {name: getattr(folder, name) for name in [*folder.__all__, *released]}


def ordinary_calls():
    """Those of test_ordinary_arguments, and every other export whose arguments are at hand here."""
    calls = {function: given for function, given in CALLS if function.__module__.startswith("tdalib.")}
    simulations = [
        datasets.simulate_cohort,
        datasets.add_noise,
        datasets.simulate_lungsounds,
        lungsounds.simulate_sound,
    ]
    exports = [
        item for folder in (topology, signals, features, evaluation, stress) for item in offered(folder).values()
    ]
    for function in filter(inspect.isfunction, [*exports, *simulations]):
        needed = [name for name, one in inspect.signature(function).parameters.items() if one.default is one.empty]
        given = {name: USUAL[name] for name in needed if name in USUAL} | OWN.get(function.__name__, {})
        if needed and set(needed) <= set(given) and not function.__module__.endswith("detections"):
            calls.setdefault(function, given)
    return [(function, given) for function, given in calls.items() if "wheeze" not in function.__module__]


def spoilt(value):
    yield from (None, np.nan, "text", -1, 0, [])
    if isinstance(value, np.ndarray | list | pd.Series | pd.DataFrame):
        yield from (value[:0], value[:-1])
    if isinstance(value, pd.Series | pd.DataFrame):
        yield from (value.to_numpy(), value.reset_index(drop=True))


@pytest.mark.parametrize(("function", "given"), ordinary_calls(), ids=lambda one: getattr(one, "__name__", ""))
def test_a_spoilt_argument_is_refused_in_words(function, given, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    function(**given)
    faults = []
    for name, parameter in inspect.signature(function).parameters.items():
        for value in spoilt(given.get(name)) if parameter.kind is not parameter.VAR_KEYWORD else ():
            try:
                function(**{**given, name: value})
            except InputError:
                continue
            except Exception as error:
                faults.append(f"{name}={value!r:.20}: {error!r:.60}")
            else:
                number = parameter.annotation in (int, float, int | None, float | None)
                if number and (value is np.nan or isinstance(value, str) or (name == "seed" and value == -1)):
                    faults.append(f"{name}={value!r} was taken")
    assert not faults


@pytest.mark.parametrize(
    "name",
    [
        *(f"plots.{name}" for name in ("complexes", "gait", "obesity", "report", "scores", "stress_signals")),
        *(f"report.{name}" for name in ("caveats", "examples", "sentences", "tables", "units")),
    ],
)
def test_plots_and_tables_of_nothing_are_refused_in_words(name):
    module, refusals = importlib.import_module(f"tdalib.{name}"), 0
    for function in vars(module).values():
        if hasattr(function, "__wrapped__") and function.__module__ == module.__name__:
            needed = [key for key, one in inspect.signature(function).parameters.items() if one.default is one.empty]
            try:
                function(**dict.fromkeys(needed))
            except InputError:
                refusals += 1
    assert refusals


LOADERS = [datasets.load_gaitpdb, *(item for name, item in offered(datasets).items() if name.startswith("load_"))]
READERS = [gaitndd.read_strides, gaitndd.read_subjects, wesad.read_wesad_pickle, wesad.read_wristband]


@pytest.mark.parametrize("load", [*LOADERS, *READERS, functools.partial(wesad.find_export, subject="S2")])
def test_a_loader_refuses_what_is_no_data(load, tmp_path):
    (tmp_path / "empty").touch()
    for path in (None, 3, str(tmp_path / "missing"), str(tmp_path / "empty"), str(tmp_path)):
        with pytest.raises(InputError):
            load(path)


def test_a_path_may_be_text(tmp_path):
    assert datasets.write_example(str(tmp_path)) == tmp_path / "recordings.csv"


def test_one_name_is_not_read_letter_by_letter():
    votes = pd.Series(LABELS == "stress", dtype=float)
    assert stress.auc_by_person(votes, "stress", calm="rest").tolist() == [1, 1, 1]


def test_the_message_names_the_argument():
    with pytest.raises(InputError, match="features must be of type DataFrame, not ndarray"):
        evaluation.leave_one_subject_out(TABLE.to_numpy(), LABELS, GaussianNB())
    with pytest.raises(InputError, match=r"segments\[1\] must be of type Segment, not NoneType"):
        stress.plain_table([SEGMENTS[0], None])


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA])
def test_a_missing_label_is_neither_a_class_nor_a_hit(missing):
    labels = LABELS.astype(object)
    labels.iloc[0] = missing
    predictions, few = pd.DataFrame({"actual": labels, "predicted": labels}), [missing, *"abababa"]
    for call in (
        lambda: evaluation.leave_one_subject_out(TABLE, labels, GaussianNB()),
        lambda: evaluation.subject_accuracy(predictions),
        lambda: evaluation.confusion(predictions, ["stress", "no stress"]),
        lambda: stress.balanced_accuracy(predictions),
        lambda: evaluation.shuffled_labels(few, 3),
        lambda: evaluation.LDA().fit(USUAL["curves"], np.array(few, dtype=object)),
        lambda: evaluation.compare_means(USUAL["curves"], few),
        lambda: evaluation.event_intervals(FOUND, few),
    ):
        with pytest.raises(InputError, match="missing"):
            call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: evaluation.with_interval([150, 160, 170]),
        lambda: evaluation.interval([-5, -6, -7]),
        lambda: evaluation.interval([5, 6, 7], within=(100, 0)),
        lambda: evaluation.overlaps(EVENTS, EVENTS.set_axis(["end_s", "start_s"], axis=1)),
        lambda: evaluation.balanced_threshold([1, 1], [0.2, 0.4]),
        lambda: evaluation.confusion_counts(ILL, np.full(8, np.nan), "HD"),
        lambda: evaluation.shuffled_labels(ILL, 10**10),
        lambda: comparison.shuffles(ILL, np.arange(8) // 2, 10**10),
        lambda: Signal(X, FS).between(9, 3),
        lambda: Signal(X, FS).between(-2, 3),
        lambda: signals.end_to_end([SEGMENTS[0], Segment("a", "rest", {"hand GSR": Signal(X, 8)})]),
        lambda: topology.extrema([1, np.nan, 2]),
        lambda: topology.minmax_diagrams([1, np.nan, 2], [0], [3]),
        lambda: topology.longest_loops(X[None], [len(X) - 3], dim=4, delay=1),
        lambda: features.windowed_distances(np.zeros((10_001, 2)), window=2),
    ],
)
def test_what_has_no_right_answer_is_refused(call):
    with pytest.raises(InputError):
        call()


def test_a_missing_value_is_not_taken_for_no_change():
    found = stress.change_from(pd.DataFrame({"a": [np.nan, 0, 3]}), pd.Series({"a": 0}))
    np.testing.assert_array_equal(found["a"], [np.nan, 0, 1])


def test_rounding_puts_nobody_ahead():
    assert stress.standing(pd.Series([0.1 + 0.2] * 3), pd.Series([0.3] * 3)) == "not clearly different from"


def test_one_cloud_in_place_of_a_list_is_told_so():
    with pytest.raises(InputError, match=r"one cloud or matrix, pass \[X\]"):
        features.RipsPersistence().fit_transform(CLOUD)
