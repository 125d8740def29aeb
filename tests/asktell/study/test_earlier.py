import numpy as np
import pytest

import asktell


@pytest.fixture
def old():
    study = asktell.Atlas({"a": (0, 9), "b": (0, 9), "k": (2, 2)})
    study.add([[1, 2, 2], [8, 2, 2], [2, 2.5, 2], [3, 3, 2]], [1, 2, 3, None], [-1, -1, 1, None])
    return study


def test_results_carry_over_by_name_and_a_warning_names_the_rest(old):
    new = asktell.LSEA({"b": asktell.Integer(0, 9), "a": (0, 5)}, budget=10)
    with pytest.warns(UserWarning, match=r'"b" not whole \(id 2\).*"a" outside 0.0 to 5.0 \(id 1'):
        new.add_from(old)
    assert new.history.x.tolist() == [[2, 1], [3, 3]]
    np.testing.assert_array_equal(new.history.constraints, [[-1], [np.nan]])
    assert (new.evaluations, new.best.value) == (0, 1)


@pytest.mark.parametrize(("names", "complaint"), [("a", 'varied "b"'), ("abz", 'no parameter "z"')])
def test_a_parameter_that_varies_must_be_in_both_studies(old, names, complaint):
    new = asktell.Atlas(dict.fromkeys(names, (0, 9)))
    with pytest.raises(ValueError, match=complaint):
        new.add_from(old)
    assert not len(new.history)
