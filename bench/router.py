"""Routes a DEF with qrouter, and prints the routed length, the vias and the failed nets as JSON."""

from __future__ import annotations

import argparse
import gzip
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# What qflow runs, with each stage's work bounded so that a design with an unreachable pin ends.
SCRIPT = """
{read_lefs}
layers {layers}
via stack all
read_def in.def
if {{[stage1] > 0}} {{
    foreach mask {{10 20 40 none}} {{
        if {{[stage2 mask $mask effort 10] == 0}} break
    }}
}}
if {{[stage3] > 0}} {{
    foreach mask {{20 none}} {{
        if {{[stage2 mask $mask effort 10] == 0}} break
    }}
}}
puts "FAILED [failing summary]"
write_def out.def
quit
"""
NETS = re.compile(r"^NETS .*?^END NETS", re.S | re.M)
WIRING = re.compile(r"\+ ROUTED\s[^+;]*")


def for_qrouter(text: str, lef: str) -> str:
    """The DEF without signal wiring, and without what qrouter misreads. No cell or connection changes."""
    text = NETS.sub(lambda section: WIRING.sub("", section[0]), text)
    text = re.sub(r"\+ PORT\s|\+ SHAPE \w+", "", text)
    # It takes a layer's direction from its last TRACKS statement.
    for layer, direction in re.findall(r"^LAYER\s+(\S+)(?:(?!^END).)*?DIRECTION\s+(\w)", lef, re.S | re.M | re.I):
        text = re.sub(rf"TRACKS {'X' if direction in 'Hh' else 'Y'} [^;]* LAYER {re.escape(layer)} ;\n", "", text)
    # It cannot build generated vias, which only the supply grid has.
    for via in re.findall(r"- (\S+)\s+\+ VIARULE", text):
        text = re.sub(rf"NEW \S+ \d+\s+\( \S+ \S+ \) {re.escape(via)}\s|- {re.escape(via)}\s[^;]*;", "", text)
    # It ignores a pin's orientation, so a shape that starts at the die's edge may point outwards.
    return re.sub(r"(\+ LAYER \S+) \( (-\d+) 0 \) \( (\d+) (\d+) \)", r"\1 ( -\4 -\4 ) ( \4 \4 )", text)


def wire_figures(text: str) -> dict[str, float]:
    """The length in microns and the vias of the signal wiring in a DEF."""
    units, nets = re.search(r"DISTANCE MICRONS (\d+)", text), NETS.search(text)
    if not units or not nets:
        sys.exit("qrouter wrote no nets")
    length, vias = 0.0, 0
    for path in (path for wiring in WIRING.findall(nets[0]) for path in wiring.split(" NEW ")):
        last: list[float] = []
        for x, y, via in re.findall(r"\( (\S+) (\S+) \)\s*([^\s(]*)", path):
            point = [last[axis] if word == "*" else float(word) for axis, word in enumerate((x, y))]
            length += sum(abs(a - b) for a, b in zip(point, last, strict=False))
            vias += bool(via)
            last = point
    return {"length_um": length / int(units[1]), "vias": vias}


def route(lefs: list[str], path: str, layers: int) -> dict[str, float]:
    if not shutil.which("qrouter"):
        sys.exit("qrouter is missing; on Debian and Ubuntu: apt install qrouter")
    data = Path(path).read_bytes()
    text = (gzip.decompress(data) if path.endswith(".gz") else data).decode()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in.def").write_text(for_qrouter(text, "\n".join(Path(lef).read_text() for lef in lefs)))
        read_lefs = "\n".join(f"read_lef {{{Path(lef).resolve()}}}" for lef in lefs)
        (folder / "route.tcl").write_text(SCRIPT.format(read_lefs=read_lefs, layers=layers))
        command = ["qrouter", "-nog", "-s", "route.tcl"]
        run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
        summary = re.search(r"FAILED (\d+) (\d+)", run.stdout)
        if not summary or not (folder / "out.def").exists():
            sys.exit(f"qrouter ended with status {run.returncode}:\n{run.stdout[-600:]}{run.stderr[-600:]}")
        return {**wire_figures((folder / "out.def").read_text()), "failed": int(summary[1]), "nets": int(summary[2])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lef", action="append", required=True)
    parser.add_argument("--layers", type=int, required=True, help="how many routing layers to use")
    parser.add_argument("design", help="a placed DEF")
    args = parser.parse_args()
    print(json.dumps(route(args.lef, args.design, args.layers)))


if __name__ == "__main__":
    main()
