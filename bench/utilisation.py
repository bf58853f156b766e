"""Finds the highest core utilisation at which the flow ends clean, with and without rowflip."""

from __future__ import annotations

import argparse
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import flow_tables
import pages
from flow import ROOT, digest
from flow_runs import RESIZE, START, STOCK, TO_GLOBAL_ROUTES, TO_ROUTES, FlowError, Run, Steps

# For each design, its own `CORE_UTILIZATION`, at which both flows end clean.
DESIGNS = {"nangate45/gcd": 55, "sky130hd/gcd": 38}
# Points of utilisation between the trials that the bisection chooses from.
STEP = 2


@dataclass(frozen=True)
class Limit:
    clean: int
    # What goes wrong one step higher.
    failure: str


def failure(run: Run, steps: Steps) -> str | None:
    """Why `run` does not end `steps` clean. The answer is kept, so that a failing step is not run again."""
    verdict = run.folder("logs") / f"verdict-{len(steps)}"
    if not verdict.exists():
        try:
            run.advance(steps)
            routes = flow_tables.stage(run, "5_2_route") if steps is TO_ROUTES else {}
            left = int(routes.get("route__drc_errors", 0) + routes.get("antenna__violating__nets", 0))
            cause = f"{left} violations" if left else ""
        except FlowError as error:
            codes = re.findall(r"\[ERROR ([A-Z]+-\d+)\]", error.log.read_text())
            if not codes:
                raise
            cause = f"{codes[-1]} before legalisation" if error.step in START else f"{codes[-1]} in `{error.step}`"
        verdict.parent.mkdir(parents=True, exist_ok=True)
        verdict.write_text(cause)
    return verdict.read_text() or None


def limit(run: Run) -> Limit:
    """Bisects between the design's own utilisation and a full core. As detailed routing is dear, it comes last."""
    trials = range(DESIGNS[run.design], 100 + STEP, STEP)
    clean, failed, cause = 0, len(trials) - 1, "the core is full"
    while failed - clean > 1:
        middle = (clean + failed) // 2
        if found := failure(replace(run, utilisation=trials[middle]), TO_GLOBAL_ROUTES):
            failed, cause = middle, found
        else:
            clean = middle
    while clean and (found := failure(replace(run, utilisation=trials[clean]), TO_ROUTES)):
        clean, cause = clean - 1, found
    return Limit(trials[clean], cause)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True, help="where the runs are kept")
    parser.add_argument("--package", type=Path, required=True, help="the installed Tcl package")
    parser.add_argument("--label", help="names rowflip's runs, to resume them [default: a digest of the package]")
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    work, package = options.work.resolve(), options.package.resolve()
    name = options.label or f"rowflip-{digest(package)}"
    runs = [
        Run(work, design, 0, label, tcl, options=more)
        for design in DESIGNS
        for label, tcl, more in [*((each, None, "") for each in STOCK), (f"{name}-resize", package, RESIZE)]
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        limits = dict(zip(runs, pool.map(limit, runs), strict=True))
    rows = []
    for design in DESIGNS:
        *stock, served = (found for run, found in limits.items() if run.design == design)
        best = [max(stock, key=lambda found: found.clean), served]
        rows.append([design, *(cell for found in best for cell in (found.clean, found.failure))])
    table = pages.table(["Design", "Stock, %", "Above that", "With `-resize`, %", "Above that"], rows)
    print(table, pages.machine(), sep="\n\n")
    if options.write:
        pages.fill(ROOT / "docs/resizing.md", {"utilisation": table})
    return 0


if __name__ == "__main__":
    sys.exit(main())
