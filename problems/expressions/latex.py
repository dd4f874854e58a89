"""Typeset an expression as it was understood. Only names and numbers that the parser let through reach the LaTeX."""

import re

from .syntax import BINDING, Node

_GREEK = {
    *[
        "alpha",
        "beta",
        "gamma",
        "delta",
        "epsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "pi",
        "rho",
        "sigma",
        "tau",
        "phi",
        "chi",
        "psi",
        "omega",
    ],
    *["Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"],
}
_CALLS = {
    "sqrt": r"\sqrt{{{0}}}",
    "abs": r"\left|{0}\right|",
    "gamma": r"\Gamma\left({0}\right)",
    "loggamma": r"\ln\Gamma\left({0}\right)",
    "digamma": r"\psi\left({0}\right)",
    "factorial": r"\left({0}\right)!",
    "beta": r"\mathrm{{B}}\left({0}, {1}\right)",
    "binomial": r"\binom{{{0}}}{{{1}}}",
    "pcfd": r"D_{{{0}}}\left({1}\right)",
    "besselk": r"K_{{{0}}}\left({1}\right)",
    "hyp2f1": r"{{}}_2F_1\left({0}, {1}; {2}; {3}\right)",
}
_ATOM = 5


def latex(node: Node) -> str:
    if node.kind == "number":
        digits, _, exponent = node.value.lower().partition("e")
        return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
    if node.kind == "name":
        return name_latex(node.value)
    if node.kind == "call":
        return _call(node)
    left, right = node.parts[0], node.parts[-1]
    match node.value:
        case "neg":
            return "-" + _wrapped(left, 2)
        case "/":
            return rf"\frac{{{latex(left)}}}{{{latex(right)}}}"
        case "^":
            return rf"{{{_wrapped(left, _ATOM)}}}^{{{latex(right)}}}"
        case "*":
            second = _wrapped(right, 2, signed=False)
            dotted = second.lstrip("{")[0] in "0123456789." or (right.value == "/" and left.kind == "number")
            return _wrapped(left, 2, closed=True) + (r" \cdot " if dotted else r" \, ") + second
        case _:
            return f"{latex(left)} {node.value} {_wrapped(right, 2, signed=False)}"


def name_latex(name: str) -> str:
    if name == "inf":
        return r"\infty"
    stem, *rest = [part for part in re.split(r"_|(?<=\D)(?=\d+$)", name) if part]
    shown = [
        rf"\{part} " if part in _GREEK else part if len(part) == 1 else rf"\mathrm{{{part}}}" for part in (stem, *rest)
    ]
    return shown[0] + (f"_{{{','.join(shown[1:])}}}" if rest else "")


def _call(node: Node) -> str:
    parts = [latex(part) for part in node.parts]
    if node.value in _CALLS:
        return _CALLS[node.value].format(*parts)
    body = _wrapped(node.parts[0], 2)
    if node.value == "integral":
        return rf"\int_{{{parts[2]}}}^{{{parts[3]}}} {body} \, \mathrm{{d}}{parts[1]}"
    if node.value in ("sum", "prod"):
        limits = rf"_{{{parts[1]} = {parts[2]}}}^{{{parts[3]}}}" if node.index else r"_{\mathrm{data}}"
        return rf"\{node.value}{limits} {body}"
    return rf"\mathrm{{{'ln' if node.value == 'log' else node.value}}}\left({', '.join(parts)}\right)"


def _wrapped(node: Node, binding: int, *, signed: bool = True, closed: bool = False) -> str:
    """In brackets if it binds more loosely than `binding`, or would otherwise be misread.

    That is: if it starts with a minus and isn't `signed`, or ends in a sum that would swallow what follows.
    """
    text = latex(node)
    own = BINDING[node.value] if node.kind == "operator" else _ATOM
    last = node
    while last.kind == "operator" and last.value in ("*", "neg"):
        last = last.parts[-1]
    open_ended = last.kind == "call" and last.value in ("sum", "prod", "integral")
    composite = binding == _ATOM and (open_ended or (node.kind == "number" and "times" in text))
    if own < binding or composite or (closed and open_ended) or (not signed and text.startswith("-")):
        return rf"\left({text}\right)"
    return text
