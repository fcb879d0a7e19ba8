"""The mid-surface at a batch of points, and the Kirchhoff-Love strains on it.

Arrays end in the batch's axes, (elements, points).
"""

from functools import cached_property

import numpy as np

from hbkl.arrays import Floats
from hbkl.splines.tensor import quotient_jets

# The product rule: jet k of f g holds jet j of f times this factor times jet i of g.
_LEIBNIZ = (
    *((k, 0, k, 1) for k in range(6)),
    *((k, k, 0, 1) for k in range(1, 6)),
    (3, 1, 1, 2),
    (4, 1, 2, 1),
    (4, 2, 1, 1),
    (5, 2, 2, 2),
)


# The strains e_ab = sym(e_a . u,b) and k_ab = -n . u|ab. Each is a sum of terms: a sign, times
# a vector of the frame (e1, e2, normal), dotted with a row of `Surface.derivatives` of u.
_STRAINS = (
    [(1, 0, 0)],  # e11
    [(1, 1, 1)],  # e22
    [(1, 0, 1), (1, 1, 0)],  # 2 e12
    [(-1, 2, 2)],  # k11
    [(-1, 2, 3)],  # k22
    [(-1, 2, 4)],  # 2 k12
)


def strain_terms(components: int) -> tuple[list[tuple[int, int, int]], ...]:
    """A plate only bends."""
    return _STRAINS[3:] if components == 1 else _STRAINS


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("i...,i...->...", a, b))


def cross(a: Floats, b: Floats) -> Floats:
    return np.stack([a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)])


