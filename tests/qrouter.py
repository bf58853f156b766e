"""Routes a DEF with qrouter, and prints the routed length, the vias and the failed nets as JSON."""

from __future__ import annotations

import argparse
import gzip
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

# The stages of qrouter's standard_route, bounded so that a design with an unreachable pin ends soon.
SCRIPT = """
{read_lefs}
layers {layers}
via stack all
verbose 0
read_def in.def
if {{[stage1] > 0}} {{
    foreach mask {{10 20 30 none}} {{
        if {{[stage2 mask $mask effort 10] == 0}} break
    }}
}}
if {{[stage3] > 0}} {{
    foreach mask {{10 20 none}} {{
        if {{[stage2 mask $mask effort 10] == 0}} break
    }}
}}
catch {{write_failed failed.txt}}
write_def out.def
quit
"""
# The filler of i2c-qflow's library has a supply rail 181 um high where the cell is 20, by a slipped digit.
# qrouter takes it as written: a bar of metal over the pins of nine rows.
SLIP = ("RECT -0.400 19.400 2.000 200.600", "RECT -0.400 19.400 2.000 20.600")
NETS = re.compile(r"^NETS .*?^END NETS", re.S | re.M)
SPARE_NETS = [f"spare_for_qrouter_{index}" for index in range(4)]
PORTS = re.compile(r"^PINS .*?^END PINS", re.S | re.M)
# With its extension, if any, and then the name of a via. `RECT` starts a patch of metal.
POINT = re.compile(r"\( (\S+) (\S+)(?: \d+)? \)\s*(?:RECT|([^\s(]*))")
WIRING = re.compile(r"\+ ROUTED\s[^+;]*")


def for_qrouter(text: str, lef: str) -> str:
    """The DEF without signal wiring, and without what qrouter misreads. No cell or connection changes."""
    # It writes no wire for a net that is stated on one line.
    text = NETS.sub(lambda section: WIRING.sub("", section[0]).replace(" (", "\n ("), text)
    text = re.sub(r"\+ PORT\s|\+ SHAPE \w+|\+ USE \w+(?=\s*;)", "", text)
    # It takes a layer's direction from its last TRACKS statement.
    for layer, direction in re.findall(r"^LAYER\s+(\S+)(?:(?!^END).)*?DIRECTION\s+(\w)", lef, re.S | re.M | re.I):
        text = re.sub(rf"TRACKS {'X' if direction in 'Hh' else 'Y'} [^;]* LAYER {re.escape(layer)} ;\n", "", text)
    # It cannot build generated vias, which only the supply grid has.
    for via in re.findall(r"- (\S+)\s+\+ VIARULE", text):
        text = re.sub(rf"NEW \S+ \d+\s+\( \S+ \S+ \) {re.escape(via)}\s|- {re.escape(via)}\s[^;]*;", "", text)
    # After SPECIALNETS, it gives the first four nets numbers that are taken, and so may never route them.
    spares = "".join(f"\n- {name}\n ;" for name in SPARE_NETS)
    text = re.sub(r"^NETS (\d+) ;", lambda head: f"NETS {int(head[1]) + len(SPARE_NETS)} ;{spares}", text, flags=re.M)
    # It looks a port up by the name after NET.
    return with_ports_on_tracks(re.sub(r"- (\S+) \+ NET \S+", r"- \1 + NET \1", text))


def with_ports_on_tracks(text: str) -> str:
    """qrouter takes a port as a dot at its origin, whatever its shape, and may not reach one between its tracks."""
    found = re.findall(r"TRACKS ([XY]) (-?\d+)\S* DO (\d+) STEP (\d+)", text)
    tracks = [(axis, int(step), int(start), int(count)) for axis, start, count, step in found]

    def nearest(axis: str, place: str) -> int:
        _, step, start, count = min(track for track in tracks if track[0] == axis)
        # Around a port on an outermost track it reads past its grid, and crashes in some runs.
        return start + step * min(max(round((int(place) - start) / step), 2), count - 3)

    def moved(port: re.Match[str]) -> str:
        return f"{port[1]} ( {nearest('X', port[2])} {nearest('Y', port[3])} )"

    return PORTS.sub(lambda section: re.sub(r"(PLACED|FIXED) \( (\S+) (\S+) \)", moved, section[0]), text)


