"""Further settings for a claim file: the constants moved and the data subsampled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...problems.claims import ClaimFile, Setting, Statement, WrittenModel
from ...problems.expressions.names import BUILT_IN
from ...problems.expressions.syntax import Node, parse
from .trial import setting_names


def movable(file: ClaimFile) -> set[str]:
    """The constants on which a true value can depend. Moving any other could only wrong a right formula."""
    model = (
        file.model.expressions if isinstance(file.model, WrittenModel) else [parse(n, n) for n in setting_names(file)]
    )
    expressions = [*model, *(node for statement in file.statements for node in statement.question)]
    return {name for node in expressions for name in file.given.vocabulary.free(node)} & set(file.given.constants)


def reason_to_stay(file: ClaimFile, statement: Statement) -> str | None:
    """Why a claim can be judged at the given setting only, if so."""
    if not isinstance(statement.formula, Node):
        return "a plain number" if statement.formula is not None else "a claim of non-existence"
    given = file.given
    names = set(given.vocabulary.free(statement.formula)) - set(BUILT_IN)
    parts = [
        statement.formula,
        *(given.vocabulary.abbreviations[name] for name in given.vocabulary.used(statement.formula)),
    ]
    if not names and not any(node.over_data for part in parts for node, _ in part.walk()):
        return "a formula of numbers alone"
    return None


def loose(file: ClaimFile, statement: Statement) -> list[str]:
    """The formula's constants that the model does not use. Each may sum up these very data, as T = 60 would."""
    names = file.given.vocabulary.free(statement.formula) if isinstance(statement.formula, Node) else ()
    return sorted(set(names) & set(file.given.constants) - movable(file) - set(_stopping_times(file)))


def variations(file: ClaimFile, random: np.random.Generator, *, same_data: bool) -> Iterator[Setting]:
    """With `same_data` the likelihood's constants stay too, as a statistic of the data may hold them."""
    given, free, stops = file.given, movable(file), _stopping_times(file)
    if same_data and isinstance(file.model, WrittenModel) and given.sample.columns:
        parts = (file.model.density, file.model.survival, file.model.likelihood)
        free -= {name for node in parts if node for name in given.vocabulary.free(node)}
    while True:
        constants = {
            name: _moved(value, file.vary.get(name), random) if name in free and not file.holds(name) else value
            for name, value in given.constants.items()
        }
        sample = given.sample if same_data else given.sample.subsample(random)
        if stops and not same_data and not any(map(file.holds, stops)):
            stop = _moved(given.constants[stops[0]], file.vary.get(stops[0]), random)
            constants, sample = constants | dict.fromkeys(stops, stop), sample.stopped_at(stop)
        yield replace(given, constants=constants, sample=sample)


def simpler(file: ClaimFile, setting: Setting, name: str | None) -> Setting:
    """`setting` with one constant, or else the data, put back as given. A stopping time goes with the data."""
    given, stops = file.given, _stopping_times(file)
    if name in stops:
        return setting
    constants = {**setting.constants, **{n: given.constants[n] for n in (stops if name is None else [name])}}
    return replace(setting, constants=constants, sample=given.sample if name is None else setting.sample)


def _stopping_times(file: ClaimFile) -> list[str]:
    """The constants that name the end of a type I test."""
    sample, used = file.given.sample, movable(file)
    stop = sample.columns["x"].max() if sample.censoring == "type-1" else None
    return [name for name, value in file.given.constants.items() if value == stop and name not in used]


def _moved(value: float, limits: tuple[float, float] | None, random: np.random.Generator) -> float:
    """A nearby number of the same kind: whole stays whole, the sign stays, and so does a place between 0 and 1."""
    if limits is not None:
        low, high = limits
        if all(number.is_integer() and abs(number) < 1e15 for number in (value, low, high)):
            return float(random.integers(int(low), int(high) + 1))
        drawn = np.exp(random.uniform(np.log(low), np.log(high))) if low > 0 else random.uniform(low, high)
        return next(
            short for digits in range(2, 18) if low < (short := float(f"{drawn:.{digits}g}")) < high or digits == 17
        )
    size, factor = abs(value), 2 ** (random.choice([-1, 1]) * random.uniform(0.3, 1))
    if value.is_integer():
        near = [size + step for step in (-2, -1, 1, 2, 3) if size + step >= 1]
        moved = random.choice(near) if size < 6 else round(size * factor)
    elif size < 1:
        odds = size / (1 - size) * factor
        moved = float(f"{odds / (1 + odds):.2g}") if odds < 5 else 1 - float(f"{1 / (1 + odds):.2g}")
    else:
        moved = float(f"{size * factor:.2g}")
    return float(np.copysign(moved, value))
