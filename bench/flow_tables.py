"""The figures of finished flow runs, and their tables."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from statistics import geometric_mean, mean
from typing import Any

from flow_runs import START, Run, Steps
from pages import table


@dataclass(frozen=True)
class Figures:
    cells: int
    wire_um: float
    # None before detailed routing: the global router counts only the vias of its last, partial run.
    vias: int | None
    # Of design rules and antennas. None before detailed routing.
    violations: int | None
    worst_slack_ns: float
    total_negative_slack_ns: float
    hold_slack_ns: float
    clock_mhz: float
    # At the clock of the constraints, which is the same in every run.
    power_mw: float
    area_um2: float
    seconds: float
    # What the detailed router's first passes leave, summed, and its seconds. None before it.
    first_violations: int | None
    router_seconds: float | None
    # Pins over a limit on slew or load.
    overloaded: int
    illegal_steps: list[str]


# For each design and seed, the stock figures and rowflip's.
Results = dict[str, list[tuple[Figures, Figures]]]
COMPARED = {
    "Wire": "wire_um",
    "Vias": "vias",
    "Clock frequency": "clock_mhz",
    "Power": "power_mw",
    "Cell area": "area_um2",
    "Flow time": "seconds",
}
MORE_IS_BETTER = {"worst_slack_ns", "total_negative_slack_ns", "hold_slack_ns", "clock_mhz"}
NANOSECONDS = {"1ns": 1.0, "1ps": 1e-3}


def measure(run: Run, steps: Steps) -> Figures:
    records = {step: run.record(step) or {} for step in steps}
    records.update({step: run.start.record(step) or {} for step in START})
    if "6_report" in steps:
        routes, last = stage(run, "5_2_route"), stage(run, "6_report")
        wire, vias = routes["route__wirelength"], routes["route__vias"]
        violations = int(routes["route__drc_errors"] + routes["antenna__violating__nets"])
    else:
        last = stage(run, "5_1_grt")
        wire, vias, violations = last["global_route__wirelength"], None, None
    unit = NANOSECONDS[run.start.metrics("2_1_floorplan")["run__flow__platform__time_units"]]
    return Figures(
        cells=int(last["design__instance__count__stdcell"]),
        wire_um=wire,
        vias=None if vias is None else int(vias),
        violations=violations,
        worst_slack_ns=last["timing__setup__ws"] * unit,
        total_negative_slack_ns=last["timing__setup__tns"] * unit,
        hold_slack_ns=last["timing__hold__ws"] * unit,
        clock_mhz=last["timing__fmax"] / 1e6,
        power_mw=last["power__total"] * 1e3,
        area_um2=last["design__instance__area__stdcell"],
        seconds=sum(record["seconds"] for record in records.values()),
        first_violations=None if vias is None else sum(run.first_violations()),
        router_seconds=records.get("5_2_route", {}).get("seconds"),
        overloaded=int(last["timing__drv__max_slew"] + last["timing__drv__max_cap"]),
        illegal_steps=[step for step, record in records.items() if record["legal"] is False],
    )


def best(runs: list[Figures]) -> Figures:
    """The stock figures: each is the best that any of the runs without rowflip has."""
    found: dict[str, Any] = {}
    for field in fields(Figures):
        values = [getattr(run, field.name) for run in runs]
        found[field.name] = None if None in values else (max if field.name in MORE_IS_BETTER else min)(values)
    return replace(runs[0], **found)


def stage(run: Run, step: str) -> dict[str, float]:
    """A step's metrics, without the name of its stage in front."""
    return {key.partition("__")[2]: value for key, value in run.metrics(step).items()}


def ratio(seeds: Iterable[tuple[Figures, Figures]], field: str) -> float:
    return geometric_mean(getattr(served, field) / getattr(stock, field) for stock, served in seeds)


def percent(factor: float) -> str:
    return f"{100 * (factor - 1):+.1f}"


