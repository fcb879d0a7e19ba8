"""Nutils on the Scordelis-Lo roof. The answer is u_z at the middle of a free edge."""

from nutils_setup import GAUSS_DEGREE, minimize, solver_name  # isort: skip

import numpy as np
from nutils import function, mesh
from protocol import DEGREE, Clock, size
from scordelis_lo import ANGLE, LENGTH, LOAD, POISSON, RADIUS, THICKNESS, YOUNG


def squared(strain):
    """Plane stress, for a strain with one index raised."""
    product = (1 - POISSON) * np.einsum("ab,ba->", strain, strain) + POISSON * np.trace(strain) ** 2
    return YOUNG / (1 - POISSON**2) * product


def energy_density(x, u, uv):
    """Of a Kirchhoff-Love shell of any shape `x`, per unit of the parameters `uv`."""
    tangents, slopes = function.grad(x, uv), function.grad(u, uv)
    normal = np.cross(tangents[:, 0], tangents[:, 1])
    area = np.linalg.norm(normal)
    inverse_metric = np.linalg.inv(tangents.T @ tangents)
    christoffel = np.einsum("ic,iab->cab", tangents @ inverse_metric, function.grad(tangents, uv))
    hessian = function.grad(slopes, uv) - np.einsum("ic,cab->iab", slopes, christoffel)
    stretch = tangents.T @ slopes
    membrane = inverse_metric @ (stretch + stretch.T) / 2
    bending = inverse_metric @ np.einsum("i,iab->ab", normal / area, hessian)
    strain_energy = (THICKNESS * squared(membrane) + THICKNESS**3 / 12 * squared(bending)) / 2
    return (strain_energy - LOAD * u[2]) * area


def main():
    elements, clock = size("elements along each side", 64, 1), Clock()
    with clock.phase("mesh"):
        topology, uv = mesh.rectilinear([np.linspace(0, 1, elements + 1)] * 2)
        # A formula is exact too, and cheaper for Nutils than a NURBS.
        angle = ANGLE * (uv[0] - 0.5)
        x = np.stack([RADIUS * np.sin(angle), LENGTH * uv[1], RADIUS * np.cos(angle)])
        basis = topology.basis("spline", degree=DEGREE)
        u = function.field("u", basis, shape=(3,))
        held = np.zeros((elements + DEGREE, elements + DEGREE, 3), dtype=bool)
        held[:, [0, -1], ::2] = held[0, 0, 1] = True
    energy = topology.integral(energy_density(x, u, uv) * function.J(uv), degree=GAUSS_DEGREE)
    solution = minimize(energy, held.reshape(-1, 3), clock)
    (answer,) = topology.locate(uv, [[0, 0.5]], tol=1e-12).eval(u[2], arguments=solution)
    clock.report(held.size, answer, solver_name())


if __name__ == "__main__":
    main()
