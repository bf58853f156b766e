"""Runs programs and takes their time and memory.

A child's peak memory starts from its parent's, so whatever is large (the referee, Coloquinte,
the plot) runs in a process of its own, or last.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import corpus

Figures = dict[str, Any]


def timed(command: list[str], output: Path | None = None) -> tuple[bytes, Figures]:
    """The standard output of `command`, unless it goes to `output`, and what the run cost."""
    with output.open("wb+") if output else tempfile.TemporaryFile() as out:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=out)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            sys.exit(f"exit status {child.returncode}: {' '.join(command)}")
        out.seek(0)
        cost = {"wall": wall, "cpu": usage.ru_utime + usage.ru_stime, "megabytes": usage.ru_maxrss * 1024 / 1e6}
        return b"" if output else out.read(), cost


def report(executable: str, *words: str) -> Figures:
    """The JSON report of one run, with what it cost."""
    output, cost = timed([executable, *words, "--quiet", "--json", "-"])
    return {**json.loads(output), **cost}


@dataclass(frozen=True)
class Bench:
    executable: str
    folder: Path

    def rowflip(self, verb: str, design: corpus.Design, *flags: str, threads: int = 2, repeats: int = 1) -> Figures:
        """The JSON report and the cost of the quickest of `repeats` runs."""
        words = [verb, *design.lef_flags, "--def", design.path, *flags, "--threads", str(threads)]
        return min((report(self.executable, *words) for _ in range(repeats)), key=lambda run: run["wall"])

    def tiled(self, design: corpus.Design, columns: int, rows: int) -> corpus.Design:
        path = self.folder / f"{design.name}-{columns}x{rows}.def"
        if not path.exists():
            tool = [sys.executable, "-B", str(corpus.SHARED / "tools/tile.py"), *design.lef_flags]
            timed([*tool, design.path, str(columns), str(rows)], path.with_suffix(".part"))
            path.with_suffix(".part").rename(path)
        return corpus.Design(path.stem, design.lefs, str(path), {})


def coloquinte(design: corpus.Design, effort: int, *flags: str) -> Figures:
    figures, _ = timed([sys.executable, "-B", str(corpus.ROOT / "bench/peer.py"), design.name, str(effort), *flags])
    return dict(json.loads(figures))


def judge(design: corpus.Design, result: str, refilled: bool, ours: bool = True) -> Figures:
    """The referee's verdict. A fault ends the benchmark, unless the result is another tool's."""
    command = [sys.executable, "-B", str(corpus.SHARED / "tools/referee.py"), *design.lef_flags, design.path, result]
    verdict = subprocess.run(command + ["--refilled"] * refilled, stdout=subprocess.PIPE, check=False)
    if verdict.returncode and ours:
        sys.exit(f"the referee rejects {result}:\n{verdict.stdout.decode()}")
    return dict(json.loads(verdict.stdout))


def change(figures: Figures, key: str) -> float:
    """By how many percent the referee's figure `key` rose."""
    return float(100 * figures["after"][key] / figures["before"][key] - 100)


def gain(figures: Figures) -> float:
    return -change(figures, "hpwl_dbu")
