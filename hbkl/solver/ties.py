"""Everything that is tied weakly: seams, the vertices where they end, and held rotations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hbkl.arrays import Floats
from hbkl.errors import not_finite
from hbkl.geometry.structure import Edge, Seam, Spot, Structure
from hbkl.mechanics.kinematics import cross, dot
from hbkl.mechanics.problem import Problem, range_projector, scalar_at
from hbkl.resources import in_parallel
from hbkl.solver.loads import edge_actions
from hbkl.solver.ports import Ports, corner_ports, following_ports, side_ports
from hbkl.solver.space import Space
from hbkl.solver.tracks import lone_seam, track


@dataclass(frozen=True, eq=False)
class Tie:
    ports: Ports
    rotation: Floats  # (nodes,): its held value
    axis: Floats  # (nodes, xyz): about which the rotation counts
    entry: int = -1  # the support that holds the rotation, if one does
    joint: bool = True  # false for a held rotation of a single edge


def ties(problem: Problem, space: Space) -> list[Tie]:
    seams = [*problem.structure.seams, *map(lone_seam, problem.held_rotations)]
    found = list(in_parallel(partial(_along_seam, problem, space), seams))
    return [*found, _at_vertices(problem, space)] if problem.structure.seams else found


def _along_seam(problem: Problem, space: Space, seam: Seam) -> Tie:
    c, joint = problem.components, len(seam.sheets) > 1
    along = track(space, seam)
    rotation, entry, parts = np.zeros(along.weights.size), -1, []
    for sheet, batch in zip(seam.sheets, along.batches, strict=True):
        if sheet.side is None:
            conormal = cross(along.tangent.reshape(3, -1, 1), batch.surface.normal)
            ports = following_ports(batch, conormal, c)
            ports.held[:] = np.eye(c + 1)
            parts.append(ports.with_rotation(not sheet.hinged))
            continue
        edge = Edge(sheet.piece, sheet.side)
        ports = side_ports(space, batch, edge.side, along.weights, problem.sections[edge.piece], c)
        ports.held[:, :c, :c] = problem.held.get(edge, 0)
        for load in problem.edge_loads:
            if load.edge == edge:
                actions = edge_actions(load, problem.axes, batch) * along.weights
                ports.load[:] += np.nan_to_num(actions.reshape(c + 1, -1).T, posinf=0, neginf=0)
        sign = np.sign(dot(batch.surface.edge_frame(edge.side)[1], along.tangent)).ravel()
        support = None if sheet.hinged else problem.held_rotations.get(edge)
        if support and support.rotation is not None:
            values = batch.on_side(edge.side, partial(scalar_at, support.rotation))
            if (bad := ~np.isfinite(values)).any():
                name = f"the rotation of {problem.support_names[support.entry]}"
                raise not_finite(name, batch.surface.position[:, bad][:, 0])
            rotation, entry = sign * values.ravel(), support.entry
        # In a joint, a held side passes its rotation on; it is itself held as a lone edge.
        parts.append(ports.with_rotation(0 if sheet.hinged or (support and joint) else sign))
    return Tie(Ports.joined(parts), rotation, along.tangent.reshape(3, -1).T, entry, joint)


def _at_vertices(problem: Problem, space: Space) -> Tie:
    c, parts = problem.components, []
    groups = vertices(problem.structure)
    corners: dict[int, list[tuple[int, int, int]]] = {}
    for node, spots in enumerate(groups):
        for spot in spots:
            if {spot.u, spot.v} <= {0, 1}:
                corners.setdefault(spot.piece, []).append((node, int(spot.u), int(spot.v)))
                continue
            batch = space.around(spot, 1)
            batch = space.batch(spot.piece, batch.elements[:1], batch.u[:1], batch.v[:1], 1)
            ports = following_ports(batch, None, c)
            ports.held[:, :c, :c] = np.eye(c)
            parts.append(replace(ports, node=np.array([node])))
    for piece, rows in corners.items():
        table = np.array(rows)
        ports = corner_ports(space, piece, table[:, 1:], problem.sections[piece], c)
        for held, (_, a, b) in zip(ports.held, rows, strict=True):
            held[:c, :c] = sum(problem.held.get(Edge(piece, side), 0) for side in (a, 2 + b))
        parts.append(replace(ports, node=table[:, 0], held=range_projector(ports.held)))
    return Tie(Ports.joined(parts), np.zeros(len(groups)), np.zeros((len(groups), 3)))


def vertices(structure: Structure) -> list[list[Spot]]:
    """The points where seams end, each on all the pieces that are joined there."""
    group: dict[Spot, set[Spot]] = {}
    for seam in structure.seams:
        for end in (0, -1):
            spots = [
                s
                for sheet in seam.sheets
                for s in _snapped(structure, sheet.piece, sheet.path[end])
            ]
            merged = set(spots).union(*(group.get(spot, ()) for spot in spots))
            group.update(dict.fromkeys(merged, merged))
    return sorted(sorted(spots) for spots in {id(g): g for g in group.values()}.values())


def _snapped(structure: Structure, piece: int, uv: Floats) -> Iterator[Spot]:
    """The spot, rounded so that equal ones compare equal. A pole is both of its corners."""
    u, v = (uv.round(12) + 0.0).tolist()
    for side in structure.pieces[piece].poles:
        if (u, v)[side // 2] == side % 2:
            yield from (Spot(piece, *((u, t) if side < 2 else (t, v))) for t in (0.0, 1.0))
            return
    yield Spot(piece, u, v)
