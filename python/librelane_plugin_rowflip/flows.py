"""LibreLane's flows, with rowflip attached in every step that legalises."""

from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.flows import Flow, SequentialFlow
from librelane.state import State
from librelane.steps import OpenROAD, Step
from librelane.steps.openroad import ResizerStep
from librelane.steps.step import CompositeStep

from .step import SHARED, EveryCorner, RowflipStep

# Antenna repair is a kind of GlobalRouting, and detailed routing has one of its own.
LEGALISING = (OpenROAD.DetailedPlacement, OpenROAD.CTS, ResizerStep, OpenROAD.GlobalRouting, OpenROAD.DetailedRouting)
ARGUMENTS = Variable("ROWFLIP_ATTACH_ARGS", str, "Options of `rowflip::attach`, as a Tcl list.", default="")


class Attaching(RowflipStep):
    """Runs attach.tcl, which attaches rowflip and then sources the step's own script."""

    has_clock_tree = True

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        own = {"_ROWFLIP_STEP_SCRIPT": self.get_script_path()}
        if not self.has_clock_tree:
            # Else the flow's constraints propagate a clock that one port drives all alone.
            own["OPENLANE_SDC_IDEAL_CLOCKS"] = "1"
        return {**super().prepare_env(env, state), **own}

    def get_command(self) -> list[str]:
        attach = str(Path(__file__).resolve().with_name("attach.tcl"))
        return [attach if word == self.get_script_path() else word for word in super().get_command()]


def attached_step(step: type[Step], has_clock_tree: bool) -> type[Step]:
    """The step keeps its id, so that the flow's switches and a user's substitutions still find it."""
    if issubclass(step, CompositeStep):
        return type(step.__name__, (step,), {"Steps": [attached_step(part, has_clock_tree) for part in step.Steps]})
    if not issubclass(step, LEGALISING) or issubclass(step, Attaching):
        return step
    variables = {variable.name: variable for variable in [*SHARED, *step.config_vars, ARGUMENTS]}
    members = {"config_vars": list(variables.values()), "get_script_path": step.get_script_path}
    if issubclass(step, OpenROAD.DetailedPlacement):
        return type(step.__name__, (Attaching, EveryCorner, step), {**members, "has_clock_tree": has_clock_tree})
    return type(step.__name__, (Attaching, step), members)


def attached(flow: type[SequentialFlow]) -> type[SequentialFlow]:
    """A copy of any sequential flow in which rowflip serves each legalisation."""
    tree = next((at for at, step in enumerate(flow.Steps) if issubclass(step, OpenROAD.CTS)), 0)
    steps = [attached_step(step, at >= tree) for at, step in enumerate(flow.Steps)]
    return type(f"Rowflip{flow.__name__}", (flow,), {"Steps": steps})


for name in ("Classic", "VHDLClassic", "Chip"):
    if original := Flow.factory.get(name):
        Flow.factory.register(f"Rowflip.{name}")(attached(original))
