"""Measures what predicts a net's routed length, vias and violations, on the runs that flow.py has left."""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from statistics import mean

import net_features
import numpy as np
import pages
from flow import ROOT, SMALL
from flow_runs import Run

Nets = list[dict[str, float]]
TARGETS = ["length", "vias", "violations"]
# Each is tried beside these two, which a constant term joins.
BASE = ["pins", "tree"]
CANDIDATES = ["direction", "steps aside", "shared tracks", "rows", "pin density", "ways out", "rival pins"]
FIRST_PASS = """
read_db $env(DATABASE)
detailed_route -droute_end_iter 0 -output_drc $env(REPORT) -verbose 0
"""


def first_violations(run: Run) -> Counter[str]:
    """For each net, the violations that it takes part in after the detailed router's first pass."""
    report, script = run.folder("logs") / "first_pass.rpt", run.folder("logs") / "first_pass.tcl"
    if not report.exists():
        script.write_text(FIRST_PASS)
        paths = {"DATABASE": str(run.folder("results") / "5_1_grt.odb"), "REPORT": str(report)}
        command = [os.environ["OPENROAD_EXE"], "-no_init", "-exit", str(script)]
        subprocess.run(command, env={**os.environ, **paths}, capture_output=True, check=True)
    return Counter(re.findall(r"net:(\S+)", report.read_text()))


def nets_of(run: Run) -> Nets:
    # The flow names each LEF file as it reads it, the technology first.
    lefs = re.findall(r"LEF file: (\S+?),", (run.start.folder("logs") / "start.make").read_text())
    nets = net_features.nets(list(map(Path, dict.fromkeys(lefs))), run.folder("results") / "6_final.def")
    violations = first_violations(run)
    return [{**figures, "violations": violations[net]} for net, figures in nets.items()]


def system(nets: Nets, features: list[str], target: str) -> tuple[np.ndarray, np.ndarray]:
    """The rows of a least-squares fit. A net's error grows with the root of its pins, so each is divided by that."""
    rows = np.array([[*(net[name] for name in features), 1, net[target]] for net in nets], dtype=float)
    rows /= np.sqrt([[net["pins"]] for net in nets])
    return rows[:, :-1], rows[:, -1]


def fit(designs: list[Nets], features: list[str], target: str) -> np.ndarray:
    return np.linalg.lstsq(*system([net for nets in designs for net in nets], features, target), rcond=None)[0]


def explained(designs: list[Nets], features: list[str], target: str) -> float:
    """The share of the variance that a fit to the other designs explains in each one, on average.

    Libraries differ in the vias that a pin needs at least, so the term for pins and the constant are the design's own.
    """
    shares = []
    for tested in designs:
        inputs, wanted = system(tested, features, target)
        slopes = fit([nets for nets in designs if nets is not tested], features, target)
        own = system(tested, ["pins"], target)[0]
        errors = [np.linalg.lstsq(own, rest, rcond=None)[1].sum() for rest in (wanted - inputs @ slopes, wanted)]
        shares.append(1 - errors[0] / errors[1])
    return float(mean(shares))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True, help="where flow.py kept its runs")
    parser.add_argument("--label", required=True, help="the name of rowflip's runs there")
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    runs = [[Run(options.work.resolve(), design, 0, name) for name in ("plain", options.label)] for design in SMALL]
    designs = [[net for run in pair for net in nets_of(run)] for pair in runs]
    models = {"box": ["pins", "box"], "tree": BASE, **{f"tree and {name}": [*BASE, name] for name in CANDIDATES}}
    rows = [
        [name, *(f"{100 * explained(designs, features, target):.1f}" for target in TARGETS)]
        + [f"{fit(designs, features, 'vias')[-2]:+.2f}"]
        for name, features in models.items()
    ]
    table = pages.table(["Predictor", "Length, %", "Vias, %", "Violations, %", "Vias for each"], rows)
    print(table)
    if options.write:
        pages.fill(ROOT / "docs/routing.md", {"predictors": table})
    return 0


if __name__ == "__main__":
    sys.exit(main())
