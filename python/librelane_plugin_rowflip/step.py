"""What every step that runs rowflip has in common."""

from pathlib import Path
from typing import Any

from librelane.common import _get_process_limit
from librelane.state import State
from librelane.steps import Odb
from librelane.steps.openroad import OpenROADStep

HERE = Path(__file__).resolve().parent
# rowflip leaves these cells where the user has put them.
HAND_PLACED = next(v for v in Odb.ManualGlobalPlacement.config_vars if v.name == "MANUAL_GLOBAL_PLACEMENTS")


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
