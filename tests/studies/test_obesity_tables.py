import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist, squareform

from tdalib import InputError
from tdalib.studies import obesity

FIRST = np.array([False, True, True, False, True, True, False, True])
DISTANCES = pdist(np.random.default_rng(0).normal(size=(8, 3)))
IN_FIRST = np.array([FIRST[list(pair)].sum() for pair in itertools.combinations(range(8), 2)])


def test_each_pair_undoes_squareform():
    np.testing.assert_array_equal(obesity.each_pair(squareform(DISTANCES)), DISTANCES)
    with pytest.raises(InputError, match="a row and a column"):
        obesity.each_pair(DISTANCES)


def test_a_median_pair_is_of_its_kind_and_has_its_median_distance():
    matrix = squareform(DISTANCES)
    found = obesity.median_pairs(matrix, FIRST)
    for kind, members in {"within_first": [1, 1], "between": [1, 0], "within_second": [0, 0]}.items():
        of_kind = sorted(DISTANCES[sum(members) == IN_FIRST])
        assert FIRST[found[kind]].tolist() == members
        assert matrix[tuple(found[kind])] == of_kind[len(of_kind) // 2]


def test_a_pair_table_sets_the_papers_figures_beside_scipys():
    table = obesity.pair_table(squareform(DISTANCES), FIRST, ["a", "b"], measure="modified_hausdorff")
    both, neither = DISTANCES[IN_FIRST == 2], DISTANCES[IN_FIRST == 0]
    assert table.iloc[0].tolist() == ["378.3 ± 64.8", f"{both.mean():.3f} ± {both.std(ddof=1):.3f}"]
    assert table.loc["p, A against C"].tolist() == ["1.5e-23", f"{stats.ttest_ind(both, neither).pvalue:.2g}"]


def test_the_busiest_window_has_no_gap_and_no_empty_diagram():
    signals = np.array([[90, np.nan, 90, 80, 10, 20], [70, 80, 70, 80, 1, 2]])
    assert obesity.busiest_window(signals, window=2) == slice(4, 6)
    with pytest.raises(InputError, match="Change `window`"):
        obesity.busiest_window(signals[:, :4], window=2)


def test_a_users_cohort_needs_two_groups_and_enough_minutes(tmp_path):
    path, rows = tmp_path / "people.csv", "person,group,0,1,2\nann,well,5,0,7\nbob,ill,1,2,\n"
    path.write_text(rows)
    cohort, groups, origin = obesity.choose_cohort(None, path, layout="rows")
    assert (groups, origin) == (["ill", "well"], "your own recordings, 2 people")
    assert list(obesity.included(cohort, minutes=3).names) == ["ann"]
    with pytest.raises(InputError, match="Nobody has 4 recorded minutes"):
        obesity.included(cohort, minutes=4)
    path.write_text(rows + "cy,other,1,2,3\n")
    with pytest.raises(InputError, match="ill, other, well"):
        obesity.choose_cohort(None, path, layout="rows")
