"""The points at which a solution may be singular, and how strongly at worst."""

from dataclasses import dataclass, replace

import numpy as np

from hbkl.arrays import Floats
from hbkl.geometry.structure import Edge, Spot
from hbkl.mechanics.problem import Problem
from hbkl.solver.ties import vertices
from hbkl.splines.axis import Axis
from hbkl.splines.mesh import Mesh, keys_of

RIGHT_ANGLE = 0.7  # the lowest order at such a corner: a clamped edge that meets a free one


@dataclass(frozen=True, eq=False)
class Site:
    spots: list[Spot]  # the point on each piece that is joined there
    position: Floats
    order: float  # the error in the energy norm near it falls at least as h^order
    angle: float | None = None  # of the material around a corner; None away from corners
    flat: bool = True  # no fold runs into it
    pole: bool = False
    forced: bool = False  # a point load or support acts there, or a goal's dual load


def sites(problem: Problem) -> list[Site]:
    """The corners of all pieces, the ends of seams, and the points of loads and supports."""
    structure = problem.structure
    groups = vertices(structure)
    seen = {spot for group in groups for spot in group}
    for k, piece in enumerate(structure.pieces):
        corners = [Spot(k, u, v) for u in (0.0, 1.0) for v in (0.0, 1.0)]
        poles = [[c for c in corners if c[1 + s // 2] == s % 2] for s in piece.poles]
        for group in (*poles, *([corner] for corner in corners)):
            if seen.isdisjoint(group):
                groups.append(group)
                seen.update(group)
    found = [_corner(problem, group) for group in groups]
    for spot in sorted(problem.images):
        found = with_force(problem, found, spot)
    return found


def with_force(problem: Problem, known: list[Site], spot: Spot) -> list[Site]:
    position = problem.position(spot)
    positions = np.array([site.position for site in known])
    k = int(np.linalg.norm(positions - position, axis=1).argmin())
    if coincide(problem, positions[k], position):
        return [*known[:k], replace(known[k], forced=True), *known[k + 1 :]]
    return [*known, Site(problem.images.get(spot, [spot]), position, 1.0, forced=True)]


def coincide(problem: Problem, a: Floats, b: Floats) -> bool:
    return bool(np.linalg.norm(a - b) <= 2 * problem.structure.tolerance)


def _corner(problem: Problem, spots: list[Spot]) -> Site:
    angle, hinged, pole, normals = 0.0, False, False, []
    for piece, u, v in spots:
        sides = [2 * k + int(t) for k, t in enumerate((u, v)) if t in (0, 1)]
        pole |= any(side in problem.structure.pieces[piece].poles for side in sides)
        edges = (Edge(piece, side) for side in sides)
        hinged |= any(e in problem.held and e not in problem.held_rotations for e in edges)
        inside = np.clip([[u, v]], 1e-6, 1 - 1e-6)
        _, a, b = problem.structure.pieces[piece].surface.evaluate(inside, 1)[:, 0]
        area = np.linalg.norm(normal := np.cross(a, b))
        normals.append(normal / (area or 1))
        corner = np.arctan2(area, (a @ b) * (1 if u == v else -1))
        angle += corner if len(sides) == 2 else np.pi * (2 - len(sides))
    flat = bool(np.abs(np.array(normals) @ normals[0]).min() > 0.99)
    order = RIGHT_ANGLE if angle < np.radians(100) else 0.5
    if hinged:
        # Between simply supported edges the exponents are multiples of pi / angle, which come
        # arbitrarily close to one as the corner flattens. A straight edge has none of them.
        orders = np.abs(np.array([1, 2]) * np.pi / max(angle, 0.1) - 1)
        order = min([order, *orders[orders > 1e-3]])
    return Site(spots, problem.position(spots[0]), order, float(angle), flat, pole)


def graded(mesh: Mesh, axes: tuple[Axis, Axis], spot: Spot, level: int, reach: int) -> Mesh:
    """Refined down to `level` at a point, by `reach` cells around it on every level."""
    blocks = []
    for here in range(level):
        ranges = []
        for axis, t in zip(axes, spot[1:], strict=True):
            low, high = axis.cell(here, np.array([t - 1e-15, t + 1e-15]))
            ranges.append(np.arange(max(low - reach + 1, 0), min(high + reach, axis.spans << here)))
        blocks.append(keys_of(ranges[0][:, None], ranges[1]))
    return mesh.graded(blocks)
