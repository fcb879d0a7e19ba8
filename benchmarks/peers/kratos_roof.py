"""Kratos IGA on the Scordelis-Lo roof. The answer is u_z at the middle of a free edge."""

import os
import sys

import numpy as np
from protocol import DEGREE, Clock, size
from scordelis_lo import ANGLE, LENGTH, LOAD, POISSON, RADIUS, THICKNESS, YOUNG

# Kratos prints banners on standard output, from C++, until the process has ended.
sys.stdout = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)

import KratosMultiphysics as kratos  # noqa: E402
from KratosMultiphysics import IgaApplication as iga  # noqa: E402
from KratosMultiphysics import StructuralMechanicsApplication as structural  # noqa: E402
from KratosMultiphysics import python_linear_solver_factory as solvers  # noqa: E402

X, Y, Z = kratos.DISPLACEMENT_X, kratos.DISPLACEMENT_Y, kratos.DISPLACEMENT_Z


def roof(part, elements):
    """The exact cubic NURBS surface, with u round the arc."""
    # Kratos leaves out the first and the last knot.
    knots = np.pad(np.linspace(0, 1, elements + 1), DEGREE - 1, mode="edge")
    a, b, c = np.lib.stride_tricks.sliding_window_view(knots, DEGREE).T
    # A polynomial's B-spline coefficients are its blossom at each three successive knots.
    t, t2 = (a + b + c) / 3, (a * b + b * c + c * a) / 3
    bernstein = np.column_stack([1 - 2 * t + t2, 2 * (t - t2), t2])
    sin, cos = np.sin(ANGLE / 2), np.cos(ANGLE / 2)
    x, z, weights = (bernstein @ [[-sin, cos, 1], [0, 1, cos], [sin, cos, 1]]).T
    nodes = kratos.NodesVector()
    for y in LENGTH * t:
        for across, up in zip(RADIUS * x / weights, RADIUS * z / weights, strict=True):
            nodes.append(part.CreateNewNode(len(nodes) + 1, across, y, up))
    knots, weights = kratos.Vector(knots), kratos.Vector(np.tile(weights, len(t)))
    return kratos.NurbsSurfaceGeometry3D(nodes, DEGREE, DEGREE, knots, knots, weights)


def add_shell(part, surface):
    """In Kratos IGA each Gauss point is an element, and a load condition too."""
    section = part.CreateNewProperties(1)
    section.SetValue(kratos.THICKNESS, THICKNESS)
    section.SetValue(kratos.YOUNG_MODULUS, YOUNG)
    section.SetValue(kratos.POISSON_RATIO, POISSON)
    section.SetValue(kratos.CONSTITUTIVE_LAW, structural.LinearElasticPlaneStress2DLaw())
    points = kratos.GeometriesVector()
    surface.CreateQuadraturePointGeometries(points, 3)  # values and two derivatives
    for number in range(1, len(points) + 1):
        point = points[number - 1]  # iterating would yield references that Kratos cannot keep
        part.CreateNewElement("Shell3pElement", number, point, section)
        part.CreateNewCondition("LoadCondition", number, point, section)
    load = kratos.Array3([0, 0, LOAD])
    kratos.VariableUtils().SetNonHistoricalVariable(iga.SURFACE_LOAD, load, part.Conditions)


def add_supports(part, surface):
    for variable in (X, Y, Z):
        kratos.VariableUtils().AddDof(variable, part)
    nodes, row = list(surface), surface.NumberOfControlPointsU()
    for node in nodes[:row] + nodes[-row:]:
        node.Fix(X)
        node.Fix(Z)
    nodes[0].Fix(Y)


def solve(part, solver, clock):
    """The steps of Kratos's linear strategy, one by one, so that each can be timed."""
    builder = kratos.ResidualBasedBlockBuilderAndSolver(solver)
    scheme = kratos.ResidualBasedIncrementalUpdateStaticScheme()
    system = kratos.CompressedMatrix(), kratos.Vector(), kratos.Vector()
    matrix, _, loads = system
    with clock.phase("assemble"):
        scheme.Initialize(part)
        kratos.EntitiesUtilities.InitializeAllEntities(part)
        builder.SetUpDofSet(scheme, part)
        builder.SetUpSystem(part)
        builder.ResizeAndInitializeVectors(scheme, *system, part)
        builder.Build(scheme, part, matrix, loads)
        builder.ApplyDirichletConditions(scheme, part, *system)
    with clock.phase("solve"):
        builder.SystemSolve(*system)
    scheme.Update(part, builder.GetDofSet(), *system)
    return builder.GetEquationSystemSize()


def deflection(surface, u, v):
    points = kratos.GeometriesVector()
    surface.CreateQuadraturePointGeometries(points, 1, [[u, v, 0, 1]])
    values = np.array(points[0].ShapeFunctionsValues())[0]
    return values @ [node.GetSolutionStepValue(Z) for node in points[0]]


def main():
    elements, clock = size("elements along each side", 64, 1), Clock()
    model = kratos.Model()
    part = model.CreateModelPart("roof")
    part.AddNodalSolutionStepVariable(kratos.DISPLACEMENT)
    with clock.phase("mesh"):
        surface = roof(part, elements)
        add_shell(part, surface)
        add_supports(part, surface)
    assert part.NumberOfElements() == (elements * (DEGREE + 1)) ** 2
    # Kratos's algebraic multigrid is no choice: it does not converge on the full mesh.
    solver = solvers.CreateFastestAvailableDirectLinearSolver()
    dofs = solve(part, solver, clock)
    clock.report(dofs, deflection(surface, 0, 0.5), str(solver).strip().removesuffix(" finished."))


if __name__ == "__main__":
    main()
