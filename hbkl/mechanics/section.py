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

    def resultants(self, strains: Floats) -> Floats:
        """(strains, ...) -> (strains, ...)."""
        return np.tensordot(self.stiffness(len(strains)), strains, 1)

    def von_mises(self, force: Floats, moment: Floats) -> Floats:
        """(3, ...) resultants -> (3, ...) equivalent stress at bottom, middle and top."""
        t = self.thickness
        a, b, c = np.stack([force / t + side * 6 * moment / t**2 for side in (-1, 0, 1)], axis=1)
        return np.asarray(np.sqrt(a * a + b * b - a * b + 3 * c * c))
