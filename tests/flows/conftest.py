"""scripts/test-tcl.sh sets ROWFLIP_PACKAGE, the installed package, and ODBTCL, the shell."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent


class Host:
    """OpenDB's shell in the place of OpenROAD, with the two gates of pair.def."""

    hooks = Path(os.environ["ROWFLIP_PACKAGE"], "flows")
    lefs = (HERE.parent / "tcl/cells.lef", HERE.parent / "tcl/fillers.lef")

    def __init__(self, folder):
        self.folder = folder
        self.program = folder / "openroad"
        shell = shlex.join([os.environ["ODBTCL"], str(HERE / "openroad.tcl")])
        self.program.write_text(f'#!/bin/sh\nexec {shell} "$@"\n')
        self.program.chmod(0o755)

    def run(self, script, **variables):
        """Returns the commands of OpenROAD that the script called, and leaves out.def."""
        (self.folder / "run.tcl").write_text(f"read_example\n{script}\nwrite_def out.def\n")
        done = subprocess.run(
            [self.program, "run.tcl"],
            cwd=self.folder,
            env={**os.environ, **variables},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return re.findall(r"^host: (.*)$", done.stdout, re.MULTILINE)

    def gate(self, path="out.def"):
        """The site and the orientation of the movable gate."""
        text = (self.folder / path).read_text()
        x, orientation = re.search(r"- g EDGY.* \( (\d+) 0 \) (\w+)", text).groups()
        return int(x) // 200, orientation


@pytest.fixture
def host(tmp_path):
    return Host(tmp_path)
