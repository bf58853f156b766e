"""Fits and judges the model of track use on the detailed router's violation markers, which flow.py has kept."""

from __future__ import annotations

import argparse
import base64
import gzip
import json
import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pages
from flow import ROOT
from flow_runs import FIRST_PASSES
from tile_features import FEATURES, Placed

MARKER = re.compile(r"bbox = \(\s*(\S+), (\S+)\s*\) - \(\s*(\S+), (\S+)\s*\)")
NEWTON_STEPS = 40


@dataclass(frozen=True)
class Sample:
    """One run. Each array has an entry for each tile that holds a cell."""

    platform: str
    design: str
    # Those of the lowest layer above the pins, and a constant.
    features: np.ndarray
    markers: np.ndarray
    # By rowflip's own model.
    use: np.ndarray


def own_use(executable: Path, lefs: list[Path], reports: Path, placed: Placed) -> np.ndarray:
    """The heat map of rowflip's page."""
    page, layers = reports / "placed.html", [placed.layers[0].name, placed.layers[-1].name]
    files = [word for lef in lefs for word in ("--lef", str(lef))] + ["--def", str(reports / "placed.def")]
    command = [str(executable), "report", *files, "--routing-layers", *layers, "--html", str(page)]
    subprocess.run(command, capture_output=True, check=True)
    heat = json.loads(gzip.decompress(base64.b64decode(re.findall(r"H4sI[\w+/=]+", page.read_text())[0])))["demand"][0]
    values = np.reshape(heat["values"], (-1, heat["columns"])).T
    columns, rows = np.nonzero(placed.is_used)
    return np.array(values[columns - heat["x"] // heat["side"], rows - heat["y"] // heat["side"]])


def sample(executable: Path, work: Path, reports: Path) -> Sample:
    platform, design, variant = reports.parts[-3:]
    logs = work / "logs" / platform / design
    # The flow names each LEF file as it reads it, the technology first.
    start = (logs / "start-0/start.make").read_text()
    lefs = list(map(Path, dict.fromkeys(re.findall(r"LEF file: (\S+?),", start))))
    highest = re.findall(r"Max routing layer: (\S+)", (logs / variant / "5_1_grt.log").read_text())[0]
    placed = Placed.read(lefs, reports / "placed.def", highest)
    markers = np.zeros(placed.tiles.shape)
    # The router writes none for its first pass.
    for number in range(1, FIRST_PASSES):
        for box in MARKER.findall((reports / f"markers-{number}.rpt").read_text()):
            middle = np.array(box, dtype=float).reshape(2, 2).mean(axis=0) * placed.dbu
            markers[tuple((middle // placed.tiles.side).astype(int))] += 1
    features = placed.features[placed.layers[0].axis][:, placed.is_used].T
    features = np.c_[features, np.ones(len(features))]
    return Sample(platform, design, features, markers[placed.is_used], own_use(executable, lefs, reports, placed))


def fit(samples: list[Sample]) -> np.ndarray:
    """Poisson regression: the logarithm of a tile's expected markers is linear in its features."""
    inputs, counts = np.concatenate([s.features for s in samples]), np.concatenate([s.markers for s in samples])
    slopes = np.array([*[0.0] * len(FEATURES), np.log(counts.mean())])
    for _ in range(NEWTON_STEPS):
        means = np.exp(inputs @ slopes)
        slopes += np.linalg.lstsq(inputs.T @ (inputs * means[:, None]), inputs.T @ (counts - means))[0] / 2
    return slopes


def caught(samples: list[Sample], rank: Callable[[Sample], np.ndarray]) -> str:
    """The percent of the markers that lie in the tenth of each run's tiles that ranks worst."""
    worst = [s.markers[np.argsort(-rank(s), kind="stable")[: len(s.markers) // 10]] for s in samples]
    return f"{100 * sum(each.sum() for each in worst) / sum(s.markers.sum() for s in samples):.0f}"


def predicted_by(samples: list[Sample]) -> Callable[[Sample], np.ndarray]:
    slopes = fit(samples)
    return lambda tested: tested.features @ slopes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True, help="where flow.py kept its runs")
    parser.add_argument("--executable", type=Path, required=True, help="rowflip")
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    runs = sorted(options.work.glob(f"reports/*/*/*-0/markers-{FIRST_PASSES - 1}.rpt"))
    samples = [sample(options.executable, options.work, path.parent) for path in runs]
    rows = []
    for name in dict.fromkeys((s.platform, s.design) for s in samples):
        own = [s for s in samples if (s.platform, s.design) == name]
        ranks = [
            lambda s: s.use,
            predicted_by([s for s in samples if (s.platform, s.design) != name]),
            predicted_by([s for s in samples if s.platform != name[0]]),
        ]
        total = sum(s.markers.sum() for s in own)
        rows.append(["/".join(name), f"{total:,.0f}", *(caught(own, rank) for rank in ranks)])
    table = pages.table(["Design", "Markers", "rowflip's model", "Fitted to other designs", "To other PDKs"], rows)
    slopes = fit(samples)
    print(table, {name: round(float(slope), 2) for name, slope in zip(FEATURES, slopes[:-1], strict=True)}, sep="\n\n")
    if options.write:
        pages.fill(ROOT / "docs/routing.md", {"markers": table})
    return 0


if __name__ == "__main__":
    sys.exit(main())
