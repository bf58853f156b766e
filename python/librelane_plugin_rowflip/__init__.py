"""rowflip's flows and step for LibreLane, which finds them by the name of this package."""

from pathlib import Path
from typing import Literal

from librelane.config import Variable
from librelane.steps import OpenROAD, Step

from .flows import attached
from .step import SHARED, EveryCorner, RowflipStep

__all__ = ["Optimize", "attached"]
__version__ = "0.1.0"


@Step.factory.register()
class Optimize(RowflipStep, EveryCorner):
    """Shortens the wires of a legal placement by flipping and moving cells."""

    id = "Rowflip.Optimize"
    name = "Placement Optimization (rowflip)"

    config_vars = OpenROAD.DetailedPlacement.config_vars + [
        *SHARED,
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

    def get_script_path(self) -> str:
        return str(Path(__file__).resolve().with_name("optimize.tcl"))
