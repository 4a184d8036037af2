"""Frames keep their labels, and other inputs are matched to them."""

import numpy as np
import pandas as pd
import pytest
from cases import (
    NAMES,
    NEAREST,
    NEAREST_ABOVE_MINUS_04,
    STRESSED,
    assert_close,
    frame,
    random_symmetric,
    triangle,
)

import svip

INDEXES = {
    "names": pd.Index(["Zürich", "=A1", "東京"], name="market"),
    "numbers": pd.Index([30, 10, 20]),
    "positions, shuffled": pd.Index([2, 0, 1]),
    "default": pd.RangeIndex(3),
    "dates": pd.date_range("2024-01-31", periods=3),
    "tuples": pd.MultiIndex.from_tuples([("eu", "bond"), ("eu", "oil"), ("us", "oil")]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_labels_are_kept_and_matched(index):
    lower = frame(triangle(np.nan, np.nan, -0.4), index).iloc[[2, 0, 1], [1, 2, 0]]
    result = svip.calibrate(frame(STRESSED, index), lower=lower)
    pd.testing.assert_frame_equal(result.matrix, frame(NEAREST_ABOVE_MINUS_04, index), atol=1e-5)
    assert result.labels == list(index) and result.multiplier.index.equals(index)
    named = svip.calibrate(frame(STRESSED, index), constraints=[(index[2], index[1], None, -0.4)])
    assert_close(named.matrix, NEAREST_ABOVE_MINUS_04)


@pytest.mark.parametrize("side", ["lower", "upper", "fixed", "weights", "shrink_to", "warm_start"])
def test_each_side_matrix_may_be_shuffled_and_hold_more(side):
    names = list("abcdefg")
    spread = abs(random_symmetric(7, seed=2))
    values = {
        "lower": -0.1 - spread / 4,
        "upper": np.maximum(0.1 + spread / 4, np.eye(7)),
        "fixed": abs(random_symmetric(7)) < 0.2,
        "weights": 0.2 + spread,
    }.get(side, spread / 8 + np.eye(7) * 7 / 8)
    matrix = frame(random_symmetric(7)[:6, :6], names[:6])
    by_position = svip.calibrate(matrix.to_numpy(), **{side: values[:6, :6]})
    shuffled = frame(values, names).loc[list("gcafbed"), list("bdgfeca")]
    by_label = svip.calibrate(matrix, **{side: shuffled})
    assert by_label.status == "solved"
    assert_close(by_label.matrix, by_position.matrix, 1e-12)


def test_a_series_of_weights():
    by_label = svip.calibrate(frame(STRESSED), weights=pd.Series({"oil": 1, "bond": 9, "gold": 4}))
    roots = np.array([3, 2, 1])
    assert_close(by_label.matrix, svip.calibrate(STRESSED, weights=np.outer(roots, roots)).matrix)


def test_columns_in_another_order_than_the_rows():
    found = svip.nearest_correlation(frame(STRESSED)[["oil", "bond", "gold"]])
    assert_close(found.loc[NAMES, NAMES], NEAREST)


def test_labels_on_one_side_only():
    result = svip.calibrate(pd.DataFrame(STRESSED, columns=NAMES), constraints=[("gold", "oil", 0)])
    assert result.matrix["gold"][2] == 0


def test_labels_that_do_not_match_are_named():
    with pytest.raises(ValueError, match="lower.*oil"):
        svip.calibrate(frame(STRESSED), lower=frame(-np.ones((3, 3)), ["bond", "gold", "gas"]))
    with pytest.raises(ValueError, match="columns.*oil"):
        svip.calibrate(pd.DataFrame(STRESSED, NAMES, ["bond", "gold", "gas"]))
    with pytest.raises(ValueError, match="gold"):
        twice = pd.Series([1, 2, 3, 4], ["bond", "gold", "gold", "oil"])
        svip.calibrate(frame(STRESSED), weights=twice)
    with pytest.raises(ValueError, match="gas"):
        svip.calibrate(frame(STRESSED), constraints=[("bond", "gas", 0.5)])


def test_long_tables():
    pairs = [("bond", "gold", 0.9), ("oil", "bond", 0.9), ("gold", "oil", -0.9)]
    for table in pd.DataFrame(pairs), frame(STRESSED).stack(), pd.DataFrame(pairs + pairs[:1]):
        pd.testing.assert_frame_equal(svip.nearest_correlation(table), frame(NEAREST), atol=1e-5)
    with pytest.raises(ValueError, match=r"\(bond, gold\) is 0.9 .* but 0.8"):
        svip.calibrate(pd.DataFrame([*pairs, ("gold", "bond", 0.8)]))


def test_a_conflict_and_the_changes_are_told_by_label():
    matrix = frame(np.eye(4), ["cash", *NAMES])
    views = [("bond", "gold", 0.9), ("bond", "oil", 0.9), ("gold", "oil", -0.9)]
    assert sorted(svip.calibrate(matrix, constraints=views).conflict) == NAMES
    largest = svip.calibrate(frame(STRESSED), lower=-0.4).comparison().largest_changes[0]
    assert largest == ("gold", "oil", -0.9, pytest.approx(-0.4))


def test_a_program_of_frames():
    risk = frame(np.diag([2, 8, 12])).iloc[::-1]
    budget = pd.DataFrame([[1, 1, 1]], ["budget"], NAMES[::-1])
    caps = pd.Series({"oil": 1, "bond": 0.5, "gold": 1})
    result = svip.solve(svip.QuadraticProgram(P=risk, A=budget, l=1, u=1, upper=caps))
    assert result.x.to_dict() == pytest.approx({"bond": 0.5, "gold": 0.3, "oil": 0.2}, abs=1e-5)
    assert result.y.to_dict() == pytest.approx({"budget": -2.4}, abs=1e-4)
