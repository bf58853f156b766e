"""What a placed DEF asks of the routing layers, in overlapping windows. It shares no code with rowflip's model."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import corpus
import numpy as np

TILE_ROWS = 2
# Each is a length of track, as a share of the free track that there is for it.
FEATURES = ["pins", "own metal", "wire"]


@dataclass(frozen=True)
class Layer:
    name: str
    # Along its tracks: 0 for x, 1 for y.
    axis: int
    pitch: float
    # A track is lost if it is this near to other metal.
    clearance: float


class Tiles:
    """Squares from the origin. A window lies around each, and fades out over the next."""

    def __init__(self, design: Any) -> None:
        self.side = TILE_ROWS * design.rows[0].height
        self.die = design.die[0]
        self.shape = tuple(self.die[2 + axis] // self.side + 1 for axis in (0, 1))

    def spread(self, x0: float, y0: float, x1: float, y1: float) -> np.ndarray:
        """The share of a rectangle that each window holds."""

        def along(low: float, high: float, count: int) -> np.ndarray:
            points = np.linspace(low, high, 2 * (1 + int(4 * (high - low) / self.side)) + 1)[1::2]
            far = np.abs(points[:, None] / self.side - 0.5 - np.arange(count))
            return np.where(far < 0.5, 0.75 - far**2, np.maximum(1.5 - far, 0) ** 2 / 2).mean(axis=0)

        return np.outer(along(x0, x1, self.shape[0]), along(y0, y1, self.shape[1]))


def layers_of(design: Any, technology: str, text: str, highest: str) -> Iterator[Layer]:
    """Those that the router may use."""
    names = design.lib.routing_layers
    for name in names[1 : names.index(highest) + 1]:
        body = re.findall(rf"^LAYER\s+{name}\b(.*?)^END", technology, re.S | re.M)[0]
        axis = int(re.findall(r"DIRECTION\s+(\w)", body)[0] == "V")
        width = design.units(float(re.findall(r"^\s*WIDTH\s+(\S+)", body, re.M)[0]))
        step = int(re.findall(rf"TRACKS {'YX'[axis]} \S+ DO \d+ STEP (\d+) LAYER {name} ", text)[0])
        yield Layer(name, axis, step, 1.5 * width)


def free_track(tiles: Tiles, layer: Layer, text: str) -> np.ndarray:
    """The length of the layer's tracks, less those under special wires."""
    x0, y0, x1, y1 = tiles.die
    area = tiles.spread(x0, y0, x1, y1) * (x1 - x0) * (y1 - y0)
    wires = re.findall(rf"{layer.name} (\d+) \+ SHAPE \w+ \( (\d+) (\d+) \) \( (\d+) (\d+) \)", text)
    for width, *ends in (map(int, wire) for wire in wires):
        length = ends[2] - ends[0] + ends[3] - ends[1]
        area -= tiles.spread(*ends) * length * (width + 2 * layer.clearance - layer.pitch / 2)
    return np.maximum(area, area.max() / 4) / layer.pitch


def own_metal(design: Any, lef: str, master: Any, layer: Layer) -> float:
    """The length of track that the master's obstructions and signal pins take."""
    referee = corpus.tool("referee")
    body = re.findall(rf"^MACRO\s+{master.name}\b(.*?)^END\s+{master.name}\b", lef, re.S | re.M)[0]
    body = re.sub(r"PIN (\S+)(?:(?!END \1).)*?USE (POWER|GROUND).*?END \1", "", body, flags=re.S)
    # Squares of a quarter pitch.
    step = layer.pitch / 4
    covered = np.zeros([int(design.units(size) / step) for size in master.size], dtype=bool)
    for name, rect in referee.layer_shapes(body.replace(";", " ;").split()):
        if name == layer.name:
            low = [max(0, round((design.units(v) - layer.clearance) / step)) for v in rect[:2]]
            high = [round((design.units(v) + layer.clearance) / step) for v in rect[2:]]
            covered[low[0] : high[0], low[1] : high[1]] = True
    return float(covered.sum() * step**2 / layer.pitch)


@dataclass(frozen=True)
class Placed:
    tiles: Tiles
    layers: list[Layer]
    dbu: int
    # Whether each tile has the middle of a cell that has a net.
    is_used: np.ndarray
    # By axis, feature, column and row.
    features: np.ndarray

    @staticmethod
    def read(lefs: list[Path], path: Path, highest: str) -> Placed:
        referee, text, lef = corpus.tool("referee"), path.read_text(), "".join(map(Path.read_text, lefs))
        design = referee.Design(referee.read_lefs(list(map(str, lefs))), str(path))
        tiles, layers = Tiles(design), list(layers_of(design, lef, text, highest))
        lowest = [next(layer for layer in layers if layer.axis == axis) for axis in (0, 1)]
        features, is_used = np.zeros((2, len(FEATURES), *tiles.shape)), np.zeros(tiles.shape, dtype=bool)
        crossings = np.array([layer.pitch for layer in reversed(lowest)])[:, None, None]
        nets = [pins for net, pins in design.nets.items() if net not in design.special]
        for cell in (design.cells[name] for pins in nets for name, _ in pins if name != "PIN"):
            is_used[(cell.x + cell.w // 2) // tiles.side, (cell.y + cell.h // 2) // tiles.side] = True
            features[:, 0] += tiles.spread(*cell.rect) * crossings
        masters = {cell.master.name: cell.master for cell in design.cells.values()}
        for layer in lowest:
            metal = {name: own_metal(design, lef, master, layer) for name, master in masters.items()}
            for cell in design.cells.values():
                features[layer.axis, 1] += tiles.spread(*cell.rect) * metal[cell.master.name]
        for points in (np.array(points) for points in design.net_points() if len(points) > 1):
            low, high = points.min(axis=0), points.max(axis=0)
            # The tree of many pins is longer than their box.
            tree = 0.35 * (np.sqrt(len(points) * np.prod(high - low, dtype=float)) + high - low)
            lengths = np.maximum(high - low, tree if len(points) > 3 else 0)
            features[:, 2] += tiles.spread(*low, *high) * lengths[:, None, None]
        for layer in lowest:
            features[layer.axis, :2] /= free_track(tiles, layer, text)
            features[layer.axis, 2] /= sum(free_track(tiles, each, text) for each in layers if each.axis == layer.axis)
        return Placed(tiles, layers, design.dbu, is_used, features)
