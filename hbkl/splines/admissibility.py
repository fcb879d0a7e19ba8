"""Admissible refinement: functions of at most m successive levels act on any element."""

import numpy as np

from hbkl.arrays import Bools
from hbkl.splines.axis import Axis
from hbkl.splines.mesh import Mesh, distinct, indices, keys_of, parents


def closure(mesh: Mesh, axes: tuple[Axis, Axis], marked: Bools, m: int, truncated: bool) -> Bools:
    """Adds the coarse elements that must be split with the marked ones to keep class m.

    Splitting an element of level l must switch off the functions of level l - m + 1 above it.
    A plain function is off once its support is split. A truncated one already vanishes there
    when the next level's functions take over, which asks for half the reach.
    """
    marked = marked.copy()
    for level in range(mesh.levels - 1, m - 2, -1):
        keys = mesh.elements[level][marked[mesh.starts[level] : mesh.starts[level + 1]]]
        coarse = level - m + 1
        if not len(keys) or not len(mesh.elements[coarse]):
            continue
        probe = coarse + truncated
        reach = []
        for axis, cell in zip(axes, indices(distinct(parents(keys, level - probe))), strict=True):
            first = axis.first_function(probe, cell)
            start = axis.support(probe, first)[0] >> truncated
            last = (axis.support(probe, first + axis.degree)[1] - 1) >> truncated
            steps = np.arange((last - start).max() + 1)[:, None]
            reach.append(np.minimum(start + steps, last))
        numbers = mesh.number(coarse, keys_of(reach[0][:, None], reach[1]))
        marked[numbers[numbers >= 0]] = True
    return marked
