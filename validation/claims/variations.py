"""Further settings for a claim file: the constants moved and the data subsampled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...problems.claims import ClaimFile, Setting, Statement, WrittenModel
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
    names = set(given.vocabulary.free(statement.formula)) - {"pi", "π", "inf"}
    parts = [
        statement.formula,
        *(given.vocabulary.abbreviations[name] for name in given.vocabulary.used(statement.formula)),
    ]
    if not names and not any(node.over_data for part in parts for node, _ in part.walk()):
        return "a formula of numbers alone"
    # A type I test's stopping time is the one such constant that a subsample is sure to keep.
    stop = given.sample.columns["x"].max() if given.sample.censoring == "type-1" else None
    loose = sorted(n for n in names & set(given.constants) - movable(file) if given.constants[n] != stop)
    if loose:
        return f"a formula with {', '.join(loose)}, which the model does not use and which may sum up these very data"
    return None


def variations(file: ClaimFile, random: np.random.Generator) -> Iterator[Setting]:
    given, free = file.given, movable(file)
    while True:
        constants = {
            name: _moved(value, file.vary.get(name), random)
            if name in free and file.vary.get(name, ()) is not None
            else value
            for name, value in given.constants.items()
        }
        yield replace(given, constants=constants, sample=given.sample.subsample(random))


def simpler(given: Setting, setting: Setting, name: str | None) -> Setting:
    """`setting` with one constant, or else the data, put back as given."""
    if name is None:
        return replace(setting, sample=given.sample)
    return replace(setting, constants={**setting.constants, name: given.constants[name]})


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
