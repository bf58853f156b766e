"""For each net of a routed DEF: what its placement shows, and what the router made of it. Lengths are in rows."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import corpus
import router

# Rows along the side of a tile in which pins are counted.
TILE_ROWS = 2
# Rows along a track within which two pins cannot both leave on it.
REACH_ROWS = 0.5


@dataclass(frozen=True)
class Pin:
    x: float
    y: float
    # The extents of its shapes along x and along y.
    spans: tuple[tuple[float, float], ...]
    # Its cell, and that cell's lower edge. A port has neither.
    cell: str | None = None
    row: int | None = None
    # The tracks of the second routing layer that cross its shapes, by their place in database units.
    ways: frozenset[int] = frozenset()

    def gap(self, other: Pin, axis: int) -> float:
        """The distance between the two pins' shapes; below zero if one straight wire can join them."""
        (a, b), (c, d) = self.spans[axis], other.spans[axis]
        return max(a, c) - min(b, d)


@dataclass(frozen=True)
class AccessLayer:
    """The second routing layer, through which the router reaches the pins."""

    # The axis across its tracks.
    axis: int
    tracks: list[int]

    @staticmethod
    def read(name: str, lef: str, text: str) -> AccessLayer:
        directions = re.findall(r"^LAYER\s+(\S+)(?:(?!^END).)*?DIRECTION\s+(\w)", lef, re.S | re.M)
        axis = int(dict(directions)[name] == "H")
        runs = re.findall(rf"TRACKS {'XY'[axis]} (\S+) DO (\d+) STEP (\d+) LAYER {name} ", text)
        tracks = (int(start) + at * int(step) for start, count, step in runs for at in range(int(count)))
        return AccessLayer(axis, sorted(tracks))

    def crossing(self, low: float, high: float) -> list[int]:
        return self.tracks[bisect_left(self.tracks, low) : bisect_right(self.tracks, high)]


def pins_of(design: Any, net: str, layer: AccessLayer, unit: float) -> Iterator[Pin]:
    referee = corpus.tool("referee")
    for instance, name in design.nets[net]:
        if instance == "PIN":
            for x, y in design.ports[name]:
                yield Pin(x / unit, y / unit, ((x / unit,) * 2, (y / unit,) * 2))
            continue
        cell = design.cells[instance]
        master, (dx, dy) = cell.master, design.pin_offset(cell.master, name, cell.orient)
        middle = (cell.x + cell.w / 2, cell.y + cell.h / 2)
        shapes = []
        for _, rect in master.pins[name]:
            centred = [value + master.origin[at % 2] - master.size[at % 2] / 2 for at, value in enumerate(rect)]
            corners = [referee.turn(*centred[at : at + 2], cell.orient) for at in (0, 2)]
            shapes.append([sorted(middle[axis] + design.dbu * c[axis] for c in corners) for axis in (0, 1)])
        spans = tuple((min(s[a][0] for s in shapes) / unit, max(s[a][1] for s in shapes) / unit) for a in (0, 1))
        ways = frozenset(track for shape in shapes for track in layer.crossing(*shape[layer.axis]))
        yield Pin((cell.x + dx) / unit, (cell.y + dy) / unit, spans, instance, cell.y, ways)


def rivalry(pins: dict[str, list[Pin]], layer: AccessLayer) -> dict[str, float]:
    """For each net, how many near pins of other nets and cells take one of its tracks, if all choose at random."""
    tiles = defaultdict(list)
    for net, each in pins.items():
        for pin in (pin for pin in each if pin.ways):
            tiles[pin.x // TILE_ROWS, pin.y // TILE_ROWS].append((net, pin))
    found: dict[str, float] = defaultdict(float)
    for (x, y), own in tiles.items():
        near = [entry for dx, dy in product((-1, 0, 1), repeat=2) for entry in tiles.get((x + dx, y + dy), [])]
        for (net, a), (other, b) in product(own, near):
            if net != other and a.cell != b.cell and a.gap(b, 1 - layer.axis) < REACH_ROWS:
                found[net] += len(a.ways & b.ways) / (len(a.ways) * len(b.ways))
    return found


def spanning_tree(pins: list[Pin]) -> Iterator[tuple[Pin, Pin]]:
    def length(edge: tuple[Pin, Pin]) -> float:
        return abs(edge[0].x - edge[1].x) + abs(edge[0].y - edge[1].y)

    edges = [(pins[0], pin) for pin in pins[1:]]
    while edges:
        edge = edges.pop(edges.index(min(edges, key=length)))
        yield edge
        edges = [min(old, (edge[1], old[1]), key=length) for old in edges]


def nets(lefs: list[Path], path: Path) -> dict[str, dict[str, float]]:
    referee, text = corpus.tool("referee"), path.read_text()
    design = referee.Design(referee.read_lefs(list(map(str, lefs))), str(path))
    layer = AccessLayer.read(design.lib.routing_layers[1], lefs[0].read_text(), text)
    unit = min(row.height for row in design.rows)
    wires = router.Routed.read(text, set()).wires
    pins = {net: list(pins_of(design, net, layer, unit)) for net in design.nets if net not in design.special}
    crowd = Counter((pin.x // TILE_ROWS, pin.y // TILE_ROWS) for each in pins.values() for pin in each)
    rivals, found = rivalry(pins, layer), {}
    for net, each in ((net, each) for net, each in pins.items() if len(each) > 1):
        edges = list(spanning_tree(each))
        steps = [(abs(a.x - b.x), abs(a.y - b.y)) for a, b in edges]
        box = [max(values) - min(values) for values in zip(*((pin.x, pin.y) for pin in each), strict=True)]
        # Up to three pins, the Steiner tree is as long as the box.
        tree = [sum(step[axis] for step in steps) for axis in (0, 1)] if len(each) > 3 else box
        found[net] = {
            "length": wires[net][0] / unit,
            "vias": wires[net][1],
            "pins": len(each),
            "box": sum(box),
            "tree": sum(tree),
            "direction": tree[layer.axis],
            "steps aside": sum(min(1, step[layer.axis]) for step in steps),
            "shared tracks": sum(bool(a.ways & b.ways) for a, b in edges),
            "rows": len({pin.row for pin in each}),
            "pin density": sum(crowd[pin.x // TILE_ROWS, pin.y // TILE_ROWS] for pin in each) / TILE_ROWS**2,
            "ways out": sum(1 / max(1, len(pin.ways)) for pin in each),
            "rival pins": rivals[net],
        }
    return found
