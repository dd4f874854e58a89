"""Random problems for each family, the hard ones included: few failures, heavy censoring, extreme units."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...analytic.estimation import Case, answer
from ...lifedata.errors import InputError
from ...lifedata.records import Counts, Floats, Inspections, Lifetimes, Records
from ...problems.families import Settings
from ...problems.losses import Loss
from ...problems.problem import Problem, Question, pose

type Random = np.random.Generator

_PAIRS = 2  # of target and loss in a run; every other run has an interval too
_E_BAYES_SHARE = 0.04  # of Han's runs: each samples at a dozen nodes or more


def random_case(family: str, random: Random) -> Case:
    """A problem with a few of its questions, answered by the right formulas."""
    while True:
        unit = 10 ** random.uniform(-9, 9)
        try:
            return answer(_narrowed(pose(family, *_SCENARIOS[family](unit, random)), random))
        except InputError:  # an improper posterior, say
            continue


def _narrowed(problem: Problem, random: Random) -> Problem:
    method = "e-bayes" if "e-bayes" in problem.family.methods and random.uniform() < _E_BAYES_SHARE else "bayes"
    own = [question for question in problem.questions if question.method == method]
    pairs, intervals = [q for q in own if q.loss], [q for q in own if not q.loss]
    chosen = [*(pairs[i] for i in random.permutation(len(pairs))[:_PAIRS])]
    chosen += [intervals[random.integers(len(intervals))]] if intervals and random.uniform() < 0.5 else []
    return replace(problem, questions=tuple(_varied(question, random) for question in chosen))


def _varied(question: Question, random: Random) -> Question:
    loss = question.loss
    if loss and loss.constant:
        loss = Loss(loss.name, loss.constant * _factor(random, 2) * (-1 if random.uniform() < 0.25 else 1))
    return replace(question, loss=loss, at=question.at and question.at * _factor(random, 3))


def _factor(random: Random, most: float) -> float:
    return float(most ** random.uniform(-1, 1))


def _censored(lives: Floats, random: Random) -> Lifetimes:
    """A complete sample, or one stopped at a failure or at a time. One in four has at most two failures."""
    lives = np.sort(lives)
    failures = min(
        random.integers(3) if random.uniform() < 0.25 else random.integers(3, max(len(lives), 3) + 1), len(lives)
    )
    if failures == len(lives):
        return Lifetimes(lives)
    last = lives[failures - 1] if failures else 0
    stop = last if failures and random.uniform() < 0.5 else random.uniform(last, lives[failures])
    return Lifetimes(np.minimum(lives, stop), np.arange(len(lives)) < failures)


def _size(random: Random) -> int:
    return int(10 ** random.uniform(0.5, 2.2))


def _batches(count: int, unit: float, random: Random) -> Inspections:
    times, units = unit * 10 ** random.uniform(-2, 0.3, count), [_size(random) for _ in range(count)]
    return Inspections(times, units, random.binomial(units, -np.expm1(-times / unit)))


def _maxwell(unit: float, random: Random) -> tuple[Records, Settings]:
    records = (
        _batches(1, unit, random)
        if random.uniform() < 0.2
        else _censored(random.exponential(unit, _size(random)), random)
    )
    return records, {"alpha": _factor(random, 30) / unit**2}


def _gamma_hierarchical(unit: float, random: Random) -> tuple[Records, Settings]:
    exposures = unit * 10 ** random.uniform(-1, 1.3, 3)
    kinds: list[Records] = [
        _censored(random.exponential(unit, _size(random)), random),
        Counts(random.poisson(exposures / unit), exposures),
        _batches(3, unit, random),
    ]
    hyperprior = str(random.choice(["falling", "uniform", "rising"]))
    return kinds[random.integers(3)], {"hyperprior": hyperprior, "c": unit * _factor(random, 30)}


def _lomax(unit: float, random: Random) -> tuple[Records, Settings]:
    lives = unit * np.expm1(random.exponential(_factor(random, 3), _size(random)))
    prior = {} if random.uniform() < 0.3 else {"a": 2 * _factor(random, 4), "b": _factor(random, 5)}
    return _censored(lives, random), {"scale": unit, **prior}


def _inverted_gamma(unit: float, random: Random) -> tuple[Records, Settings]:
    priors = [
        {"prior": "inverse-chi2", "v": 4 * _factor(random, 3)},
        {"prior": "inverted-gamma", "a": 3 * _factor(random, 3), "b": unit * _factor(random, 5)},
        {"prior": "improper", "a": random.uniform(-1, 9), "b": unit * _factor(random, 5)},
        {"prior": "non-informative", "c": random.uniform(0.5, 3)},
    ]
    return _censored(random.exponential(unit, _size(random)), random), priors[random.integers(4)]


_SCENARIOS: dict[str, Callable[[float, Random], tuple[Records, Settings]]] = {
    "maxwell": _maxwell,
    "gamma-hierarchical": _gamma_hierarchical,
    "lomax": _lomax,
    "inverted-gamma": _inverted_gamma,
}
