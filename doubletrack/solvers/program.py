"""A thin way to write integer programs for HiGHS."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from doubletrack.errors import DoubletrackError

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
        row = len(self._ranges)
        self._entries += [(row, variable, weight) for variable, weight in terms.items()]
        self._ranges.append((low, high))

    def maximise(self, objective: Terms) -> list[int] | None:
        """An optimal solution, rounded to integers, or None if there is no solution."""
        # Importing scipy takes half a second, which most auctions never need to spend.
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        if not self._bounds:
            return []
        costs = np.zeros(len(self._bounds))
        costs[list(objective)] = [-weight for weight in objective.values()]
        rows, columns, weights = np.array(self._entries).reshape(-1, 3).T
        matrix = csr_array(
            (weights, (rows.astype(int), columns.astype(int))),
            shape=(len(self._ranges), len(costs)),
        )
        ranges, bounds = np.array(self._ranges).reshape(-1, 2), np.array(self._bounds)
        integer = np.array(self._integer)
        # With GSC values the relaxation is already integral, and it is much the quicker.
        # HiGHS's presolve has called feasible integer programs infeasible, so it is not used.
        for integrality in (np.zeros_like(integer), integer):
            result = milp(
                costs,
                constraints=LinearConstraint(matrix, ranges[:, 0], ranges[:, 1]),
                bounds=Bounds(bounds[:, 0], bounds[:, 1]),
                integrality=integrality,
                options={"mip_rel_gap": 0, "presolve": False},
            )
            if result.status == 2:
                return None
            if result.x is None or result.status != 0:
                raise DoubletrackError(f"HiGHS could not solve a problem: {result.message}")
            found = result.x
            if np.abs(found - found.round())[integer].max(initial=0) < 1e-9:
                break
        return [round(float(value)) for value in found]
