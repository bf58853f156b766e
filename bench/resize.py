"""Measures `-resize` beside OpenROAD's own sizers, and how its time and memory grow with the design."""

from __future__ import annotations

import argparse
import json
import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import corpus
import flow_tables
import pages
from flow import ROOT, with_run_options
from flow_runs import RESIZE, TO_CLOCK_TREE, Run
from measure import Bench

DESIGNS = ["nangate45/gcd", "sky130hd/gcd", "ihp-sg13g2/spi", "sky130hd/tile", "sky130hd/regs", "sky130hd/lookup"]
# What follows the clock tree's step in a run with rowflip's plain search.
PEERS = {"recovered": "repair_timing -recover_power 100", "sized": "repair_timing -phases GLOBAL_SIZING"}
TILED = "riscv32i-sky130hd-placed"


def peers(work: Path, package: Path, name: str) -> str:
    """Changes from rowflip without `-resize`, once the clock tree is built and timing repaired."""
    plain = [Run(work, design, 0, name, package) for design in DESIGNS]
    kinds = {
        f"`{command}`": [replace(run, name=f"{name}-{label}", after_clock_tree=command) for run in plain]
        for label, command in PEERS.items()
    }
    kinds["`-resize`"] = [replace(run, name=f"{name}-resize", options=RESIZE) for run in plain]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda run: run.advance(TO_CLOCK_TREE), sum(kinds.values(), plain)))
    rows = []
    for label, runs in kinds.items():
        pairs = [[last_metrics(run) for run in pair] for pair in zip(plain, runs, strict=True)]
        keys = ["design__instance__area__stdcell", "power__total", "timing__fmax"]
        changes = [flow_tables.percent(geometric_mean(new[key] / old[key] for old, new in pairs)) for key in keys]
        worst = flow_tables.percent(min(new["timing__fmax"] / old["timing__fmax"] for old, new in pairs))
        rows.append([label, *changes, worst])
    return pages.table(["After rowflip's search", "Cell area", "Power", "Clock frequency", "Its worst change"], rows)


def last_metrics(run: Run) -> dict[str, float]:
    return flow_tables.stage(run, "4_1_cts")


def scaling(executable: Path) -> str:
    """On unconnected copies of one design, at `fast` and on one thread. The timer is the `openroad` on the PATH."""
    states = json.loads(Path(corpus.corpus_path("flow.json")).read_text())
    design = corpus.design_of(next(entry for entry in states if entry["name"] == TILED))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        bench, sdc = Bench(str(executable), Path(folder)), Path(folder, "clock.sdc")
        sdc.write_text("create_clock -name clock -period 6 [get_ports *_clk]\n")
        timer = [
            "--liberty",
            corpus.corpus_path(design.facts["liberty"]),
            "--sdc",
            str(sdc),
            "--wire-rc",
            "1.2",
            "0.17",
        ]
        for copies in (1, 10):
            tiled = bench.tiled(design, copies, 1)
            # Tiling keeps neither the directions of ports nor the flow's mark on its buffers.
            text = re.sub(r"^(- \S+ \S+__buf_\d+) ", r"\1 + SOURCE TIMING ", Path(tiled.path).read_text(), flags=re.M)
            Path(tiled.path).write_text(re.sub(r"(\+ NET \S+_clk) ", r"\1 + DIRECTION INPUT ", text))
            runs = [
                bench.rowflip("optimize", tiled, "--effort", "fast", "--dry-run", *flags, threads=1)
                for flags in ([], timer, [*timer, "--resize"])
            ]
            area = runs[-1]["resizing"]["area_um2"]
            figures = [*(f"{run['cpu']:.1f}" for run in runs), f"{runs[-1]['megabytes']:.0f}"]
            rows.append([f"{runs[0]['cells']:,}", *figures, flow_tables.percent(area["after"] / area["before"])])
    return pages.table(["Cells", "Seconds: no timer", "With a timer", "With `--resize`", "MB", "Area, %"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=["peers", "scaling"])
    options = with_run_options(parser)
    work, package, name = options.work, options.package, options.label
    table = peers(work, package, name) if options.section == "peers" else scaling(package / "rowflip")
    print(table, pages.machine(), sep="\n\n")
    if options.write:
        pages.fill(ROOT / "docs/resizing.md", {options.section: table})


if __name__ == "__main__":
    main()