def shuffled(text: str, seed: int) -> str:
    def shuffle(section: re.Match[str]) -> str:
        header, *nets, end = section[0].split(";")
        random.Random(seed).shuffle(nets)
        return ";".join([header, *nets, end])

    return NETS.sub(shuffle, text) if seed else text


def wire_of(net: str) -> tuple[float, int]:
    """The length in database units and the vias of one statement of NETS."""
    length, vias = 0.0, 0
    for path in (path for wiring in WIRING.findall(net) for path in wiring.split(" NEW ")):
        last: list[float] = []
        for x, y, via in POINT.findall(path):
            point = [last[axis] if word == "*" else float(word) for axis, word in enumerate((x, y))]
            length += sum(abs(a - b) for a, b in zip(point, last, strict=False))
            vias += bool(via)
            last = point
    return length, vias


@dataclass(frozen=True)
class Routed:
    units_per_micron: int
    wires: dict[str, tuple[float, int]]
    failed: set[str]

    @staticmethod
    def read(text: str, failed: set[str]) -> Routed:
        units, nets = re.search(r"DISTANCE MICRONS (\d+)", text), NETS.search(text)
        if not units or not nets:
            sys.exit("qrouter wrote no nets")
        statements = re.finditer(r"^\s*- (\S+)[^;]*", nets[0], re.M)
        wires = {net[1]: wire_of(net[0]) for net in statements if net[1] not in SPARE_NETS}
        joining = re.findall(r"^\s*- (\S+)\s+\([^()]*\)\s+\(", nets[0], re.M)
        # It writes no wire for a net whose port it cannot reach, and does not always call that a failure.
        bare = {net for net in joining if wires[net] == (0, 0)}
        return Routed(int(units[1]), wires, failed | bare)

    def figures(self, left_out: set[str]) -> dict[str, float]:
        """A failed net lacks wire, so a fair comparison leaves out those that failed in any run."""
        length, vias = map(sum, zip(*(wire for net, wire in self.wires.items() if net not in left_out), strict=True))
        microns = length / self.units_per_micron
        return {"length_um": microns, "vias": vias, "failed": len(self.failed), "nets": len(self.wires)}


def route(lefs: list[str], path: str, layers: int, mend_slip: bool = True, order: int = 0) -> Routed:
    """An `order` other than 0 shuffles the nets, which is all that can vary qrouter's result for one placement."""
    if not shutil.which("qrouter"):
        sys.exit("qrouter is missing; on Debian and Ubuntu: apt install qrouter")
    data = Path(path).read_bytes()
    text = (gzip.decompress(data) if path.endswith(".gz") else data).decode()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        libraries = [Path(lef).read_text() for lef in lefs]
        (folder / "in.def").write_text(for_qrouter(shuffled(text, order), "\n".join(libraries)))
        for index, library in enumerate(libraries):
            (folder / f"{index}.lef").write_text(library.replace(*SLIP) if mend_slip else library)
        read_lefs = "\n".join(f"read_lef {index}.lef" for index in range(len(libraries)))
        (folder / "route.tcl").write_text(SCRIPT.format(read_lefs=read_lefs, layers=layers))
        command = ["qrouter", "-nog", "-s", "route.tcl"]
        run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
        if not (folder / "out.def").exists():
            sys.exit(f"qrouter ended with status {run.returncode}:\n{run.stdout[-600:]}{run.stderr[-600:]}")
        failures = folder / "failed.txt"
        failed = failures.read_text().partition("\n")[2].split() if failures.exists() else []
        return Routed.read((folder / "out.def").read_text(), set(failed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lef", action="append", required=True)
    parser.add_argument("--layers", type=int, required=True, help="how many routing layers to use")
    parser.add_argument("design", help="a placed DEF")
    args = parser.parse_args()
    routed = route(args.lef, args.design, args.layers)
    print(json.dumps(routed.figures(routed.failed)))


if __name__ == "__main__":
    main()
