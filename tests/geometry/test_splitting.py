import numpy as np
import pytest

from hbkl.geometry.nurbs import Patch
from hbkl.geometry.splitting import insert_knot, sub_patch

RANDOM = np.random.default_rng(1)
KNOTS = (np.array([0, 0, 0, 0, 0.3, 0.3, 0.7, 1, 1, 1, 1]), np.array([0, 0, 0, 0.5, 1, 1, 1]))
PATCH = Patch((3, 2), KNOTS, RANDOM.random((7, 4, 3)), 0.5 + RANDOM.random((7, 4)))
UV = RANDOM.random((40, 2))


@pytest.mark.parametrize(
    ("direction", "t", "times", "added"),
    [(0, 0.1, 2, 2), (0, 0.3, 5, 1), (0, 0.3 + 1e-14, 5, 1), (1, 0.9, 9, 2), (1, 1.0, 1, 0)],
)
def test_inserting_a_knot_keeps_the_surface(direction, t, times, added):
    finer = insert_knot(PATCH, direction, t, times)
    assert len(finer.knots[direction]) == len(KNOTS[direction]) + added
    np.testing.assert_allclose(finer.evaluate(UV), PATCH.evaluate(UV), atol=1e-14)


@pytest.mark.parametrize(
    "box", [[[0, 1], [0, 1]], [[0.3, 0.7], [0, 0.5]], [[0.1, 1], [0.2, 0.9]], [[0, 1e-3], [0.6, 1]]]
)
def test_a_sub_patch_is_that_part_of_the_surface(box):
    start, end = np.transpose(box)
    expected = PATCH.evaluate(start + UV * (end - start))
    np.testing.assert_allclose(sub_patch(PATCH, box).evaluate(UV), expected, atol=1e-14)


def test_an_empty_box_is_refused():
    with pytest.raises(ValueError, match="no range"):
        sub_patch(PATCH, [[0.5, 0.5], [0, 1]])
