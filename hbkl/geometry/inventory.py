"""A structure in the user's terms: patches, their sides, and the joints between them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from hbkl.arrays import Floats
from hbkl.geometry.nurbs import SIDES
from hbkl.geometry.places import outer_edges, side_edges
from hbkl.geometry.projection import side_parameters
from hbkl.geometry.structure import Edge, Seam, Structure


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    points: Floats  # (start, middle and end, 3)
    state: str  # free, joined, partly joined, or pole


@dataclass(frozen=True, order=True)
class Member:
    """A patch's part in a joint."""

    patch: int
    where: str  # a side's name, or "interior"
    hinged: bool


@dataclass(frozen=True, eq=False)
class Joint:
    members: tuple[Member, ...]
    line: Floats  # (samples, 3)


def sides(structure: Structure) -> list[list[Side]]:
    """The four sides of each patch."""
    free = set(outer_edges(structure))

    def state(patch: int, side: int) -> str:
        edges = side_edges(structure, patch, side)
        loose = [edge in free for edge in edges if side not in structure.pieces[edge.piece].poles]
        if not loose:
            return "pole"
        return "free" if all(loose) else "partly joined" if any(loose) else "joined"

    with_area = {piece.patch for piece in structure.pieces}
    return [
        [
            Side(
                name,
                patch.evaluate(side_parameters(side, np.linspace(0, 1, 3)))[0],
                state(k, side) if k in with_area else "pole",
            )
            for side, name in enumerate(SIDES)
        ]
        for k, patch in enumerate(structure.patches)
    ]


def joints(structure: Structure) -> list[Joint]:
    """Seams with the same members put end to end, without those inside a single patch."""
    on_sides = {
        edge
        for patch in {piece.patch for piece in structure.pieces}
        for side in range(4)
        for edge in side_edges(structure, patch, side)
    }
    lines: dict[tuple[Member, ...], list[Floats]] = defaultdict(list)
    for seam in structure.seams:
        members = {
            Member(
                structure.pieces[sheet.piece].patch,
                SIDES[sheet.side]
                if sheet.side is not None and Edge(sheet.piece, sheet.side) in on_sides
                else "interior",
                sheet.hinged,
            )
            for sheet in seam.sheets
        }
        if len(members) > 1 or any(m.hinged or m.where != "interior" for m in members):
            lines[tuple(sorted(members))].append(_line(structure, seam))
    return [
        Joint(members, line)
        for members in sorted(lines)
        for line in _end_to_end(lines[members], 2 * structure.tolerance)
    ]


def _line(structure: Structure, seam: Seam) -> Floats:
    sheet = seam.sheets[0]
    uv = np.linspace(sheet.path[0], sheet.path[-1], 25)
    return np.asarray(structure.pieces[sheet.piece].surface.evaluate(uv)[0])


def _end_to_end(lines: list[Floats], tolerance: float) -> list[Floats]:
    chains: list[Floats] = []
    for line in lines:
        for k in reversed(range(len(chains))):
            ways = ((a, b) for a in (chains[k], chains[k][::-1]) for b in (line, line[::-1]))
            for a, b in ways:
                if np.linalg.norm(a[-1] - b[0]) <= tolerance:
                    line = np.concatenate([a, b[1:]])
                    del chains[k]
                    break
        chains.append(line)
    return chains
