"""The bundled cases: published data under priors of our choosing, and at least one a family where the prior matters."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..lifedata.errors import InputError
from ..lifedata.examples import example
from .families import FAMILIES, Choice, Settings, family_named
from .problem import Problem, pose

_STRONG = "The prior is strong here on purpose: a wrong prior would show."

# family: (example, settings, remark)
_CASES: dict[str, list[tuple[str, Settings, str]]] = {
    "maxwell": [
        ("fluid-type-2", {"alpha": 0.002}, _STRONG),
        ("turbine", {"alpha": 1e-7}, ""),
    ],
    "gamma-hierarchical": [
        ("electronics", {"hyperprior": "uniform", "c": 1}, "This is Han's own example and setting."),
        ("aircraft-12", {"hyperprior": "falling", "c": 2000}, _STRONG),
        ("pumps", {"hyperprior": "rising", "c": 200}, _STRONG),
    ],
    "lomax": [
        ("aircraft-24", {"scale": 100}, ""),
        ("fluid-type-2", {"scale": 10, "a": 6, "b": 8}, _STRONG),
    ],
    "inverted-gamma": [
        ("fluid", {"prior": "inverse-chi2", "v": 4}, ""),
        ("fluid-type-2", {"prior": "inverted-gamma", "a": 5, "b": 200}, _STRONG),
        ("aircraft-12", {"prior": "improper", "a": 9, "b": 3}, _STRONG),
        ("aircraft-24", {"prior": "non-informative", "c": 1}, ""),
    ],
}


def problems(
    family: str | None,
    data: Any,
    settings: Settings | None,
    losses: Iterable[str] | str,
    at: Iterable[float] | float,
) -> list[Problem]:
    """The user's problem if there are data; otherwise the bundled cases of one family, or of all."""
    if family is None and (data is not None or settings):
        raise InputError(f"data and settings need a family. Name one of: {', '.join(FAMILIES)}.")
    losses = [losses] if isinstance(losses, str) else list(losses)
    at = list(at) if isinstance(at, Iterable) else [at]
    if family is not None and data is not None:
        return [pose(family, data, settings, losses, at)]
    found = []
    for name in FAMILIES if family is None else [family_named(family).name]:
        # Across all families, a loss is asked only of those that offer it.
        offered = {loss for target in FAMILIES[name].targets.values() for loss in target.losses}
        lacking = {loss for other in FAMILIES.values() for t in other.targets.values() for loss in t.losses} - offered
        asked = [loss for loss in losses if family or loss.partition(":")[0].strip() not in lacking]
        if losses and not asked:
            continue
        for source, own, remark in _CASES[name]:
            problem = pose(name, example(source), _merged(name, own, settings or {}), asked, at, f"{name}-{source}")
            found.append(replace(problem, remarks=(*problem.remarks, remark)) if remark and not settings else problem)
    return found


def _merged(family: str, own: Settings, given: Settings) -> Settings:
    """Lay the user's settings over a case's; choosing another prior drops the numbers that belonged to the old one."""
    declared = FAMILIES[family].settings
    switched = any(isinstance(s, Choice) and given.get(name, own[name]) != own[name] for name, s in declared.items())
    return {**{name: value for name, value in own.items() if name in declared or not switched}, **given}
