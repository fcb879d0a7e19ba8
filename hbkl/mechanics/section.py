"""The section law: stress resultants from strains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hbkl.arrays import Floats


@dataclass(frozen=True)
class Section:
    """A homogeneous, isotropic wall."""

    young: float
    poisson: float
    thickness: float

    @property
    def stretching(self) -> float:
        return self.young * self.thickness / (1 - self.poisson**2)

    @property
    def bending(self) -> float:
        return self.stretching * self.thickness**2 / 12

    @cached_property
    def _stiffness(self) -> Floats:
        nu = self.poisson
        plane = np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
        return np.kron(np.diag([self.stretching, self.bending]), plane)

    def stiffness(self, strains: int) -> Floats:
        """Takes (e11, e22, 2 e12, k11, k22, 2 k12) to (n, m); a plate has the last three."""
        return self._stiffness[-strains:, -strains:]

    def root(self, strains: int) -> Floats:
        """G with G G^T the stiffness: the squares of G^T times the strains sum to their work."""
        return np.linalg.cholesky(self.stiffness(strains))

    def resultants(self, strains: Floats) -> Floats:
        """(strains, ...) -> (strains, ...)."""
        return np.tensordot(self.stiffness(len(strains)), strains, 1)

    def stress(self, force: Floats, moment: Floats, face: int) -> Floats:
        """At the bottom (-1), in the middle (0) or at the top (1), where the normal points."""
        return force / self.thickness + moment * (6 * face / self.thickness**2)

    def von_mises(self, force: Floats, moment: Floats) -> Floats:
        """(xx yy zz xy yz xz, ...) resultants -> (bottom middle top, ...)."""
        faces = []
        for face in (-1, 0, 1):
            s = self.stress(force, moment, face)
            normal = (s[0] - s[1]) ** 2 + (s[1] - s[2]) ** 2 + (s[2] - s[0]) ** 2
            faces.append(np.sqrt(normal / 2 + 3 * (s[3] ** 2 + s[4] ** 2 + s[5] ** 2)))
        return np.array(faces)
