"""Legalises with rowflip and with both legalisers of OpenROAD's `detailed_placement`, side by side."""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import corpus
import measure
import pages

REPEATS = 3
PILES = (40_000, 400_000)
READ = "foreach lef [split $env(LEFS) \\n] { read_lef $lef }; read_def $env(DEF)"
PLACE = """puts "microseconds: [lindex [time {detailed_placement LEGALISER}] 0]"
optimize_mirroring
write_def $env(RESULT)"""
LEGALISERS = ("", "-use_diamond_legalizer")


def openroad(bench: measure.Bench, design: corpus.Design, script: str, result: str = "") -> str:
    """The log of `script` and then of `check_placement`, whose failure ends the benchmark."""
    path = bench.folder / "run.tcl"
    path.write_text(f"{READ}\n{script}\ncheck_placement\n")
    command = [os.environ["OPENROAD_EXE"], "-no_init", "-threads", "2", "-exit", str(path)]
    variables = {**os.environ, "LEFS": "\n".join(design.lefs), "DEF": design.path, "RESULT": result}
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"OpenROAD fails on {design.name}:\n{done.stdout}{done.stderr}")
    return done.stdout


def illegal_designs() -> list[corpus.Design]:
    entries = json.loads(Path(corpus.corpus_path("flow.json")).read_text())
    chosen = [corpus.design_of(entry) for entry in entries if entry["stage"] in ("global", "buffered")]
    return [*chosen, corpus.designs()["ibex-global"]]


def engine_seconds(report: measure.Figures) -> float:
    return float(report["seconds"]["optimize"])


def quality(design: corpus.Design, result: str, ours: bool) -> tuple[float, float, float]:
    """The referee's HPWL, and its mean and greatest displacement."""
    verdict = measure.judge(design, result, refilled=False, ours=ours)
    before, after = corpus.load(design), corpus.load(design, result)
    pairs = [(cell, after.cells[name]) for name, cell in before.cells.items() if cell.status == "PLACED"]
    greatest = max(abs(a.x - b.x) + abs(a.y - b.y) for a, b in pairs) / before.dbu
    return verdict["after"]["hpwl_um"], verdict["mean_move_um"], greatest


def stock(bench: measure.Bench, design: corpus.Design) -> list[float]:
    """The figures of `quality`, and the seconds. Each is the better of the two legalisers'."""
    result, runs = str(bench.folder / "theirs.def"), []
    for legaliser in LEGALISERS:
        logs = [openroad(bench, design, PLACE.replace("LEGALISER", legaliser), result) for _ in range(REPEATS)]
        seconds = min(float(re.findall(r"microseconds: (\d+)", log)[0]) / 1e6 for log in logs)
        runs.append((*quality(design, result, False), seconds))
    return [min(figures) for figures in zip(*runs, strict=True)]


def compare(bench: measure.Bench, design: corpus.Design) -> list[str]:
    their_hpwl, *their_moves, their_seconds = stock(bench, design)
    result = str(bench.folder / "ours.def")
    seconds = min(engine_seconds(bench.rowflip("legalize", design, "-o", result)) for _ in range(REPEATS))
    openroad(bench, corpus.Design(design.name, design.lefs, result, {}), "")
    hpwl, *our_moves = quality(design, result, True)
    moves = [f"{our:.2f} / {their:.2f}" for our, their in zip(our_moves, their_moves, strict=True)]
    return [design.name, f"{100 * (hpwl / their_hpwl - 1):+.1f}", *moves, f"{seconds:.3f} / {their_seconds:.3f}"]


def piles(bench: measure.Bench) -> str:
    seconds = []
    for cells in PILES:
        path = bench.folder / "pile.def"
        measure.timed([sys.executable, corpus.corpus_path("chips/pile.py"), str(cells)], path)
        pile = corpus.Design("pile", corpus.designs()["ibex-global"].lefs, str(path), {})
        seconds.append(engine_seconds(bench.rowflip("legalize", pile, "--dry-run", repeats=REPEATS)))
    return (
        f"With all cells on one point, {PILES[0]:,} take {seconds[0]:.2f} s, "
        f"and {PILES[1]:,} take {seconds[1] / seconds[0]:.1f} times as long."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--executable", required=True)
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = measure.Bench(options.executable, Path(folder))
        header = ["Design", "HPWL, change in %", "Mean displacement, µm", "Greatest, µm", "Seconds"]
        text = f"{pages.table(header, [compare(bench, design) for design in illegal_designs()])}\n\n{piles(bench)}"
    print(text)
    if options.write:
        pages.fill(corpus.ROOT / "docs/benchmarks.md", {"legalizer": text})


if __name__ == "__main__":
    main()
