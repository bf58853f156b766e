"""The step in the real librelane package, with its real Tcl helpers."""

import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(os.environ["ROWFLIP_PACKAGE"], "flows/librelane")))

import librelane
from librelane.common import Path as FlowPath
from librelane.common import Toolbox
from librelane.config import Config, Instance
from librelane.config.variable import Orientation
from librelane.flows import Flow
from librelane.state import DesignFormat, State
from librelane.steps import Step
from librelane.steps.openroad import OpenROADStep, OpenSTAStep


def test_librelane_finds_the_plugin_with_rowflips_version(host):
    version = subprocess.check_output([host.hooks.parent / "rowflip", "--version"], text=True)
    plugin = librelane.plugins.discovered_plugins["librelane_plugin_rowflip"]
    assert plugin.__version__ == version.split()[1]


def test_the_step_follows_detailed_placement_in_the_classic_flow():
    flow = Flow.factory.get("Classic").Substitute({"+OpenROAD.DetailedPlacement": "Rowflip.Optimize"})
    steps = [step.id for step in flow.Steps]
    assert steps[steps.index("OpenROAD.DetailedPlacement") + 1] == "Rowflip.Optimize"


@pytest.mark.parametrize("name", ["Classic", "VHDLClassic", "Chip"])
def test_an_attached_flow_has_the_same_steps_and_attaches_in_each_that_legalises(name):
    plain, attached = Flow.factory.get(name), Flow.factory.get(f"Rowflip.{name}")
    assert [step.id for step in attached.Steps] == [step.id for step in plain.Steps]
    for step in [part for whole in attached.Steps for part in getattr(whole, "Steps", [whole])]:
        if issubclass(step, OpenROADStep) and not issubclass(step, OpenSTAStep):
            script = Path(step.get_script_path(None)).read_text()
            if "common/dpl.tcl" in script or "repair_antennas" in script:
                assert "ROWFLIP_ATTACH_ARGS" in [variable.name for variable in step.config_vars], step.id


def configure(step, host, settings):
    empty = host.folder / "empty"
    empty.touch()
    values = {variable.name: variable.default for variable in step.get_all_config_variables()}
    values.update(
        DESIGN_NAME="pair",
        DESIGN_DIR=FlowPath(host.folder),
        DEFAULT_CORNER="nom",
        TECH_LEFS={"*": FlowPath(host.lefs[0])},
        CELL_LEFS=[FlowPath(host.lefs[1])],
        LIB={"*": [FlowPath(empty)]},
        FALLBACK_SDC=FlowPath(empty),
        PNR_EXCLUDED_CELL_FILE=FlowPath(empty),
        CLOCK_PERIOD=Decimal(10),
        IO_DELAY_CONSTRAINT=0,
        TIME_DERATING_CONSTRAINT=0,
        MAX_FANOUT_CONSTRAINT=10,
        CLOCK_UNCERTAINTY_CONSTRAINT=0,
        CLOCK_TRANSITION_CONSTRAINT=0,
        OUTPUT_CAP_LOAD=0,
        VDD_PIN="VDD",
        GND_PIN="VSS",
        SCL_POWER_PINS=["VDD"],
        SCL_GROUND_PINS=["VSS"],
        CELL_PAD_EXCLUDE=["FILL*"],
        DPL_CELL_PADDING=0,
    )
    return Config({**values, **settings})


@pytest.mark.parametrize(
    ("settings", "site"),
    [
        ({}, 5),
        ({"DPL_CELL_PADDING": 4}, 7),
        ({"DPL_CELL_PADDING": 4, "CELL_PAD_EXCLUDE": ["EDG*"]}, 5),
        ({"ROWFLIP_EFFORT": "fast", "ROWFLIP_OPTIMIZE_ARGS": "-max_displacement {1 0}"}, 15),
    ],
)
def test_the_step_runs_with_the_flows_padding_and_edge_rules(host, monkeypatch, settings, site):
    monkeypatch.setenv("_LLN_OVERRIDE_OPENROAD", str(host.program))
    host.run("write_db in.odb")
    step = Step.factory.get("Rowflip.Optimize")
    state = State({DesignFormat.ODB: FlowPath(host.folder / "in.odb")})
    step = step(configure(step, host, settings), state, _no_revalidate_conf=True)
    state = step.start(Toolbox(str(host.folder / "tmp")), str(host.folder / "step"))
    assert host.gate(state[DesignFormat.DEF]) == (site, "N")
    assert "host: set_rc.tcl" in Path(step.get_log_path()).read_text()


@pytest.mark.parametrize(
    ("settings", "site"),
    [
        ({}, 5),
        ({"ROWFLIP_ATTACH_ARGS": "-hold *"}, 20),
        ({"MANUAL_GLOBAL_PLACEMENTS": {"g": Instance((Decimal(4), Decimal(0)), Orientation.N)}}, 20),
    ],
)
def test_the_attached_step_takes_its_options_from_the_configuration(host, monkeypatch, settings, site):
    monkeypatch.setenv("_LLN_OVERRIDE_OPENROAD", str(host.program))
    host.run("write_db in.odb")
    step = next(step for step in Flow.factory.get("Rowflip.Classic").Steps if step.id == "OpenROAD.DetailedPlacement")
    state = State({DesignFormat.ODB: FlowPath(host.folder / "in.odb")})
    step = step(configure(step, host, {**settings, "PL_OPTIMIZE_MIRRORING": False}), state, _no_revalidate_conf=True)
    state = step.start(Toolbox(str(host.folder / "tmp")), str(host.folder / "step"))
    assert host.gate(state[DesignFormat.DEF])[0] == site
    assert "set ::env(OPENLANE_SDC_IDEAL_CLOCKS) 1" in (host.folder / "step/_env.tcl").read_text()
