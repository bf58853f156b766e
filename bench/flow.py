"""Runs OpenROAD-flow-scripts with rowflip and with each of its own legalisers, and compares the routed chips."""

from __future__ import annotations

import argparse
import hashlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import compress, repeat
from pathlib import Path

import flow_tables
import pages
from flow_runs import RESIZE, STOCK, TO_EXTRACTION, TO_FIRST_PASSES, TO_GLOBAL_ROUTES, FlowError, Run, Steps

ROOT = Path(__file__).resolve().parents[1]
SMALL = ["nangate45/gcd", "sky130hd/gcd", "ihp-sg13g2/spi", "asap7/uart", "sky130hd/tile"]
ROUTED = [*SMALL, "sky130hd/regs", "sky130hd/lookup", "sky130hd/riscv32i"]
GLOBALLY_ROUTED = ["nangate45/aes"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", help="as under the flow's designs [default: all]")
    parser.add_argument(
        "--unrouted", nargs="*", default=GLOBALLY_ROUTED, help="the designs that stop after global routing"
    )
    parser.add_argument("--seeds", type=int, default=3, help="runs of each small design [default: 3]")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time, each on one thread")
    parser.add_argument("--patience", type=int, help="processor seconds after which a step counts as failed")
    parser.add_argument(
        "--first-passes", action="store_true", help="only print what rowflip's runs leave after three router passes"
    )
    return with_run_options(parser)


def with_run_options(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Parses the options of `parser`, and those that every benchmark of the flow has."""
    parser.add_argument("--work", type=Path, required=True, help="where the runs are kept")
    parser.add_argument("--package", type=Path, required=True, help="the installed Tcl package")
    parser.add_argument("--label", help="names rowflip's runs, to resume them [default: a digest of the package]")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    options = parser.parse_args()
    options.work, options.package = options.work.resolve(), options.package.resolve()
    options.label = options.label or f"rowflip-{digest(options.package)}"
    return options


def digest(package: Path) -> str:
    """Differs between builds, so that one's runs are never taken for another's."""
    files = sorted(path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:8]


def attempt(run: Run, steps: Steps) -> bool:
    try:
        run.advance(steps)
    except FlowError as error:
        print(error, file=sys.stderr)
        return False
    return True


def main() -> int:
    options = arguments()
    work, package, name = options.work, options.package, options.label
    designs = options.designs or [*ROUTED, *GLOBALLY_ROUTED]
    if "sky130hd/tile" in designs and not os.environ.get("SKY130_LIBS"):
        sys.exit("sky130hd/tile needs SKY130_LIBS: a folder with the slow and the fast library of sky130hd")
    # For each design and seed, the runs without rowflip, then that with it, and last that with `-resize`.
    kinds: list[tuple[str, Path | None, str]] = [(stock, None, "") for stock in STOCK]
    kinds += [(name, package, ""), (f"{name}-resize", package, RESIZE)]
    trials = {
        design: [
            [Run(work, design, seed, label, tcl, patience=options.patience, options=more) for label, tcl, more in kinds]
            for seed in range(options.seeds if design in SMALL else 1)
        ]
        for design in designs
    }

    def steps_of(run: Run) -> Steps:
        return TO_GLOBAL_ROUTES if run.design in options.unrouted else TO_EXTRACTION

    if options.first_passes:
        ours = [trial[-2] for seeds in trials.values() for trial in seeds]
        with ThreadPoolExecutor(options.jobs) as pool:
            passed = list(pool.map(attempt, ours, repeat(TO_FIRST_PASSES)))
        for run in compress(ours, passed):
            wire = flow_tables.stage(run, "5_2_route")["route__wirelength"]
            print(f"{run.design} {run.variant}: violations {run.first_violations()}, wire {wire:,.0f} um")
        return 0 if all(passed) else 1

    # The longest first, so that the short ones fill the gaps.
    runs = [run for design in reversed(trials) for trial in trials[design] for run in trial]
    with ThreadPoolExecutor(options.jobs) as pool:
        ended = dict(zip(runs, pool.map(attempt, runs, map(steps_of, runs)), strict=True))

    results: dict[str, flow_tables.Results] = {"rowflip": {}, "With `-resize`": {}}
    for *stock, served, resized in (trial for seeds in trials.values() for trial in seeds):
        # Where one legaliser fails, a user would take the other.
        finished = [flow_tables.measure(run, steps_of(run)) for run in stock if ended[run]]
        if not finished or not ended[served] or not ended[resized]:
            return 1
        for own, run in zip(results.values(), (served, resized), strict=True):
            own.setdefault(run.design, []).append((flow_tables.best(finished), flow_tables.measure(run, steps_of(run))))
    routed = {
        label: {design: seeds for design, seeds in own.items() if design not in options.unrouted}
        for label, own in results.items()
    }
    plain, resizing = routed.values()
    print(*map(flow_tables.figures, results.values()), pages.machine(), sep="\n\n")
    if options.seeds > 1:
        print(f"\nIn percent, over {options.seeds} seeds:\n\n{flow_tables.noise(results['rowflip'])}")
    if plain:
        blocks = {
            "README.md": {"flow": flow_tables.means(routed)},
            "docs/flows.md": {"flow": flow_tables.changes(plain), "router": flow_tables.router(plain)},
            "docs/resizing.md": {"flow": flow_tables.changes(resizing)},
        }
        for page, own_blocks in blocks.items():
            print("", *own_blocks.values(), sep="\n")
            if options.write:
                pages.fill(ROOT / page, own_blocks)
    faults = [f"{label}: {fault}" for label, own in results.items() for fault in flow_tables.faults(own)]
    print(*faults, sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
