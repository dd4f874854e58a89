"""A TOML table whose every complaint names its place."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from ..lifedata.errors import InputError, unknown
from .expressions.syntax import Node, parse

_REQUIRED = object()
_KINDS = {str: "text in quotes", int: "a whole number", Decimal: "a number", bool: "true or false", list: "a list"}


class Table:
    """`keys` are the keys allowed, or None for any."""

    def __init__(self, values: Any, place: str, keys: Collection[str] | None) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{place} must be a table of key = value pairs.")
        self.values: dict[str, Any] = values
        self.place = place
        for key in values:
            if keys is not None and key not in keys:
                raise InputError(f"{place}: {unknown('key', key, keys)}")

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.place}, {key}: {cause}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(key, str(error)) from None

    def get(self, key: str, kinds: type | tuple[type, ...], default: Any = _REQUIRED) -> Any:
        kinds = kinds if isinstance(kinds, tuple) else (kinds,)
        if key not in self.values:
            if default is _REQUIRED:
                raise InputError(f"{self.place}: {key} is missing. Add it, as {_KINDS[kinds[0]]}.")
            return default
        if type(self.values[key]) not in kinds:
            raise self.error(key, f"this must be {_KINDS[kinds[0]]}.")
        return self.values[key]

    def table(self, key: str, keys: Collection[str] | None) -> "Table":
        return Table(self.values.get(key, {}), f"{self.place}, [{key}]", keys)

    def number(self, key: str) -> float:
        return self._finite(key, self.values[key])

    def numbers(self, key: str) -> list[float]:
        """A list of numbers; a lone number is a list of one."""
        given = self.values[key]
        return [self._finite(key, value) for value in (given if isinstance(given, list) else [given])]

    def expression(self, key: str) -> Node:
        return parse(_text(self.get(key, (str, int, Decimal))), f"{self.place}, {key}")

    def pair(self, key: str, given: Any = None) -> list[Node]:
        """[low, high], each a number, inf or an expression."""
        ends = given or self.get(key, list)
        if len(ends) != 2 or not all(end is None or type(end) in (str, int, Decimal) for end in ends):
            raise self.error(key, "give two ends, [low, high]; each a number, inf, or an expression in quotes.")
        return [parse("inf" if end is None else _text(end), f"{self.place}, {key}") for end in ends]

    def _finite(self, key: str, value: Any) -> float:
        if type(value) not in (int, Decimal) or not Decimal(value).is_finite() or Decimal(value).adjusted() >= 100:
            raise self.error(
                key, f"{str(value)[:40]} is not a number under 1e100 in size. Write numbers without quotes."
            )
        return float(value)


def _text(value: str | int | Decimal) -> str:
    return str(value).replace("Infinity", "inf") if isinstance(value, Decimal) else str(value)
