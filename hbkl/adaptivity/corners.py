"""The points at which a solution may be singular, and how strongly at worst."""

from dataclasses import dataclass

import numpy as np

from hbkl.arrays import Floats
from hbkl.geometry.structure import Edge, Spot
from hbkl.mechanics.problem import Problem
from hbkl.solver.ties import vertices
from hbkl.splines.axis import Axis
from hbkl.splines.mesh import Mesh, keys_of


@dataclass(frozen=True, eq=False)
class Site:
    spots: list[Spot]  # the point on each piece that is joined there
    position: Floats
    order: float  # the error in the energy norm near it falls at least as h^order
    angle: float | None = None  # of the material around a corner; None away from corners
    pole: bool = False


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
    for spot, images in sorted(problem.images.items()):
        position = problem.position(spot)
        if not any(coincide(problem, site.position, position) for site in found):
            found.append(Site(images, position, 1.0))
    return found


def coincide(problem: Problem, a: Floats, b: Floats) -> bool:
    return bool(np.linalg.norm(a - b) <= 2 * problem.structure.tolerance)


def _corner(problem: Problem, spots: list[Spot]) -> Site:
    angle, hinged, pole = 0.0, False, False
    for piece, u, v in spots:
        sides = [2 * k + int(t) for k, t in enumerate((u, v)) if t in (0, 1)]
        pole |= any(side in problem.structure.pieces[piece].poles for side in sides)
        edges = (Edge(piece, side) for side in sides)
        hinged |= any(e in problem.held and e not in problem.held_rotations for e in edges)
        if len(sides) < 2:
            angle += np.pi * (2 - len(sides))
            continue
        inside = np.abs(np.array([[u, v]]) - 1e-6)
        _, a, b = problem.structure.pieces[piece].surface.evaluate(inside, 1)[:, 0]
        angle += np.arctan2(np.linalg.norm(np.cross(a, b)), (a @ b) * (1 if u == v else -1))
    order = 0.7 if angle < np.radians(100) else 0.5
    if hinged:
        # Between simply supported edges the exponents are multiples of pi / angle, which come
        # arbitrarily close to one as the corner flattens. A straight edge has none of them.
        orders = np.abs(np.array([1, 2]) * np.pi / max(angle, 0.1) - 1)
        order = min([order, *orders[orders > 1e-3]])
    return Site(spots, problem.position(spots[0]), order, float(angle), pole)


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
