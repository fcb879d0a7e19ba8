"""The strain energy of Morley's plate, without any of hbkl's code."""

import numpy as np


def morley_energy(terms: int = 20) -> float:
    """For the simply supported 30 degree rhombus with unit side, load and rigidity.

    On a convex polygon the plate splits into two Poisson problems, and its energy is half the
    integral of M^2, where M vanishes on the edges and its Laplacian is -1. M is fitted on the
    edges by harmonic polynomials and the singular harmonics of the obtuse corners.
    """
    obtuse, side = 5 * np.pi / 6, np.exp(1j * np.pi / 6)
    centre = (1 + side) / 2
    powers = np.array([k * np.pi / obtuse for k in range(1, terms) if k % 5])

    def at_corner(z):
        arm = np.conj(1 - z)[:, None]
        angle = np.angle(arm * np.exp(-0.5j * obtuse)) + obtuse / 2
        return np.abs(arm) ** powers * np.sin(powers * angle)

    def harmonics(z):
        even = (z - centre)[:, None] ** np.arange(0, 2 * terms, 2)
        return np.hstack([at_corner(z) + at_corner(2 * centre - z), even.real, even.imag[:, 1:]])

    t = (1 - np.cos(np.linspace(0, np.pi, 400))) / 2
    edges = np.concatenate([t, 1 + side * t])
    scale = np.linalg.norm(harmonics(edges), axis=0)
    fit = np.linalg.lstsq(harmonics(edges) / scale, np.abs(edges - centre) ** 2 / 4)[0] / scale
    nodes, weights = np.polynomial.legendre.leggauss(150)
    s = (nodes + 1) / 2
    u, weights = s * s * (3 - 2 * s), 3 * weights * s * (1 - s)  # crowded towards the corners
    z = (u[:, None] + side * u).ravel()
    moment = harmonics(z) @ fit - np.abs(z - centre) ** 2 / 4
    return float(moment**2 @ np.outer(weights, weights).ravel() * side.imag / 2)
