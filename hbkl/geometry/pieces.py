"""Cutting the user's patches into smooth pieces that do not touch themselves."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from hbkl.arrays import Floats
from hbkl.geometry.atlas import Atlas
from hbkl.geometry.nurbs import Patch
from hbkl.geometry.projection import poles, side_net, side_parameters
from hbkl.geometry.splitting import sub_patch
from hbkl.geometry.structure import Piece
from hbkl.geometry.tiles import WHOLE, Tiles

# A gap of up to this many tolerances was probably meant to be closed.
NEAR_MISS = 100


def smooth_pieces(patch: Patch, index: int, tolerance: float) -> list[Piece]:
    """The patch cut at its C0 lines, without the parts that have no area."""
    cuts = [_kinks(patch, direction) for direction in range(2)]
    whole = Piece(patch, index, WHOLE.copy(), poles(patch, tolerance))
    pieces = [p for p in cut(whole, cuts, tolerance) if _has_area(p.surface, tolerance)]
    for direction in range(2):
        pieces = [part for piece in pieces for part in _opened(piece, direction, tolerance)]
    return pieces


def cut(piece: Piece, cuts: Sequence[Sequence[float]], tolerance: float) -> list[Piece]:
    """The piece divided at these values of its own u and v."""
    if not any(cuts):
        return [piece]
    parts = []
    for ranges in product(*(pairwise([0.0, *sorted(values), 1.0]) for values in cuts)):
        local = np.array(ranges)
        surface = sub_patch(piece.surface, local)
        box = piece.box[:, :1] * (1 - local) + piece.box[:, 1:] * local
        parts.append(Piece(surface, piece.patch, box, poles(surface, tolerance)))
    return parts


def sample_grid(surface: Patch, count: int = 9) -> Floats:
    """(count, count, 3) points at equal steps of the parameters."""
    t = np.linspace(0, 1, count)
    uv = np.stack([t.repeat(count), np.tile(t, count)], axis=1)
    return np.reshape(surface.evaluate(uv)[0], (count, count, 3))


def _kinks(patch: Patch, direction: int) -> list[float]:
    """The C0 breaks, and those where the surface stands still: it may set off any way there."""
    inner, across = patch.breaks[direction][1:-1], np.linspace(0, 1, 7)
    if not len(inner):
        return []
    uv = np.stack([inner.repeat(len(across)), np.tile(across, len(inner))], axis=1)
    slopes = patch.evaluate(uv[:, ::-1] if direction else uv, 1)[1 + direction]
    still = np.linalg.norm(slopes, axis=1).reshape(len(inner), -1).max(axis=1) < 1e-9 * patch.size
    return [float(t) for t in inner[(patch.smoothness(direction) == 0) | still]]


def _has_area(surface: Patch, tolerance: float) -> bool:
    """Whether the surface is wider than the tolerance, or would be if it were a rectangle."""
    grid = sample_grid(surface)
    diagonals = grid[1:, 1:] - grid[:-1, :-1], grid[1:, :-1] - grid[:-1, 1:]
    area = np.linalg.norm(np.cross(*diagonals), axis=2).sum() / 2
    lengths = [np.linalg.norm(np.diff(grid, axis=d), axis=2).sum(axis=d).max() for d in range(2)]
    return bool(min(lengths) > tolerance and area > tolerance * max(lengths) / 2)


def _opened(piece: Piece, direction: int, tolerance: float) -> list[Piece]:
    """The piece, or its halves if an end comes back to it."""
    net = piece.surface.points.swapaxes(0, direction)
    legs = np.diff(net, axis=0)
    advance = legs @ legs.sum(axis=(0, 1))
    if advance.min() >= 0 and np.linalg.norm(net[-1] - net[0], axis=1).min() > tolerance:
        return [piece]
    breaks = piece.surface.breaks[direction]
    offset = np.abs(breaks - 0.5)
    # A knot beside the middle serves better than the middle, which would leave a thin element.
    span = np.searchsorted(breaks, 0.5)
    close = offset.min() < 0.1 * (breaks[span] - breaks[span - 1])
    middle = [float(breaks[offset.argmin()]) if close else 0.5]
    halves = cut(piece, (middle, []) if direction == 0 else ([], middle), tolerance)
    return halves if _returns(piece, halves, direction, tolerance) else [piece]


def _returns(piece: Piece, halves: Sequence[Piece], direction: int, tolerance: float) -> bool:
    for side in {2 - 2 * direction, 3 - 2 * direction} - set(piece.poles):
        net = side_net(piece.surface, side)
        if np.linalg.norm(net[-1] - net[0]) <= tolerance:
            return True
    t = np.linspace(0.05, 0.95, 7)
    uv = np.concatenate([side_parameters(2 * direction + end, t) for end in range(2)])
    tiles = Tiles.of_surfaces(Atlas([half.surface for half in halves]))
    far_half = np.array([1, 0]).repeat(len(t))
    # A near miss counts too: it can be reported only between two pieces.
    reach = max(tolerance, min(NEAR_MISS * tolerance, 0.002 * piece.surface.size))
    return len(tiles.feet(piece.surface.evaluate(uv)[0], reach, far_half).point) > 0
