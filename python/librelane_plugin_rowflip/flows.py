"""LibreLane's flows, with rowflip attached in every step that legalises."""

from pathlib import Path
from typing import Any

from librelane.config import Variable
from librelane.flows import Flow, SequentialFlow
from librelane.state import State
from librelane.steps import OpenROAD, Step
from librelane.steps.openroad import OpenROADStep, ResizerStep
from librelane.steps.step import CompositeStep

from .package import tcl_package

# Antenna repair is a kind of GlobalRouting.
LEGALISING = (OpenROAD.DetailedPlacement, OpenROAD.CTS, ResizerStep, OpenROAD.GlobalRouting)
ARGUMENTS = Variable("ROWFLIP_ATTACH_ARGS", str, "Options of `rowflip::attach`, as a Tcl list.", default="")


class Attaching(OpenROADStep):
    """Runs attach.tcl, which attaches rowflip and then sources the step's own script."""

    def prepare_env(self, env: dict[str, Any], state: State) -> dict[str, Any]:
        own = {"_ROWFLIP_PACKAGE": tcl_package(self.step_dir), "_ROWFLIP_STEP_SCRIPT": self.get_script_path()}
        return {**super().prepare_env(env, state), **own}

    def get_command(self) -> list[str]:
        attach = str(Path(__file__).resolve().with_name("attach.tcl"))
        return [attach if word == self.get_script_path() else word for word in super().get_command()]


def attached_step(step: type[Step]) -> type[Step]:
    """The step keeps its id, so that the flow's switches and a user's substitutions still find it."""
    if issubclass(step, CompositeStep):
        return type(step.__name__, (step,), {"Steps": [attached_step(part) for part in step.Steps]})
    if not issubclass(step, LEGALISING) or issubclass(step, Attaching):
        return step
    members = {"config_vars": [*step.config_vars, ARGUMENTS], "get_script_path": step.get_script_path}
    return type(step.__name__, (Attaching, step), members)


def attached(flow: type[SequentialFlow]) -> type[SequentialFlow]:
    """A copy of any sequential flow in which rowflip serves each legalisation."""
    return type(f"Rowflip{flow.__name__}", (flow,), {"Steps": [attached_step(step) for step in flow.Steps]})


for name in ("Classic", "VHDLClassic", "Chip"):
    if original := Flow.factory.get(name):
        Flow.factory.register(f"Rowflip.{name}")(attached(original))
