#!/usr/bin/env python3
"""Prints the licence texts of the crates that rowflip links, and fails if one is not permissive."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

PERMISSIVE = {"MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Zlib", "Unicode-3.0", "Unlicense"}
NOTICE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--all-features"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def is_permissive(expression: str) -> bool:
    """Whether each part of an SPDX expression of the form `(A OR B) AND C` offers a permissive choice."""
    return all(PERMISSIVE.intersection(re.split(r"[\s()/]+", part)) for part in expression.split(" AND "))


def main() -> None:
    """The argument, if any, is the target's triple."""
    target = sys.argv[1] if len(sys.argv) > 1 else "host-tuple"
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    users: dict[str, list[str]] = defaultdict(list)
    metadata = cargo("metadata", "--format-version", "1", "--filter-platform", target)
    for crate in json.loads(metadata)["packages"]:
        if (crate["name"], f"v{crate['version']}") not in linked:
            continue
        label = f"{crate['name']} {crate['version']} ({crate['license']})"
        if not is_permissive(crate["license"] or ""):
            sys.exit(f"not permissively licensed: {label}")
        print(label)
        # A crate that bundles a C library keeps that library's notices in its folders.
        for file in sorted(Path(crate["manifest_path"]).parent.rglob("*")):
            if file.is_file() and NOTICE.match(file.name):
                users[file.read_text(errors="replace")].append(f"{crate['name']}/{file.name}")
    for text, files in users.items():
        print(f"\n===== {', '.join(files)} =====\n\n{text}")


if __name__ == "__main__":
    main()
