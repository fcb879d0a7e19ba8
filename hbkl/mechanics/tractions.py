"""How a shell's edge moves, and what it transmits: the effective force and the bending moment."""

import numpy as np

from hbkl.arrays import Floats
from hbkl.mechanics.kinematics import Surface, dot


def edge_motion(surface: Surface, conormal: Floats, components: int) -> Floats:
    """Displacement, then rotation about the edge: (components + 1, components, 3 jets, ...)."""
    unit = surface.divide(np.eye(3)[:, :, None, None] * np.ones_like(surface.area))
    du, dv = surface.parametric(conormal)
    motion = np.zeros((components + 1, components, *unit.shape[1:]))
    motion[range(components), range(components)] = unit[0]
    motion[-1] = -surface.normal[-components:, None] * (du * unit[1] + dv * unit[2])
    return motion


def edge_tractions(surface: Surface, side: int, resultants: Floats) -> Floats:
    """What works on `edge_motion`, per unit length.

    (3 jets, strains, cases, elements, points) -> (components + 1, cases, elements, points).

    Each Cartesian component of the displacement bends like a plate under the moment S = -n M.
    With conormal d and tangent t, integration by parts leaves N d - (div S) . d - (S_dt),t.
    """
    d, t, length = surface.edge_frame(side)
    x, m, contract = surface.jets, resultants[:, -3:], surface.contract

    def slopes(direction: Floats) -> tuple[Floats, Floats]:
        """The covariant derivative of M along a direction, and the derivative of the normal."""
        du, dv = surface.parametric(direction)
        spin = dot(surface.e2, du * x[3] + dv * x[4]) / dot(surface.e1, x[1])
        m11, m22, m12 = m[0]
        covariant = du * m[1] + dv * m[2] + spin * np.array([-2 * m12, 2 * m12, m11 - m22])
        b = surface.curvature * np.array([1, 1, 0.5])[:, None, None]
        return covariant, -contract(b, direction, d) * d - contract(b, direction, t) * t

    (across, tilt_across), (along, tilt_along) = slopes(d), slopes(t)
    m_dd, m_dt, m_tt = contract(m[0], d, d), contract(m[0], d, t), contract(m[0], t, t)
    turning = -dot(d, x[5 if side < 2 else 3]) / length**2
    shear = contract(across, d, d) + 2 * contract(along, d, t) + turning * (m_tt - m_dd)
    force = surface.normal[:, None] * shear
    if resultants.shape[1] == 3:
        return np.array([force[2], m_dd])
    force += tilt_across[:, None] * m_dd + 2 * tilt_along[:, None] * m_dt
    force += sum(e[:, None] * contract(resultants[0, :3], d, e) for e in (d, t))
    return np.array([*force, m_dd])


def twisting_moment(surface: Surface, side: int, moments: Floats) -> Floats:
    """M_dt. A corner transmits the force n (M_dt of the side that starts - of that which ends)."""
    d, t, _ = surface.edge_frame(side)
    return surface.contract(moments, d, t)
