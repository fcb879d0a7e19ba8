"""Displacements held along edges, imposed on the coefficients of the functions that live there."""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from hbkl.arrays import Floats
from hbkl.errors import not_finite
from hbkl.mechanics.problem import Problem, range_projector, vector_at
from hbkl.solver.blocks import Blocks, sum_by
from hbkl.solver.loads import linear_fields
from hbkl.solver.poles import side_points, side_trace
from hbkl.solver.space import Space
from hbkl.splines.bernstein import gauss


class EdgeSupports:
    def __init__(self, problem: Problem, space: Space) -> None:
        c, self._count = problem.components, space.functions
        self._supports = [s for s in problem.edge_supports if s.directions[:, problem.axes].any()]
        nodes, weights = gauss(space.degree + 2)
        traces, fields, values = [], [], []
        for support in self._supports:
            piece, side = support.edge
            elements = np.flatnonzero(space.bases[piece].mesh.on_side(side))
            batch = space.batch(piece, elements, *side_points(side, nodes[None]), 1)
            # Every element counts alike, which keeps the fit as good on a small one.
            roots = np.sqrt(np.tile(weights, len(elements)))[:, None]
            trace = side_trace(batch, space.splines[batch.numbers], space.expansion.shape[0])
            traces.append((trace @ space.expansion).multiply(roots).tocsr())
            fields.append(linear_fields(batch).reshape(4, -1).T * roots)
            given = batch.on_side(side, partial(vector_at, support.displacement))
            if (bad := ~np.isfinite(given).all(axis=0)).any():
                name = f"the displacement of {problem.support_names[support.entry]}"
                raise not_finite(name, batch.surface.position[:, bad][:, 0])
            values.append(given[problem.axes].reshape(c, -1).T * fields[-1][:, :1])
        touched = [np.unique(trace.indices).astype(np.int64) for trace in traces]
        self.functions = np.unique(np.concatenate([np.empty(0, np.int64), *touched]))
        self._touched = [np.searchsorted(self.functions, functions) for functions in touched]
        self._traces = [trace[:, self.functions] for trace in traces]
        self._fields, self._values = fields, values
        self._own = [(d := s.directions[:, problem.axes]).T @ d for s in self._supports]
        self._summed = np.zeros((len(self.functions), c, c))
        for places, own in zip(self._touched, self._own, strict=True):
            self._summed[places] += own
        self._held = range_projector(self._summed)
        self._free = np.eye(c) - self._held

    def released(self, values: Floats) -> Floats:
        """(functions, components) without the held parts."""
        values = values.copy()
        values[self.functions] = np.einsum("fij,fj->fi", self._free, values[self.functions])
        return values

    def constrain(self, matrix: Blocks) -> Blocks:
        """Blocks that uncouple the held parts, once the matrix has been changed in place."""
        scale = matrix.diagonal(self._count)[self.functions]
        place = np.full(self._count, -1)
        place[self.functions] = np.arange(len(self.functions))
        rows = np.flatnonzero(place[matrix.rows] >= 0)
        matrix.values[rows] = self._free[place[matrix.rows[rows]]] @ matrix.values[rows]
        columns = np.flatnonzero(place[matrix.columns] >= 0)
        matrix.values[columns] = matrix.values[columns] @ self._free[place[matrix.columns[columns]]]
        return Blocks(self.functions, self.functions, self._held * scale[:, None, None] / 2)

    def prescribed(self) -> Floats:
        """(functions, components): the least-squares fit of the held values along the edges."""
        c = self._free.shape[1]
        lift = np.zeros((self._count, c))
        if not any(values.any() for values in self._values):
            return lift
        places = np.arange(len(self.functions))
        normal = Blocks(places, places, self._free / 2).to_sparse(len(places))
        right = np.zeros((len(places), c))
        for trace, own, values in zip(self._traces, self._own, self._values, strict=True):
            normal = normal + sparse.kron(trace.T @ trace, own, format="csc")
            right += trace.T @ values @ own
        lift[self.functions] = splu(normal).solve(right.ravel()).reshape(-1, c)
        return lift

    def first_moments(self, forces: Floats, entries: int) -> Floats:
        """The work of each entry's share of the forces on 1, x, y, z: (entries, 4, components).

        Where edges meet, a function's force is split evenly among those that hold its direction.
        """
        if not self._supports:
            return np.zeros((entries, 4, forces.shape[1]))
        trace = sparse.vstack(self._traces, format="csr")
        fields = splu((trace.T @ trace).tocsc()).solve(trace.T @ np.vstack(self._fields))
        held = self._held @ forces[self.functions, :, None]
        shares = np.linalg.solve(self._summed + self._free, held)[..., 0]
        works = [
            fields[places].T @ shares[places] @ own
            for places, own in zip(self._touched, self._own, strict=True)
        ]
        return sum_by(np.array([s.entry for s in self._supports]), np.array(works), entries)
