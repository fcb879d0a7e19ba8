"""What is to be solved: the structure, its supports and its loads, in the solver's terms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hbkl.arrays import Floats
from hbkl.geometry.structure import Edge, Spot, Structure
from hbkl.mechanics.section import Section

# A constant, or a function of position: (3, ...) -> (...). It may return NaN or infinity, silently.
Scalar = float | Callable[[Floats], Floats]
Vector = tuple[Scalar, Scalar, Scalar]
ZERO: Vector = (0.0, 0.0, 0.0)


def scalar_at(value: Scalar, position: Floats) -> Floats:
    return np.broadcast_to(value(position) if callable(value) else value, position.shape[1:])


def vector_at(value: Vector, position: Floats) -> Floats:
    return np.stack([scalar_at(component, position) for component in value])


class ExactSolution(Protocol):
    def __call__(self, position: Floats) -> tuple[Floats, Floats]:
        """(3, ...) -> the displacement's gradient (3, xyz, ...) and Hessian (3, xyz, xyz, ...)."""


@dataclass(frozen=True, eq=False)
class EdgeSupport:
    entry: int  # index into `Problem.support_names`; reactions are summed by it
    edge: Edge
    directions: Floats  # (0 to 3, 3), orthonormal: the displacement is held along these
    displacement: Vector = ZERO  # only its part along `directions` counts
    rotation: Scalar | None = None  # None leaves the edge free to turn


@dataclass(frozen=True, eq=False)
class PointSupport:
    entry: int
    spot: Spot
    directions: Floats  # (1 to 3, 3), orthonormal
    displacement: Vector = ZERO


@dataclass(frozen=True)
class PointLoad:
    name: str  # for messages, such as "loads.0"
    spot: Spot
    force: Vector


@dataclass(frozen=True)
class SurfaceLoad:
    """Per unit area: a force in global axes, and a pressure along the normal."""

    name: str
    piece: int
    force: Vector = ZERO
    pressure: Scalar = 0.0


@dataclass(frozen=True)
class EdgeLoad:
    """Per unit length: a force, and a moment that works on the deflection's outward slope."""

    name: str
    edge: Edge
    force: Vector = ZERO
    moment: Scalar = 0.0


@dataclass(frozen=True, eq=False)
class Problem:
    structure: Structure
    sections: tuple[Section, ...]  # one per piece
    plate: bool = False  # one unknown, along z; vectors still have three components
    support_names: tuple[str, ...] = ()
    edge_supports: tuple[EdgeSupport, ...] = ()
    point_supports: tuple[PointSupport, ...] = ()
    point_loads: tuple[PointLoad, ...] = ()
    surface_loads: tuple[SurfaceLoad, ...] = ()
    edge_loads: tuple[EdgeLoad, ...] = ()
    exact: ExactSolution | None = None

    @property
    def axes(self) -> slice:
        """The global axes along which the displacement is unknown."""
        return slice(2, 3) if self.plate else slice(0, 3)

    @property
    def components(self) -> int:
        return 1 if self.plate else 3
