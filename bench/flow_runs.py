"""One design through OpenROAD-flow-scripts, a step at a time, so that a stopped run resumes."""

from __future__ import annotations

import fcntl
import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import corpus

# Each step is a name and the goals that `make` gets for it.
Steps = dict[str, list[str]]
START: Steps = {"start": ["3_4_place_resized"]}
TO_CLOCK_TREE: Steps = {"3_5_place_dp": ["do-3_5_place_dp", "do-3_place"], "4_1_cts": ["do-4_1_cts", "do-4_cts"]}
TO_GLOBAL_ROUTES: Steps = {**TO_CLOCK_TREE, "5_1_grt": ["do-5_1_grt"]}
TO_ROUTES: Steps = {**TO_GLOBAL_ROUTES, "5_2_route": ["do-5_2_route"]}
# The router's first passes show how hard a placement is to route.
FIRST_PASSES = 3
TO_FIRST_PASSES: Steps = {
    **TO_GLOBAL_ROUTES,
    "first_passes": [
        "do-5_2_route",
        f"DETAILED_ROUTE_END_ITERATION={FIRST_PASSES - 1}",
        "SKIP_ANTENNA_REPAIR_POST_DRT=1",
    ],
}
TO_EXTRACTION: Steps = {
    **TO_ROUTES,
    "5_3_fillcell": ["do-5_3_fillcell", "do-5_route", "do-5_route.sdc"],
    "6_report": ["do-6_1_fill", "do-6_1_fill.sdc", "do-6_report"],
}
# Metal fill and the analysis of the power grid change none of the figures.
SETTINGS = ["NUM_CORES=1", "USE_FILL=0", "PWR_NETS_VOLTAGES=", "GND_NETS_VOLTAGES="]
SEEDS = ["GPL_RANDOM_SEED", "GRT_SEED", "OR_SEED"]
# The steps that legalise, by their hooks.
LEGALISING = ["PRE_DETAIL_PLACE_TCL", "PRE_CTS_TCL", "PRE_GLOBAL_ROUTE_TCL"]
# The names of the runs without rowflip: with OpenROAD's default legaliser, and with its older one.
STOCK = ("plain", "diamond")
RESIZE = "-resize"
# On a crowded core the detailed router stops after so many, as its 64 can take hours.
ROUTER_PASSES = 16


class FlowError(Exception):
    """A step failed; the message names its log."""

    def __init__(self, run: Run, step: str, log: Path) -> None:
        super().__init__(f"{run.design} {run.variant} failed in {step}; see {log}")
        self.step, self.log = step, log


