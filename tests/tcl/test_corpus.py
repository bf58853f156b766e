"""Real designs through a real OpenDB, judged by the referee and against the command line."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ.get("ROWFLIP_SHARED", HERE.parents[2] / "shared"))
CORPUS = SHARED / "corpus"
ROWFLIP = Path(os.environ["ROWFLIP_PACKAGE"], "rowflip")

if not CORPUS.is_dir():
    assert "CI" not in os.environ, f"the corpus is not in {SHARED}"
    pytest.skip(f"the corpus is not in {SHARED}", allow_module_level=True)

RULES = json.loads((CORPUS / "rules.json").read_text())
CASES = {case["name"]: case for case in json.loads((CORPUS / "designs.json").read_text()) + RULES}

RUNS = [
    ("gcd", "optimize --effort fast"),  # Nangate45
    ("gcd-sky130", "optimize --effort fast --fillers refill"),
    ("aes-ispd26", "optimize --effort fast"),  # ASAP7
    ("sn76489", "optimize --effort fast --routing discard"),  # GF180
    ("sine-ihp", "optimize --effort fast"),
    ("i2c-qflow", "flip"),  # no rows
    *((case["name"], "rows") for case in RULES if case["legal"]),
]


def run(*command, **variables):
    done = subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def round_trip(shell, routes, case, words, folder):
    folder.mkdir()
    data = (CORPUS / case["def"]).read_bytes()
    (folder / "in.def").write_bytes(gzip.decompress(data) if case["def"].endswith(".gz") else data)
    lefs = [CORPUS / lef for lef in case["lef"]]
    words = words.replace("--", "-").split()
    script = HERE / "round_trip.tcl"
    run(shell, script, folder, folder / "in.def", *lefs, "--", *words, ROWFLIP_ROUTES=routes)
    return {path.stem: path.read_text().splitlines() for path in folder.glob("*.def")}


@pytest.mark.parametrize(("name", "words"), RUNS)
def test_both_routes_place_as_the_command_line_and_can_be_undone(name, words, tmp_path):
    case, folder = CASES[name], tmp_path / "tcl8"
    defs = round_trip(os.environ["ODBTCL"], "extension executable", case, words, folder)
    assert defs["extension"] == defs["executable"]
    assert defs["extension-undone"] == defs["before"]
    assert defs["executable-undone"] == defs["before"]

    lefs = [word for lef in case["lef"] for word in ("--lef", CORPUS / lef)]
    before, after = folder / "before.def", folder / "extension.def"
    refilled = ["--refilled"] if "refill" in words else []
    verdict = json.loads(run(sys.executable, SHARED / "tools/referee.py", *lefs, *refilled, before, after))
    assert verdict["faults"] == {}
    assert verdict["gain_percent"] > 0 or case in RULES

    # OpenDB counts in the LEF's units, which may be finer than the DEF's.
    files = [*lefs, "--def", before, "--dry-run", "--json", "-"]
    alone = json.loads(run(ROWFLIP, *words.split(), *files))
    inside = json.loads((folder / "extension.json").read_text())
    scale = inside["dbu_per_micron"] / alone["dbu_per_micron"]
    for stage in ("before", "after"):
        judged = verdict[stage]["hpwl_dbu"]
        exactness = 0 if scale == 1 else 0.002
        assert inside[f"hpwl_{stage}_dbu"] / scale == pytest.approx(judged, rel=exactness, abs=0)
        assert alone[f"hpwl_{stage}_dbu"] == pytest.approx(judged, rel=0.002)

    if shell := os.environ.get("ODBTCL9"):
        newer = round_trip(shell, "executable", case, words, tmp_path / "tcl9")
        assert newer["executable"] == defs["executable"]
        assert newer["executable-undone"] == defs["before"]
