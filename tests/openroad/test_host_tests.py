"""rowflip on the designs of OpenROAD's own tests. OPENROAD_SOURCE names a checkout of it."""

import os
import re
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent


def notes_of(openroad, test):
    script = openroad.folder / "run.tcl"
    script.write_text(f"source {HERE / 'support.tcl'}\nsource {HERE / 'beside_host.tcl'}\n")
    variables = {**os.environ, "HOST_TEST": test.name, "RESULTS_DIR": str(openroad.folder)}
    command = [openroad.program, "-no_init", "-exit", script]
    done = subprocess.run(command, cwd=test.parent, env=variables, capture_output=True, text=True, check=False)
    notes = set(re.findall(r"^note: (.*)$", done.stdout, re.MULTILINE))
    assert "finished" in notes, f"{test.name}: {done.stdout}{done.stderr}"
    return notes - {"finished"}


def test_what_the_host_legalises_and_calls_legal(openroad):
    if not os.environ.get("OPENROAD_SOURCE"):
        pytest.skip("OPENROAD_SOURCE does not name a checkout of OpenROAD")
    tests = sorted(Path(os.environ["OPENROAD_SOURCE"], "src/dpl/test").glob("*.tcl"))
    placing = [test for test in tests if re.search(r"\b(detailed|check)_placement\b", test.read_text())]
    notes = {test.stem: notes_of(openroad, test) for test in placing}
    differences = (HERE.parents[1] / "docs/rules.md").read_text().partition("## Differences from OpenROAD")[2]
    known = {"compared", *(f"rule {name}" for name in re.findall(r"`(\w+)`", differences))}
    print(sum("compared" in found for found in notes.values()), "of", len(notes), "were compared")
    assert any("compared" in found for found in notes.values())
    assert {name: found - known for name, found in notes.items() if found - known} == {}
