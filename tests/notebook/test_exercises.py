import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from tdalib import InputError
from tdalib.notebook import check_exercise
from tdalib.notebook._checks.answers import close, plain


@pytest.mark.parametrize(
    ("number", "variables", "said"),
    [
        (1, {}, "No answer yet: leave it in hole."),
        (1, {"hole": np.float32([[4, 5]])}, "Right."),
        (1, {"hole": {"birth": 4, "death": 5}}, "Right."),
        (1, {"hole": (3, 5)}, "Not yet. Hint: Which edges"),
        (1, {"hole": [[4], print]}, "Not yet. Hint: Which edges"),
        (2, {"stray_lifetime": 1}, "The check needs the lesson's ring."),
    ],
)
def test_a_self_check_says_what_to_do_next_and_never_raises(capsys, number, variables, said):
    check_exercise("00", number, variables)
    assert capsys.readouterr().out.startswith(f"Exercise {number}. {said}")


@pytest.mark.parametrize("which", [("00", 4), ("99", 1), (4, 1)])
def test_an_unknown_exercise_is_refused(which):
    with pytest.raises(InputError, match="has no exercise"):
        check_exercise(*which, {})


def test_an_answer_survives_its_way_to_the_marker():
    scores = pd.Series({"S2": 0.5, "S3": np.inf, "S4": np.nan})
    carried = json.loads(json.dumps(plain([scores.iloc[::-1], scores.to_frame(), Counter([("a", 1)])])))
    assert close(carried[0], scores, within=0) and close(carried[1], scores, within=0)
    assert carried[2] == {"('a', 1)": 1}
