"""How time and memory grow with cells, nets and threads, and what legalising costs."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path

import corpus
from measure import Bench, Figures, judge, timed
from pages import table

VERBS = ["check", "report", "flip", "rows", "optimize"]
THREADED = ["aes", "aes-asap7", "picorv32"]
MANY = 32
SAMPLE_SECONDS = 0.01


def cost(report: Figures) -> Figures:
    return {"optimize": report["seconds"]["optimize"], **{k: report[k] for k in ("cells", "wall", "megabytes")}}


def microseconds_a_cell(run: Figures) -> float:
    return float(1e6 * run["optimize"] / run["cells"])


def measure_scaling(bench: Bench) -> Figures:
    aes = corpus.designs()["aes"]
    sizes = {"small": bench.tiled(aes, 5, 1), "large": bench.tiled(aes, 7, 7)}
    results: Figures = {"untiled": cost(bench.rowflip("optimize", aes, "--dry-run", repeats=2))}
    for verb in VERBS:
        print(f"scaling: {verb}", flush=True)
        output = [] if verb in ("check", "report") else ["-o", str(bench.folder / "scaled.def")]
        repeats = 1 if verb in ("rows", "optimize") else 3
        results[verb] = {k: cost(bench.rowflip(verb, d, *output, repeats=repeats)) for k, d in sizes.items()}
    packed = bench.folder / "scaled.def.gz"
    results["gzip"] = min(timed(["gzip", "-1", "-c", sizes["large"].path], packed)[1]["wall"] for _ in range(3))
    results["file_megabytes"] = os.path.getsize(sizes["large"].path) / 1e6
    return results


def scaling_blocks(results: Figures) -> dict[str, str]:
    def row(verb: str) -> list[str]:
        small, large = results[verb]["small"], results[verb]["large"]
        tenfold = 10 * (large["wall"] / large["cells"]) / (small["wall"] / small["cells"])
        return [
            f"`{verb}`",
            f"{small['wall']:.2f}",
            f"{large['wall']:.2f}",
            f"{tenfold:.1f}",
            f"{large['megabytes']:.0f}",
        ]

    small, large = (f"{results['flip'][size]['cells']:,} cells" for size in ("small", "large"))
    header = ["Verb", f"Seconds, {small}", f"Seconds, {large}", "Time for ten times the cells", f"MB, {large}"]
    per_cell = microseconds_a_cell(results["optimize"]["large"]) / microseconds_a_cell(results["untiled"])
    remarks = (
        f"`gzip -1` takes {results['gzip']:.2f} s on the larger file ({results['file_megabytes']:.0f} MB), so `flip` "
        f"takes {results['flip']['large']['wall'] / results['gzip']:.2f} times as long as `gzip -1`. On that file "
        f"`optimize` spends {per_cell:.2f} times as long on each cell as on the untiled design."
    )
    return {"scaling": f"{table(header, map(row, VERBS))}\n\n{remarks}"}


def measure_threads(bench: Bench) -> Figures:
    def seconds(name: str, threads: int) -> float:
        report = bench.rowflip("optimize", corpus.designs()[name], "--dry-run", threads=threads, repeats=3)
        return float(report["seconds"]["optimize"])

    return {name: [seconds(name, 1), seconds(name, 2)] for name in THREADED}


def threads_blocks(results: Figures) -> dict[str, str]:
    rows = [[name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"] for name, (one, two) in results.items()]
    return {"threads": table(["Design", "Seconds, one thread", "Seconds, two threads", "Speed-up"], rows)}


def work_and_span(command: list[str]) -> tuple[float, float, float]:
    """The seconds of work, those of it in which one thread alone can run, and the seconds on `MANY` cores.

    The program gets `MANY` threads, and the kernel says every few milliseconds how many of them are ready to run.
    """
    cores, work, serial, span = len(os.sched_getaffinity(0)), 0.0, 0.0, 0.0
    with subprocess.Popen([*command, "--threads", str(MANY), "--quiet"]) as child:
        last = time.monotonic()
        while child.poll() is None:
            time.sleep(SAMPLE_SECONDS)
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                states = [
                    path.read_text().rpartition(")")[2][1] for path in Path(f"/proc/{child.pid}").glob("task/*/stat")
                ]
                ready, now = max(1, states.count("R")), time.monotonic()
                done, last = (now - last) * min(ready, cores), now
                work, serial, span = work + done, serial + done * (ready == 1), span + done / min(ready, MANY)
    if child.returncode:
        sys.exit(f"{command[0]} ended with status {child.returncode}")
    return work, serial, span


def measure_many_cores(bench: Bench) -> Figures:
    aes, output = corpus.designs()["aes"], str(bench.folder / "scaled.def")
    designs = [aes, corpus.designs()["ariane136"], bench.tiled(aes, 7, 7)]

    def median_run(design: corpus.Design) -> tuple[float, float, float]:
        command = [bench.executable, "optimize", *design.lef_flags, "--def", design.path, "-o", output]
        return sorted((work_and_span(command) for _ in range(3)), key=lambda run: run[0] / run[2])[1]

    return {design.name: median_run(design) for design in designs}


def many_cores_blocks(results: Figures) -> dict[str, str]:
    rows = [
        [name, f"{work:.1f}", f"{100 * serial / work:.1f}", f"{span:.2f}", f"{work / span:.1f}"]
        for name, (work, serial, span) in results.items()
    ]
    header = ["Design", "Work, seconds", "Serial, %", f"Seconds on {MANY} cores", "Predicted speed-up"]
    return {"many-cores": table(header, rows)}


def measure_large_nets(bench: Bench) -> Figures:
    reports = {n: bench.rowflip("optimize", corpus.designs()[n], "--dry-run") for n in ("aes-asap7", "ariane136")}
    return {name: {"gain": report["gain_percent"], **cost(report)} for name, report in reports.items()}


def large_nets_blocks(results: Figures) -> dict[str, str]:
    rows = [
        [name, f"{r['cells']:,}", f"{r['gain']:.2f}", f"{microseconds_a_cell(r):.0f}", f"{r['megabytes']:.0f}"]
        for name, r in results.items()
    ]
    return {"large-nets": table(["Design", "Cells", "Gain", "Microseconds a cell", "MB"], rows)}


def shift_register(bench: Bench, length: int) -> corpus.Design:
    """Registers of the example's library in rows of 100, all on one clock net."""
    path, cells, rows = bench.folder / f"shift-{length}.def", range(length), range(length // 100)
    lines = [f"DESIGN shift ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 400000 {1600 * len(rows)} ) ;"]
    lines += [f"ROW row{k} core 0 {1600 * k} N DO 2000 BY 1 STEP 200 0 ;" for k in rows]
    lines += [f"COMPONENTS {length} ;"]
    lines += [f"- r{k} DFF + PLACED ( {k * 37 % 100 * 4000} {k // 100 * 1600} ) N ;" for k in cells]
    lines += [f"END COMPONENTS NETS {length} ;", "- clk", *(f"( r{k} CK )" for k in cells), ";"]
    lines += [f"- n{k} ( r{k - 1} Q ) ( r{k} D ) ;" for k in cells[1:]]
    path.write_text("\n".join([*lines, "END NETS", "END DESIGN", ""]))
    return corpus.Design(path.stem, [str(corpus.ROOT / "examples/cells.lef")], str(path), {})


def measure_one_net(bench: Bench) -> Figures:
    designs = [shift_register(bench, length) for length in (10_000, 100_000)]
    verbs = {"flip": [], "rows": [], "optimize": ["--effort", "fast"]}
    return {
        " ".join([verb, *flags]): [
            bench.rowflip(verb, d, *flags, repeats=3 if verb == "flip" else 1)["seconds"]["optimize"] for d in designs
        ]
        for verb, flags in verbs.items()
    }


def one_net_blocks(results: Figures) -> dict[str, str]:
    rows = [[f"`{verb}`", f"{few:.3f}", f"{many:.3f}", f"{many / few:.1f}"] for verb, (few, many) in results.items()]
    return {"one-net": table(["Verb", "Seconds, 10,000 pins", "Seconds, 100,000 pins", "Ratio"], rows)}


def measure_legalize(bench: Bench) -> Figures:
    design, output = corpus.designs()["ibex-global"], str(bench.folder / "legalized.def")
    return {**cost(bench.rowflip("optimize", design, "--legalize", "-o", output)), **judge(design, output, False)}


def legalize_blocks(result: Figures) -> dict[str, str]:
    stages = [result["before"], result["after"]]
    row = ["ibex-global", *(f"{stage['hpwl_um']:,.0f}" for stage in stages)]
    row += [*(f"{sum(stage['violations'].values()):,}" for stage in stages), f"{result['optimize']:.1f}"]
    header = ["Design", "HPWL before, µm", "HPWL after, µm", "Violations before", "Violations after", "Seconds"]
    return {"legalize": table(header, [row])}
