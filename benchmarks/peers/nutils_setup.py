"""Nutils set up as its manual advises. Import this before NumPy."""

import os

from protocol import Clock, threads

# Assembly runs in forked processes, each with one BLAS thread. Pardiso runs in threads.
os.environ["NUTILS_NPROCS"] = os.environ["MKL_NUM_THREADS"] = str(threads())
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import treelog
from nutils import matrix
from nutils.solver import System

GAUSS_DEGREE = 6  # four points in each direction


def solver_name() -> str:
    return type(matrix.eye(1)).__name__


def minimize(energy, held, clock: Clock):
    """The coefficients of the field `u` that minimise `energy` and vanish where `held`."""
    with treelog.set(treelog.NullLog()):
        with clock.phase("assemble"):
            at_rest = {"u": np.zeros(held.shape)}
            stiffness, residual = System(energy, "u").assemble_jacobian_residual(at_rest)
        with clock.phase("solve"):
            u = stiffness.solve(-residual, constrain=held.ravel(), solver="direct", symmetric=True)
    return {"u": u.reshape(held.shape)}
