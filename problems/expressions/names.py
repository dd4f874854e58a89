"""Which names an expression uses, once its abbreviations are written out."""

from collections.abc import Collection, Mapping

from ...lifedata.errors import unknown
from .syntax import MAX_DEPTH, Node

BUILT_IN = ("pi", "π", "inf")
MAX_SIZE = 5_000  # numbers, names and operators, with every abbreviation written out


class Vocabulary:
    """A claim file's abbreviations, and the names of its data columns."""

    def __init__(self, abbreviations: Mapping[str, Node], columns: Collection[str]) -> None:
        self.abbreviations, self.columns = abbreviations, columns

    def free(self, node: Node, shadowing: Collection[str] = ()) -> dict[str, Node]:
        """Each name that must come from outside, with a place where it is used. Data under a sum are not among them."""
        found: dict[str, Node] = {}
        size = 0

        def visit(part: Node, bound: frozenset[str], inside: tuple[str, ...], depth: int) -> None:
            nonlocal size
            size += 1
            if size > MAX_SIZE or depth > 2 * MAX_DEPTH:
                limits = f"{MAX_SIZE:,} terms or {2 * MAX_DEPTH} levels"
                raise node.error(f"with its abbreviations written out, this passes the limit of {limits}. Simplify it.")
            if part.kind == "name" and part.value not in bound:
                if part.value in inside:
                    raise part.error(f"{part.value} is defined in terms of itself. Give one of the two another name.")
                if part.value in self.abbreviations and part.value not in shadowing:
                    visit(self.abbreviations[part.value], bound, (*inside, part.value), depth + 1)
                else:
                    found.setdefault(part.value, part)
            elif part.over_data and not self.columns:
                raise part.error(f"{part.value} with one argument runs over the data, and there are none. Add [data].")
            elif part.index:
                visit(part.parts[0], bound | {part.index}, inside, depth + 1)
                for limit in part.parts[2:]:
                    visit(limit, bound, inside, depth + 1)
            else:
                for inner in part.parts:
                    visit(inner, bound.union(self.columns) if part.over_data else bound, inside, depth + 1)

        visit(node, frozenset(), (), 0)
        return found

    def require(
        self, node: Node, known: Collection[str], forbidden: Mapping[str, str], local: Collection[str] = ()
    ) -> None:
        """Refuse a name that is not `known` or `local`. `forbidden` says why a name that exists can't stand here."""
        for name, use in self.free(node, local).items():
            if name in known or name in local or name in BUILT_IN:
                continue
            if name in forbidden:
                raise use.error(forbidden[name])
            hint = " For Euler's number write exp(1)." if name == "e" else ""
            raise use.error(f"{unknown('name', name, [*local, *known, *self.abbreviations, *forbidden])}{hint}")

    def used(self, node: Node) -> list[str]:
        """The abbreviations that it draws on, directly or through others."""
        found: dict[str, None] = {}
        waiting = [node]
        while waiting:
            for part, _ in waiting.pop().walk():
                if part.kind == "name" and part.value in self.abbreviations and part.value not in found:
                    found[part.value] = None
                    waiting.append(self.abbreviations[part.value])
        return list(found)
