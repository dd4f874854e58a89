"""The MCMC witness: minimise the loss's mean over the draws, and say how far chance could have moved the result."""

import math
from dataclasses import replace

import numpy as np

from ...lifedata.records import Floats
from .draws import Draws, pareto_k
from .evidence import Evidence, spread_of
from .minimum import LEVELS, NoMinimumError, first_step, half_width, minimiser
from .objective import Bound, Objective, Part, require_continuous
from .quadrature import typical_decision
from .survey import Survey

Z = 4.5  # a right claim falls outside ±Z standard errors once in 150,000, and a rejection must then repeat


def evidence(draws: Draws, survey: Survey | None, objective: Objective, *, risk: bool) -> tuple[Evidence, Evidence]:
    """The minimiser of the expected loss and, if `risk`, the expected loss there."""
    bound = objective.at(draws.variables)
    if np.isnan(bound.target).any():
        return (Evidence(fault="the target is not a number at some draws; check its domain"),) * 2
    sample = bound.target[:: -(-bound.size // 10_000)]
    quantiles = np.quantile(sample, LEVELS, method="inverted_cdf")
    require_continuous(bound, quantiles)
    tails = _Tails(survey, objective)
    gate = Evidence(fault="; ".join(draws.faults) or None)

    def slope(d: float) -> float:
        with np.errstate(all="ignore"):
            return float(bound("slope", d).mean())

    try:
        root = minimiser(slope, list(quantiles), 1e-6)
    except NoMinimumError as error:
        return (_faulted(Evidence(fault=str(error)), tails.of("slope", typical_decision(quantiles))),) * 2
    at_root = _mean(draws, bound, "slope", root, surveyed=survey is not None)
    radius = half_width(slope, root, at_root.radius, first_step(list(quantiles), root)) + 4 * math.ulp(root)
    error = radius * at_root.error / at_root.radius if at_root.radius else 0.0
    estimate = replace(at_root, value=root, error=error, radius=radius, spread=spread_of(quantiles, _sd(sample)))
    flat = Evidence(fault=None if radius < math.inf else "the expected loss is too flat to locate its minimum")
    estimate = _faulted(estimate, tails.of("slope", typical_decision(quantiles)), gate, estimate, flat)
    if not risk:
        return estimate, Evidence(fault="not asked")
    loss = _mean(draws, bound, "loss", root, surveyed=survey is not None)
    # The root is off by up to `radius`, which costs no more than the slope there times that distance.
    loss = replace(loss, radius=loss.radius + at_root.radius * radius / 2)
    own = tails.of("loss", root)
    return estimate, _faulted(loss, *([own, estimate] if own.infinite else [estimate, own]), loss)


def _mean(draws: Draws, bound: Bound, part: Part, d: float, *, surveyed: bool) -> Evidence:
    values = bound(part, d)
    if not np.isfinite(values).all():
        return Evidence(fault="the loss overflows, or is not a number, at some draws")
    error, k = draws.standard_error(values), pareto_k(values)
    rounding = float(bound.subset(slice(None, None, -(-bound.size // 2000))).rounding(part, d).mean())
    # A skewed mean understates its own error, so the interval widens with the tail.
    radius = Z * (1 + 2 * max(0, k - 0.25)) * error + rounding
    # Unless the survey has shown the variance to be finite, k must be below 1/2 by its own standard error.
    limit = 0.7 if surveyed else 0.5 - 1.5 / math.sqrt(3 * math.sqrt(min(len(values), 200_000)))
    fault = None if k <= limit else f"its tail is too heavy for a standard error (Pareto k = {k:.2f})"
    return Evidence(float(values.mean()), math.hypot(error, rounding), radius, fault=fault, curable=k < limit + 0.15)


class _Tails:
    """What the survey, if there is one, shows of the tails that no draw reaches."""

    def __init__(self, survey: Survey | None, objective: Objective) -> None:
        self.grid = survey and survey.grid()
        self.bound = self.grid and objective.at(self.grid.variables)

    def of(self, part: Part, d: float) -> Evidence:
        if self.grid is None or self.bound is None or self.grid.extent(self.bound, part, d, power=2).box:
            return Evidence()
        if self.grid.extent(self.bound, part, d).infinite:
            return Evidence(fault="the expectation looks infinite from the density's tails", infinite=True)
        return Evidence(fault="the quantity has infinite variance, so its mean has no standard error")


def _faulted(found: Evidence, *checks: Evidence) -> Evidence:
    """The evidence with the first fault among the checks."""
    first = next((check for check in checks if check.fault), Evidence())
    return replace(found, fault=first.fault, curable=first.curable, infinite=first.infinite)


def _sd(sample: Floats) -> float:
    """The sd, were the centre normal: a heavy tail must not loosen the scale."""
    low, high = np.quantile(sample, [0.16, 0.84], method="inverted_cdf")
    return float(high - low) / 2
