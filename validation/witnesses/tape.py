"""Run a scalar PyTensor graph over arrays, as it is written and without compiling it.

Compiling takes a second for each loss and reorders its arithmetic. Run step by step, the same graph also
shows how far rounding can move it, and can be followed in mpmath to where float64 overflows.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from importlib import import_module
from typing import Any

import numpy as np
from mpmath import mp
from pytensor.graph.basic import Constant
from pytensor.tensor.elemwise import Elemwise

type Values = dict[Any, Any]  # a graph's variable → its array or number

_HUGE = mp.mpf(10) ** 320  # mpmath would take for ever over the exponential of more


def _exponential(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: function(x if abs(x) < _HUGE or mp.isnan(x) else mp.sign(x) * _HUGE)


_EXTENDED: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *factors: mp.fprod(factors),
    "Sub": operator.sub,
    "TrueDiv": operator.truediv,
    "Pow": lambda x, y: x**y if abs(y) < _HUGE else mp.nan,
    "Neg": operator.neg,
    "Abs": abs,
    "Sign": mp.sign,
    "Sqr": lambda x: x * x,
    "Sqrt": mp.sqrt,
    "Reciprocal": lambda x: 1 / x,
    "Exp": _exponential(mp.exp),
    "Expm1": _exponential(mp.expm1),
    "Log": mp.log,
    "Log1p": mp.log1p,
    "Maximum": max,
    "Minimum": min,
    "Switch": lambda condition, yes, no: yes if condition else no,
}
_COPIES = {"Second", "Identity", "Cast"}  # on scalars, each gives back its last input
_EXACT = {"Neg", "Abs", "Sign", "Maximum", "Minimum", "Switch", "LT", "GT", "LE", "GE", "EQ", "NEQ", "AND", "OR"}


class NotElementwiseError(Exception):
    """The graph holds an operation on whole arrays."""


class Tape:
    """The steps that lead to one scalar output."""

    def __init__(self, output: Any) -> None:
        self.steps: list[tuple[Any, str, Callable[..., Any], list[Any]]] = []
        self.constants: Values = {}
        self.inputs: list[Any] = []
        self._seen: set[Any] = set()
        self.output = self._visit(output)

    def _visit(self, variable: Any) -> Any:
        node = variable.owner
        if variable.ndim or not (node is None or isinstance(node.op, Elemwise)):
            raise NotElementwiseError(str(variable))
        name = type(node.op.scalar_op).__name__ if node else ""
        if node and name in _COPIES:
            return self._visit(node.inputs[-1])
        if variable not in self._seen:
            self._seen.add(variable)
            if node:
                self.steps.append((variable, name, _numpy(node.op.scalar_op), [self._visit(i) for i in node.inputs]))
            elif isinstance(variable, Constant):
                self.constants[variable] = np.float64(variable.data)
            else:
                self.inputs.append(variable)
        return variable

    def prepare(self, values: Values) -> None:
        """Add to `values` every step that they already determine."""
        values.update(self.constants)
        with np.errstate(all="ignore"):
            for variable, _, function, inputs in self.steps:
                if variable not in values and all(i in values for i in inputs):
                    values[variable] = function(*(values[i] for i in inputs))

    def __call__(self, values: Values) -> Any:
        values = dict(values)
        self.prepare(values)
        return values[self.output]

    def jittered(self, inputs: Values, size: int) -> Any:
        """The output when every input and step is off by a rounding error of random sign."""
        random = np.random.default_rng(0)
        noise = 1 + np.finfo(float).eps * random.choice([-2, -1, 1, 2], size + 997)

        def shaken(value: Any) -> Any:
            start = random.integers(997)
            return value * noise[start : start + size]

        values = self.constants | {variable: shaken(inputs[variable]) for variable in self.inputs}
        with np.errstate(all="ignore"):
            for variable, name, function, arguments in self.steps:
                result = function(*(values[i] for i in arguments))
                exact = name in _EXACT or variable.dtype == "bool" or not np.ndim(result)  # a whole power stays whole
                values[variable] = result if exact else shaken(result)
        return values[self.output]

    def log_size(self, inputs: Mapping[Any, float]) -> float:
        """ln |output| at one point, beyond float64's range; NaN if it has no real value."""
        values = {variable: mp.mpf(float(value)) for variable, value in {**self.constants, **inputs}.items()}
        try:
            with np.errstate(all="ignore"):
                for variable, name, function, arguments in self.steps:
                    given = [values[i] for i in arguments]
                    result = _EXTENDED[name](*given) if name in _EXTENDED else float(function(*map(float, given)))
                    values[variable] = mp.mpf(result)
            return float(mp.log(abs(values[self.output]))) if mp.isfinite(values[self.output]) else math.nan
        except (ArithmeticError, TypeError, ValueError):  # a division by zero, or a complex number
            return math.nan

    def kinks(self) -> Iterable[Any]:
        """The expressions at whose zeros the output may bend or jump."""
        for _, name, _, arguments in self.steps:
            if name in ("Abs", "Sign"):
                yield arguments[0]
            elif name in ("Maximum", "Minimum", "LT", "GT", "LE", "GE"):
                yield arguments[0] - arguments[1]


def _numpy(operation: Any) -> Callable[..., Any]:
    specification = getattr(operation, "nfunc_spec", None)
    if specification is None:
        return np.vectorize(operation.impl, otypes=[float])
    path, arity, _ = specification
    module, _, name = path.rpartition(".")
    function = getattr(import_module(module or "numpy"), name)
    return (lambda *arguments: reduce(function, arguments)) if arity == 2 else function
