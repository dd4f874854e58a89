"""Each family's conjugate update, and its targets in terms of the rate-like parameter λ."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpmath import mp

from ..lifedata.errors import InputError
from ..lifedata.records import Inspections, Lifetimes, Records
from ..problems.families import Settings
from ..problems.problem import Problem
from .moments import Form, Moments, RatePosterior
from .posteriors import Gamma, Hierarchical, Maxwell


@dataclass(frozen=True)
class Solution:
    """A posterior of λ, and each target as a function of the mission time. The first target is the family's θ."""

    posterior: RatePosterior
    targets: Mapping[str, Callable[[Any], Form]]

    def moments(self, target: str, at: float | None) -> Moments:
        parameter = next(iter(self.targets.values()))(None)
        return Moments(self.posterior, self.targets[target](at), parameter.power)


_OF_A_RATE = {"rate": lambda t: Form(power=1), "reliability": lambda t: Form(tilt=t)}


def maxwell(records: Lifetimes | Inspections, settings: Settings) -> Solution:
    totals = records.totals
    if isinstance(records, Inspections):
        posterior = Maxwell(settings["alpha"], 0, totals.exposure, totals.failures, float(records.time[0]))
    else:
        posterior = Maxwell(settings["alpha"], totals.failures, totals.exposure)
    return Solution(posterior, _OF_A_RATE)


def gamma_hierarchical(records: Records, settings: Settings) -> Solution:
    totals = records.totals
    return Solution(Hierarchical(totals.failures, totals.exposure, settings["hyperprior"], settings["c"]), _OF_A_RATE)


def lomax(records: Lifetimes, settings: Settings) -> Solution:
    scale = settings["scale"]
    log_exposure = math.fsum(records.count * np.log1p(records.time / scale))
    return Solution(
        _gamma(records, settings["a"], settings["b"] + log_exposure, way_out="--set a=… --set b=…"),
        {
            "shape": lambda t: Form(power=1),
            "reliability": lambda t: Form(tilt=math.log1p(t / scale)),
            "hazard": lambda t: Form(power=1, factor=1 / (scale + t)),
        },
    )


def mean_life_prior(settings: Settings) -> tuple[Any, float]:
    """The shape and scale of the inverse gamma that each of Al-obedy's priors is, or is the limit of."""
    match settings["prior"]:
        case "inverse-chi2":
            return settings["v"] / 2, 0.5
        case "non-informative":
            return mp.fsub(settings["c"], 1, exact=True), 0
        case _:
            return settings["a"], settings["b"]


def inverted_gamma(records: Lifetimes, settings: Settings) -> Solution:
    """The mean life is inverse gamma (A, B), so λ = 1/θ is gamma of shape A and rate B."""
    shape, scale = mean_life_prior(settings)
    way_out = "--set prior=inverted-gamma --set a=… --set b=…"
    return Solution(
        _gamma(records, shape, records.totals.exposure + scale, way_out),
        {"mean-life": lambda t: Form(power=-1), "reliability": lambda t: Form(tilt=t)},
    )


SOLUTIONS: dict[str, Callable[[Any, Settings], Solution]] = {
    "maxwell": maxwell,
    "gamma-hierarchical": gamma_hierarchical,
    "lomax": lomax,
    "inverted-gamma": inverted_gamma,
}


def solve(problem: Problem) -> Solution:
    return SOLUTIONS[problem.family.name](problem.records, problem.settings)


def _gamma(records: Lifetimes, prior_shape: Any, rate: float, way_out: str) -> Gamma:
    failures = records.totals.failures
    shape = mp.fadd(prior_shape, failures, exact=True)
    if shape <= 0 or rate <= 0:
        cause = f"{failures} failures are too few" if shape <= 0 else "every time is 0"
        raise InputError(
            f"{records.origin.source}: the posterior is improper, as under this prior {cause}. "
            f"Give a proper prior: {way_out}."
        )
    return Gamma(shape, rate)
