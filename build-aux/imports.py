#!/usr/bin/python3
"""Fails if modules of the library or of doorsill-ui import each other in a circle.

At each level of the tree, siblings are compared. A child may use what its parent defines.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]
SOURCE = Path(__file__).resolve().parent.parent / "src"


def modules_under(root: Path) -> dict[Module, Path]:
    found = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        if parts[0] not in ("ui", "lib", "main") and parts[-1] != "tests":
            found[parts[:-1] if parts[-1] == "mod" else parts] = file
    return found


def expand(tree: str) -> Iterator[list[str]]:
    """Turns `a::{b, c::d}` into its paths."""
    head, brace, rest = tree.strip().partition("{")
    prefix = re.findall(r"\w+", head)
    if not brace:
        yield prefix
        return
    depth, start = 0, 0
    for at, character in enumerate(rest):
        depth += {"{": 1, "}": -1}.get(character, 0)
        if depth < 0 or (depth == 0 and character == ","):
            yield from (prefix + path for path in expand(rest[start:at]))
            start = at + 1
        if depth < 0:
            return


def imports(module: Module, file: Path) -> Iterator[Module]:
    code = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])
    trees = re.findall(r"\buse ((?:crate|super)::[^;]*);", code)
    for tree in trees + re.findall(r"\b(?:crate|super)(?:::\w+)+", code):
        for path in expand(tree):
            levels = path.count("super")
            yield (*module[: len(module) - levels], *path[levels:]) if levels else tuple(path[1:])


def circles(root: Path) -> Iterator[str]:
    modules = modules_under(root)
    uses: defaultdict[Module, defaultdict[Module, set[Module]]] = defaultdict(lambda: defaultdict(set))
    for module, file in modules.items():
        for target in imports(module, file):
            fork = next((at for at, (a, b) in enumerate(zip(module, target)) if a != b), None)
            if fork is not None and target[: fork + 1] in modules:
                uses[module[:fork]][module[: fork + 1]].add(target[: fork + 1])
    for graph in uses.values():
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            yield " uses ".join("::".join(module) for module in reversed(error.args[1]))


def main() -> int:
    found = [*circles(SOURCE), *circles(SOURCE / "ui")]
    for circle in found:
        print(f"imports must run one way, but {circle}", file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
