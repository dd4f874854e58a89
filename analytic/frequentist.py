"""How a Bayes estimator of the exponential reliability behaves over repeated samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import scipy  # which loads scipy.special on first use

from ..lifedata.errors import InputError, unknown
from ..lifedata.records import Floats
from ..problems.families import FAMILIES, Settings
from .families import mean_life_prior

# The estimate of R(t) from an inverse gamma (A, B) posterior, as a function of (A, t/B), on arrays.
_ESTIMATORS: dict[str, Callable[[float, Floats], Floats]] = {
    "squared": lambda shape, x: np.exp(-shape * np.log1p(x)),
    "log-squared": lambda shape, x: np.exp(-shape * x),
    "weighted-log-squared": lambda shape, x: np.exp(-(shape - 1) * x),
}


@dataclass(frozen=True)
class FrequentistRisk:
    """An estimator's mean and mean squared error, and the sd of one replication's contribution to each."""

    reliability: float
    mean: float
    mse: float
    sd: float
    squared_error_sd: float


def frequentist_risk(
    *, n: int, mean_life: float, at: float, loss: str = "log-squared", settings: Settings | None = None
) -> FrequentistRisk:
    """The exact mean and MSE of the `inverted-gamma` family's estimate of R(at), over complete samples of size n.

    Parameters
    ----------
    n, mean_life, at : the sample size, the true mean life θ and the mission time t
    loss : "log-squared" (Al-obedy's L1), "weighted-log-squared" (L2) or "squared"
    settings : the prior, as for `estimate`

    Examples
    --------
    >>> round(frequentist_risk(n=30, mean_life=0.5, at=0.5, settings={"prior": "inverse-chi2", "v": 4}).mse, 8)
    0.00441618
    """
    if not isinstance(n, Integral) or not 1 <= n <= 10**9:
        raise InputError(f"n is {n}; give a whole number of lifetimes from 1 to 1e9.")
    for name, value in (("mean_life", mean_life), ("at", at)):
        if not 1e-100 <= value <= 1e100:
            raise InputError(f"{name} is {value}; give a positive number, between 1e-100 and 1e100.")
    # The estimate depends on the sample through its total, which is θ times a gamma variable of shape n.
    # The trapezoid rule in its logarithm reaches far to the right, where a tiny reliability has its errors.
    low, high = scipy.special.gammaincinv(n, 1e-20), scipy.special.gammainccinv(n, 1e-300)
    u = np.linspace(np.log(low / n), np.log(high / n), 1500)
    weights = np.exp(n * (u - np.expm1(u)))
    weights /= weights.sum()
    estimates, truth = estimator(n, at, loss, settings)(mean_life * n * np.exp(u)), math.exp(-at / mean_life)
    mean, squares = weights @ estimates, (estimates - truth) ** 2
    mse = weights @ squares
    sd, squares_sd = np.sqrt([weights @ (estimates - mean) ** 2, weights @ (squares - mse) ** 2])
    return FrequentistRisk(truth, float(mean), float(mse), float(sd), float(squares_sd))


def estimator(n: int, at: float, loss: str, settings: Settings | None) -> Callable[[Floats], Floats]:
    """The estimate of R(at) as a function of the total of n lifetimes."""
    if loss not in _ESTIMATORS:
        raise unknown("loss", loss, _ESTIMATORS)
    prior_shape, scale = mean_life_prior(FAMILIES["inverted-gamma"].complete(settings or {}))
    shape = n + float(prior_shape)
    if shape <= (loss == "weighted-log-squared"):
        raise InputError(f"with n = {n} and this prior the {loss} estimate does not exist. Give a larger n.")
    return lambda total: _ESTIMATORS[loss](shape, at / (total + scale))
