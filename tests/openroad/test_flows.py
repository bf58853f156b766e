"""Each flow's one line, with the flow's own scripts in a real OpenROAD, up to global routing."""

import gzip
import json
import os
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(os.environ["ROWFLIP_PACKAGE"], "flows/librelane")))

from librelane.common import Path as FlowPath
from librelane.common import Toolbox
from librelane.config import Config
from librelane.flows import Flow
from librelane.state import DesignFormat, State

SERVED = "rowflip: detailed_placement: HPWL"


def test_openroad_flow_scripts_with_a_users_hooks_and_the_earlier_ones(openroad):
    if not os.environ.get("ORFS"):
        pytest.skip("ORFS does not name a checkout of OpenROAD-flow-scripts")
    flow, folder = Path(os.environ["ORFS"], "flow"), openroad.folder
    (folder / "mine.tcl").write_text("puts {my hook ran}")
    (folder / "config.mk").write_text(
        f"""export DESIGN_DIR = {flow}/designs/nangate45/gcd
include $(DESIGN_DIR)/config.mk
include {openroad.hooks}/orfs/rowflip.mk
export ROWFLIP_ATTACH_ARGS = -effort fast
export PLATFORM_TCL = {folder}/mine.tcl
export PRE_CTS_TCL = {folder}/mine.tcl
export POST_GLOBAL_ROUTE_TCL = {openroad.hooks}/orfs/post_global_route.tcl
"""
    )
    command = ["make", "-C", flow, f"DESIGN_CONFIG={folder}/config.mk", f"WORK_HOME={folder}", "grt"]
    variables = {"YOSYS_EXE": shutil.which("yosys") or "yosys", **os.environ}
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    logs = [
        (folder / f"logs/nangate45/gcd/base/{step}.log").read_text() for step in ("3_5_place_dp", "4_1_cts", "5_1_grt")
    ]
    assert [log.count(SERVED) for log in logs] == [1, 2, 2]
    assert [log.count("my hook ran") for log in logs] == [1, 2, 1]
    assert not [log for log in logs if "Placement Analysis" in log or "ERROR" in log]


LIBRELANE_STEPS = [
    "RepairDesignPostGPL",
    "DetailedPlacement",
    "CTS",
    "ResizerTimingPostCTS",
    "GlobalRouting",
    "RepairAntennas",
]


def librelane_settings(openroad):
    """sky130, as far as the corpus has it."""
    pdk, folder, cell = openroad.corpus / "pdk/sky130hd", openroad.folder, "sky130_fd_sc_hd__"
    (folder / "tt.lib").write_bytes(gzip.decompress((pdk / "tt.lib.gz").read_bytes()))
    (folder / "excluded").write_text(f"{cell}probe*\n{cell}lpflow*\n")
    sdc = FlowPath(openroad.corpus / "flow/gcd-sky130hd-placed.sdc")
    return {
        "DESIGN_NAME": "gcd",
        "DESIGN_DIR": FlowPath(folder),
        "DEFAULT_CORNER": "nom",
        "STA_CORNERS": ["nom"],
        "TECH_LEFS": {"*": FlowPath(pdk / "tech.lef")},
        "CELL_LEFS": [FlowPath(pdk / "cells.lef")],
        "LIB": {"*": [FlowPath(folder / "tt.lib")]},
        "PNR_SDC_FILE": sdc,
        "FALLBACK_SDC": sdc,
        "PNR_EXCLUDED_CELL_FILE": FlowPath(folder / "excluded"),
        "CLOCK_PORT": "clk",
        "CLOCK_NET": "clk",
        "CLOCK_PERIOD": Decimal(1),
        "IO_DELAY_CONSTRAINT": 0,
        "TIME_DERATING_CONSTRAINT": 0,
        "MAX_FANOUT_CONSTRAINT": 10,
        "CLOCK_UNCERTAINTY_CONSTRAINT": 0,
        "CLOCK_TRANSITION_CONSTRAINT": 0,
        "OUTPUT_CAP_LOAD": 0,
        "VDD_PIN": "VDD",
        "GND_PIN": "VSS",
        "SCL_POWER_PINS": ["VPWR", "VPB"],
        "SCL_GROUND_PINS": ["VGND", "VNB"],
        "CELL_PAD_EXCLUDE": [f"{cell}tap*", f"{cell}fill*"],
        "DPL_CELL_PADDING": 0,
        "CTS_ROOT_BUFFER": f"{cell}clkbuf_8",
        "CTS_CLK_BUFFERS": [f"{cell}clkbuf_4", f"{cell}clkbuf_8"],
        "DIODE_CELL": f"{cell}diode_2/DIODE",
        "SYNTH_TIEHI_CELL": f"{cell}conb_1/HI",
        "SYNTH_TIELO_CELL": f"{cell}conb_1/LO",
        "RT_MIN_LAYER": "met1",
        "RT_MAX_LAYER": "met5",
        "GRT_LAYER_ADJUSTMENTS": [0.99, 0, 0, 0, 0, 0],
        "GRT_ALLOW_CONGESTION": True,
        "PL_RESIZER_SETUP_REPAIR_TNS_PCT": 10,
        "ROWFLIP_ATTACH_ARGS": "-effort fast",
    }


def run_librelane(openroad, flow):
    """Returns the routed length, and how many calls rowflip served."""
    settings, folder = librelane_settings(openroad), openroad.folder / flow
    state = State({DesignFormat.ODB: FlowPath(openroad.folder / "in.odb")})
    chosen = [step for step in Flow.factory.get(flow).Steps if step.id.removeprefix("OpenROAD.") in LIBRELANE_STEPS]
    # A composite step would load a whole PDK for its parts.
    for step in [part for whole in chosen for part in getattr(whole, "Steps", [whole])]:
        defaults = {variable.name: variable.default for variable in step.get_all_config_variables()}
        started = step(Config({**defaults, **settings}), state, _no_revalidate_conf=True)
        state = started.start(Toolbox(str(folder / "tmp")), str(folder / step.id))
    logs = "".join(log.read_text() for log in folder.rglob("*.log"))
    assert "takes this call" not in logs
    return state.metrics["global_route__wirelength"], logs.count(SERVED)


def test_librelane_from_placement_to_global_routing(openroad, monkeypatch):
    monkeypatch.setenv("_LLN_OVERRIDE_OPENROAD", openroad.program)
    openroad.run("gcd-sky130hd-global", "write_db in.odb")
    (plain, unserved), (shorter, served) = (
        run_librelane(openroad, "Classic"),
        run_librelane(openroad, "Rowflip.Classic"),
    )
    print(json.dumps({"plain": plain, "rowflip": shorter}, default=float))
    assert (unserved, served) == (0, 4)
    assert shorter < plain
