"""The strain energy's bilinear form: as a matrix, and as the internal forces of a field."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hbkl.arrays import Floats, Ints
from hbkl.mechanics.section import Section
from hbkl.resources import in_parallel
from hbkl.solver.batch import Batch, Tables
from hbkl.solver.blocks import Blocks, sum_by
from hbkl.solver.space import Space
from hbkl.splines.tensor import basis_jets, jet_moments

_CACHED_POINTS = 250_000  # geometry is kept between passes up to here, at 0.7 kB a point
_BLOCK_BYTES = 1 << 20  # strain matrices are formed this many bytes at a time


def weighted_operator(batch: Batch, stiffness: Floats) -> Floats:
    """From jets to strains scaled so that their squares sum to twice the energy.

    (elements, points, strains * components, jet).
    """
    components = 1 if len(stiffness) == 3 else 3
    operator = batch.surface.strain_operator(components)
    scaled = np.linalg.cholesky(stiffness).T @ operator.reshape(len(stiffness), -1)
    scaled = scaled.reshape(-1, batch.measure.size)
    scaled *= np.sqrt(batch.measure).ravel()
    return np.ascontiguousarray(scaled.T).reshape(*batch.measure.shape, -1, 6)


def strain_matrices(
    operator: Floats, tables: Tables, components: int
) -> Iterator[tuple[slice, Floats]]:
    """Runs of elements, and their (elements, points * strains, components * functions)."""
    count, points, rows, _ = operator.shape
    functions = tables[0].shape[3] * tables[1].shape[3]
    step = max(1, _BLOCK_BYTES // (8 * points * rows * functions))
    for start in range(0, count, step):
        part = slice(start, start + step)
        strains = operator[part] @ basis_jets(tables[0][part], tables[1][part])
        yield part, strains.reshape(len(strains), -1, components * functions)


def element_matrices(operator: Floats, tables: Tables, components: int) -> Floats:
    """(elements, components * functions, the same), for the products of two tables."""
    size = components * tables[0].shape[3] * tables[1].shape[3]
    matrices = np.empty((len(operator), size, size))
    for part, strains in strain_matrices(operator, tables, components):
        np.matmul(strains.swapaxes(1, 2), strains, out=matrices[part])
    return matrices


@cache
def _stencil(degree: int, components: int) -> tuple[Ints, Ints, Ints, Ints]:
    """An element's upper pairs (a, b), b's slot among a's neighbours, and the blocks' entries."""
    n = degree + 1
    a, b = np.triu_indices(n * n)
    slot = (b // n - a // n) * (2 * n - 1) + b % n - a % n
    start = np.arange(components) * n * n
    rows, columns = a[:, None, None] + start[:, None], b[:, None, None] + start
    return a, b, slot, (rows * components * n * n + columns).ravel()


class Stiffness:
    def __init__(self, space: Space, sections: tuple[Section, ...], components: int) -> None:
        self.space, self.sections, self.components = space, sections, components
        self._points = space.degree + 1
        self._chunks = list(space.chunks(self._points**2))
        self._kept: dict[int, Batch] = {}

    def _batch(self, number: int) -> Batch:
        batch = self._kept.get(number) or self.space.gauss_batch(
            *self._chunks[number], self._points
        )
        if batch.numbers[-1] * self._points**2 < _CACHED_POINTS:
            self._kept[number] = batch
        return batch

    def matrix(self) -> Blocks:
        """Over the B-splines. A B-spline's neighbours are known by offset, so nothing is sorted."""
        space, c = self.space, self.components
        a, b, slot, entries = _stencil(space.degree, c)
        slots = int(slot.max()) + 1

        def integrate(number: int) -> tuple[Ints, Floats, Ints]:
            batch = self._batch(number)
            law = self.sections[batch.piece].stiffness(3 if c == 1 else 6)
            matrices = element_matrices(weighted_operator(batch, law), batch.tables, c)
            blocks = matrices.reshape(len(matrices), -1).take(entries, axis=1).reshape(-1, c, c)
            splines = space.splines[batch.numbers]
            touched, local = np.unique(splines, return_inverse=True)
            targets = (local.reshape(splines.shape)[:, a] * slots + slot).ravel()
            summed = sum_by(targets, blocks, len(touched) * slots)
            return touched, summed.reshape(-1, slots, c, c), splines

        count = space.expansion.shape[0]
        values = np.zeros((count, slots, c, c))
        columns = np.full(count * slots, -1, np.int32)
        for touched, summed, splines in in_parallel(integrate, range(len(self._chunks))):
            values[touched] += summed
            columns[splines[:, a] * slots + slot] = splines[:, b]
        values[:, 0] /= 2
        present = np.flatnonzero(columns >= 0)
        rows = (present // slots).astype(np.int32)
        return Blocks(rows, columns[present], values.reshape(-1, c, c).take(present, axis=0))

    def forces(self, coefficients: Floats) -> tuple[Floats, float]:
        """K u over the B-splines, and the strain energy, from the strains of u.

        The assembled matrix has lost the digits in which a rigid motion costs nothing, a factor
        of four per level. The strains have not.
        """
        splines = self.space.splines

        def integrate(number: int) -> tuple[Floats, float]:
            batch = self._batch(number)
            strains = batch.surface.strains(batch.jets(coefficients[splines[batch.numbers]]))
            resultants = self.sections[batch.piece].resultants(strains) * batch.measure
            forces = jet_moments(*batch.tables, batch.surface.forces(resultants))
            return forces.swapaxes(2, 3), float(np.vdot(strains, resultants)) / 2

        forces, energies = zip(*in_parallel(integrate, range(len(self._chunks))), strict=True)
        rows = np.concatenate(forces).reshape(splines.size, -1)
        return sum_by(splines.ravel(), rows, len(coefficients)), sum(energies)
