#!/usr/bin/env python3
"""Writes flatpak/cargo-sources.json from Cargo.lock, so that the Flatpak builds offline.

--check  write nothing, and fail if the file is stale
--fetch  also put the crates that it names into flatpak/crates/, from wherever Cargo is set up to get them
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
LIST = HERE / "cargo-sources.json"
CONFIG = '[source.crates-io]\nreplace-with = "vendor"\n\n[source.vendor]\ndirectory = "cargo/vendor"\n'


def locked() -> dict[str, str]:
    """Each crate's name with its version, and its checksum."""
    packages = tomllib.loads((HERE.parent / "Cargo.lock").read_text())["package"]
    return {f"{crate['name']}-{crate['version']}": crate["checksum"] for crate in packages if "source" in crate}


def sources() -> str:
    items = [{"type": "inline", "contents": CONFIG, "dest": "cargo", "dest-filename": "config.toml"}]
    for crate, checksum in locked().items():
        dest = f"cargo/vendor/{crate}"
        sums = json.dumps({"package": checksum, "files": {}})
        items += [
            {"type": "archive", "archive-type": "tar-gzip", "path": f"crates/{crate}.crate", "sha256": checksum,
             "dest": dest},
            {"type": "inline", "contents": sums, "dest": dest, "dest-filename": ".cargo-checksum.json"},
        ]
    return "[\n" + ",\n".join(json.dumps(item) for item in items) + "\n]\n"


def fetch() -> None:
    subprocess.run(["cargo", "fetch", "--locked"], cwd=HERE, check=True)
    cache = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo")) / "registry/cache"
    (HERE / "crates").mkdir(exist_ok=True)
    for crate in locked():
        shutil.copy(next(cache.glob(f"*/{crate}.crate")), HERE / "crates")


def main(options: list[str]) -> str | None:
    if "--check" in options:
        return None if LIST.read_text() == sources() else "flatpak/cargo-sources.json is stale; run flatpak/sources.py"
    LIST.write_text(sources())
    if "--fetch" in options:
        fetch()
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
