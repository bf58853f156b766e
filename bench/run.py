"""Measures rowflip beside its peers, and rewrites the tables in the manual.

The figures of each section are kept in results.json in the work folder. Run it through
scripts/bench.sh, on a machine that is doing nothing else.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from pathlib import Path

import corpus
import pages
import quality
import speed
from measure import Bench, Figures

SECTIONS: dict[str, tuple[Callable[[Bench], Figures], Callable[[Figures], dict[str, str]]]] = {
    "quality": (quality.measure, quality.blocks),
    "threads": (speed.measure_threads, speed.threads_blocks),
    "many-cores": (speed.measure_many_cores, speed.many_cores_blocks),
    "large-nets": (speed.measure_large_nets, speed.large_nets_blocks),
    "legalize": (speed.measure_legalize, speed.legalize_blocks),
    "scaling": (speed.measure_scaling, speed.scaling_blocks),
    "one-net": (speed.measure_one_net, speed.one_net_blocks),
}
# The tables that the manual shows. The others are only printed.
IN_MANUAL = {"gains", "peers", "times", "many-cores"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--executable", default=str(corpus.ROOT / "target/release/rowflip"))
    parser.add_argument("--folder", type=Path, default=corpus.ROOT / "target/bench", help="the work folder")
    parser.add_argument("--print-only", action="store_true", help="leave the manual as it is")
    parser.add_argument("--stored", action="store_true", help="take the figures from results.json")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    args.folder.mkdir(parents=True, exist_ok=True)
    store = args.folder / "results.json"
    results = json.loads(store.read_text()) if store.exists() else {}
    chosen = args.sections or list(SECTIONS)
    for name in chosen:
        measure, render = SECTIONS[name]
        if not args.stored:
            results |= {name: measure(Bench(args.executable, args.folder)), "machine": pages.machine()}
            store.write_text(json.dumps(results, indent=1))
        blocks = render(results[name])
        print(*blocks.values(), sep="\n\n", end="\n\n", flush=True)
        if not args.print_only and (shown := {title: blocks[title] for title in IN_MANUAL & blocks.keys()}):
            machine = {"machine": f"Measured on: {results['machine']}."}
            pages.fill(corpus.ROOT / "docs/benchmarks.md", shown | machine)
    if "quality" in chosen and not args.print_only:
        quality.plot(results["quality"], corpus.ROOT / "docs/gain-against-time.svg")


if __name__ == "__main__":
    main()
