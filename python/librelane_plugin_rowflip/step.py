"""What every step that runs rowflip has in common."""

from pathlib import Path
from typing import Any

from librelane.common import _get_process_limit
from librelane.state import State
from librelane.steps import Odb, OpenROAD
from librelane.steps.openroad import OpenROADStep

HERE = Path(__file__).resolve().parent
# What the Tcl package reads of other steps' variables: the cells that the user has placed, and the hold margins.
SHARED = [
    variable
    for step in (Odb.ManualGlobalPlacement, OpenROAD.ResizerTimingPostCTS, OpenROAD.ResizerTimingPostGRT)
    for variable in step.config_vars
    if variable.name in ("MANUAL_GLOBAL_PLACEMENTS", "PL_RESIZER_HOLD_SLACK_MARGIN", "GRT_RESIZER_HOLD_SLACK_MARGIN")
]


def tcl_package(step_folder: str) -> str:
    # `rowflip init` puts it inside this plugin, and `rowflip install-tcl` around it.
    for folder in (HERE / "rowflip", *HERE.parents[2:3]):
        if (folder / "rowflip.tcl").is_file():
            return str(folder)
    # The wheel has it only within the executable.
    from rowflip import install_tcl

    return str(install_tcl(Path(step_folder).parent / "tmp/rowflip"))


class RowflipStep(OpenROADStep):
    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        own = {"_ROWFLIP_PACKAGE": tcl_package(self.step_dir), "ROWFLIP_THREADS": str(_get_process_limit())}
        return {**own, **super().prepare_env(env, state)}


class EveryCorner(OpenROADStep):
    """Loads the corners in which the flow repairs timing, where a step that only places would load one."""

    def run(self, state_in: State, **kwargs: Any) -> Any:
        if corners := self.config["PNR_CORNERS"] or self.config["STA_CORNERS"]:
            kwargs.setdefault("corners", corners)
        return super().run(state_in, **kwargs)
