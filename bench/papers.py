"""Reproduces the tables of the five papers, and prints them."""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean

import corpus
import pages
import papers_flip
from measure import Figures, report

PACKINGS = 10
# The papers' gains in percent: by flipping, by alternative packings, and by those once routed.
FLOORPLANS = {
    "apte": (5.14, 3.84, 0.88),
    "xerox": (5.04, 0.22, 0.28),
    "hp": (3.65, 0.52, 0.18),
    "ami33": (10.26, 0.51, 0.57),
    "ami49": (5.42, 0.55, 0.76),
}
# The HPWL in mm and the area in mm² of the packings that Sham, Young and Zhou start from.
PARQUET = {
    "apte": (502.6, 48.48),
    "xerox": (467.1, 21.22),
    "hp": (187.2, 10.55),
    "ami33": (52.1, 1.3),
    "ami49": (791.2, 43.84),
}
# The library, the rows, and Cheng and Mao's metres: start, FDR, first phase, IFDR, TimberWolf.
CIRCUITS = {
    "fract": ("db", 6, (0.073, 0.034, 0.025, 0.024, 0.032)),
    "primary1": ("sclib", 16, (1.680, 1.153, 0.744, 0.695, 0.83)),
    "struct": ("db", 20, (0.896, 0.588, 0.363, 0.356, 0.383)),
    "primary2": ("sclib", 28, (10.299, 5.543, 3.694, 3.537, 3.53)),
}


def mean_gain(runs: list[Figures], routed: str | None = None) -> float:
    """The mean gain in percent: of HPWL, or of the router's figure `routed`."""
    if routed is None:
        return mean(float(run["gain_percent"]) for run in runs)
    before, after = (sum(run["floorplan"]["routed"][when][routed] for run in runs) for when in ("before", "after"))
    return float(100 - 100 * after / before) if before else 0.0


def improved_packings(executable: str, name: str, packings: int) -> tuple[list[Figures], dict[str, list[Figures]]]:
    """The runs that anneal packings, and each method's runs on those packings."""
    verb = ["floorplan", "--blocks", str(corpus.SHARED / f"corpus/bookshelf/floorplans/{name}.blocks")]
    made, runs = [], dict[str, list[Figures]](flip=[], packings=[], both=[])
    with tempfile.TemporaryDirectory() as folder:
        packing = f"{folder}/packing.pl"
        for seed in range(1, packings + 1):
            anneal = ["--anneal", "--seed", str(seed)]
            made.append(report(executable, *verb, *anneal, "--method", "none", "-o", packing))
            for method, results in runs.items():
                results.append(report(executable, *verb, "--pl", packing, "--method", method, "--dry-run"))
                if results[-1]["floorplan"]["area_um2"]["after"] > made[-1]["floorplan"]["area_um2"]["after"]:
                    sys.exit(f"the area of {name} grew with --method {method} --seed {seed}")
    return made, runs


def floorplans(executable: str) -> dict[str, str]:
    lengths, routes = [], []
    for name, (flipping, alternatives, routed) in FLOORPLANS.items():
        made, runs = improved_packings(executable, name, PACKINGS)
        flip, packings, both = (f"{mean_gain(results):.2f}" for results in runs.values())
        start = mean(run["hpwl_after_dbu"] / run["dbu_per_micron"] for run in made)
        area = mean(run["floorplan"]["area_um2"]["after"] for run in made)
        sets = mean(run["floorplan"]["module_sets"] for run in made)
        shape = [f"{start / 1e3:.1f}", PARQUET[name][0], f"{area / 1e6:.2f}", PARQUET[name][1], f"{sets:.1f}"]
        lengths.append([name, *shape, flip, flipping, packings, alternatives, both])
        flip, packings, both = (f"{mean_gain(results, 'length_dbu'):.2f}" for results in runs.values())
        overflow = (f"{mean_gain(results, 'overflow_tiles'):.1f}" for results in runs.values())
        routes.append([name, flip, packings, routed, both, *overflow])
    large = []
    for name in ("n100", "n300"):
        path = corpus.SHARED / f"corpus/bookshelf/floorplans/{name}.blocks"
        run = report(executable, "floorplan", "--blocks", str(path), "--anneal", "--dry-run")
        figures = run["floorplan"]
        shape = [f"{run['hpwl_before_dbu'] / run['dbu_per_micron']:.0f}", f"{figures['dead_space_percent']:.1f}"]
        large.append([name, *shape, figures["module_sets"], f"{run['gain_percent']:.2f}", f"{run['cpu']:.1f}"])
    shape_header = ["Circuit", "HPWL, mm", "Paper", "Area, mm²", "Paper", "Sets"]
    gains_header = ["Flip, %", "Paper", "Packings, %", "Paper", "Both, %"]
    routes_header = ["Circuit", "Length: flip, %", "Packings, %", "Paper", "Both, %"]
    return {
        "floorplans": pages.table(shape_header + gains_header, lengths),
        "routed": pages.table([*routes_header, "Overflow: flip, %", "Packings, %", "Both, %"], routes),
        "large-floorplans": pages.table(["Circuit", "HPWL", "Dead space, %", "Sets", "Gain, %", "CPU, s"], large),
    }


def metres(run: Figures, dbu: int | None = None) -> str:
    return f"{(run['hpwl_after_dbu'] if dbu is None else dbu) / run['dbu_per_micron'] / 1e6:.4f}"


def standard_cells(executable: str) -> dict[str, str]:
    first_phase, final = [], []
    for name, (library, rows, paper) in CIRCUITS.items():
        files = [f"--yal={corpus.SHARED}/corpus/mcnc/stdcell/{file}.yal" for file in (library, name)]
        verb = ["optimize", *files, "--rows", str(rows), "--pin-model", "corner", "--ignore-pads", "--dry-run"]
        fdr, ifdr = (report(executable, *verb, "--start", "netlist", "--method", method) for method in ("fdr", "ifdr"))
        own = [report(executable, *verb, "--start", "random", "--effort", effort) for effort in ("default", "max")]
        start, level_one = metres(fdr, fdr["hpwl_before_dbu"]), metres(ifdr, ifdr["stages"][0]["hpwl_dbu"])
        first_phase.append([name, rows, start, paper[0], metres(fdr), paper[1], level_one, paper[2]])
        final.append([name, metres(ifdr), *paper[3:], *map(metres, own)])
    return {
        "fdr": pages.table(["Circuit", "Rows", "Start", "Paper", "`fdr`", "Paper", "Level 1", "Paper"], first_phase),
        "ifdr": pages.table(["Circuit", "`ifdr`", "Paper", "TimberWolf", "Our search", "At `max`"], final),
    }


SECTIONS: dict[str, Callable[[str], dict[str, str]]] = {
    "flipping": papers_flip.flipping,
    "rows": papers_flip.rows,
    "max-delay": papers_flip.max_delay,
    "floorplans": floorplans,
    "standard-cells": standard_cells,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--executable", type=Path, default=corpus.ROOT / "target/release/rowflip")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if not args.executable.exists():
        parser.error(f"{args.executable} does not exist: run `cargo build --release`")
    for name in args.sections or SECTIONS:
        blocks = SECTIONS[name](str(args.executable))
        print(*blocks.values(), sep="\n\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
