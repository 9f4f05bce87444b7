#!/usr/bin/python3
"""Checks the rules of the source tree that the compiler cannot.

- A folder of the library uses only the folders before it in LAYERS.
- No modules import each other in a circle. Siblings are compared; a child may use its parent.
- The code in model/ uses no GTK, D-Bus, file, process or clock. Its tests may.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]
SOURCE = Path(__file__).resolve().parent.parent / "src"
LAYERS = ["model", "platform", "storage", "launch", "api"]
PROGRAMS = ["cli", "daemon", "ui", "lock"]
IMPURE = {
    "GTK": r"\b(?:gtk|gdk|gsk|cairo|pango)::",
    "D-Bus": r"\bzbus\b",
    "a display": r"\b(?:wayland_\w+|x11rb)::",
    "a file or the system": r"\b(?:fs|io|net|env|thread|gio|rustix)::|\bFile\b|\bprocess::(?!ExitStatus)"
    r"|\.(?:exists|is_file|is_dir|metadata|canonicalize|read_dir|read_link)\(\)",
    "a clock": r"\bnow(?:_\w+)?\(|\.elapsed\(|\bSystemTime\b|\b(?:real|monotonic)_time\b|\btimeout_\w+\(",
}


def modules_under(root: Path) -> dict[Module, Path]:
    found = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        if parts[0] not in ("ui", "lock", "lib", "main") and parts[-1] != "tests":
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


def code_of(file: Path) -> str:
    """Without its comments and tests."""
    return re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])


def imports(module: Module, file: Path) -> Iterator[Module]:
    code = code_of(file)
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
            circle = " uses ".join("::".join(module) for module in reversed(error.args[1]))
            yield f"imports must run one way, but {circle}"


def misplaced() -> Iterator[str]:
    for folder in SOURCE.iterdir():
        if folder.is_dir() and folder.name not in LAYERS + PROGRAMS:
            yield f"src/{folder.name} is in neither LAYERS nor PROGRAMS"
    for module, file in modules_under(SOURCE).items():
        name = file.relative_to(SOURCE.parent)
        if module[0] in LAYERS:
            later = LAYERS[LAYERS.index(module[0]) + 1:]
            for used in sorted({target[0] for target in imports(module, file) if target} & set(later)):
                yield f"{name} uses {used}, which comes after {module[0]}"
        if module[0] == "model":
            for thing, pattern in IMPURE.items():
                if found := re.search(pattern, code_of(file)):
                    yield f"{name} must be pure, but uses {thing}: {found[0]}"


def main() -> int:
    found = [*circles(SOURCE), *circles(SOURCE / "ui"), *circles(SOURCE / "lock"), *misplaced()]
    for mistake in found:
        print(mistake, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
