"""The exact posterior and reliability curve of a family, beside the same from the draws."""

import numpy as np

from ..analytic.families import solve
from ..problems.problem import TAILS
from .losses import quantile
from .results import Curves
from .subjects import FamilyModel
from .witnesses.draws import Draws

_LEVELS = np.array([0.002, *TAILS.values(), 0.998, 0.5])


def curves_of(model: FamilyModel, draws: Draws | None) -> Curves:
    problem = model.problem
    solution = solve(problem)
    posterior, power = solution.posterior, solution.moments(problem.family.parameter, None).parameter_power
    low, lower, upper, high, median = (posterior.quantile(level) for level in _LEVELS)
    grid = np.sort(np.linspace(max(low, 1e-6 * high) ** power, high**power, 200))
    density = posterior.density(grid**power) * grid ** (power - 1)

    asked = max(question.at or 0 for question in problem.questions)
    form = solution.targets["reliability"]
    ends = asked * np.geomspace(1, 30, 30)  # go on until the median reliability is a tenth
    times = np.linspace(0, next((end for end in ends if form(end)(median) < 0.1), ends[-1]), 13)[1:]
    exact = [(form(t)(upper), float(solution.moments("reliability", t)(1)), form(t)(lower)) for t in times]
    sampled = None
    if draws is not None:
        values = [
            model.objective("reliability", t, quantile(0.5), smooth=True).at(draws.variables).target for t in times
        ]
        ends = np.quantile(values, list(TAILS.values()), axis=1)
        sampled = np.array([ends[0], np.mean(values, axis=1), ends[1]])
    return Curves(model.name, grid, density, times, np.transpose(exact), sampled)
