"""Caching for functions whose value depends on mpmath's present precision."""

from collections.abc import Callable
from functools import lru_cache, wraps

from mpmath import mp


def cached_by_precision[*Arguments, Value](
    size: int,
) -> Callable[[Callable[[*Arguments], Value]], Callable[[*Arguments], Value]]:
    """Like `lru_cache`, but a value is reused only at the precision at which it was computed."""

    def decorate(function: Callable[[*Arguments], Value]) -> Callable[[*Arguments], Value]:
        @lru_cache(maxsize=size)
        def cached(precision: int, arguments: tuple[*Arguments]) -> Value:
            return function(*arguments)

        @wraps(function)
        def call(*arguments: *Arguments) -> Value:
            return cached(mp.prec, arguments)

        return call

    return decorate
