"""Gain, congestion and time of every verb and effort, beside Coloquinte and OpenROAD."""

from __future__ import annotations

import dataclasses
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import corpus
from measure import Bench, Figures, change, coloquinte, gain, judge
from pages import table

# Each design with the height of its rows in microns.
DESIGNS = {
    "aes": 1.4,
    "gcd": 1.4,
    "aes-asap7": 0.27,
    "aes-ispd26": 0.27,
    "picorv32": 2.72,
    "nvdla-m": 0.27,
    "sine-ihp": 3.78,
    "sin-innovus": 1.4,
    "sn76489": 3.92,
}
ROUTED_AND_FILLED = {"sin-innovus", "sn76489"}
# The peers move every cell and know nothing of timing, so rowflip is as free.
AS_THE_PEERS = ["--move-clock", "--no-timing"]
EFFORTS = ["fast", "default", "max"]


def runs(name: str) -> dict[str, list[str]]:
    routed = ["--routing", "discard"] * (name in ROUTED_AND_FILLED)
    freed = routed + AS_THE_PEERS + ["--fillers", "refill"] * (name in ROUTED_AND_FILLED)
    search = ["optimize", "--objective", "hpwl", *freed]
    return {
        "flip": ["flip", *routed],
        "rows": ["rows", *freed],
        **{effort: [*search, "--effort", effort] for effort in EFFORTS},
        "limited": [*search, "--max-displacement", "5", str(DESIGNS[name])],
    }


def measure_design(bench: Bench, design: corpus.Design) -> Figures:
    results: Figures = {}
    outputs: dict[str, str] = {}

    def run(label: str, start: corpus.Design, verb: str, *flags: str) -> None:
        outputs[label] = str(bench.folder / f"{label}.def")
        report = bench.rowflip(verb, start, *flags, "-o", outputs[label])
        kept = {key: report[key] for key in ("megabytes", "displacement_um", "proven_optimal")}
        results[label] = {"seconds": report["seconds"]["optimize"], **kept}

    for label, words in runs(design.name).items():
        run(label, design, *words)
    if "openroad_result" in design.facts:
        outputs["openroad"], results["openroad"] = corpus.corpus_path(design.facts["openroad_result"]), {}
        run("openroad_flipped", dataclasses.replace(design, path=outputs["openroad"]), "flip")
    results["coloquinte_3"] = coloquinte(design, 3)
    results["coloquinte_6"] = coloquinte(design, 6, "--keep-mirroring")
    # Nothing is being timed now, so the referee may take every core.
    with ThreadPoolExecutor(2) as pool:
        refilled = design.name in ROUTED_AND_FILLED
        verdicts = pool.map(lambda label: judge(design, outputs[label], refilled, "openroad" not in label), outputs)
        for label, verdict in zip(outputs, verdicts, strict=True):
            results[label] |= {key: verdict[key] for key in ("before", "after", "faults")}
    return {"cells": design.facts["cells"], "utilization": design.facts["utilisation_percent"], **results}


def measure(bench: Bench) -> Figures:
    results = {}
    for name in DESIGNS:
        print(f"quality: {name}", flush=True)
        results[name] = measure_design(bench, corpus.designs()[name])
    return results


def gains(result: Figures, labels: list[str]) -> list[str]:
    """A gain that came with a new violation is starred."""
    return [f"{gain(result[k]):.2f}" + "\\*" * bool(result[k]["faults"]) if k in result else "" for k in labels]


def side_effects(result: Figures) -> list[str]:
    ours, theirs = result["default"], result["coloquinte_6"]
    return [
        f"{-change(ours, 'spanning_tree_um'):.2f}",
        f"{100 * change(ours, 'spanning_tree_um') / change(ours, 'hpwl_dbu'):.0f}%",
        *(f"{change(run, 'peak_demand_um'):+.1f}" for run in (ours, theirs)),
        f"{change(result['openroad'], 'peak_demand_um'):+.1f}" if "openroad" in result else "",
        " / ".join(f"{ours['displacement_um'][key]:.1f}" for key in ("mean", "p99", "max")),
    ]


def times(result: Figures) -> list[str]:
    peer = result["coloquinte_3"]["seconds"]
    ours = [f"{result[effort]['seconds']:.2f} ({result[effort]['seconds'] / peer:.2f})" for effort in EFFORTS]
    return [f"{peer:.2f}", f"{result['coloquinte_6']['seconds']:.2f}", *ours, f"{result['default']['megabytes']:.0f}"]


def blocks(results: Figures) -> dict[str, str]:
    ours = ["flip", "rows", *EFFORTS, "limited"]
    peers = ["openroad", "openroad_flipped", "coloquinte_3", "coloquinte_6"]
    return {
        "gains": table(
            ["Design", "Utilisation", "`flip`", "`rows`", "`fast`", "`default`", "`max`", "5 µm by one row"],
            ([name, f"{r['utilization']}%", *gains(r, ours)] for name, r in results.items()),
        ),
        "peers": table(
            ["Design", "OpenROAD", "OpenROAD, then `flip`", "Coloquinte 3", "Coloquinte 6, flips kept"],
            ([name, *gains(r, peers)] for name, r in results.items()),
        ),
        "side-effects": table(
            ["Design", "Spanning-tree gain", "Of the HPWL gain", "Peak demand", "Coloquinte's", "OpenROAD's"]
            + ["Displacement in µm: mean / 99% / most"],
            ([name, *side_effects(r)] for name, r in results.items()),
        ),
        "times": table(
            ["Design", "Coloquinte 3", "Coloquinte 6", "`fast`", "`default`", "`max`", "MB at `default`"],
            ([name, *times(r)] for name, r in results.items()),
        ),
    }


def plot(results: Figures, path: Path) -> None:
    """Gain against time, one panel for each design above 10,000 cells."""
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.hashsalt": "rowflip", "svg.fonttype": "none", "font.size": 9})
    large = {name: r for name, r in results.items() if r["cells"] > 10_000}
    figure = Figure(figsize=(2.3 * len(large), 3.1), layout="constrained")
    panels = figure.subplots(1, len(large), squeeze=False)[0]
    lines = [("rowflip", ["flip", "rows", *EFFORTS], "o-"), ("Coloquinte", ["coloquinte_3", "coloquinte_6"], "s--")]
    for panel, (name, result) in zip(panels, large.items(), strict=True):
        for program, labels, style in lines:
            points = [(result[label]["seconds"], gain(result[label])) for label in labels]
            panel.semilogx(*zip(*points, strict=True), style, label=program, markersize=4)
            for label, point in zip(labels, points, strict=True):
                text = label.replace("coloquinte_", "")
                panel.annotate(text, point, xytext=(0, 4), textcoords="offset points", ha="center", fontsize=7)
        panel.margins(0.12)
        panel.set(title=name, xlabel="seconds", ylim=(0, None))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("HPWL gain in percent")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
