"""`add` matches labelled columns by name."""

from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest

import asktell
from tests.asktell.results import MASKED

SPACE = {"width": (0, 10), "height": (0, 10)}
FRAME = pd.DataFrame({"height": [1, 2], "width": [8.0, 9.0]}, index=[5, 3])
RECORDS = np.array([(1, 8.0), (2, 9.0)], [("height", int), ("width", float)])

pytestmark = pytest.mark.filterwarnings("error")


def added(x, count=2, space=SPACE):
    optimizer = asktell.Atlas(space, seed=1)
    optimizer.add(x, np.arange(count))
    return optimizer.history.x.tolist()


@pytest.mark.parametrize(
    "x",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.rename(columns={"height": "Height", "width": " WIDTH"}),
        FRAME.to_dict("list"),
        FRAME.to_dict("series"),
        FRAME.to_dict("records"),
        [MappingProxyType(row) for row in FRAME.to_dict("records")],
        [row for _, row in FRAME.iterrows()],
        list(FRAME.itertuples(index=False)),
        [FRAME.iloc[0], pd.Series({"width": 9, "height": 2})],
        [{"height": 1, "width": 8}, [9, 2]],
        RECORDS,
        RECORDS.view(np.recarray),
        np.ma.array(RECORDS),
        list(RECORDS),
    ],
)
def test_a_table_is_matched_by_name(x):
    assert added(x) == [[8, 1], [9, 2]]


@pytest.mark.parametrize(
    "x",
    [
        FRAME.iloc[0],
        FRAME.iloc[:1],
        RECORDS[0],
        next(FRAME.itertuples(index=False)),
        MappingProxyType({"height": 1, "width": 8}),
    ],
)
def test_one_point_is_matched_by_name(x):
    assert added(x, 1) == [[8, 1]]


def test_an_empty_table_adds_nothing():
    assert added(FRAME[:0], 0) == added(RECORDS[:0], 0) == []


@pytest.mark.parametrize(
    ("columns", "space"),
    [
        (None, SPACE),
        ([1, 0], SPACE),
        (["a", "b"], [(0, 10)] * 2),
        (["x1", "x2"], [(0, 10)] * 2),
    ],
)
def test_labels_that_are_no_names_leave_the_order_alone(columns, space):
    assert added(pd.DataFrame([[8, 1]], columns=columns), 1, space) == [[8, 1]]


def test_a_series_can_be_the_column_of_a_single_parameter():
    assert added(pd.Series({"run a": 3, "run b": 4}), space={"w": (0, 9)}) == [[3], [4]]


@pytest.mark.parametrize("columns", [["w", "h"], ["width", "h"]])
def test_other_names_are_taken_in_order_with_a_warning(columns):
    with pytest.warns(UserWarning, match="taken in order") as caught:
        assert added(pd.DataFrame([[8, 1]], columns=columns), 1) == [[8, 1]]
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize("columns", [["height", "w"], ["width", "width"]])
def test_a_name_over_another_parameters_column_is_refused(columns):
    with pytest.raises(ValueError, match="needs the names"):
        added(pd.DataFrame([[1, 8]], columns=columns), 1)


@pytest.mark.parametrize(
    "x",
    [
        np.ma.array([[8, 1]], mask=[[0, 1]]),
        [np.ma.array([8, 1], mask=[0, 1])],
        [[8, np.ma.array(1, mask=True)]],
        {"width": 8, "height": MASKED["constant"]},
        np.ma.array(RECORDS[:1], mask=[(True, False)]),
        pd.DataFrame({"height": [None], "width": [8]}, dtype="Int64"),
    ],
)
def test_a_masked_parameter_is_refused(x):
    with pytest.raises(ValueError, match='"height" is nan, or is masked'):
        added(x, 1)
