"""Fourier series that give reference values without any of hbkl's code."""

import numpy as np


def plate_under_point_load(terms: int = 1_000_000) -> float:
    """Centre deflection of the simply supported unit square with D = 1 under a unit force there.

    Levy's single series; the tail beyond `terms` is added as an integral.
    """
    m = np.arange(1.0, 2 * terms, 2)
    a = np.minimum(m * np.pi / 2, 100)
    total = np.sum((np.tanh(a) - a / np.cosh(a) ** 2) / m**3) + 1 / (16 * terms**2)
    return float(total / (2 * np.pi**3))


def pinched_cylinder(
    radius: float, length: float, thickness: float, young: float, poisson: float, terms: int = 2000
) -> float:
    """Deflection under two opposite unit forces at mid-length of a cylinder on diaphragms.

    Navier's double series for Koiter's strains. Its tail falls as terms^-2, which is extrapolated.
    """
    nu = poisson
    plane = np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    section = np.kron(np.diag([1, thickness**2 / 12]), plane) * young * thickness / (1 - nu**2)
    # Odd half-waves along the axis and even waves round it, to about the same wave number.
    k = np.arange(1, 2 * terms, 2) * np.pi / length
    rows = 2 * round(terms * np.pi * radius / length / 2)
    zero, c = 0 * k, 1 / radius + 0 * k
    shares = np.empty((rows, terms))
    for row in range(rows):
        n = 2 * row * c
        strains = np.array(  # of the axial, tangential and radial amplitudes
            [
                [-k, zero, zero],
                [zero, n, c],
                [-n, k, zero],
                [zero, zero, k**2],
                [zero, 2 * n * c, n**2 + c**2],
                [zero, 2 * k * c, 2 * k * n],
            ]
        ).transpose(2, 0, 1)
        stiffness = strains.transpose(0, 2, 1) @ section @ strains
        area = np.pi * radius * length * (0.5 if row else 1)
        shares[row] = 2 * np.linalg.inv(stiffness)[:, 2, 2] / area
    fine, coarse = shares.sum(), shares[: rows // 2, : terms // 2].sum()
    return float(fine + (fine - coarse) / 3)
