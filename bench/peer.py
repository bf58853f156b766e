"""Runs Coloquinte's detailed placer on a corpus design, and prints its figures as JSON.

    peer.py DESIGN EFFORT [--keep-mirroring]

Coloquinte has no sites, so one site is its unit of length. It gives each cell its row's
orientation, which loses any left-right flips of the input; with --keep-mirroring a flipped cell
is shown to it as another cell with its pins mirrored. Fillers are removed first. Only
`place_detailed` is timed.
"""

from __future__ import annotations

import bisect
import json
import os
import sys
import time
from typing import Any

import coloquinte
import corpus

referee = corpus.tool("referee")


class Grid:
    """Converts database units to sites, with each row a whole number of sites high."""

    def __init__(self, design: Any) -> None:
        self.site: int = min(row.step for row in design.rows)
        self.height: int = min(row.height for row in design.rows)
        self.left: int = min(row.x for row in design.rows)
        self.levels: list[int] = sorted({row.y for row in design.rows})
        self.row_sites: int = round(self.height / self.site)

    def x(self, x: float) -> int:
        return round((x - self.left) / self.site)

    def y(self, y: float) -> int:
        level = max(0, bisect.bisect_right(self.levels, y) - 1)
        return level * self.row_sites + self.rise(y - self.levels[level])

    def rise(self, dy: float) -> int:
        return round(dy * self.row_sites / self.height)


def is_movable(cell: Any) -> bool:
    return bool(cell.status == "PLACED" and cell.in_rows and not cell.master.kind.startswith("ENDCAP"))


def orientation(upright: bool) -> Any:
    return coloquinte.CellOrientation.N if upright else coloquinte.CellOrientation.FS


def footprint(cell: Any, grid: Grid) -> tuple[int, int, int, int]:
    """x, y, width and height in sites, grown outwards to whole sites and rows."""
    x0, x1 = (cell.x - grid.left) // grid.site, -((grid.left - cell.x - cell.w) // grid.site)
    y0, y1 = grid.y(cell.y), grid.y(cell.y + cell.h)
    return x0, y0, x1 - x0, y1 - y0


def add_nets(circuit: Any, design: Any, cells: list[Any], grid: Grid) -> None:
    index = {cell.name: k for k, cell in enumerate(cells)}
    for name, pins in design.nets.items():
        ports = set(design.port_nets.get(name, [])) | {pin for owner, pin in pins if owner == "PIN"}
        # Ports hang on one last cell without area, which lies at the origin.
        ends = [(len(cells), grid.x(x), grid.y(y)) for port in sorted(ports) for x, y in design.ports.get(port, [])]
        for owner, pin in pins:
            if owner in index:
                cell = cells[index[owner]]
                upright = "FN" if referee.MIRRORED.get(cell.orient) else "N"
                dx, dy = design.pin_offset(cell.master, pin, upright if is_movable(cell) else cell.orient)
                ends.append((index[owner], round(dx / grid.site), grid.rise(dy)))
        if len(ends) > 1 and name not in design.special:
            circuit.add_net(*map(list, zip(*ends, strict=True)))


def build(design: Any, cells: list[Any], grid: Grid) -> Any:
    circuit = coloquinte.Circuit(len(cells) + 1)
    boxes = [footprint(cell, grid) for cell in cells] + [(0, 0, 0, 0)]
    circuit.cell_x, circuit.cell_y, circuit.cell_width, circuit.cell_height = map(list, zip(*boxes, strict=True))
    movable = [is_movable(cell) for cell in cells] + [False]
    circuit.cell_is_fixed = [not free for free in movable]
    circuit.cell_is_obstruction = [True] * len(cells) + [False]
    polarity = coloquinte.CellRowPolarity
    circuit.cell_row_polarity = [polarity.SAME if free else polarity.ANY for free in movable]
    upright = [not is_movable(cell) or referee.UPRIGHT[cell.orient] for cell in cells] + [True]
    circuit.cell_orientation = [orientation(up) for up in upright]
    circuit.rows = [
        coloquinte.Row(
            coloquinte.Rectangle(grid.x(r.x), grid.x(r.x) + r.count, grid.y(r.y), grid.y(r.y) + grid.row_sites),
            orientation(referee.UPRIGHT[r.orient]),
        )
        for r in design.rows
        if r.height == grid.height
    ]
    add_nets(circuit, design, cells, grid)
    return circuit


def read_back(circuit: Any, design: Any, cells: list[Any], grid: Grid) -> None:
    upright = {row.y: referee.UPRIGHT[row.orient] for row in design.rows}
    for cell, x, y in zip(cells, circuit.cell_x, circuit.cell_y, strict=False):
        if is_movable(cell):
            cell.x, cell.y = grid.left + x * grid.site, grid.levels[y // grid.row_sites]
            cell.orient = (("FS", "S"), ("N", "FN"))[upright[cell.y]][referee.MIRRORED[cell.orient]]


def run(name: str, effort: int, keep_mirroring: bool) -> dict[str, Any]:
    design = corpus.load(corpus.designs()[name])
    for filler in design.fillers():
        del design.cells[filler]
    before, old_faults = referee.wire_figures(design), referee.violations(design, (0, 0))
    grid, cells = Grid(design), list(design.cells.values())
    for cell in cells:
        if is_movable(cell) and not keep_mirroring:
            cell.orient = "N" if referee.UPRIGHT[cell.orient] else "FS"
    circuit = build(design, cells, grid)
    wall, cpu = time.perf_counter(), time.process_time()
    circuit.place_detailed(effort)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    read_back(circuit, design, cells, grid)
    faults = referee.tally(referee.violations(design, (0, 0)) - old_faults)
    return {"before": before, "after": referee.wire_figures(design), "faults": faults, "seconds": wall, "cpu": cpu}


def main() -> None:
    # Coloquinte logs to standard output from C++.
    with os.fdopen(os.dup(1), "w") as out:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        json.dump(run(sys.argv[1], int(sys.argv[2]), "--keep-mirroring" in sys.argv), out)


if __name__ == "__main__":
    main()
