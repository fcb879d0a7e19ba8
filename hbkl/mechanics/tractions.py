"""What a shell's edge transmits: the effective force, the bending and the twisting moment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hbkl.arrays import Floats
from hbkl.mechanics.kinematics import Surface, dot
from hbkl.mechanics.section import Section
from hbkl.splines.tensor import SHIFT

_STEP = 1e-60


@dataclass(frozen=True, eq=False)
class Tractions:
    """Linear maps from a spline field's jets: (..., components, 10 jets, elements, points)."""

    force: Floats  # (xyz, ...) per unit length; works on the displacement
    moment: Floats  # works on the rotation about the tangent
    twist: Floats  # (xyz, ...); its jump at a corner is the corner force


def edge_motion(surface: Surface, conormal: Floats, components: int) -> Floats:
    """Displacement, then rotation about the edge: (components + 1, components, 3 jets, ...)."""
    unit = surface.divide(np.eye(3)[:, :, None, None] * np.ones_like(surface.area))
    du, dv = surface.parametric(conormal)
    motion = np.zeros((components + 1, components, *unit.shape[1:]))
    motion[range(components), range(components)] = unit[0]
    motion[-1] = -surface.normal[-components:, None] * (du * unit[1] + dv * unit[2])
    return motion


def edge_tractions(
    surface_of: Callable[[Floats], Surface],
    homogeneous: Floats,
    side: int,
    section: Section,
    components: int,
) -> Tractions:
    """Integrates the strain energy by parts, from third-order jets of the geometry.

    Each Cartesian component of the displacement bends like a plate under the moment
    S = -n M. With conormal d and tangent t, the force is N d - (div S) . d - (S_dt),t.
    """

    def moments(surface: Surface) -> tuple[Floats, Floats]:
        """(dd dt tt, xyz, components, 6 jets, ...) of S, and the resultants."""
        d, t, _ = surface.edge_frame(side)
        resultants = section.resultants(surface.strain_operator(components))
        m = np.array([surface.contract(resultants[-3:], a, b) for a, b in ((d, d), (d, t), (t, t))])
        return -surface.normal[:, None, None] * m[:, None], resultants

    def widened(operator: Floats) -> Floats:
        return np.concatenate([operator, np.zeros_like(operator[..., :4, :, :])], axis=-3)

    here = surface_of(homogeneous[:6])
    d, t, _ = here.edge_frame(side)
    s, resultants = moments(here)

    def derivative(direction: Floats) -> tuple[Floats, Floats]:
        """Of S along a direction, and how fast the conormal turns towards the tangent."""
        steps = here.parametric(direction)
        change = steps[0] * homogeneous[SHIFT[0]] + steps[1] * homogeneous[SHIFT[1]]
        there = surface_of(homogeneous[:6] + 1j * _STEP * change)
        slope = widened(moments(there)[0][:2].imag / _STEP)
        for step, shift in zip(steps, SHIFT, strict=True):
            slope[..., shift, :, :] += step * s[:2]
        return slope, dot(there.edge_frame(side)[0].imag / _STEP, t)

    (across, turn_across), (along, turn_along) = derivative(d), derivative(t)
    force = widened(2 * turn_across * s[1] - turn_along * (s[0] - s[2])) - across[0] - 2 * along[1]
    if components == 3:
        for axis in (d, t):
            force += widened(axis[:, None, None] * here.contract(resultants[:3], d, axis))
    return Tractions(force, widened(here.contract(resultants[-3:], d, d)), widened(s[1]))
