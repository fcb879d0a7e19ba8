import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import NdBSpline

from hbkl.errors import InputError
from hbkl.geometry.construct import check_size, flipped, make_patch, transformed

LINEAR = [0, 0, 1, 1]
SQUARE = [[[0, 0], [0, 1]], [[1, 0], [1, 1]]]
UV = np.random.default_rng(0).random((40, 2))


def strip(xs):
    return [[[x, 0], [x, 1]] for x in xs]


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.integers(1, 5), st.integers(1, 4), st.integers(0, 10**6))
def test_any_knots_give_the_surface_that_scipy_evaluates(pu, pv, seed):
    rng = np.random.default_rng(seed)
    knots = []
    for p in (pu, pv):
        distinct = rng.normal() * 50 + np.cumsum(rng.uniform(0.1, 2, 2 * p + 4))
        knots.append(np.repeat(distinct, rng.integers(1, p + 1, len(distinct))))
    shape = len(knots[0]) - pu - 1, len(knots[1]) - pv - 1
    points, weights = rng.normal(size=(*shape, 3)), rng.uniform(0.5, 2, (*shape, 1))
    patch = make_patch((pu, pv), knots, points, weights[..., 0])

    start, end = np.array([knots[0][[pu, -pu - 1]], knots[1][[pv, -pv - 1]]]).T
    spline = NdBSpline(tuple(knots), np.dstack([points * weights, weights]), (pu, pv))
    expected = spline(start + UV * (end - start))
    assert patch.evaluate(UV)[0] == pytest.approx(expected[:, :3] / expected[:, 3:], abs=1e-11)
    for p, t in zip(patch.degree, patch.knots, strict=True):
        assert (t[: p + 1] == 0).all() and (t[-p - 1 :] == 1).all()
        assert t[p + 1] > 0 and t[-p - 2] < 1


def test_a_periodic_surface_closes():
    ring = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0), (0, 1)]
    patch = make_patch((2, 1), (range(9), LINEAR), [[[x, y, 0], [x, y, 1]] for x, y in ring])
    assert patch.points[0] == pytest.approx(patch.points[-1])
    assert patch.points[0, 0] == pytest.approx([0.5, 0.5, 0])


@pytest.mark.parametrize(
    ("knots", "xs"),
    [
        ([0, 0, 1, 1, 2, 2], [0, 3, 3, 4]),
        ([0, 0, 1, 1, 1, 2, 2], [0, 3, 99, 3, 4]),
        ([0, 0, 1, 1 + 1e-9, 2, 2], [0, 3, 3, 4]),
        ([0, 0, 1, 1 - 1e-15, 2, 2], [0, 3, 3, 4]),
        ([0, 0, 0, 1, 2, 2, 2], [99, 0, 3, 4, 99]),
        ([0, 1e-12, 1, 2 - 1e-12, 2], [0, 3, 4]),
    ],
)
def test_surplus_and_nearly_equal_knots_are_dropped(knots, xs):
    patch = make_patch((1, 1), (knots, LINEAR), strip(xs))
    assert patch.knots[0] == pytest.approx([0, 0, 0.5, 1, 1])
    assert patch.points[:, 0, 0] == pytest.approx([0, 3, 4])


def test_weights_may_jump_by_a_factor_at_a_repeated_knot():
    weights = np.outer([1, 2, 10, 5], [1, 1])
    patch = make_patch((1, 1), ([0, 0, 1, 1, 2, 2], LINEAR), strip([0, 3, 3, 6]), weights)
    assert patch.evaluate(np.array([[0.25, 0], [0.75, 0]]))[0, :, 0] == pytest.approx([2, 4])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"knots": ([0, 0, 1], LINEAR)}, "need 4 knots, but there are 3"),
        ({"knots": (LINEAR, [0, 1, 0.5, 1])}, "along v must not decrease, but 0.5 follows 1"),
        ({"knots": ([0, 1, 1, 2], LINEAR)}, "no range"),
        ({"knots": ([0, 0, np.nan, 1], LINEAR)}, "must be finite"),
        ({"degree": (0, 1)}, "from 1 to 25"),
        ({"degree": (1, 2)}, "at least 3 control points along v"),
        ({"weights": [[1, 1], [0, 1]]}, "must be positive, not 0"),
        ({"weights": [1, 1, 1]}, "4 control points but 3 weights"),
        ({"weights": [[1, 1], [1e-20, 1]]}, "differ by a factor"),
        ({"points": np.full((2, 2, 3), np.inf)}, "must be finite"),
        ({"points": np.ones((2, 2, 4))}, "2 or 3 coordinates, not 4"),
        ({"points": np.ones((2, 2, 3))}, "no area"),
        ({"points": np.multiply(SQUARE, 1e200)}, "beyond"),
        ({"points": [[[0, 0], [0]], [[1, 0], [1, 1]]]}, "equal length"),
        ({"knots": ([0, 0, 1, 1, 2, 2], LINEAR), "points": strip([0, 1, 2, 3])}, "torn at u = 0.5"),
    ],
)
def test_wrong_data_is_refused_with_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        make_patch(**{"degree": (1, 1), "knots": (LINEAR, LINEAR), "points": SQUARE} | change)


@pytest.mark.parametrize(("degree", "count"), [(1, 10**9), (25, 500)])
def test_absurd_sizes_are_refused_from_the_counts_alone(degree, count):
    with pytest.raises(InputError, match="too many"):
        check_size((degree, degree), (count, count))


def test_transformations_apply_in_the_order_scale_rotate_translate():
    quarter_turn = [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
    patch = make_patch((1, 1), (LINEAR, LINEAR), SQUARE)
    assert transformed(patch, (2, 3, 1), quarter_turn, (0, 0, 7)).points[1, 1].tolist() == [
        -3,
        2,
        7,
    ]
    with pytest.raises(InputError, match="zero"):
        transformed(patch, 0)


def test_flipping_runs_u_backwards():
    patch = make_patch(
        (1, 1), ([0, 0, 1, 4, 4], LINEAR), strip([0, 2, 3]), [[1, 1], [2, 1], [3, 1]]
    )
    assert flipped(patch).evaluate(UV) == pytest.approx(patch.evaluate(UV * [-1, 1] + [1, 0]))
