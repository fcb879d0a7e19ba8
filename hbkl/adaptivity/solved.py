"""One space's solution, with the dual solution of the goal if there is one."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hbkl.adaptivity.goal import goal_loads, goal_value
from hbkl.adaptivity.settings import Settings
from hbkl.arrays import Floats
from hbkl.geometry.structure import Spot
from hbkl.mechanics.problem import Problem
from hbkl.solver.loads import Loads
from hbkl.solver.solution import Solution
from hbkl.solver.space import Space
from hbkl.solver.system import Equilibrium, System


@dataclass(frozen=True, eq=False)
class Solved:
    system: System
    states: list[Equilibrium]  # the problem's own, then the dual
    loads: list[Loads]
    goal: float | None
    seconds: dict[str, float]

    @property
    def problem(self) -> Problem:
        return self.system.problem

    @property
    def space(self) -> Space:
        return self.system.space

    @property
    def solution(self) -> Solution:
        return self.states[0].solution

    @property
    def norm(self) -> float:
        return float(np.sqrt(2 * self.states[0].energy))

    @cached_property
    def point_forces(self) -> list[tuple[Spot, Floats]]:
        """The point loads, then the point supports' reactions: each (components,)."""
        problem = self.problem
        spots = (support.spot for support in problem.point_supports)
        loads = [(load.spot, problem.force_of(load)) for load in problem.point_loads]
        return [*loads, *zip(spots, self.states[0].point_forces, strict=True)]

    @cached_property
    def squares(self) -> Floats:
        return self.system.squares(self.solution.coefficients)


def solve_on(problem: Problem, space: Space, settings: Settings | None = None) -> Solved:
    began = time.perf_counter()
    system = System(problem, space)
    assembled = time.perf_counter()
    system.analyse()
    system.factorise()
    states, loads, value = [system.solve()], [system.loads], None
    if settings and (goal := settings.goal):
        spot = settings.probes[goal.probe]
        value = goal_value(goal, spot, states[0].solution)
        loads.append(goal_loads(goal, spot, states[0].solution))
        states.append(system.solve(loads[1]))
    system.release()
    seconds = {"assemble": assembled - began, "solve": time.perf_counter() - assembled}
    return Solved(system, states, loads, value, seconds)
