"""Which triangle is seen at each pixel.

Matplotlib sorts whole polygons by depth, which is wrong where walls meet and slow on fine meshes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hbkl.arrays import Bools, Floats, Ints

_OVERLAP = 0.3  # pixels; closes the cracks between facets of coarse and of fine elements
_BATCH = 16384


@dataclass(frozen=True, eq=False)
class Raster:
    corners: Floats  # (triangles, 3, column row depth), all in pixels
    triangle: Ints  # (rows, columns): -1 where there is none
    depth: Floats  # (rows, columns): infinite where there is none

    @cached_property
    def covered(self) -> Bools:
        return self.triangle >= 0

    def interpolated(self, values: Floats) -> Floats:
        """(triangles, 3) -> (covered pixels,)."""
        row, column = np.nonzero(self.covered)
        k = self.triangle[row, column]
        return _blend(self.corners, _slopes(self.corners), values, k, column, row)

    def borders(self, labels: Ints) -> Bools:
        """The pixels at which a label of the triangles changes, or the surface ends."""
        seen = np.where(self.covered, labels[self.triangle], -1)
        return _steps(seen, 0)

    def contours(self) -> Bools:
        """Where one part of the surface passes in front of another."""
        return _steps(np.minimum(self.depth, 1e9), 0.02 * max(self.depth.shape))


def rasterize(corners: Floats, shape: tuple[int, int]) -> Raster:
    rows, columns = shape
    triangle, nearest = np.full(rows * columns, -1), np.full(rows * columns, np.inf)
    slopes = _slopes(corners)
    drawn = np.flatnonzero(np.isfinite(slopes).all(axis=(1, 2)))
    for batch in np.array_split(drawn, 1 + len(drawn) // _BATCH):
        own, gradients = corners[batch], slopes[batch]
        k, row, column = _pixels(own, gradients, shape)
        depth, pixel = _blend(own, gradients, own[..., 2], k, column, row), row * columns + column
        np.minimum.at(nearest, pixel, depth)
        front = depth == nearest[pixel]
        triangle[pixel[front]] = batch[k[front]]
    return Raster(corners, triangle.reshape(shape), nearest.reshape(shape))


def _slopes(corners: Floats) -> Floats:
    """(triangles, 3, 2): gradients of the barycentric coordinates; not finite if seen edge-on."""
    dx, dy = (corners[:, [2, 0, 1], k] - corners[:, [1, 2, 0], k] for k in (0, 1))
    twice_area = dx[:, 0] * dy[:, 1] - dy[:, 0] * dx[:, 1]
    twice_area[np.abs(twice_area) < 1e-12] = np.nan
    return np.asarray(np.stack([-dy, dx], axis=2) / twice_area[:, None, None])


def _pixels(corners: Floats, slopes: Floats, shape: tuple[int, int]) -> tuple[Ints, Ints, Ints]:
    """Triangle, row and column of each pixel in each triangle."""
    low, high = corners.min(axis=1) - _OVERLAP, corners.max(axis=1) + _OVERLAP
    k, row = _integers(low[:, 1], high[:, 1], shape[0])
    # Along a row, each barycentric coordinate is a (x - x0) + b, and must not be negative.
    start = np.array([1, 0, 0]) + _OVERLAP * np.hypot(slopes[..., 0], slopes[..., 1])
    a, b = slopes[k, :, 0], start[k] + slopes[k, :, 1] * (row - corners[k, 0, 1])[:, None]
    with np.errstate(all="ignore"):
        x = corners[k, 0, :1] - b / a
    left = np.maximum(np.where(a > 0, x, -np.inf).max(axis=1), low[k, 0])
    right = np.minimum(np.where(a < 0, x, np.inf).min(axis=1), high[k, 0])
    span, column = _integers(left, right, shape[1])
    return k[span], row[span], column


def _integers(low: Floats, high: Floats, limit: int) -> tuple[Ints, Ints]:
    """Those from 0 to below `limit` in each interval, after the index of their interval."""
    first = np.clip(np.ceil(low), 0, limit).astype(int)
    counts = np.maximum(np.clip(np.floor(high) + 1, 0, limit).astype(int) - first, 0)
    interval = np.repeat(np.arange(len(counts)), counts)
    return interval, np.arange(len(interval)) + (first + counts - counts.cumsum())[interval]


def _blend(corners: Floats, slopes: Floats, values: Floats, k: Ints, x: Ints, y: Ints) -> Floats:
    """Linear in triangle `k`, and within its own range even in the overlap."""
    along_x, along_y = np.einsum("tcd,tc->dt", slopes, values - values[:, :1])
    x0, y0 = corners[:, 0, 0], corners[:, 0, 1]
    linear = values[:, 0][k] + along_x[k] * (x - x0[k]) + along_y[k] * (y - y0[k])
    return np.asarray(np.clip(linear, values.min(axis=1)[k], values.max(axis=1)[k]))


def _steps(image: Floats, least: float) -> Bools:
    found = np.zeros(image.shape, bool)
    found[1:] = np.abs(np.diff(image, axis=0)) > least
    found[:, 1:] |= np.abs(np.diff(image, axis=1)) > least
    return found
