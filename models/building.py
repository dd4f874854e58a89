"""From a family's name to its model."""

from typing import Any

import pymc as pm

from ..problems.families import Settings
from ..problems.problem import Problem, pose
from .families import MODELS
from .sampler import Posterior


def build(family: str, data: Any, *, settings: Settings | None = None) -> pm.Model:
    """A family's PyMC model of `data` (records, or anything that `lifedata.read` takes), to sample as you like."""
    problem = pose(family, data, settings)
    return MODELS[family](problem.records, problem.settings)


def posterior_of(problem: Problem) -> Posterior:
    model = MODELS[problem.family.name](problem.records, problem.settings)
    return Posterior(model, structure=(problem.family.name, *model.named_vars))
