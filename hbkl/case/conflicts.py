"""Finds supports that ask for different values at the same place."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from hbkl.arrays import Bools, Floats
from hbkl.case.locator import Locator
from hbkl.case.mistakes import Mistakes
from hbkl.case.supports import Supports
from hbkl.errors import point_text
from hbkl.geometry.nurbs import Patch
from hbkl.geometry.projection import project_on_side, side_parameters
from hbkl.mechanics.problem import EdgeSupport, PointSupport, scalar_at, vector_at

AGREEMENT = 1e-5  # of the largest prescribed value: room for constants typed with six digits
_SAMPLES = np.array([0, 0.07, 0.19, 0.33, 0.5, 0.61, 0.76, 0.91, 1])  # uneven, against sine waves


@dataclass(frozen=True, eq=False)
class _Held:
    support: EdgeSupport | PointSupport
    piece: int
    uv: Floats  # (samples, 2)
    points: Floats  # (samples, 3)

    @property
    def moves(self) -> bool:
        return any(self.support.displacement)


def check_conflicts(supports: Supports, locator: Locator, mistakes: Mistakes) -> None:
    everything: list[EdgeSupport | PointSupport] = [*supports.edges, *supports.points]
    if not any(any(s.displacement) or getattr(s, "rotation", None) for s in everything):
        return
    by_piece: dict[int, list[_Held]] = {}
    for support in everything:
        held = _sampled(support, locator)
        by_piece.setdefault(held.piece, []).append(held)
    seams = locator.structure.seams
    joined = {pair for s in seams for pair in combinations(sorted(t.piece for t in s.sheets), 2)}
    pairs = [pair for group in by_piece.values() for pair in combinations(group, 2)]
    for first, second in sorted(pair for pair in joined if pair[0] != pair[1]):
        pairs += [(a, b) for a in by_piece.get(first, ()) for b in by_piece.get(second, ())]
    sizes = (vector_at(h.support.displacement, h.points.T) for g in by_piece.values() for h in g)
    allowed = AGREEMENT * max(map(_largest, sizes))
    told = set()
    for pair in pairs:
        a, b = sorted(pair, key=lambda held: held.support.entry)
        if (entries := (a.support.entry, b.support.entry)) in told:
            continue
        in_space = (min(a.piece, b.piece), max(a.piece, b.piece)) in joined
        if cause := _turns_apart(a, b) or _moves_apart(a, b, in_space, allowed, locator):
            told.add(entries)
            other = mistakes.mention("boundary", entries[0]) if len(set(entries)) > 1 else "itself"
            mistakes.add(f"contradicts {other}: {cause}", "boundary", entries[1])


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _sampled(support: EdgeSupport | PointSupport, locator: Locator) -> _Held:
    if isinstance(support, EdgeSupport):
        piece, uv = support.edge.piece, side_parameters(support.edge.side, _SAMPLES)
    else:
        piece, uv = support.spot.piece, np.array([support.spot[1:]], dtype=float)
    return _Held(support, piece, uv, locator.structure.pieces[piece].surface.evaluate(uv)[0])


def _turns_apart(a: _Held, b: _Held) -> str | None:
    first, second = a.support, b.support
    if not (isinstance(first, EdgeSupport) and isinstance(second, EdgeSupport)):
        return None
    if first.edge != second.edge or first.rotation is None or second.rotation is None:
        return None
    values = np.array(
        [scalar_at(support.rotation or 0.0, a.points.T) for support in (first, second)]
    )
    values[:, ~np.isfinite(values).all(axis=0)] = 0
    if np.ptp(values, axis=0).max() <= AGREEMENT * _largest(values):
        return None
    k = np.ptp(values, axis=0).argmax()
    return f"the rotation at {point_text(a.points[k])} cannot be both {values[1, k]:.6g} and {values[0, k]:.6g}"


def _moves_apart(
    a: _Held, b: _Held, in_space: bool, allowed: float, locator: Locator
) -> str | None:
    if not (a.moves or b.moves):
        return None
    points = np.vstack(
        [a.points[_on(a, b, in_space, locator)], b.points[_on(b, a, in_space, locator)]]
    )
    directions = np.vstack([a.support.directions, b.support.directions])
    if not (len(points) and len(directions)):
        return None
    wanted = np.array([vector_at(held.support.displacement, points.T) for held in (a, b)])
    wanted[..., ~np.isfinite(wanted).all(axis=(0, 1))] = 0
    values = np.vstack([a.support.directions @ wanted[0], b.support.directions @ wanted[1]])
    misfit = values - directions @ np.linalg.lstsq(directions, values, rcond=1e-6)[0]
    if 2 * np.abs(misfit).max() <= allowed:
        return None
    k = np.abs(misfit).max(axis=0).argmax()
    along = misfit[: len(a.support.directions), k] @ a.support.directions
    along /= np.linalg.norm(along) * np.sign(along[np.abs(along).argmax()])
    name = "xyz"[along.argmax()] if along.max() > 1 - 1e-9 else point_text(along)
    first, second = (wanted[:, :, k] @ along + 0.0).tolist()
    return f"the displacement along {name} at {point_text(points[k])} cannot be both {second:.6g} and {first:.6g}"


def _on(held: _Held, other: _Held, in_space: bool, locator: Locator) -> Bools:
    """Which samples of one support lie on the other.

    Within one piece its parameters decide, since the two lips of a slit are different places.
    """
    piece = locator.structure.pieces[other.piece]
    side = other.support.edge.side if isinstance(other.support, EdgeSupport) else None
    if not in_space and not piece.poles:
        offsets = np.abs(held.uv - other.uv[0])
        return np.asarray((offsets.max(axis=1) if side is None else offsets[:, side // 2]) < 1e-9)
    nearest = other.points if side is None else _nearest_on_side(piece.surface, side, held.points)
    return np.asarray(np.linalg.norm(nearest - held.points, axis=1) <= locator.structure.tolerance)


def _nearest_on_side(surface: Patch, side: int, points: Floats) -> Floats:
    t = np.linspace(0, 1, 65)
    curve = surface.evaluate(side_parameters(side, t))[0]
    t = t[np.linalg.norm(curve - points[:, None], axis=2).argmin(axis=1)]
    t = project_on_side(surface, side, points, t)
    return np.asarray(surface.evaluate(side_parameters(side, t))[0])
