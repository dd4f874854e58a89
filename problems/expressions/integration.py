"""An integral of a user's expression. mpmath's `quad` misses a narrow peak and stops early on a tiny integrand."""

from collections.abc import Callable
from typing import Any

from mpmath import mp

type Real = Any


class UnsettledError(Exception):
    """The integral did not converge."""


def integrate(function: Callable[[Real], Real], low: Real, high: Real, tolerance: Real, skip: type[Exception]) -> Real:
    """∫ function over (low, high), either of which may be infinite.

    The range is mapped onto the whole line, the integrand's peak is found there, and the trapezoid rule is
    refined around it. `skip` is the error that the function may raise far out, where it no longer matters.
    """
    if low >= high:
        return mp.zero if low == high else -integrate(function, high, low, tolerance, skip)
    if mp.isinf(low) and mp.isinf(high):  # the peak could be anywhere, and each half has a log scale to find it on
        return sum(integrate(function, *half, tolerance, skip) for half in ((low, mp.zero), (mp.zero, high)))

    def mapped(y: Real) -> Real:
        # Close to an end other than 0, x needs more digits to differ from it, and a pole there carries weight.
        end = low if (y < 0) == mp.isfinite(low) else high
        with mp.extraprec(0 if abs(y) < 10 or not end or mp.isinf(end) else 300):
            return at(y)

    def at(y: Real) -> Real:
        e = mp.exp(y)
        if mp.isinf(low) or mp.isinf(high):
            x, stretch = (high - e if mp.isinf(low) else low + e), e
        else:
            x, stretch = low + (high - low) * e / (1 + e), (high - low) * e / (1 + e) ** 2
        if not low < x < high:
            return mp.zero
        try:
            return function(x) * stretch
        except skip:
            if abs(y) < 20:
                raise
            return mp.zero

    peak, width = _peak(mapped)

    def term(v: Real) -> Real:
        return mapped(peak + width * mp.sinh(v)) * mp.cosh(v)

    terms, limit = {0: term(mp.zero)}, mp.asinh(2000 / width)
    for direction in (-1, 1):  # out to where two terms running are negligible
        position, small = 0, 0
        while small < 2:
            position += direction
            if abs(position) / 2 > limit + 1:
                raise UnsettledError
            terms[position] = term(mp.mpf(position) / 2)
            small = small + 1 if abs(terms[position]) <= mp.eps * max(map(abs, terms.values())) else 0
    first, last = min(terms), max(terms)
    total, size = mp.fsum(terms.values()), mp.fsum(terms.values(), absolute=True)
    for level in range(1, 9):
        new = [term(mp.mpf(i) / 2 ** (level + 1)) for i in range(first * 2**level + 1, last * 2**level, 2)]
        previous, total, size = 2 * total, total + mp.fsum(new), size + mp.fsum(new, absolute=True)
        if level > 1 and abs(total - previous) <= tolerance * size:
            return total * width / 2 ** (level + 1)
    raise UnsettledError


def _peak(function: Callable[[Real], Real]) -> tuple[Real, Real]:
    """Where |function| is largest, and a width over which it stays near that."""
    grid = [mp.sinh(mp.mpf(i) / 3) for i in range(-15, 16)]
    for _ in range(40):
        sizes = [abs(function(y)) for y in grid]
        best = sizes.index(max(sizes))
        left, right = max(best - 1, 0), min(best + 1, len(grid) - 1)
        if min(sizes[left], sizes[right]) >= sizes[best] / 10:
            break
        grid = sorted({grid[best], *mp.linspace(grid[left], grid[right], 7)})
    return grid[best], min(2 * (grid[right] - grid[left]), 3)  # type: ignore
