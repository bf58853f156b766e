"""The public designs and the referee, both kept outside the project."""

from __future__ import annotations

import functools
import importlib
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("ROWFLIP_SHARED", ROOT.parent / "shared")).resolve()
# Makes `detailed_placement` use OpenROAD's older legaliser.
DIAMOND = SHARED / "tools/diamond.tcl"


@dataclass(frozen=True)
class Design:
    """An entry of the corpus's designs.json."""

    name: str
    lefs: list[str]
    path: str
    facts: dict[str, Any]

    @property
    def lef_flags(self) -> list[str]:
        return [word for lef in self.lefs for word in ("--lef", lef)]


def corpus_path(relative: str) -> str:
    return str(SHARED / "corpus" / relative)


def design_of(entry: dict[str, Any]) -> Design:
    return Design(entry["name"], [corpus_path(p) for p in entry["lef"]], corpus_path(entry["def"]), entry)


@functools.cache
def designs() -> dict[str, Design]:
    index = Path(corpus_path("designs.json"))
    if not index.exists():
        sys.exit(f"no corpus in {SHARED}; set ROWFLIP_SHARED to its folder")
    return {entry["name"]: design_of(entry) for entry in json.loads(index.read_text())}


@functools.cache
def tool(name: str) -> Any:
    """The module `referee` or `tile`."""
    sys.dont_write_bytecode = True
    sys.path.append(str(SHARED / "tools"))
    return importlib.import_module(name)


def load(design: Design, path: str | None = None) -> Any:
    """The referee's reading of the design, or of another DEF over its library."""
    referee = tool("referee")
    return referee.Design(referee.read_lefs(design.lefs), path or design.path)
