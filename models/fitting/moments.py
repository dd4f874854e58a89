"""Which posterior moments exist, from the tails of the priors and the likelihood. Draws can't tell.

An order is a bound below which every moment is finite: above 1 there is a mean, and above 2 a standard deviation.
The likelihoods are bounded (but for one Weibull case), so a parameter has at least its prior's order; the rules here
add what the data are sure to give. Where a rule is not sharp it errs low, so no infinite moment is ever given a number.
"""

import math

import numpy as np

from ...lifedata.records import Floats
from .laws import SPREAD, Exponential, Poisson, Weibull
from .specification import Specification


def parameter_orders(spec: Specification) -> dict[str, float]:
    """An order of 0 or less means that the posterior may be improper."""
    data = spec.data
    orders = {name: prior.upper_order for name, prior in spec.priors.items()}
    failures = float(data.failures.sum())
    # A unit that lived rules out a huge hazard, unless a tiny multiplier can excuse it.
    capped = not data.grouped and bool(_pinned(spec).all())
    match spec.law:
        case Poisson():
            # Shape and rate can only grow together, and a rate that outruns the shape costs a power for each failure.
            shape, rate = orders[SPREAD], orders["population_rate"]
            return {SPREAD: shape + rate, "population_rate": rate + min(failures, shape)}
        case Exponential():
            return orders | ({"rate": math.inf} if capped else {})
        case Weibull() if data.inspected:
            return orders
        case Weibull():
            # A failure before its group's latest time makes the likelihood fall exponentially in the shape. With none
            # it rises, as shape^failures on a ridge of width 1/shape. A shape near 0 allows any scale.
            early = data.failures[data.time < data.latest[data.group]].any()
            rise = failures if data.grouped else max(failures - 1, 0)
            return orders | {"shape": math.inf if early else orders["shape"] - rise}
        case _:
            # The Lomax's shape and scale are tied as the Poisson's are.
            shape, scale = orders["shape"], orders["scale"]
            gain = min(failures, shape, _smallest_spread_order(spec))
            return orders | {"shape": shape + scale if capped else shape, "scale": scale + gain}


def group_rate_orders(spec: Specification) -> Floats:
    unseen = np.where(spec.data.group_time > 0, _unpinned_order(spec, own_failures=1), new_rate_order(spec))
    return np.where(_pinned(spec), math.inf, unseen)


def new_rate_order(spec: Specification) -> float:
    return _unpinned_order(spec, own_failures=0)


def _unpinned_order(spec: Specification, own_failures: int) -> float:
    """The order of a rate that no survivor holds down. A small population_shape hides any population mean."""
    match spec.law:
        case Poisson():
            # E[population_rate^-j]. At the prior's own order the likelihood's powers of 1/log just make it converge.
            return math.nextafter(spec.priors["population_rate"].lower_order, math.inf)
        case Weibull():
            return 0  # (t / scale)^shape is exponential in the shape
        case _:
            # A multiplier's j-th moment grows as population_shape^(1 - j).
            return min(spec.priors[spec.law.level].upper_order, 1 + _smallest_spread_order(spec) - own_failures)


def _smallest_spread_order(spec: Specification) -> float:
    """The order of 1 / population_shape: each group with a failure adds one to its prior's."""
    if not spec.data.grouped:
        return math.inf
    return spec.priors[SPREAD].lower_order + int(np.count_nonzero(spec.data.group_failures))


def _pinned(spec: Specification) -> Floats:
    """Whether each group's likelihood falls exponentially in its total cumulative hazard."""
    data = spec.data
    lived = (data.units - data.failures if data.inspected else data.units) * data.time
    if isinstance(spec.law, Weibull):  # whose hazard can leap after the last survivor
        lived = lived * (data.time == data.latest[data.group])
    return np.sign(data.by_group(lived))
