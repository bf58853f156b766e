"""Tests in a real OpenROAD, that of OPENROAD_EXE or the PATH. ROWFLIP_PACKAGE is the installed package."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ.get("ROWFLIP_SHARED", HERE.parents[2] / "shared"))
CORPUS = SHARED / "corpus"
PROGRAM = os.environ.get("OPENROAD_EXE") or shutil.which("openroad")


class OpenROAD:
    corpus = CORPUS
    hooks = Path(os.environ["ROWFLIP_PACKAGE"], "flows")

    def __init__(self, folder):
        self.folder = folder
        self.program = PROGRAM
        self.cases = {case["name"]: case for case in json.loads((CORPUS / "flow.json").read_text())}

    def run(self, name, script, late=""):
        """Runs a script on a design of flow.json, and returns the values that it gave to `note`.

        The package is loaded first, unless `late` has commands that come before that.
        """
        case = self.cases[name]
        timed = self.cases[name.replace("-global", "-placed").replace("-buffered", "-clocked")]
        lines = [f"read_lef {CORPUS / lef}" for lef in case["lef"]]
        lines += [f"read_liberty {CORPUS / timed['liberty']}", f"read_def {CORPUS / case['def']}"]
        lines += [f"read_sdc {CORPUS / timed['sdc']}", "wire_model", late]
        lines.insert(len(lines) if late else 0, "package require rowflip")
        return self.run_script("\n".join([*lines, script]))

    def run_script(self, script):
        """The same for a script that reads its own design."""
        (self.folder / "run.tcl").write_text(f"source {HERE / 'support.tcl'}\n{script}")
        command = [self.program, "-no_init", "-no_splash", "-exit", "-metrics", "metrics.json", "run.tcl"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        self.log = done.stdout + done.stderr
        assert done.returncode == 0, self.log
        self.metrics = json.loads((self.folder / "metrics.json").read_text())
        return [line.removeprefix("note: ") for line in self.log.splitlines() if line.startswith("note: ")]


@pytest.fixture
def openroad(tmp_path):
    if not PROGRAM:
        pytest.skip("there is no openroad on the PATH, and no OPENROAD_EXE")
    if not CORPUS.is_dir():
        assert "CI" not in os.environ, f"the corpus is not in {SHARED}"
        pytest.skip(f"the corpus is not in {SHARED}")
    return OpenROAD(tmp_path)
