"""A claim file's own model, in PyMC."""

from itertools import compress, count
from typing import Any

import pymc as pm

from ..lifedata.records import Floats
from ..problems.claims import Setting, WrittenModel
from ..problems.expressions.evaluation import NoValueError
from ..problems.expressions.syntax import Node
from .families import data
from .sampler import Posterior
from .tensors import Translator


def posterior_of(written: WrittenModel, setting: Setting) -> Posterior:
    """The model at one setting. Settings share a compilation, since their numbers are all `pm.Data`."""
    scope, numbers = setting.scope, count()

    def hold(values: Floats) -> Any:
        return data(f"term {next(numbers)}", values)  # the space keeps it apart from any name of the user's

    with pm.Model() as model:
        fixed = Translator(scope, {}, hold)
        parameters = {name: _parameter(name, *ends, fixed) for name, ends in written.bounds.items()}
        whole = Translator(scope, parameters, hold)
        pm.Potential("log prior", whole.log(written.prior))
        if written.likelihood:
            pm.Potential("log likelihood", whole.log(written.likelihood))
        else:
            failed = setting.sample.failed
            for name, node, rows in (("density", written.density, failed), ("survival", written.survival, ~failed)):
                if node:
                    each = Translator(scope, parameters, hold, list(compress(scope.records, rows)))
                    pm.Potential(f"log {name}", each.total_log(node))
    vocabulary = setting.vocabulary
    used = {name: vocabulary.abbreviations[name] for node in written.expressions for name in vocabulary.used(node)}
    return Posterior(model, structure=repr((written, used, tuple(vocabulary.columns))))


def _parameter(name: str, low: Node | None, high: Node | None, fixed: Translator) -> Any:
    """A flat variable between its bounds; the prior is added as the user wrote it."""
    if low is None:
        return pm.Flat(name) if high is None else pm.Deterministic(name, fixed.value(high) - pm.HalfFlat(f"{name} gap"))
    from_zero = low.kind == "number" and float(low.value) == 0
    if high is None:
        return pm.HalfFlat(name) if from_zero else pm.Deterministic(name, fixed.value(low) + pm.HalfFlat(f"{name} gap"))
    if not fixed.scope.settled(low) < fixed.scope.settled(high):
        raise NoValueError(*low.error(f"the lower bound of {name} is not below its upper bound. Correct one.").args)
    if from_zero and high.kind == "number":
        return pm.Uniform(name, 0, float(high.value))
    start = fixed.value(low)
    return pm.Deterministic(name, start + (fixed.value(high) - start) * pm.Uniform(f"{name} share", 0, 1))
