"""Coordinates in which the posterior is nearly a standard normal, whatever the unit of time.

In the parameters themselves it has ridges (the Lomax's shape against its scale), funnels (the population's mean against
its spread) and walls (no failure). Each map here is exact and comes with its Jacobian: a poor guess at a centre or a
width slows the sampler, and never changes the posterior.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pymc as pm

from ...lifedata.records import Floats
from ..families import data
from ..symbolic import pt
from .priors import Kernel
from .tally import Tally


def free(name: str, **options: Any) -> Any:
    return pm.Flat(f"{name}_coordinate", **options)


def packed(name: str, **values: Any) -> Any:
    """Several placeholders of one shape, as attributes. They share a `pm.Data`, as each is slow to compile."""
    stack = data(name, np.stack(list(values.values())))
    return SimpleNamespace(**{key: stack[index] for index, key in enumerate(values)})


def log_level(tally: Tally, name: str, prior: Kernel, slope: Any, log_total_form: Any, spread: Any) -> tuple[Any, Any]:
    """The log of a law's level and the log Jacobian, by way of the log of all units' total cumulative hazard.

    That total is what the number of failures measures, so it hardly depends on the other parameters.
    """
    failures, units = tally.failures.sum(), tally.units.sum()
    survivors = units - failures if tally.inspected else np.inf
    guess = packed(
        "level_guess",
        centre=np.log(_hazard_to_fail(failures + 0.5, units + 1) if tally.inspected else failures + 0.5),
        # Variances near the centre and to either side. No failure leaves no lower limit, and no survivor no upper one.
        near=1 / (failures + 1),
        below=1 / (failures + 1e-4),
        above=1 / (failures + 1) + 1 / (survivors + 1e-4),
        groups=np.count_nonzero(tally.group_time),
        prior_mode=prior.mode,
        prior_variance=prior.variance,
    )
    near, below, above = guess.near, guess.below, guess.above
    if spread is not None:
        between = 1 / (guess.groups * spread)
        near, below, above = near + between, below + 1 / (guess.groups * (spread + 1)), above + between + between**2
    prior_centre, prior_variance = slope * guess.prior_mode + log_total_form, slope**2 * guess.prior_variance
    centre = guess.centre + (prior_centre - guess.centre) * near / (near + prior_variance)
    widths = (pt.sqrt(1 / (1 / variance + 1 / prior_variance)) for variance in (below, above))
    offset, log_jacobian = _stretched(free(name), *widths)
    return (centre + offset - log_total_form) / slope, log_jacobian - pt.log(pt.abs(slope))


def log_multipliers(failures: Floats, units: Floats, log_totals: Any, log_spread: Any) -> tuple[Any, Any, Any]:
    """For groups of inspections: free coordinates, the log multipliers that they stand for, and the log Jacobians.

    Each is centred and scaled by a gamma approximation to its posterior given the parameters.
    """
    failed = np.maximum(failures, 0.5)
    expected = _hazard_to_fail(failed, units + 0.5)
    information = expected**2 * (1 / failed - 1 / (units + 0.5))
    guess = packed(
        "multiplier_guess",
        below=information,
        above=np.where(failures < units, information, 0.1),
        log_share=np.log(information / expected),
    )
    shape, log_rate = pt.exp(log_spread) + guess.below, pt.logaddexp(log_spread, log_totals + guess.log_share)
    coordinates = free("multiplier", shape=len(failures))
    offset, log_jacobian = _stretched(coordinates, shape**-0.5, (pt.exp(log_spread) + guess.above) ** -0.5)
    return coordinates, pt.log(shape) - log_rate + offset, log_jacobian


def _hazard_to_fail(failures: Any, units: Any) -> Any:
    """The total cumulative hazard at which so many of the units are expected to have failed."""
    return -units * np.log1p(-np.minimum(failures / units, 1 - 1e-15))


def _stretched(coordinate: Any, below: Any, above: Any) -> tuple[Any, Any]:
    """A smooth, rising map with the slope `below` far to the left and `above` far to the right; and its log slope."""
    value = below * coordinate + (above - below) * pt.softplus(coordinate)
    return value, pt.log(below + (above - below) * pt.sigmoid(coordinate))
