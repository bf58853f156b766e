"""LibreLane from its command line to extraction. PDK_ROOT names a checkout of IHP's open PDK."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from librelane.flows import Flow

CORNERS = ["typ_1p20V_25C", "slow_1p08V_125C", "fast_1p32V_m40C"]
HOLD_MARGIN = 0.1
# A shift register, which needs hold buffers, feeds an adder.
DESIGN = """module mixer(input clk, input rst_n, input bit_in, output reg [11:0] sum);
  reg [23:0] bits;
  always @(posedge clk) begin
    bits <= {bits[22:0], bit_in};
    sum <= rst_n ? sum + (bits[23:12] ^ {bits[5:0], bits[11:6]}) : 0;
  end
endmodule
"""
CONFIGURATION = f"""DESIGN_NAME: mixer
VERILOG_FILES: dir::mixer.v
CLOCK_PORT: clk
CLOCK_PERIOD: 6
FP_CORE_UTIL: 40
PL_RESIZER_HOLD_SLACK_MARGIN: {HOLD_MARGIN}
RT_MAX_LAYER: Metal5
PDN_VPITCH: 30
PDN_HPITCH: 30
"""
SIGN_OFF = """define_corners {*}$env(CORNERS)
foreach corner $env(CORNERS) { read_liberty -corner $corner $env(LIBRARY)_$corner.lib }
read_db $env(ODB); read_sdc $env(SDC); set_propagated_clock [all_clocks]; check_placement
foreach corner $env(CORNERS) { read_spef -corner $corner $env(SPEF) }
foreach corner $env(CORNERS) { report_checks -path_delay min -corner $corner -digits 4 }
"""


def call(folder, *command, **variables):
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout


def synthesise(folder, library):
    (folder / "mixer.v").write_text(DESIGN)
    liberty = f"-liberty {library}_{CORNERS[0]}.lib"
    script = f"""read_verilog mixer.v; synth -top mixer; dfflibmap {liberty}; abc {liberty}
        hilomap -hicell sg13g2_tiehi L_HI -locell sg13g2_tielo L_LO; splitnets; opt_clean -purge
        write_verilog -noattr netlist.v"""
    call(folder, "yosys", "-q", "-p", script.replace("\n", ";"))
    (folder / "state.json").write_text(json.dumps({"nl": str(folder / "netlist.v"), "metrics": {}}))


def run_flow(openroad, tag, lines, library):
    """Returns the metrics, and the worst hold slack of each corner."""
    folder = openroad.folder
    (folder / "config.yaml").write_text(lines + CONFIGURATION)
    # The other steps need OpenROAD's Python, or programs of their own, and place no cell.
    steps = [step.id for step in Flow.factory.get("Classic").Steps]
    skipped = [f"--skip={step}" for step in steps if not re.match(r"OpenROAD\.(?!STA)|Checker\.TrDRC", step)]
    command = [sys.executable, "-m", "librelane", "--manual-pdk", "--pdk=ihp-sg13g2", f"--run-tag={tag}"]
    command += ["--with-initial-state=state.json", "--from=OpenROAD.Floorplan", "--to=OpenROAD.RCX", *skipped]
    call(folder, *command, "config.yaml", _LLN_OVERRIDE_OPENROAD=openroad.program)
    (last,) = (folder / "runs" / tag).glob("*-openroad-rcx/state_out.json")
    state = json.loads(last.read_text())
    (folder / "sign_off.tcl").write_text(SIGN_OFF)
    files = {"ODB": state["odb"], "SDC": state["sdc"], "SPEF": state["spef"]["nom_*"], "LIBRARY": str(library)}
    log = call(folder, openroad.program, "-no_init", "-exit", "sign_off.tcl", CORNERS=" ".join(CORNERS), **files)
    return state["metrics"], [float(slack) for slack in re.findall(r"(\S+) +slack", log)]


def test_the_routed_chip_is_clean_keeps_hold_and_has_shorter_wire(openroad):
    cells = Path(os.environ.get("PDK_ROOT", ""), "ihp-sg13g2/libs.ref/sg13g2_stdcell")
    if not cells.is_dir():
        pytest.skip("PDK_ROOT does not name a folder with ihp-sg13g2")
    library = cells / "lib/sg13g2_stdcell"
    synthesise(openroad.folder, library)
    printed = call(openroad.folder, openroad.hooks.parent / "rowflip", "init", "librelane")
    lines = "".join(re.findall(r"^  (.*\n)", printed, re.MULTILINE)) + "ROWFLIP_ATTACH_ARGS: -html calls\n"
    plain, plain_hold = run_flow(openroad, "plain", "", library)
    served, hold = run_flow(openroad, "rowflip", lines, library)
    print(plain["route__wirelength"], plain_hold, served["route__wirelength"], hold)

    assert served["route__drc_errors"] == served["antenna__violating__nets"] == 0
    assert served["route__wirelength"] < plain["route__wirelength"]
    # Routing itself takes a little of the margin, with or without rowflip.
    assert len(hold) == len(CORNERS)
    assert all(ours >= 0.95 * min(HOLD_MARGIN, theirs) for ours, theirs in zip(hold, plain_hold, strict=True))
    logs = "".join(log.read_text() for log in (openroad.folder / "runs/rowflip").rglob("openroad-*.log"))
    calls = re.findall(r"^rowflip: detailed_placement: .*", logs, re.MULTILINE)
    assert len(calls) >= 3 and all("hold slack" in line for line in calls if "searched" in line), calls
    assert "takes this call" not in logs and list(openroad.folder.rglob("calls/*.html"))
