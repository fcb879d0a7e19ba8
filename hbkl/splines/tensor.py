"""Tensor products of one-dimensional tables, by sum factorisation.

A jet is a function's value and partial derivatives at a point, in the order of `JET`.
A table has the shape (elements or 1, derivatives, points, functions).
"""

import numpy as np

from hbkl.arrays import Floats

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
    a, b = np.array(JET[: jet_size(along_u.shape[1] - 1)]).T
    (qu, nu), (qv, nv) = along_u.shape[2:], along_v.shape[2:]
    first = along_u[:, a].swapaxes(1, 2).repeat(nv, axis=3)
    second = np.tile(along_v[:, b].swapaxes(1, 2), nu)
    return np.reshape(first[:, :, None] * second[:, None], (-1, qu * qv, len(a), nu * nv))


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
