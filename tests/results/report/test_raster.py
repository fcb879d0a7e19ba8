import numpy as np
import pytest

from hbkl.results.report.camera import Camera, oblique_view, view_from
from hbkl.results.report.raster import rasterize


def square(depth):
    """Two triangles over the columns and rows 10 to 49."""
    x, y = np.array([[9.5, 49.5, 49.5, 9.5], [9.5, 9.5, 49.5, 49.5]])
    return np.column_stack([x, y, depth(x, y)])[[[0, 1, 2], [0, 3, 2]]]


def test_a_square_covers_its_pixels_and_carries_a_linear_field():
    corners = square(lambda x, y: 0 * x)
    raster = rasterize(corners, (60, 70))
    row, column = np.nonzero(raster.covered)
    assert (len(row), row.min(), row.max(), column.min(), column.max()) == (1600, 10, 49, 10, 49)
    field = 2 * corners[..., 0] - 3 * corners[..., 1]
    assert raster.interpolated(field) == pytest.approx(2 * column - 3 * row)


def test_walls_that_cross_each_hide_half_of_the_other():
    corners = np.vstack([square(lambda x, y: x - 29.5), square(lambda x, y: 29.5 - x)])
    wall = rasterize(corners, (60, 60)).triangle[10:50] // 2
    assert (wall[:, 10:30] == 0).all() and (wall[:, 30:50] == 1).all()


def test_triangles_without_area_or_beyond_the_frame_do_no_harm():
    huge = [[-1e6, -1e6, 5], [1e6, -1e6, 5], [0, 1e6, 5]]
    pole, away = [[3, 3, 0], [3, 3, 0], [9, 4, 0]], [[90, 0, 0], [99, 0, 0], [90, 9, 0]]
    assert (rasterize(np.array([huge, pole, away], float), (20, 20)).triangle == 0).all()


def test_a_view_is_not_mirrored():
    camera = Camera.showing(np.eye(3), view_from(np.array([0.0, -1, 0])))
    origin, *ends = camera.project(np.vstack([np.zeros(3), np.eye(3)]))
    # Looking along +y: x goes right, y away and z up.
    assert (ends - origin) / camera.scale == pytest.approx(np.eye(3)[[0, 2, 1]])


@pytest.mark.parametrize("angle", np.radians(range(0, 180, 5)))
def test_no_upright_wall_is_seen_edge_on(angle):
    along = np.array([np.cos(angle), np.sin(angle), 0])
    points = np.array([s * along + (0, 0, z) for s in (0, 1) for z in (0, 1)])
    normal = np.cross(along, (0, 0, 1))
    assert abs(oblique_view(points, normal[None])[2] @ normal) > 0.4
