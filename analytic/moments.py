"""Every moment that a Bayes rule needs, from one function of the posterior: E[λ^k exp(-sλ)].

λ is the rate-like parameter: the rate, the Lomax shape, or one over the mean life.
"""

from dataclasses import dataclass
from typing import Any, Protocol

from mpmath import mp

from ..lifedata.records import Floats
from ..problems.precision import cached_by_precision

type Real = Any  # an mpmath number, or a float on its way to being one


class RatePosterior(Protocol):
    def moment(self, k: Real, s: Real) -> Real:
        """E[λ^k exp(-sλ)] at mpmath's present precision; NaN if it is infinite."""
        ...

    def density(self, rate: Floats) -> Floats: ...

    def quantile(self, probability: float) -> float: ...


@dataclass(frozen=True)
class Form:
    """A target g = factor · λ^power · exp(-tilt λ). It has a power or a tilt, never both."""

    power: int = 0
    tilt: float = 0
    factor: float = 1

    def __call__(self, rate: float) -> float:
        rate = mp.mpf(rate)
        return float(self.factor * rate**self.power * mp.exp(-self.tilt * rate)) if rate or self.power >= 0 else mp.inf

    @property
    def rises(self) -> bool:
        return self.power > 0


@cached_by_precision(256)
def _in_terms_of_the_rate(g: Form, j: Real, power: Real, tilt: Real) -> tuple[Real, Real, Real]:
    """k, s and the scale in g^j λ^power exp(-tilt λ) = scale · λ^k exp(-sλ). E-Bayes asks again at every b."""
    j = mp.mpf(j)
    return j * g.power + power, j * g.tilt + tilt, mp.mpf(g.factor) ** j


@cached_by_precision(2048)
def _moment(posterior: RatePosterior, k: Real, s: Real) -> Real:
    """Most losses need the same few moments."""
    return posterior.moment(k, s)


@dataclass(frozen=True)
class Moments:
    """The moments of a target g. The family's own parameter is θ = λ^parameter_power."""

    posterior: RatePosterior
    target: Form
    parameter_power: int = 1

    def __call__(self, j: Real, power: Real = 0, tilt: Real = 0) -> Real:
        """E[g^j θ^power exp(-tilt θ)]. A tilt needs θ = λ."""
        k, s, scale = _in_terms_of_the_rate(self.target, j, power * self.parameter_power, tilt)
        return scale * _moment(self.posterior, k, s)

    def of_log(self, j: int) -> Real:
        """E[(ln g)^j]."""
        if self.target.tilt:
            return (-mp.mpf(self.target.tilt)) ** j * _moment(self.posterior, mp.mpf(j), mp.zero)
        # E[g^h] generates the moments of ln g, so they are its derivatives at 0.
        h = mp.eps**0.25
        above, below = self(h), self(-h)
        return {1: (above - below) / (2 * h), 2: (above - 2 + below) / h**2}[j]

    def of_exponential(self, c: Real) -> Real:
        """E[exp(-c g)], for g proportional to λ."""
        return self.posterior.moment(mp.zero, c * self.target.factor)
