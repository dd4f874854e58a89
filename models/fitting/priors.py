"""Proper priors for a positive parameter: read from text, never evaluated."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from ...lifedata.errors import InputError, unknown


class Kernel(NamedTuple):
    """Every prior in one form, so that all share a compiled graph. With v = log(parameter) - mode, the density of v is

    exp(linear·v - weight·exp(power·v) - precision·v²/2) / (1 + exp(2v))^cauchy, up to a constant.
    """

    mode: float
    variance: float  # of v
    linear: float = 0
    weight: float = 0
    power: float = 0
    precision: float = 0
    cauchy: float = 0

    def log_density(self, xp: Any, log_value: Any) -> Any:
        """In NumPy or PyTensor, whichever `xp` is."""
        v = log_value - self.mode
        tails = self.weight * xp.exp(self.power * v) + self.cauchy * xp.logaddexp(0, 2 * v)
        return self.linear * v - self.precision * v**2 / 2 - tails


def _generalised_gamma(shape: float, log_scale: float, power: float) -> Kernel:
    """(parameter / scale)^power is Gamma(shape, 1)."""
    variance = float(special.polygamma(1, shape)) / power**2
    return Kernel(log_scale + math.log(shape) / power, variance, linear=shape * power, weight=shape, power=power)


class _Kind(NamedTuple):
    arguments: tuple[str, ...]  # PyMC's names, in PyMC's order
    kernel: Callable[..., Kernel]
    scipy: Callable[..., Any]


KINDS = {
    "Exponential": _Kind(
        ("lam",), lambda lam: _generalised_gamma(1, -math.log(lam), 1), lambda lam: stats.expon(scale=1 / lam)
    ),
    "Gamma": _Kind(
        ("alpha", "beta"), lambda a, b: _generalised_gamma(a, -math.log(b), 1), lambda a, b: stats.gamma(a, scale=1 / b)
    ),
    "InverseGamma": _Kind(
        ("alpha", "beta"), lambda a, b: _generalised_gamma(a, math.log(b), -1), lambda a, b: stats.invgamma(a, scale=b)
    ),
    "Weibull": _Kind(
        ("alpha", "beta"), lambda a, b: _generalised_gamma(1, math.log(b), a), lambda a, b: stats.weibull_min(a, 0, b)
    ),
    "LogNormal": _Kind(
        ("mu", "sigma"),
        lambda mu, sigma: Kernel(mu, sigma**2, precision=sigma**-2),
        lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    ),
    "HalfNormal": _Kind(
        ("sigma",), lambda s: _generalised_gamma(0.5, math.log(s * math.sqrt(2)), 2), lambda s: stats.halfnorm(scale=s)
    ),
    "HalfCauchy": _Kind(
        ("beta",),
        lambda b: Kernel(math.log(b), math.pi**2 / 4, linear=1, cauchy=1),
        lambda b: stats.halfcauchy(scale=b),
    ),
}


@dataclass(frozen=True)
class Prior:
    """One of `KINDS`, with its arguments."""

    kind: str
    arguments: tuple[float, ...]

    def __str__(self) -> str:
        return f"{self.kind}({', '.join(f'{value:.6g}' for value in self.arguments)})"

    @property
    def kernel(self) -> Kernel:
        return KINDS[self.kind].kernel(*self.arguments)

    @property
    def scipy(self) -> Any:
        """The frozen SciPy distribution, to draw from."""
        return KINDS[self.kind].scipy(*self.arguments)

    @property
    def upper_order(self) -> float:
        """E[parameter^j] is finite for j from 0 up to, but not including, this."""
        kernel = self.kernel
        return math.inf if kernel.precision or kernel.power > 0 else 2 * kernel.cauchy - kernel.linear

    @property
    def lower_order(self) -> float:
        """The same for E[parameter^-j]."""
        kernel = self.kernel
        return math.inf if kernel.precision or kernel.power < 0 else kernel.linear


_CALL = re.compile(r"\s*(\w+)\s*\(([^()]*)\)\s*")
_LARGEST, _LARGEST_LOG = 1e100, 300


def parse_prior(name: str, text: str) -> Prior:
    """Read "Gamma(0.1, 1)" or "Gamma(alpha=0.1, beta=1)" as the prior of the parameter `name`."""
    try:
        return _parsed(text)
    except InputError as error:
        raise InputError(f'--prior "{name}={text}": {error}') from None


def _parsed(text: str) -> Prior:
    call = _CALL.fullmatch(text) if isinstance(text, str) else None
    if call is None:
        raise InputError("write a distribution with plain numbers in it, such as Gamma(2, 0.5).")
    kind = {name.lower(): name for name in KINDS}.get(call[1].lower())
    if kind is None:
        raise unknown("prior for a positive parameter", call[1], KINDS)
    names = KINDS[kind].arguments
    parts = [part.rpartition("=") for part in call[2].split(",")]
    given = {key.strip() or name: value for name, (key, _, value) in zip(names, parts, strict=False)}
    if len(parts) != len(names) or given.keys() != set(names):
        raise InputError(f"write {kind}({', '.join(names)}), with one number for each.")
    return Prior(kind, tuple(_number(name, given[name]) for name in names))


def _number(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise InputError(f'{name} is "{text.strip()}"; write a plain number.') from None
    low, high = (-_LARGEST_LOG, _LARGEST_LOG) if name == "mu" else (1 / _LARGEST, _LARGEST)
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}; it must be {'' if low < 0 else 'positive, '}from {low:g} to {high:g}.")
    return value
