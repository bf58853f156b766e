"""The tables of the three papers on flipping and on rows, for papers.py."""

from __future__ import annotations

import random
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import corpus
import measure
from measure import Figures
from pages import table

FLIP_METHODS = ["exact", "milp", "lp-milp", "lp", "greedy"]
ROW_METHODS = ["site-dp", "prefix", "clumping"]
CLASSES = ["independent", "strictly_solvable", "conditionally_solvable"]
# Ahn and Sahni's Table 1: the delay at first, after phase 1, at the end, and with step 2 only.
PAPER_DELAYS = {
    12: (199, 176, 175, 175),
    16: (237.22, 196, 184.56, 184.56),
    24: (335.66, 286.9, 266.65, 281.11),
    32: (396, 337, 327, 329),
    40: (980, 887.53, 883.09, 883.09),
    48: (690.93, 575.53, 574.82, 574.82),
    56: (945.8, 826.5, 815.55, 815.55),
    64: (455.82, 375.37, 345.95, 347.67),
    72: (1214.14, 979.05, 949.46, 949.46),
    96: (2607.63, 2099.44, 2002.38, 2002.38),
}
CIRCUITS_PER_SIZE = 10


@dataclass(frozen=True)
class Case:
    """A design as rowflip's flags name it."""

    name: str
    executable: str
    flags: list[str]

    def run(self, verb: str, *flags: str) -> Figures:
        return measure.report(self.executable, verb, *self.flags, *flags, "--dry-run")


def corpus_cases(executable: str, ibm01_flags: list[str], left_out: list[str]) -> list[Case]:
    flags = {d.name: [*d.lef_flags, "--def", d.path, "--routing", "discard"] for d in corpus.designs().values()}
    flags["ibm01"] = ["--aux", corpus.corpus_path("bookshelf/ibm01/ibm01.aux"), *ibm01_flags]
    return [Case(name, executable, flags[name]) for name in flags if name not in left_out]


def gain(report: Figures) -> float:
    return float(100 - 100 * report["hpwl_after_dbu"] / report["hpwl_before_dbu"])


def column_means(lines: Iterable[list[float]]) -> list[float]:
    return [mean(column) for column in zip(*lines, strict=True)]


def timed(value: str, report: Figures) -> str:
    return f"{value} ({report['seconds']['optimize']:.2f})"


def flipping(executable: str) -> dict[str, str]:
    """The gain and time of each method, and the share of cells that each fixing step decides."""
    gains, fixing, shares = [], [], []
    # gcd-no-gaps flips as gcd does. ariane136, ten times the size of the paper's designs, would take most of the time.
    for case in corpus_cases(executable, ["--axes", "both"], ["gcd-no-gaps", "ariane136"]):
        reports = [case.run("flip", "--method", method) for method in FLIP_METHODS]
        gains.append([case.name, *(timed(f"{gain(r):.3f}", r) for r in reports)])
        shares.append([gain(report) for report in reports])
        counts = reports[0]["flipping"]
        parts = [100 * counts[key] / counts["candidates"] for key in CLASSES]
        fixing.append((case.name, [*parts, sum(parts), 100 * counts["decided"] / counts["candidates"]]))
    means = column_means(shares)
    summary = [
        ["HPWL gain, %", *(f"{value:.3f}" for value in means)],
        ["Share of the optimum's gain", *(f"{value / means[0]:.3f}" for value in means)],
        ["The paper's share", "", "1.00", "1.00", "0.90", "0.74"],
    ]
    fixing.append(("Mean", column_means(parts for _, parts in fixing)))
    *_, fixed, decided = fixing[-1][1]
    methods = [f"`{method}`" for method in FLIP_METHODS]
    classes = ["Design", "Independent", "Strictly solvable", "Conditionally solvable", "All three", "Our dominance"]
    percentages = [[name, *(f"{part:.1f}" for part in parts)] for name, parts in fixing]
    return {
        "flipping-by-design": "HPWL gain in percent (seconds):\n\n" + table(["Design", *methods], gains),
        "fixing-by-design": "Cells fixed, in percent:\n\n" + table(classes, percentages),
        "flipping": table([f"Mean of {len(gains)} designs", *methods], summary)
        + f"\n\nThe paper's fixing step decides {fixed:.1f}% of our cells (73.9% of its own), "
        + f"and `exact` decides {decided:.1f}% before grouping.",
    }


