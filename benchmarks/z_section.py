"""NAFEMS LE5 in Kirchhoff-Love theory by Ritz's method, without any of hbkl's code.

Each of the three flat walls has polynomials for its axial, transverse and normal displacement.
"""

import numpy as np
from numpy.polynomial.legendre import Legendre, leggauss
from scipy.linalg import block_diag, null_space

CORNERS = np.array([[-1.0, -1], [-1, 0], [1, 0], [1, 1]])  # y, z
LENGTH, THICKNESS, YOUNG, POISSON, FORCE = 10.0, 0.1, 210e9, 0.3, 0.6e6


def _polynomials(count: int, length: float, at, order: int = 0):
    """(points, count): a derivative of Legendre's polynomials on [0, length]."""
    at = np.atleast_1d(at)
    return np.array([Legendre.basis(k, [0, length]).deriv(order)(at) for k in range(count)]).T


def _weighted(count: int, length: float):
    """Derivatives 0 to 2 at Gauss points, such that A.T @ B integrates a product."""
    points, weights = leggauss(count)
    root = np.sqrt(weights * length / 2)[:, None]
    return [root * _polynomials(count, length, (points + 1) * length / 2, k) for k in range(3)]


def axial_stress(along: int = 36, across: int = 12) -> float:
    """In the mid-surface at (2.5, 1, 1), with so many polynomials in each direction."""
    steps = np.diff(CORNERS, axis=0)
    widths = np.linalg.norm(steps, axis=1)

    def field(wall: int, component: int, values):
        return np.kron(np.eye(9)[3 * wall + component], values)

    def motion(wall: int, s: float):
        """Along x, y and z, and the rotation about x."""
        u, v, w = (field(wall, c, _polynomials(across, widths[wall], s)) for c in range(3))
        ty, tz = steps[wall] / widths[wall]
        slope = field(wall, 2, _polynomials(across, widths[wall], s, 1))
        return np.vstack([u, ty * v - tz * w, tz * v + ty * w, slope])

    joined = null_space(np.vstack([motion(k, widths[k]) - motion(k + 1, 0) for k in range(2)]))
    pinned = null_space(_polynomials(along, LENGTH, 0))
    x = [values @ pinned for values in _weighted(along, LENGTH)]
    plane = np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]])
    law = block_diag(plane, plane * THICKNESS**2 / 12) * YOUNG * THICKNESS / (1 - POISSON**2)
    # Of e_xx, e_ss, 2 e_xs, k_xx, k_ss, 2 k_xs: strain, factor, component, orders along x and s.
    terms = [(0, 1, 0, 1, 0), (1, 1, 1, 0, 1), (2, 1, 0, 0, 1), (2, 1, 1, 1, 0)]
    terms += [(3, 1, 2, 2, 0), (4, 1, 2, 0, 2), (5, 2, 2, 1, 1)]
    stiffness = 0
    for wall, width in enumerate(widths):
        s = _weighted(across, width)
        parts = [(i, x[dx], f * field(wall, c, s[ds]) @ joined) for i, f, c, dx, ds in terms]
        for i, xi, si in parts:
            for j, xj, sj in parts:
                if law[i, j]:
                    stiffness += np.kron(law[i, j] * xi.T @ xj, si.T @ sj)

    mean = np.eye(across)[:1]
    shear = FORCE * (field(2, 1, mean) - field(0, 1, mean))  # s runs along +z on both flanges
    load = np.kron(_polynomials(along, LENGTH, LENGTH) @ pinned, shear @ joined)[0]
    point = _polynomials(along, LENGTH, 2.5, 1) @ pinned
    strain = np.kron(point, motion(2, widths[2])[:1] @ joined)[0]
    return float(YOUNG * strain @ np.linalg.solve(stiffness, load))  # the edge there is free
