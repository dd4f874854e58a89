"""Integrals of a one-peaked kernel in u = ln λ, for the quantities that have no usable closed form."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from mpmath import mp

from ..lifedata.records import Floats
from ..problems.precision import cached_by_precision
from .moments import Real

type Kernel = Callable[[Real], Real]
type LogKernel = Callable[[Floats], Floats]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def precise(kernel: Kernel, k: Real, s: Real, log_integrand: LogKernel) -> Real:
    """∫ λ^k exp(-sλ) kernel(λ) du at mpmath's present precision. `log_integrand`, in floats, finds the peak.

    The trapezoid rule in v, with u = centre + width · sinh v, doubles its digits each time the step is halved.
    Centre and width are rounded, so that a posterior's many moments share their nodes and the kernel on them.
    """
    low, peak, high = _bulk(log_integrand, depth=0.7 * mp.prec + 10)
    width = 2.0 ** round(math.log2((high - peak) / 2))
    centre = width * round(peak / width)
    start, stop = (math.asinh((end - centre) / width) for end in (low, high))
    total, previous = mp.zero, mp.zero
    for level in range(2, 18):
        steps = range(math.ceil(start * 2**level), math.floor(stop * 2**level) + 1)
        nodes = [_node(kernel, centre, width, i / 2**level) for i in steps if i % 2 or level == 2]
        total += mp.fdot((mp.exp(k * u - s * rate), weight) for u, rate, weight in nodes)
        value = total * width / 2**level
        if abs(value - previous) < mp.eps**0.6 * value:
            return value
        previous = value
    raise ArithmeticError("the posterior's integral did not converge")


@cached_by_precision(4096)
def _node(kernel: Kernel, centre: float, width: float, v: float) -> tuple[Real, Real, Real]:
    u = centre + width * mp.sinh(v)
    rate = mp.exp(u)
    return u, rate, kernel(rate) * mp.cosh(v)


class LogKernelPosterior(ABC):
    """The density and quantiles of λ, from the log density of ln λ up to a constant."""

    @abstractmethod
    def log_kernel(self, u: Floats) -> Floats: ...

    def density(self, rate: Floats) -> Floats:
        low, peak, high = _bulk(self.log_kernel, depth=45)
        total = self._cumulative(np.linspace(low, high, 301), peak)[-1]
        return self._scaled(np.log(rate), peak) / (total * rate)

    def quantile(self, probability: float) -> float:
        low, peak, high = _bulk(self.log_kernel, depth=45)
        wanted = None
        for _ in range(6):  # each pass finds the one panel in 300 that holds the quantile
            edges = np.linspace(low, high, 301)
            below = self._cumulative(edges, peak)
            wanted = probability * below[-1] if wanted is None else wanted
            panel = int(np.clip(np.searchsorted(below, wanted) - 1, 0, 299))
            low, high, wanted = edges[panel], edges[panel + 1], wanted - below[panel]
        return float(np.exp((low + high) / 2))

    def _cumulative(self, edges: Floats, peak: float) -> Floats:
        half = np.diff(edges)[:, None] / 2
        masses = (half * self._scaled(edges[:-1, None] + half * (_NODES + 1), peak)) @ _WEIGHTS
        return np.concatenate([[0], np.cumsum(masses)])

    def _scaled(self, u: Floats, peak: float) -> Floats:
        return np.exp(_evaluated(self.log_kernel, u) - _evaluated(self.log_kernel, np.array(peak)))


def _bulk(log_kernel: LogKernel, depth: float) -> tuple[float, float, float]:
    """The peak, between the two points at which the kernel has fallen by exp(-depth)."""
    grid = np.sinh(np.linspace(-16, 7.2, 1001))
    for _ in range(6):
        values = _evaluated(log_kernel, grid)
        inside = np.flatnonzero(values >= values.max() - depth)
        peak = grid[values.argmax()]
        low, high = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, len(grid) - 1)]
        grid = np.unique([*np.linspace(low, peak, 200), *np.linspace(peak, high, 200)])
    return float(grid[0]), float(grid[_evaluated(log_kernel, grid).argmax()]), float(grid[-1])


def _evaluated(log_kernel: LogKernel, u: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.nan_to_num(log_kernel(u), nan=-np.inf, neginf=-np.inf)
