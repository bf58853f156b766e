"""The hook in the real siliconcompiler package, on the manifest that it writes for the task."""

import subprocess
import textwrap
from pathlib import Path
from shutil import copytree

import pytest
from siliconcompiler import ASIC, Design, Flowgraph
from siliconcompiler.flows.asicflow import ASICFlow
from siliconcompiler.scheduler import SchedulerNode
from siliconcompiler.tools.openroad import OpenROADPDK, OpenROADStdCellLibrary, OpenROADTask
from siliconcompiler.tools.openroad.detailed_placement import DetailedPlacementTask


def project_of(host, task=DetailedPlacementTask):
    pdk = OpenROADPDK()
    pdk.set_name("pdk")
    with pdk.active_fileset("lef"):
        pdk.add_file(str(host.lefs[0]))
        pdk.add_aprtechfileset("openroad")
    library = OpenROADStdCellLibrary()
    library.set_name("fillers")
    library.add_asic_pdk(pdk)
    with library.active_fileset("lef"):
        library.add_file(str(host.lefs[1]))
        library.add_asic_aprfileset()
    design = Design("pair")
    design.set_topmodule("pair", fileset="rtl")
    flow = Flowgraph("place")
    flow.node("detailed", task())

    project = ASIC(design)
    project.add_fileset("rtl")
    project.set_pdk(pdk)
    project.set_mainlib(library)
    project.add_asiclib(library)
    project.set_asic_delaymodel("nldm")
    project.constraint.timing.make_scenario("typical").add_libcorner("typical")
    project.set_flow(flow)
    project.option.set_builddir(str(host.folder))
    return project


def write_manifest(project, host):
    project.set("arg", "step", "detailed")
    project.set("arg", "index", "0")
    node = SchedulerNode(project, "detailed", "0")
    with node.runtime():
        node.setup()
        node.task.write_task_manifest(str(host.folder))


@pytest.mark.parametrize(("padding", "site"), [(0, 5), (2, 7)])
def test_the_post_script_runs_with_the_tasks_padding_and_edge_rules(host, padding, site):
    project = project_of(host)
    task = DetailedPlacementTask.find_task(project)
    task.add_postscript(str(host.hooks / "siliconcompiler/post_detailed_placement.tcl"))
    task.set("var", "pad_detail_place", padding)
    write_manifest(project, host)
    calls = host.run("source sc_manifest.tcl\nforeach script [sc_cfg_tool_task_get postscript] {source $script}")
    assert host.gate() == (site, "N")
    assert calls[-1] == "estimate_parasitics -placement"


def assert_attached(project, host):
    write_manifest(project, host)
    script = "source sc_manifest.tcl\nforeach script [sc_cfg_tool_task_get prescript] {source $script}"
    calls = host.run(f"{script}\ndetailed_placement")
    assert host.gate() == (5, "N")
    assert "detailed_placement" not in calls


def test_the_pre_script_attaches_with_the_projects_edge_rules(host):
    project = project_of(host)
    DetailedPlacementTask.find_task(project).add_prescript(str(host.hooks / "siliconcompiler/attach.tcl"))
    assert_attached(project, host)


def test_the_lines_that_init_prints_attach(host):
    command = [host.hooks.parent / "rowflip", "init", "siliconcompiler", "--dir", host.folder]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    project = project_of(host)
    exec(textwrap.dedent(printed.split("\n\n")[1]), {"project": project, "__file__": host.folder / "make.py"})
    assert_attached(project, host)


@pytest.fixture
def wheel(host, monkeypatch):
    """The wheel's module, with the package under test in the place of the wheel's executable."""
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "python")
    from rowflip import siliconcompiler

    monkeypatch.setattr(siliconcompiler, "install_tcl", lambda folder: copytree(host.hooks.parent, folder))
    return siliconcompiler


def test_the_wheel_attaches_to_a_project(host, wheel):
    project = project_of(host)
    wheel.attach(project)
    assert_attached(project, host)


def test_the_wheels_task_attaches(host, wheel):
    assert_attached(project_of(host, wheel.DetailedPlacementTask), host)


def test_the_wheel_attaches_to_every_openroad_task_of_the_standard_flow(host, wheel):
    project = project_of(host)
    project.set_flow(ASICFlow())
    wheel.attach(project)
    tasks = OpenROADTask.find_task(project)
    assert len(tasks) > 5
    assert all(task.get("prescript")[-1].endswith("siliconcompiler.tcl") for task in tasks)
