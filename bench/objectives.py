"""Measures what `--objective steiner` and `--congestion-driven` gain."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import corpus
import measure
import pages
from measure import Bench, Figures
from quality import AS_THE_PEERS

CONGESTED = ["aes", "aes-asap7", "aes-ispd26"]
ROUTED_AND_FILLED = {"sn76489", "sin-innovus", "adder-innovus"}


def optimize(bench: Bench, design: corpus.Design, mode: str, *flags: str) -> tuple[str, Figures]:
    """The result's path, and the report with the referee's `verdict`."""
    path = str(bench.folder / f"{design.name}-{mode}.def")
    freed = ["--routing", "discard", "--fillers", "refill"] * (design.name in ROUTED_AND_FILLED)
    freed += ["--legalize"] * (design.name == "ibex-global")
    report = bench.rowflip("optimize", design, "-o", path, *AS_THE_PEERS, *freed, *flags)
    return path, report | {"verdict": measure.judge(design, path, design.name in ROUTED_AND_FILLED)}


def measure_steiner(bench: Bench, design: corpus.Design) -> Figures:
    path, default = optimize(bench, design, "default", "--objective", "hpwl")
    trees = bench.rowflip("report", replace(design, path=path))["steiner_dbu"]["after"]
    steiner = optimize(bench, design, "steiner", "--objective", "steiner")[1]
    return {"default": trees, **steiner["steiner_dbu"], "time": steiner["cpu"] / default["cpu"]}


def steiner_rows(name: str, run: Figures) -> list[list[object]]:
    changes = [f"{100 * run[key] / run['before'] - 100:+.2f}%" for key in ("default", "after")]
    return [[f"`{name}`", *changes, f"{run['time']:.2f}"]]


def measure_congestion(bench: Bench, design: corpus.Design) -> Figures:
    return dict(optimize(bench, design, "congestion", "--congestion-driven")[1]["verdict"])


def congestion_rows(name: str, verdict: Figures) -> list[list[object]]:
    return [[f"`{name}`", *(f"{measure.change(verdict, key):+.1f}%" for key in ("peak_demand_um", "hpwl_dbu"))]]


@dataclass(frozen=True)
class Section:
    designs: list[str]
    measure: Callable[[Bench, corpus.Design], Figures]
    header: str
    rows: Callable[[str, Figures], list[list[object]]]


def sections() -> dict[str, Section]:
    large = [name for name, design in corpus.designs().items() if design.facts["cells"] > 1000]
    steiner = "Design|`hpwl`|`steiner`|Ratio of their CPU times"
    return {
        "steiner": Section(large, measure_steiner, steiner, steiner_rows),
        "congestion": Section(CONGESTED, measure_congestion, "Design|Peak demand|HPWL", congestion_rows),
    }


def main() -> None:
    known = sections()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--design", action="append", help="measure only this one; repeatable")
    parser.add_argument("--executable", default=str(corpus.ROOT / "target/release/rowflip"))
    parser.add_argument("--folder", type=Path, default=corpus.ROOT / "target/bench", help="the work folder")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(known):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    args.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.executable, args.folder)
    for section in (known[title] for title in args.sections or known):
        names = [name for name in section.designs if not args.design or name in args.design]
        rows = [row for name in names for row in section.rows(name, section.measure(bench, corpus.designs()[name]))]
        print(pages.table(section.header.split("|"), rows), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
