"""Finds the fullest core with which the flow ends clean, with and without rowflip."""

from __future__ import annotations

import argparse
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import flow_tables
import pages
from flow import ROOT, with_run_options
from flow_runs import RESIZE, START, STOCK, TO_GLOBAL_ROUTES, TO_ROUTES, FlowError, Run, Steps

# For each design, the variable that sets its core, and its values from a roomy core to a full one.
DESIGNS = {
    "nangate45/gcd": ("CORE_UTILIZATION", range(55, 102, 2)),
    "sky130hd/gcd": ("CORE_UTILIZATION", range(38, 102, 2)),
    "sky130hd/tile": ("TILE_ROWS", range(28, 11, -1)),
}


@dataclass(frozen=True)
class Limit:
    clean: int
    # What goes wrong in the next fuller core.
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
    """Bisects the design's trials. As detailed routing is dear, it comes last."""
    variable, trials = DESIGNS[run.design]
    clean, failed, cause = 0, len(trials) - 1, "the core is full"
    while failed - clean > 1:
        middle = (clean + failed) // 2
        if found := failure(replace(run, core=(variable, trials[middle])), TO_GLOBAL_ROUTES):
            failed, cause = middle, found
        else:
            clean = middle
    while clean and (found := failure(replace(run, core=(variable, trials[clean])), TO_ROUTES)):
        clean, cause = clean - 1, found
    return Limit(trials[clean], cause)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=list(DESIGNS), help="[default: all]")
    options = with_run_options(parser)
    work, package, name = options.work, options.package, options.label
    runs = [
        Run(work, design, 0, label, tcl, options=more)
        for design in options.designs
        for label, tcl, more in [*((each, None, "") for each in STOCK), (f"{name}-resize", package, RESIZE)]
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        limits = dict(zip(runs, pool.map(limit, runs), strict=True))
    rows = []
    for design in options.designs:
        variable, trials = DESIGNS[design]
        *stock, served = (found for run, found in limits.items() if run.design == design)
        best = [max(stock, key=lambda found: trials.index(found.clean)), served]
        rows.append([design, f"`{variable}`", *(cell for found in best for cell in (found.clean, found.failure))])
    table = pages.table(["Design", "Setting", "Stock", "Beyond that", "With `-resize`", "Beyond that"], rows)
    print(table, pages.machine(), sep="\n\n")
    if options.write:
        pages.fill(ROOT / "docs/resizing.md", {"utilisation": table})
    return 0


if __name__ == "__main__":
    sys.exit(main())
