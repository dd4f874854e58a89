"""The quadrature witness: integrate the model's own compiled log density, in one or two dimensions."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .evidence import INFINITE, Evidence, spread_of, unanswered
from .minimum import NoMinimumError, first_step, half_width, minimiser
from .objective import Bound, Objective, Part, require_continuous
from .rules import Rule
from .survey import Box, Extent, Grid, Survey

# No count divides the next, so two rules share no inner edge and can't agree by symmetry.
_PANELS = {1: (4, 7, 11, 17, 29, 47, 79, 131), 2: (3, 4, 7, 11, 17)}
_OUT_OF_RANGE = "the loss overflows, or is not a number, where the posterior has mass"


@dataclass(frozen=True)
class _Mean:
    value: float
    error: float
    level: int


class Quadrature:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.rule = lru_cache(maxsize=12)(Rule)

    def evidence(self, objective: Objective, *, risk: bool) -> tuple[Evidence, Evidence]:
        """The minimiser of the expected loss and, if `risk`, the expected loss there."""
        grid = self.survey.grid(objective)
        if not self._resolves_every_peak(grid):
            return unanswered("the posterior has a narrow second peak")
        coarse = objective.at(grid.variables)
        quantiles, sd = grid.summary(coarse)
        if np.isnan(sd):
            return unanswered("the target is not a number where the posterior has mass")
        require_continuous(coarse, quantiles)
        extent = grid.extent(coarse, "slope", typical_decision(quantiles))
        if extent.infinite:
            return INFINITE, INFINITE
        if not extent.lost < 0.01:
            return unanswered(_OUT_OF_RANGE)
        integral = _Integral(self, grid, objective, [grid.support, extent])
        try:
            root, slope = integral.root(list(quantiles))
        except NoMinimumError as error:
            return unanswered(str(error))
        step = first_step(list(quantiles), root) / 100
        radius = half_width(lambda d: integral.plain("slope", d, slope.level), root, slope.error, step)
        radius += 4 * math.ulp(root)
        if not radius < math.inf:
            return unanswered("the expected loss is too flat, or too rough, to locate its minimum")
        estimate = Evidence(root, radius, radius, spread_of(quantiles, sd))
        if not risk:
            return estimate, Evidence(fault="not asked")
        beyond = grid.extent(coarse, "loss", root)
        if beyond.infinite:
            return estimate, INFINITE
        if not beyond.lost < 0.01:
            return estimate, Evidence(fault=_OUT_OF_RANGE)
        loss = _Integral(self, grid, objective, [grid.support, beyond]).settled("loss", root)
        error = loss.error + slope.error * radius
        return estimate, Evidence(loss.value, error, error, fault=None if error < math.inf else _OUT_OF_RANGE)

    def _resolves_every_peak(self, grid: Grid) -> bool:
        main = self.survey.peak
        spacing = [grid.step * np.hypot(main.widths, peak.point - main.point) for peak in self.survey.peaks]
        return all((peak.widths > gap / 2).all() for peak, gap in zip(self.survey.peaks, spacing, strict=True))


def typical_decision(quantiles: np.ndarray) -> float:
    """A decision at which to look at the tails: near the target's median, and at no special value such as 0."""
    return float(0.9 * quantiles[2] + 0.1 * quantiles[3])


class _Integral:
    """Posterior means of one objective, on finer and finer rules."""

    def __init__(self, witness: Quadrature, grid: Grid, objective: Objective, extents: list[Extent]) -> None:
        self.witness, self.grid, self.objective = witness, grid, objective
        self.lost = sum(extent.lost for extent in extents)
        # Rounded outwards, so that most objectives share a box and the density on it.
        self.box: Box = tuple(
            (math.floor(2 * min(low for low, _ in ends)) / 2, math.ceil(2 * max(high for _, high in ends)) / 2)
            for ends in zip(*(extent.box for extent in extents), strict=True)
        )
        self.panels = _PANELS[grid.dimension]
        # A log density of a million carries noise of 1e-10, and no rule can do better.
        self.enough = max(2e-11, 30 * np.finfo(float).eps * abs(grid.peak.height))
        self._bound: dict[int, tuple[Rule, Bound]] = {}

    def root(self, guesses: list[float]) -> tuple[float, _Mean]:
        level = 1
        while True:
            root = minimiser(lambda d, level=level: self.plain("slope", d, level), guesses, 1e-14)
            slope = self.settled("slope", root, level)
            if slope.level == level:
                return root, _Mean(slope.value, slope.error + abs(slope.value), level)
            level, step = slope.level, first_step(guesses, root) if len(guesses) > 2 else (guesses[1] - guesses[0]) / 2
            guesses = [root - step, root + step]

    def plain(self, part: Part, d: float, level: int) -> float:
        return self._means(part, d, level)[0]

    def settled(self, part: Part, d: float, level: int = 1) -> _Mean:
        """Refine until two rules agree. If none do, the error is ten times their last two differences."""
        values = [self.plain(part, d, level - 1)]
        for finer in range(level, len(self.panels)):
            value, size, rounding = self._means(part, d, finer, rounding=True)
            values.append(value)
            gap, others = abs(value - values[-2]), rounding + (2 * self.lost + self.enough / 10) * size
            if gap <= self.enough * size + rounding + self.lost * size:
                return _Mean(value, gap + others, finer)
        values = [self.plain(part, d, finer) for finer in range(len(self.panels) - 3, len(self.panels))]
        return _Mean(values[-1], 10 * float(np.abs(np.diff(values)).max()) + others, len(self.panels) - 1)  # type: ignore

    def _means(self, part: Part, d: float, level: int, *, rounding: bool = False) -> tuple[float, ...]:
        """The mean of the part and, if `rounding`, also of its size and of its rounding error."""
        if level not in self._bound:
            rule = self.witness.rule(self.grid, self.box, self.panels[level])
            self._bound[level] = rule, self.objective.at(rule.variables)
        rule, bound = self._bound[level]
        sums, total = 0, 0
        for nodes, weights in rule.split(bound, d):
            values = nodes(part, d)
            columns = [values, np.abs(values), nodes.rounding(part, d)] if rounding else [values]
            sums += np.array([_weighted(column, weights) for column in columns])
            total += weights.sum()
        return tuple(map(float, sums / total))  # type: ignore


def _weighted(values: np.ndarray, weights: np.ndarray) -> float:
    """Overflow far out in a tail is left out here; the survey has counted it as lost."""
    with np.errstate(all="ignore"):
        total = values @ weights
        if np.isfinite(total):
            return float(total)
        keep = np.isfinite(values) | (weights > 1e-17)
        return float(values[keep] @ weights[keep])
