"""What makes two cases the same run, so that one may be resumed as the other."""

from dataclasses import fields, is_dataclass
from hashlib import sha256
from typing import Any

import numpy as np

from hbkl.adaptivity.settings import Settings
from hbkl.case.exact import ExactDisplacement
from hbkl.case.expression import Expression
from hbkl.mechanics.problem import Problem

_DIGITS = 11  # fewer than a float has, since machines differ in the last digits of a sine


def digests(problem: Problem, settings: Settings) -> dict[str, str]:
    """A digest for each top-level key that matters, taken from what the solver is given."""
    structure, goal = problem.structure, settings.goal
    origin = structure.patches[0].points[0, 0]
    parts = {
        "model": problem.plate,
        "geometry": (
            structure.size,
            origin / structure.size,
            [
                (p.degree, p.knots, (p.points - origin) / structure.size, p.weights)
                for p in structure.patches
            ],
        ),
        "joints": [
            [(s.piece, s.side, s.hinged, s.path[[0, -1]].round(6)) for s in seam.sheets]
            for seam in structure.seams
        ],
        "material": problem.sections,
        "boundary": _unordered(
            *(
                (s.entry, s.edge, s.directions.T @ s.directions, s.displacement, s.rotation)
                for s in problem.edge_supports
            ),
            *(
                (s.entry, _spot(s.spot), s.directions.T @ s.directions, s.displacement)
                for s in problem.point_supports
            ),
        ),
        "loads": _unordered(
            *(("point", _spot(load.spot), load.force) for load in problem.point_loads),
            *(("surface", load.piece, load.force, load.pressure) for load in problem.surface_loads),
            *(("edge", load.edge, load.force, load.moment) for load in problem.edge_loads),
        ),
        "discretization": (settings.degree, settings.breaks, settings.basis),
        "adaptivity": (
            settings.estimator,
            settings.marking,
            settings.gamma,
            settings.admissibility,
            settings.mark_neighbors,
            goal and (goal.probe, goal.quantity, goal.component),
        ),
        "probes": _unordered(*((name, _spot(spot)) for name, spot in settings.probes.items())),
        "exact": problem.exact.components if isinstance(problem.exact, ExactDisplacement) else None,
        "reference": settings.reference,
    }
    return {name: digest(part) for name, part in parts.items()}


def digest(value: object) -> str:
    return sha256(repr(_canonical(value)).encode()).hexdigest()[:32]


def _spot(spot: tuple[int, float, float]) -> object:
    return spot[0], np.round(spot[1:], 9)


def _unordered(*items: object) -> list[str]:
    return sorted(repr(_canonical(item)) for item in items)


def _canonical(value: Any) -> object:
    """Arrays here are of order one, and are rounded to fixed places."""
    if isinstance(value, Expression):
        return _canonical(value.steps)
    if isinstance(value, np.ndarray):
        rounded = (value.astype(float).round(_DIGITS) + 0.0).astype("<f8")
        return value.shape, sha256(rounded.tobytes()).hexdigest()
    if isinstance(value, float):
        return f"{value + 0.0:.{_DIGITS}e}"
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    if is_dataclass(value):
        return [_canonical(getattr(value, field.name)) for field in fields(value)]
    return value.item() if isinstance(value, np.generic) else value
