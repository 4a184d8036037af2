"""Reports, pickles and progress."""

import copy
import pickle
from html.parser import HTMLParser

import numpy as np
import pytest
from cases import STRESSED, assert_close, frame, random_symmetric
from scipy import sparse

import svip

NEAREST_POINT = svip.Block(2, svip.Operator.affine(1, [-3, -4]), svip.Set.ball(1))
SOLVES = {
    "array": lambda: svip.calibrate(STRESSED),
    "frame": lambda: svip.calibrate(frame(STRESSED), constraints=[("gold", "oil", -0.4)]),
    "sparse": lambda: svip.calibrate(sparse.csr_array(STRESSED), keep_zeros=True),
    "infeasible": lambda: svip.calibrate(frame(STRESSED), upper=-0.6),
    "factors": lambda: svip.calibrate(frame(STRESSED), factors=1),
    "shrunk": lambda: svip.calibrate(frame(STRESSED), shrink_to="identity"),
    "precision": lambda: svip.precision(frame(0.5 * np.eye(3) + 0.5), 0.1),
    "inequality": lambda: svip.solve(svip.Problem(NEAREST_POINT)),
    "quadratic": lambda: svip.solve(svip.QuadraticProgram(P=frame(np.eye(3)), q=1)),
    "unbounded": lambda: svip.solve(svip.ConeProgram(q=[1])),
    "semidefinite": lambda: svip.solve(svip.SemidefiniteProgram.from_matrices([1], [[2], [1]])),
}


def shown_in_a_notebook(result):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(result._repr_html_())
    [(tag, attributes)] = tags
    assert tag == "iframe" and "sandbox" in attributes
    return attributes["srcdoc"]


@pytest.mark.parametrize("solve", SOLVES.values(), ids=SOLVES)
def test_every_result_reports_and_pickles(solve):
    result = solve()
    assert result.to_dict()["status"] == result.status
    assert result.status in repr(result) and result.status in result.facts()["status"]
    assert shown_in_a_notebook(result) == result.report()
    assert result.status in result.report() and "</html>" in result.report()
    for twin in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert type(twin) is type(result) and twin.report() == result.report()
        for name in {"matrix", "x"} & set(dir(result)):
            assert repr(getattr(twin, name)) == repr(getattr(result, name))


def test_the_report_shows_labels_as_text():
    page = shown_in_a_notebook(svip.calibrate(frame(STRESSED, ["S&P", "<b>gold", "Öl"])))
    assert "S&#38;P" in page and "Öl" in page and "<b>gold" not in page


def test_the_report_names_no_flag_and_no_member_of_cpp():
    result = svip.calibrate(frame(random_symmetric(20), range(20)))
    assert "--min" not in result.report() + str(result.facts())


def test_a_report_does_not_tell_of_an_input_that_has_changed():
    matrix = STRESSED.copy()
    result = svip.calibrate(matrix)
    assert result.comparison().largest_changes[0].before in (0.9, -0.9)
    matrix[:] = result.matrix
    with pytest.warns(svip.SvipWarning, match="changed since"):
        assert result.comparison() is None


def test_the_comparison_has_the_condition_number():
    result = svip.calibrate(STRESSED, min_eigenvalue=0.2)
    assert result.comparison().condition_number == pytest.approx(1.4 / 0.2, rel=1e-4)


def test_a_callback_can_stop_a_solve_and_save_its_point():
    matrix, seen = random_symmetric(30), []

    def watch(progress):
        seen.append((progress, progress.current()))
        return len(seen) < 5

    stopped = svip.calibrate(matrix, upper=0.2, callback=watch)
    assert stopped.status == "interrupted" and len(seen) == 5
    progress, point = seen[-1]
    assert progress.iteration == stopped.iterations
    with pytest.raises(RuntimeError, match="only inside"):
        progress.current()
    resumed = svip.calibrate(matrix, upper=0.2, warm_start=point)
    assert_close(resumed.distance, svip.calibrate(matrix, upper=0.2).distance, 1e-4)


def test_the_point_of_a_sparse_solve_is_a_start_too():
    matrix, points = sparse.csr_array(STRESSED), []
    svip.calibrate(matrix, keep_zeros=True, callback=lambda step: points.append(step.current()))
    assert sparse.issparse(points[-1]["matrix"])
    assert svip.calibrate(matrix, keep_zeros=True, warm_start=points[-1]).status == "solved"


def test_an_exception_in_a_callback_comes_through():
    with pytest.raises(ZeroDivisionError):
        svip.calibrate(STRESSED, callback=lambda _: 1 / 0)
