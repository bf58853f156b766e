"""rowflip in SiliconCompiler: one task, or all of a project's."""

from pathlib import Path

from siliconcompiler import Project
from siliconcompiler.tools.openroad import OpenROADTask, detailed_placement

from . import install_tcl


def _prescript(project: Project) -> str:
    """It lies in the build directory, which every scheduler makes visible to the tools."""
    return str(install_tcl(Path(project.option.get_builddir(), "rowflip").resolve()) / "siliconcompiler.tcl")


def _add(task: OpenROADTask, script: str) -> None:
    # `add_prescript` would ask which of the task's data roots this absolute path belongs to.
    task.add("prescript", script)


class DetailedPlacementTask(detailed_placement.DetailedPlacementTask):
    """Takes the place of OpenROAD's task of this name in a flow."""

    def setup(self) -> None:
        super().setup()
        _add(self, _prescript(self.project))


def attach(project: Project) -> None:
    """Has rowflip serve each legalisation in the project's flow."""
    tasks, script = OpenROADTask.find_task(project), _prescript(project)
    for task in tasks if isinstance(tasks, set) else [tasks]:
        _add(task, script)