@dataclass(frozen=True)
class Run:
    work: Path
    # As under `designs`, here or in the flow, such as `sky130hd/gcd`.
    # The last part may also name a design under the corpus's `rtl`.
    design: str
    # Zero leaves the flow's seeds as they are.
    seed: int
    name: str = "plain"
    # The installed Tcl package, for a run with rowflip.
    package: Path | None = None
    # A variable of the design that sets the size of its core, and another value for it.
    core: tuple[str, int] | None = None
    # The processor seconds after which a step is given up, as a router that cannot finish takes hours.
    patience: int | None = None
    # Those of `rowflip::attach`.
    options: str = ""
    # A command to run at the end of the clock tree's step, before the cells are legalised once more.
    after_clock_tree: str = ""

    @property
    def variant(self) -> str:
        return f"{self.name}-{self.seed}" + (f"-at-{self.core[1]}" if self.core else "")

    @property
    def start(self) -> Run:
        """The steps up to global placement, which the runs of one design and seed share."""
        return replace(self, name="start", package=None, options="", after_clock_tree="")

    def folder(self, kind: str) -> Path:
        return self.work / kind / self.design / self.variant

    def record(self, step: str) -> dict[str, Any] | None:
        """The processor seconds of a finished step, and whether it left a legal placement."""
        path = self.folder("logs") / f"{step}.done"
        return json.loads(path.read_text()) if path.exists() else None

    def metrics(self, step: str) -> dict[str, Any]:
        return dict(json.loads((self.folder("logs") / f"{step}.json").read_text()))

    def first_violations(self) -> list[int]:
        """What each of the detailed router's first passes leaves."""
        log = (self.folder("logs") / "5_2_route.log").read_text().partition("Complete detail routing")[0]
        counts = [int(count) for count in re.findall(r"Number of violations = (\d+)", log)]
        return [*counts, *[0] * FIRST_PASSES][:FIRST_PASSES]

    def advance(self, steps: Steps) -> None:
        """Runs those of `steps` that are not finished."""
        if steps is not START:
            self.start.advance(START)
        self.folder("logs").mkdir(parents=True, exist_ok=True)
        with (self.folder("logs") / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if steps is not START and not self.record(next(iter(steps))):
                shutil.copytree(self.start.folder("results"), self.folder("results"), dirs_exist_ok=True)
            for step, goals in steps.items():
                if not self.record(step):
                    print(f"{self.design} {self.variant}: {step}", flush=True)
                    record = {"seconds": self._make(step, goals), "legal": self._is_legal(step)}
                    partial = self.folder("logs") / "partial"
                    partial.write_text(json.dumps(record))
                    partial.rename(self.folder("logs") / f"{step}.done")

    def _make(self, step: str, goals: list[str]) -> float:
        flow = Path(os.environ["ORFS"], "flow").resolve()
        here = Path(__file__).resolve().parent
        files = [
            here / "designs" / self.design / "config.mk",
            flow / "designs" / self.design / "config.mk",
            Path(corpus.corpus_path(f"rtl/{Path(self.design).name}.mk")),
        ]
        design = next((file for file in files if file.exists()), files[1])
        lines = [f"export DESIGN_DIR = {design.parent}", f"include {design}"]
        lines.append(f"export PRE_DETAIL_ROUTE_TCL = {here / 'markers.tcl'}")
        if self.package:
            lines.append(f"include {self.package}/flows/orfs/rowflip.mk")
        if self.options:
            lines.append(f"export ROWFLIP_ATTACH_ARGS += {self.options}")
        if self.after_clock_tree:
            hook = self.folder("logs") / "after_clock_tree.tcl"
            report = 'estimate_parasitics -placement; report_metrics 4 "cts final"'
            hook.write_text(f"{self.after_clock_tree}\ndetailed_placement\n{report}\n")
            lines.append(f"export POST_CTS_TCL = {hook}")
        if self.name == "diamond":
            lines += [f"export {hook} = {corpus.DIAMOND}" for hook in LEGALISING]
        config = self.folder("logs") / "config.mk"
        config.write_text("\n".join(lines) + "\n")
        command = ["make", "-C", str(flow), f"DESIGN_CONFIG={config}", f"WORK_HOME={self.work}"]
        command += [f"FLOW_VARIANT={self.variant}", *SETTINGS]
        # The global placer's own seed is 1.
        command += [f"{name}={self.seed + 1}" for name in SEEDS if self.seed]
        if self.core:
            command += ["{}={}".format(*self.core), f"DETAILED_ROUTE_END_ITERATION={ROUTER_PASSES}"]
        if self.patience:
            command = ["prlimit", f"--cpu={self.patience}", *command]
        path, stopped = (self.folder("logs") / f"{step}.{kind}" for kind in ("make", "stopped"))
        if self.patience and stopped.exists():
            raise FlowError(self, step, path)
        yosys = {"YOSYS_EXE": shutil.which("yosys") or "yosys"}
        with path.open("w") as log:
            make = subprocess.Popen([*command, *goals], stdout=log, stderr=log, env={**yosys, **os.environ})
            _, status, usage = os.wait4(make.pid, 0)
        seconds = usage.ru_utime + usage.ru_stime
        if status:
            # The kernel counts for the limit by ticks, which may run a little ahead of the usage.
            if self.patience and seconds >= 0.95 * self.patience:
                stopped.touch()
            raise FlowError(self, step, path)
        return seconds

    def _is_legal(self, step: str) -> bool | None:
        """Asks a fresh OpenROAD, without rowflip. `None` for a step that leaves no database."""
        database = self.folder("results") / f"{step}.odb"
        if not database.exists():
            return None
        script = self.folder("logs") / "check.tcl"
        script.write_text("read_db $env(DATABASE)\ncheck_placement\n")
        command = [os.environ["OPENROAD_EXE"], "-no_init", "-exit", str(script)]
        done = subprocess.run(command, env={**os.environ, "DATABASE": str(database)}, capture_output=True, check=False)
        return done.returncode == 0