def changes(results: Results) -> str:
    rows = [
        [design, f"{seeds[0][0].cells:,}", *(percent(ratio(seeds, field)) for field in COMPARED.values())]
        for design, seeds in results.items()
    ]
    rows.append(["**Geometric mean**", "", *(f"**{change}**" for change in mean_changes(results))])
    return table(["Design", "Cells", *COMPARED], rows)


def mean_changes(results: Results) -> list[str]:
    return [percent(geometric_mean(ratio(seeds, field) for seeds in results.values())) for field in COMPARED.values()]


def means(results: dict[str, Results]) -> str:
    return table(["Change, %", *COMPARED], ([label, *mean_changes(own)] for label, own in results.items()))


def figures(results: Results) -> str:
    """The means over the seeds, but the sum of the violations."""
    columns = {
        "Wire, µm": ("wire_um", ",.0f"),
        "Vias": ("vias", ",.0f"),
        "Worst slack, ns": ("worst_slack_ns", ".3f"),
        "Total, ns": ("total_negative_slack_ns", ".2f"),
        "Hold, ns": ("hold_slack_ns", ".3f"),
        "MHz": ("clock_mhz", ",.0f"),
        "mW": ("power_mw", ".3g"),
        "µm²": ("area_um2", ",.0f"),
        "Seconds": ("seconds", ",.0f"),
    }
    rows = []
    for design, seeds in results.items():
        for label, runs in zip([design, "with rowflip"], zip(*seeds, strict=True), strict=True):
            values = [([getattr(run, field) for run in runs], spec) for field, spec in columns.values()]
            cells = ["" if None in each else format(mean(each), spec) for each, spec in values]
            violations = "" if runs[0].violations is None else sum(run.violations for run in runs)
            rows.append([label, *cells, violations])
    return table(["Design", *columns, "Violations"], rows)


def router(results: Results) -> str:
    """The means over the seeds."""
    rows = []
    for design, seeds in results.items():
        row = [design]
        for field in ("first_violations", "router_seconds"):
            stock, served = (mean(getattr(run, field) for run in runs) for runs in zip(*seeds, strict=True))
            row += [f"{stock:,.0f}", f"{served:,.0f}", percent(served / stock) if stock else ""]
        rows.append(row)
    sides = ["With rowflip", "Change, %"]
    return table(["Design", "Violations in three passes: stock", *sides, "Seconds: stock", *sides], rows)


def noise(results: Results) -> str:
    """How far the stock figures of the seeds lie apart, beside the range of rowflip's change."""
    shown = {name: COMPARED[name] for name in ("Wire", "Clock frequency")}
    rows = []
    for design, seeds in results.items():
        row = [design]
        for field in shown.values():
            stock = [getattr(pair[0], field) for pair in seeds]
            ratios = [ratio([pair], field) for pair in seeds]
            spread = 100 * (max(stock) - min(stock)) / mean(stock)
            row += [f"{spread:.1f}", f"{percent(min(ratios))} to {percent(max(ratios))}"]
        if len(seeds) > 1:
            rows.append(row)
    return table(["Design", *(f"{name}: {part}" for name in shown for part in ("noise", "change"))], rows)


def faults(results: Results) -> list[str]:
    """What must never be so with rowflip."""
    found = []
    for design, seeds in results.items():
        for seed, (stock, served) in enumerate(seeds):
            found += [f"{design}, seed {seed}: check_placement fails after {step}" for step in served.illegal_steps]
            if served.overloaded > stock.overloaded or served.hold_slack_ns < min(0, stock.hold_slack_ns):
                found.append(f"{design}, seed {seed}: hold, slew or load is worse than in stock")
            if served.worst_slack_ns < 0 <= stock.worst_slack_ns:
                found.append(f"{design}, seed {seed}: the clock is missed, but not in stock")
            if served.violations:
                found.append(f"{design}, seed {seed}: {served.violations} violations are left")
    return found
