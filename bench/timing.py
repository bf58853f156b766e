"""Measures what timing in the search gains, by the timer of a real OpenROAD."""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import corpus
import pages

# The corpus's clock for aes is loose; at this period, in nanoseconds, a tenth of its endpoints fail.
AES_PERIOD = 1.035
HEADER = ["Design", "Worst slack, ns", "Total negative slack, ns", "Other violations", "Wire gain kept", "Time"]


class Figures(NamedTuple):
    worst: float
    total: float
    violations: float
    gain: float
    seconds: float
    timer_seconds: float


def designs() -> list[corpus.Design]:
    entries = json.loads(Path(corpus.corpus_path("flow.json")).read_text())
    return [*(corpus.design_of(e) for e in entries if e["stage"] in ("placed", "clocked")), corpus.designs()["aes"]]


def run(design: corpus.Design, package: Path, seeds: int, folder: Path) -> dict[str, list[Figures]]:
    sdc = Path(corpus.corpus_path(design.facts["sdc"])).read_text()
    if design.name == "aes":
        sdc = re.sub(r"-period \S+ -waveform \{.*?\}", f"-period {AES_PERIOD}", sdc)
    (folder / "design.sdc").write_text(sdc)
    platform = next((name for name in ("sky130hd", "ihp-sg13g2") if name in design.name), "nangate45")
    script = """foreach lef [split $env(LEFS) \\n] { read_lef $lef }
        read_liberty $env(LIBERTY); read_def $env(DEF); read_sdc design.sdc; source $env(WIRES)"""
    (folder / "run.tcl").write_text(f"{script}\n{Path(__file__).with_suffix('.tcl').read_text()}")
    variables = {
        "LEFS": "\n".join(design.lefs),
        "LIBERTY": corpus.corpus_path(design.facts["liberty"]),
        "DEF": design.path,
        "WIRES": str(Path(os.environ["ORFS"], "flow/platforms", platform, "setRC.tcl").resolve()),
        "PACKAGE": str(package.resolve()),
        "SEEDS": str(seeds),
    }
    command = [os.environ["OPENROAD_EXE"], "-no_init", "-threads", "1", "-exit", "run.tcl"]
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"OpenROAD fails on {design.name}:\n{done.stdout}{done.stderr}")
    found: dict[str, list[Figures]] = {}
    for label, *values in map(str.split, re.findall(r"^figures: (.*)", done.stdout, re.MULTILINE)):
        found.setdefault(label, []).append(Figures(*map(float, values)))
    print(design.name, found, file=sys.stderr)
    return found


def row(name: str, found: dict[str, list[Figures]]) -> list[str]:
    """The input, the search without timing, and the worst of the timed seeds."""
    (given,), (untimed,), timed = found["input"], found["untimed"], found["timed"]
    return [
        name,
        f"{given.worst:.3f} / {untimed.worst:.3f} / {min(run.worst for run in timed):.3f}",
        f"{given.total:.2f} / {untimed.total:.2f} / {min(run.total for run in timed):.2f}",
        f"{given.violations:.0f} / {untimed.violations:.0f} / {max(run.violations for run in timed):.0f}",
        f"{min(run.gain for run in timed) / untimed.gain:.0%}",
        f"{mean(run.seconds for run in timed) / untimed.seconds:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", help="[default: aes and the flow's placed and clocked states]")
    parser.add_argument("--package", type=Path, required=True, help="the installed Tcl package")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    chosen = [design for design in designs() if design.name in options.designs or not options.designs]
    with tempfile.TemporaryDirectory() as folder:
        rows = [row(design.name, run(design, options.package, options.seeds, Path(folder))) for design in chosen]
    print(pages.table(HEADER, rows))


if __name__ == "__main__":
    main()