def rows(executable: str) -> dict[str, str]:
    """The gain in x of each row method, without and with swapping."""
    variants = [["--method", method, *swap] for method in ROW_METHODS for swap in ([], ["--swap"])]
    lines, columns = [], []
    for case in corpus_cases(executable, [], ["ibex-global", "ariane136"]):
        reports = [case.run("rows", "--fillers", "refill", *flags) for flags in variants]
        spans = [report["row_method"] for report in reports]
        columns.append([100 - 100 * span["hpwl_x_after_dbu"] / span["hpwl_x_before_dbu"] for span in spans])
        lines.append([case.name, *(timed(f"{g:.2f}", r) for g, r in zip(columns[-1], reports, strict=True))])
    summary = [
        [f"Mean of {len(lines)} designs", *(f"{value:.2f}" for value in column_means(columns))],
        # From the paper's Table 1.
        ["The paper's mean", "", "", "5.53", "6.52", "5.57", "6.59"],
    ]
    methods = [f"`{' '.join(flags[1:])}`" for flags in variants]
    return {
        "rows-by-design": "Gain in horizontal wirelength, % (seconds):\n\n" + table(["Design", *methods], lines),
        "rows": table(["Gain in horizontal wirelength, %", *methods], summary),
    }


def write_circuit(folder: Path, modules: int, seed: int) -> list[str]:
    """An acyclic circuit of macros on a grid. Returns the flags that name its files.

    Modules are 12 to 18 microns on a side, 20 apart, and wired in a random order. Each has one
    to three inputs, fed by earlier modules or pads, and an output for each wire that it drives.
    Pins lie anywhere on its outline, and a module that drives nothing else drives a pad.
    """
    rng = random.Random(1000 * modules + seed)
    side = next(n for n in range(1, modules + 1) if n * n >= modules)
    sizes = [(rng.randint(12, 18), rng.randint(12, 18)) for _ in range(modules)]
    pins: list[list[str]] = [[] for _ in range(modules)]
    pads: list[str] = []
    nets: list[str] = []

    def on_outline(width: int, height: int) -> tuple[int, int]:
        x, y = rng.randint(0, width), rng.randint(0, height)
        return rng.choice([(0, y), (width, y), (x, 0), (x, height)])

    def pin(module: int, direction: str) -> str:
        name, (x, y) = f"p{len(pins[module])}", on_outline(*sizes[module])
        shape = f"PORT LAYER m1 ; RECT {x - 0.1:.1f} {y - 0.1:.1f} {x + 0.1:.1f} {y + 0.1:.1f} ; END"
        pins[module].append(f"PIN {name} DIRECTION {direction} ; {shape} END {name}")
        return f"( u{module} {name} )"

    def pad(direction: str) -> str:
        name, (x, y) = f"n{len(nets)}", on_outline(20 * side, 20 * side)
        pads.append(f"- {name} + NET {name} + DIRECTION {direction} + FIXED ( {1000 * x} {1000 * y} ) N ;")
        return f"( PIN {name} )"

    for module in range(modules):
        for _ in range(rng.randint(1, 3)):
            source = pin(rng.randrange(module), "OUTPUT") if module and rng.random() < 0.8 else pad("INPUT")
            nets.append(f"- n{len(nets)} {source} {pin(module, 'INPUT')} ;")
    for module in range(modules):
        if not any("OUTPUT" in text for text in pins[module]):
            nets.append(f"- n{len(nets)} {pin(module, 'OUTPUT')} {pad('OUTPUT')} ;")

    lef = ["VERSION 5.8 ;", "UNITS DATABASE MICRONS 1000 ; END UNITS", "LAYER m1 TYPE ROUTING ; END m1"]
    for module, (width, height) in enumerate(sizes):
        lef += [f"MACRO m{module} CLASS BLOCK ; SIZE {width} BY {height} ; SYMMETRY X Y ;", *pins[module]]
        lef.append(f"END m{module}")
    places = [(20_000 * (slot % side) + 1000, 20_000 * (slot // side) + 1000) for slot in range(modules)]
    rng.shuffle(places)
    components = [f"- u{module} m{module} + PLACED ( {x} {y} ) N ;" for module, (x, y) in enumerate(places)]
    text = ["VERSION 5.8 ;", "DESIGN circuit ;", "UNITS DISTANCE MICRONS 1000 ;"]
    text.append(f"DIEAREA ( 0 0 ) ( {20_000 * side} {20_000 * side} ) ;")
    for section, entries in (("COMPONENTS", components), ("PINS", pads), ("NETS", nets)):
        text += [f"{section} {len(entries)} ;", *entries, f"END {section}"]
    (folder / "circuit.lef").write_text("\n".join([*lef, "END LIBRARY\n"]))
    (folder / "circuit.def").write_text("\n".join([*text, "END DESIGN\n"]))
    return ["--lef", str(folder / "circuit.lef"), "--def", str(folder / "circuit.def")]


def delay_figures(case: Case) -> list[float]:
    """The reduction after phase 1 and by each method, the heuristic's excess, and whether it has none."""
    flags = ["--macros", "--objective", "max-delay", "--cell-delay", "1", "--method"]
    both, step_2, exact = (case.run("flip", *flags, m)["flipping"] for m in ("two-phase", "step-2-only", "exact"))
    if not exact["proven_optimal"]:
        sys.exit(f"the optimum of {case.name} is not proven")
    delays = [both["longest_after_phase_1_dbu"], *(r["longest_after_dbu"] for r in (step_2, both, exact))]
    reductions = [100 - 100 * delay / both["longest_before_dbu"] for delay in delays]
    return [*reductions, 100 * delays[2] / delays[3] - 100, 100 * (delays[2] == delays[3])]


def max_delay(executable: str) -> dict[str, str]:
    lines, reductions, published, excesses = [], [], [], []
    with tempfile.TemporaryDirectory() as folder:
        for modules, (first, phase_1, final, step_2) in PAPER_DELAYS.items():
            figures = [
                delay_figures(
                    Case(f"circuit {seed} of {modules}", executable, write_circuit(Path(folder), modules, seed))
                )
                for seed in range(CIRCUITS_PER_SIZE)
            ]
            ours = column_means(figures)
            paper = [100 - 100 * delay / first for delay in (phase_1, step_2, final)]
            pairs = [f"{a:.1f} ({b:.1f})" for a, b in zip(ours[:3], paper, strict=True)]
            lines.append([modules, *pairs, f"{ours[3]:.1f}", f"{ours[4]:.2f}", f"{ours[5]:.0f}"])
            reductions.append(ours[2])
            published.append(paper[2])
            excesses.append(ours[4])
    header = ["Modules", "Phase 1", "`step-2-only`", "`two-phase`", "`exact`", "Above the optimum", "Optimal"]
    title = f"Reduction of the longest path in percent, mean of {CIRCUITS_PER_SIZE} circuits (the paper's circuit):"
    return {
        "max-delay-by-size": f"{title}\n\n{table(header, lines)}",
        "max-delay": f"`two-phase` shortens the longest path by {min(reductions):.1f} to {max(reductions):.1f}% "
        f"(the paper: {min(published):.1f} to {max(published):.1f}%), "
        f"and ends within {max(excesses):.2f}% of the optimum.",
    }
