"""Tensor products of one-dimensional tables, by sum factorisation.

A jet is a function's value and partial derivatives at a point, in the order of `JET`.
A table has the shape (elements or 1, derivatives, points, functions).
"""

from functools import cache

import numpy as np

from hbkl.arrays import Floats, Ints

JET = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))


def jet_size(order: int) -> int:
    return (order + 1) * (order + 2) // 2


def field_jets(along_u: Floats, along_v: Floats, coefficients: Floats) -> Floats:
    """(elements, nu, fields, nv) coefficients -> (jet, fields, elements, points), v fastest."""
    count, nu, fields, nv = coefficients.shape
    orders, qu, qv = along_u.shape[1], along_u.shape[2], along_v.shape[2]
    half = coefficients.reshape(count, -1, nv) @ along_v.reshape(-1, orders * qv, nv).swapaxes(1, 2)
    whole = along_u.reshape(-1, orders * qu, nu) @ half.reshape(count, nu, -1)
    whole = whole.reshape(count, orders, qu, fields, orders, qv).transpose(1, 4, 3, 0, 2, 5)
    jets = np.array([whole[a, b] for a, b in JET[: jet_size(orders - 1)]], order="C")
    return jets.reshape(-1, fields, count, qu * qv)


def jet_moments(along_u: Floats, along_v: Floats, jets: Floats) -> Floats:
    """The transpose of `field_jets`: (jet, fields, elements, points) -> coefficients."""
    _, fields, count, _ = jets.shape
    (qu, nu), (qv, nv) = along_u.shape[2:], along_v.shape[2:]
    halves: dict[int, Floats] = {}
    for jet, (a, b) in zip(jets, JET, strict=False):
        rows = jet.reshape(fields, count, qu, qv).transpose(1, 2, 0, 3).reshape(count, qu, -1)
        halves[b] = halves.get(b, 0) + along_u[:, a].swapaxes(1, 2) @ rows
    total = sum(half.reshape(count, -1, qv) @ along_v[:, b] for b, half in halves.items())
    return np.reshape(total, (count, nu, fields, nv))


def basis_jets(along_u: Floats, along_v: Floats) -> Floats:
    """The jets of every product function: (elements or 1, points, jet, functions)."""
    (qu, nu), (qv, nv) = along_u.shape[2:], along_v.shape[2:]
    first, second = _spreads(along_u.shape[1:], along_v.shape[1:])
    u = along_u.reshape(len(along_u), -1).take(first, axis=1).reshape(len(along_u), qu, 1, -1)
    v = along_v.reshape(len(along_v), -1).take(second, axis=1).reshape(len(along_v), 1, qv, -1)
    return np.reshape(u * v, (-1, qu * qv, jet_size(along_u.shape[1] - 1), nu * nv))


@cache
def _spreads(shape_u: tuple[int, ...], shape_v: tuple[int, ...]) -> tuple[Ints, Ints]:
    """Where each table has its factor of (points, jet, functions along u, along v)."""
    a, b = np.array(JET[: jet_size(shape_u[0] - 1)]).T
    u, v = (np.arange(np.prod(shape)).reshape(shape) for shape in (shape_u, shape_v))
    first = u[a].swapaxes(0, 1).repeat(shape_v[2], axis=2)
    return first.ravel(), np.tile(v[b].swapaxes(0, 1), shape_u[2]).ravel()


def quotient_jets(jets: Floats, weight: Floats) -> Floats:
    """The jets of f / w, to second order at most, from those of f and of w."""
    inverse = 1 / weight[0]
    out = np.empty((len(jets), *np.broadcast_shapes(jets.shape[1:], inverse.shape)), inverse.dtype)
    out[0] = jets[0] * inverse
    for k in range(1, min(len(jets), 3)):
        out[k] = (jets[k] - out[0] * weight[k]) * inverse
    for k, (a, b) in zip(range(3, len(jets)), ((1, 1), (1, 2), (2, 2)), strict=False):
        out[k] = (jets[k] - out[0] * weight[k] - out[a] * weight[b] - out[b] * weight[a]) * inverse
    return out
