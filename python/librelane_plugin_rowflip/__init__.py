"""rowflip's flows and step for LibreLane, which finds them by the name of this package."""

from pathlib import Path
from typing import Any, Literal

from librelane.config import Variable
from librelane.state import State
from librelane.steps import OpenROAD, Step
from librelane.steps.openroad import OpenROADStep

from .flows import attached
from .package import tcl_package

__all__ = ["Optimize", "attached"]
__version__ = "0.1.0"


@Step.factory.register()
class Optimize(OpenROADStep):
    """Shortens the wires of a legal placement by flipping and moving cells."""

    id = "Rowflip.Optimize"
    name = "Placement Optimization (rowflip)"

    config_vars = OpenROAD.DetailedPlacement.config_vars + [
        Variable(
            "ROWFLIP_EFFORT",
            Literal["fast", "default", "max"],
            "How long rowflip searches.",
            default="default",
        ),
        Variable(
            "ROWFLIP_OPTIMIZE_ARGS",
            str,
            "Further options of `rowflip::optimize`, as a Tcl list.",
            default="",
        ),
    ]

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        return {**super().prepare_env(env, state), "_ROWFLIP_PACKAGE": tcl_package(self.step_dir)}

    def get_script_path(self) -> str:
        return str(Path(__file__).resolve().with_name("optimize.tcl"))
