"""Choices and steps as users give them to a study, and as its optima list them."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pytest

import asktell
from asktell import Choice, Integer, Real
from tests.asktell.driving import run

SPACE = {
    "metal": Choice(["steel", "brass"]),
    "ohms": Choice([10, 4.7], ordered=True),
    "gap": Real(0, 1, step=0.1),
}
DESIGN = {"gap": 0.1 * 3, "ohms": 4.7, "metal": "brass"}
FRAME = pd.DataFrame([DESIGN])


@pytest.mark.parametrize(
    "x",
    [
        DESIGN,
        [DESIGN],
        {name: [value] for name, value in DESIGN.items()},
        {name: FRAME[name] for name in FRAME},
        ["brass", 4.7, 0.3],
        [("brass", 4.7, 0.3)],
        np.array([[1, 4.7, 0.3]], np.float32),
        FRAME,
        FRAME.astype({"metal": "category"}),
        FRAME.assign(value=1.0, remark="ok"),
        FRAME.iloc[0],
        [FRAME.iloc[0]],
        FRAME.to_records(index=False),
        [namedtuple("Row", DESIGN)(**DESIGN)],
    ],
)
def test_add_takes_a_design_in_every_form(x):
    opt = asktell.DELS(SPACE)
    opt.add(x, [1.0])
    assert opt.history.x.tolist() == [[1, 4.7, 0.3]]
    assert opt.best.params == {"metal": "brass", "ohms": 4.7, "gap": 0.3}


def test_one_parameter_takes_a_flat_list_of_strings():
    opt = asktell.DELS([SPACE["metal"]])
    opt.add(["brass", "steel"], [1, 2])
    opt.add([], [])
    assert opt.history.x.tolist() == [[1], [0]]


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (DESIGN | {"metal": "tin"}, "\"metal\" is 'tin', which is none of .'steel', 'brass'"),
        (DESIGN | {"metal": 1}, '"metal" is 1, which is none of'),
        (DESIGN | {"metal": None}, '"metal" is None'),
        (DESIGN | {"ohms": 5}, '"ohms" is 5.0, which is none of .10, 4.7'),
        (DESIGN | {"ohms": "4.7"}, "must be numbers"),
        (DESIGN | {"gap": 0.25}, "between the steps"),
        ([2, 10, 0], "the index of none"),
        (["brass", 10], "3 columns"),
        ({"metal": {"brass"}, "ohms": [10], "gap": [0.1]}, "in order, got a set"),
    ],
)
def test_a_value_that_a_parameter_cannot_take_is_refused(x, message):
    with pytest.raises(ValueError, match=message):
        asktell.DELS(SPACE).add(x, [1.0])


def test_add_from_matches_choices_by_value_and_says_what_it_leaves_out():
    old = asktell.DELS({**SPACE, "ohms": (1, 20), "gap": (0, 1)})
    rows = [["steel", 10, 0.5], ["brass", 10, 0.1 * 3], ["brass", 11, 0], ["brass", 10, 0.25]]
    old.add(rows, [1, 2, 3, 4])
    new = asktell.DELS({**SPACE, "metal": Choice(["brass", "tin"]), "coat": Choice(["none"])})
    with pytest.warns(UserWarning, match="fixed value none") as caught:
        new.add_from(old)
    assert str(caught[0].message).split("; ")[1:] == [
        'left out 1 with "metal" not among its choices (id 0)',
        'left out 1 with "ohms" not among its choices (id 2)',
        'left out 1 with "gap" between its steps of 0.1 (id 3)',
    ]
    assert new.history.x.tolist() == [[0, 10, 0.3, 0]]
    with pytest.raises(ValueError, match="takes strings in the earlier study and numbers here"):
        asktell.DELS({**SPACE, "metal": Integer(0, 1)}).add_from(old)


def test_a_space_with_a_log_integer_is_used_up():
    space = [Integer(1, 60, log=True), Choice(["a", "b"])]
    opt = run(asktell.DELS(space, seed=1, population=10), lambda x: x.sum(axis=1))
    assert opt.evaluations == 120


def test_ordered_choices_are_neighbours_and_the_rest_are_not():
    for ordered, listed in [(True, ["s"]), (False, ["s", "m", "l"])]:
        opt = asktell.DELS([Choice(["s", "m", "l"], ordered)], seed=1)
        assert [o.params["x0"] for o in run(opt, lambda x: x[:, 0]).optima()] == listed


def test_a_noisy_estimate_uses_only_its_own_choice():
    rng = np.random.default_rng(0)
    x = np.column_stack([np.arange(600) % 30, rng.random(600)])
    opt = asktell.DELS([Choice(range(30)), (0, 1)], noisy=True)
    opt.add(x, 10 * (x[:, 0] % 2) + rng.normal(0, 0.1, 600))
    optima = opt.optima()
    assert {o.params["x0"] for o in optima} == set(range(30))
    assert max(abs(o.value - 10 * (o.params["x0"] % 2)) for o in optima) < 0.4


def test_tables_show_the_values_as_text():
    opt = asktell.DELS({**SPACE, "metal": Choice(["<b>tin"]), "ohms": Choice([1234.5678])})
    opt.add(["<b>tin", 1234.5678, 0.3], 1.0)
    assert repr(opt.optima()).splitlines()[1].split()[3:6] == ["<b>tin", "1234.5678", "0.3"]
    assert "<td>&lt;b&gt;tin</td>" in opt._repr_html_()
