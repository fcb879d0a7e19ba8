"""Parallel projections onto a picture."""

from dataclasses import dataclass

import numpy as np

from hbkl.arrays import Floats

COLUMNS, _MOST_ROWS = 1300, 960
_MARGIN = 0.04

PLAN = np.eye(3)  # a view: the directions to the right, upward and towards the eye


@dataclass(frozen=True, eq=False)
class Camera:
    view: Floats
    centre: Floats
    scale: float  # pixels per length
    shape: tuple[int, int]  # rows, columns

    @classmethod
    def showing(cls, points: Floats, view: Floats) -> "Camera":
        seen = points @ view.T
        wide, high, _ = np.ptp(seen, axis=0)
        border = 2 * _MARGIN * COLUMNS
        scale = 1 / max(wide / (COLUMNS - border), high / (_MOST_ROWS - border))
        centre = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ view
        return cls(view, centre, scale, (max(round(high * scale + border), 260), COLUMNS))

    def project(self, points: Floats) -> Floats:
        """(..., xyz) -> (..., column row depth). Rows count upward."""
        middle = (self.shape[1] - 1) / 2, (self.shape[0] - 1) / 2, 0
        return np.asarray((points - self.centre) @ (self.scale * self.view.T * (1, 1, -1)) + middle)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, as lengths along the view's own directions."""
        (x, y, _), (high, wide) = self.view @ self.centre, np.divide(self.shape, 2 * self.scale)
        return x - wide, x + wide, y - high, y + high


def view_from(eye: Floats) -> Floats:
    """With z upward, or y where the eye is on the z axis."""
    eye = eye / np.linalg.norm(eye)
    right = np.cross((0, 0, 1) if np.hypot(*eye[:2]) > 1e-3 else (0, 1, 0), eye)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(eye, right), eye])


def oblique_view(points: Floats, areas: Floats) -> Floats:
    """From above, at the customary angle unless another fills much more of the picture."""
    azimuths = np.radians([-55, -35, -70, -20, 35, 55, -125, -145])
    views = [view_from(np.array([np.cos(a), np.sin(a), np.tan(np.radians(32))])) for a in azimuths]
    filled = [np.abs(areas @ v[2]).sum() * Camera.showing(points, v).scale ** 2 for v in views]
    return next(v for v, area in zip(views, filled, strict=True) if area >= 0.55 * max(filled))
