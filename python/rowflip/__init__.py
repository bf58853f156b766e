"""What flows written in Python need of the wheel. The product is the command `rowflip`."""

import subprocess
from importlib import metadata
from pathlib import Path


def install_tcl(folder: Path) -> Path:
    """Puts the Tcl package into `folder`, from the wheel's own executable, which need not be on the PATH."""
    executable = next(file for file in metadata.files("rowflip") or [] if file.name == "rowflip").locate()
    subprocess.run([executable, "install-tcl", "--dir", folder], check=True, stdout=subprocess.DEVNULL)
    return folder
