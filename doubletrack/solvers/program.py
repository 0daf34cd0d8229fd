"""A thin way to write integer programs for HiGHS."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from doubletrack import deadline
from doubletrack.errors import DoubletrackError
from doubletrack.solvers import highs
from doubletrack.solvers.highs_process import Problem

_INFEASIBLE = 2
Terms = Mapping[int, float]
"""A linear expression: a coefficient for each variable's number."""


def combine(*parts: tuple[float, Terms]) -> dict[int, float]:
    total: dict[int, float] = {}
    for factor, terms in parts:
        for variable, coefficient in terms.items():
            total[variable] = total.get(variable, 0) + factor * coefficient
    return total


class Program:
    def __init__(self) -> None:
        self._bounds: list[tuple[float, float]] = []
        self._integer: list[bool] = []
        self._entries: list[tuple[int, int, float]] = []
        self._ranges: list[tuple[float, float]] = []

    def integer(self, low: float = 0, high: float = math.inf) -> int:
        self._bounds.append((low, high))
        self._integer.append(True)
        return len(self._bounds) - 1

    def real(self) -> int:
        variable = self.integer(-math.inf)
        self._integer[variable] = False
        return variable

    def fix(self, variables: Iterable[int], solution: list[int]) -> None:
        for variable in variables:
            self._bounds[variable] = (solution[variable], solution[variable])

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        deadline.check()
        row = len(self._ranges)
        self._entries += [(row, variable, weight) for variable, weight in terms.items()]
        self._ranges.append((low, high))

    def maximise(self, objective: Terms) -> list[int] | None:
        """An optimal solution, rounded to integers, or None if there is no solution."""
        if not self._bounds:
            return []
        costs = np.zeros(len(self._bounds))
        costs[list(objective)] = [-weight for weight in objective.values()]
        entries, ranges = np.array(self._entries).reshape(-1, 3), np.array(self._ranges)
        integer = np.array(self._integer)
        problem = Problem(costs, entries, ranges.reshape(-1, 2), np.array(self._bounds), integer)
        # With GSC values the relaxation is already integral, and it is much the quicker.
        for each in (problem._replace(integer=np.zeros_like(integer)), problem):
            status, message, found = highs.solve(each)
            if status == _INFEASIBLE:
                return None
            if found is None or status != 0:
                raise DoubletrackError(f"HiGHS could not solve a problem: {message}")
            if np.abs(found - found.round())[integer].max(initial=0) < 1e-9:
                break
        assert found is not None
        return [round(float(value)) for value in found]
