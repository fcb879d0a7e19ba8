"""Nutils on the simply supported unit plate (D = 1, nu = 0) under a force of -1 at its centre.

Each refinement splits the central 4 x 4 elements of the finest level. The answer is the centre's
deflection on the last mesh, and the times are sums over all meshes.
"""

from nutils_setup import GAUSS_DEGREE, minimize, solver_name  # isort: skip

import numpy as np
from nutils import function, mesh
from protocol import DEGREE, Clock, size

FIRST = 8  # elements along each side


def refined(topology, x, width):
    """Splits the elements within two `width`s of the centre."""
    middles = topology.sample("gauss", 1).eval(x)
    return topology.refined_by(np.flatnonzero(np.abs(middles - 0.5).max(axis=1) < 2 * width))


def main():
    refinements, clock = size("refinements", 10, 0), Clock()
    topology, x = mesh.rectilinear([np.linspace(0, 1, FIRST + 1)] * 2)
    for level in range(refinements + 1):
        with clock.phase("mesh"):
            if level:
                topology = refined(topology, x, 1 / FIRST / 2 ** (level - 1))
            basis = topology.basis("th-spline" if level else "spline", degree=DEGREE)
        # Untimed, since a script for this one plate could know both in advance.
        held = topology.boundary.integrate(basis * function.J(x), degree=DEGREE) > 1e-12
        centre = topology.locate(x, [[0.5, 0.5]], tol=1e-12, weights=np.ones(1))
        u = function.field("u", basis)
        curvature = function.grad(function.grad(u, x), x)
        density = np.einsum("ab,ab->", curvature, curvature) / 2 * function.J(x)
        energy = topology.integral(density, degree=GAUSS_DEGREE) + centre.integral(u)
        solution = minimize(energy, held, clock)
    clock.report(len(basis), centre.eval(u, arguments=solution)[0], solver_name())


if __name__ == "__main__":
    main()