class Surface:
    """Position, an orthonormal frame (e1, e2, normal) with e1 along u, and the area element."""

    def __init__(self, homogeneous: Floats, centre: Floats, rational: bool, divided: bool) -> None:
        """`homogeneous` is (jet, 4, ...). A `divided` basis is B-splines over the weight."""
        self.weight = homogeneous[:, 3] if divided else None
        x = homogeneous[:, :3]
        self.jets = x = quotient_jets(x, homogeneous[:, 3]) if rational else x
        self.centre = centre
        length = np.sqrt(dot(x[1], x[1]))
        self.e1 = x[1] / length
        skew = dot(x[2], self.e1)
        across = x[2] - skew * self.e1
        height = np.sqrt(dot(across, across))
        self.e2 = across / height
        self.area = length * height
        # d/de1 = a d/du and d/de2 = b d/du + c d/dv.
        self._abc = 1 / length, -skew / self.area, 1 / height

    @cached_property
    def position(self) -> Floats:
        return np.asarray(self.jets[0] + self.centre[:, None, None])

    @cached_property
    def normal(self) -> Floats:
        return cross(self.e1, self.e2)

    def parametric(self, vector: Floats) -> Floats:
        """A tangent vector as (du, dv)."""
        a, b, c = self._abc
        second = dot(vector, self.e2)
        return np.stack([a * dot(vector, self.e1) + b * second, c * second])

    def edge_frame(self, side: int) -> tuple[Floats, Floats, Floats]:
        """Outward conormal, tangent (anticlockwise about the normal) and length element."""
        along = self.jets[2 - side // 2]
        length = np.sqrt(dot(along, along))
        tangent = along * ((-1, 1, 1, -1)[side] / length)
        return cross(tangent, self.normal), tangent, length

    def divide(self, jets: Floats) -> Floats:
        """From the jets of a spline to those of the displacement that it stands for."""
        return jets if self.weight is None else quotient_jets(jets, self.weight)

    @cached_property
    def _second_derivatives(self) -> Floats:
        """(11 22 12, uu uv vv, ...): along straight lines of the parameter plane; 12 twice."""
        a, b, c = self._abc
        zero = np.zeros_like(a)
        rows = [a * a, zero, zero], [b * b, 2 * b * c, c * c], [2 * a * b, 2 * a * c, zero]
        return np.array(rows)

    @cached_property
    def _bends(self) -> Floats:
        return np.asarray(np.einsum("hj...,ji...->ih...", self._second_derivatives, self.jets[3:6]))

    @property
    def curvature(self) -> Floats:
        """b11, b22, 2 b12."""
        return dot(self._bends, self.normal[:, None])

    @cached_property
    def derivatives(self) -> Floats:
        """(5, jet, ...): takes a spline's jet to its gradient and covariant Hessian in the frame.

        The rows are 1, 2, 11, 22 and twice 12.
        """
        a, b, c = self._abc
        plain = np.zeros((5, 6, *a.shape), a.dtype)
        plain[0, 1], plain[1, 1], plain[1, 2] = a, b, c
        first, second = dot(self._bends, self.e1[:, None]), dot(self._bends, self.e2[:, None])
        plain[2:, 1] = -(first * a + second * b)
        plain[2:, 2] = -second * c
        plain[2:, 3:] = self._second_derivatives
        if self.weight is None:
            return plain
        inverse = quotient_jets(np.eye(6, 1)[:, :, None], self.weight)
        divided = np.zeros_like(plain)
        for k, j, i, factor in _LEIBNIZ[1:]:
            rows = slice(0 if k < 3 else 2, 5)
            divided[rows, j] += plain[rows, k] * (factor * inverse[i])
        return divided

    def frame(self, components: int) -> Floats:
        """(e1 e2 normal, components, ...). A plate has one component, along z."""
        return np.array([self.e1[-components:], self.e2[-components:], self.normal[-components:]])

    def strains_from(self, derivatives: Floats) -> Floats:
        """(5, components, ...) derivatives of a displacement -> (strains, ...)."""
        components = derivatives.shape[1]
        vectors = self.e1, self.e2, self.normal[-components:]
        return np.array(
            [
                sum(sign * dot(vectors[vector], derivatives[row]) for sign, vector, row in terms)
                for terms in strain_terms(components)
            ]
        )

    def strains(self, jets: Floats) -> Floats:
        """(jet, components, ...) of a spline field -> (strains, ...)."""
        return self.strains_from(np.einsum("kj...,jc...->kc...", self.derivatives, jets))

    def forces(self, resultants: Floats) -> Floats:
        """The transpose of `strains`: (strains, ...) -> (jet, components, ...)."""
        components = 1 if len(resultants) == 3 else 3
        vectors = self.e1, self.e2, self.normal[-components:]
        conjugate = np.zeros((5, components, *resultants.shape[1:]))
        for resultant, terms in zip(resultants, strain_terms(components), strict=True):
            for sign, vector, row in terms:
                conjugate[row] += vectors[vector] * (sign * resultant)
        return np.asarray(np.einsum("kj...,kc...->jc...", self.derivatives, conjugate))

    def ambient_strains(self, gradient: Floats, hessian: Floats) -> Floats:
        """The strains of a field given in space, from (components, xyz, ...) and one more xyz."""

        def slope(a: Floats) -> Floats:
            return np.asarray(np.einsum("ci...,i...->c...", gradient, a))

        def bend(a: Floats, b: Floats) -> Floats:
            return np.asarray(np.einsum("cij...,i...,j...->c...", hessian, a, b))

        e1, e2 = self.e1, self.e2
        second = np.array([bend(e1, e1), bend(e2, e2), 2 * bend(e1, e2)])
        second += self.curvature[:, None] * slope(self.normal)
        return self.strains_from(np.array([slope(e1), slope(e2), *second]))

    def contract(self, tensor: Floats, a: Floats, b: Floats) -> Floats:
        """a . T b for a resultant (11, 22, 12) and two vectors."""
        a1, a2, b1, b2 = dot(a, self.e1), dot(a, self.e2), dot(b, self.e1), dot(b, self.e2)
        return np.asarray(
            tensor[0] * (a1 * b1) + tensor[1] * (a2 * b2) + tensor[2] * (a1 * b2 + a2 * b1)
        )

    def to_global(self, tensor: Floats) -> Floats:
        """A resultant (11, 22, 12) in global axes: xx yy zz xy yz xz."""
        first = tensor[0] * self.e1 + tensor[2] * self.e2
        second = tensor[2] * self.e1 + tensor[1] * self.e2
        pairs = (0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)
        return np.array([first[i] * self.e1[j] + second[i] * self.e2[j] for i, j in pairs])
