"""`rowflip install-tcl`, and the line that it tells users to add."""

import os
import subprocess
from pathlib import Path

PACKAGE = Path(os.environ["ROWFLIP_PACKAGE"])
PROJECT = Path(__file__).resolve().parents[2]

EXAMPLE = f"""
set db [odb::dbDatabase_create]
odb::read_lef $db {{{PROJECT}/tests/tcl/cells.lef}}
set block [[odb::read_def $db {{{PROJECT}/tests/flows/pair.def}}] getBlock]
proc detailed_placement {{args}} {{}}
namespace eval ord {{ proc get_db_block {{}} {{ return $::block }} }}
"""


def install(program, *words, **variables):
    environment = {**os.environ, **variables}
    command = [program, "install-tcl", *words]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def route_of(printed, folder):
    (line,) = [line for line in printed.splitlines() if "package require" in line]
    script = folder / "flow.tcl"
    script.write_text(f"{EXAMPLE}\n{line}\nputs [dict get [rowflip::optimize] route]\n")
    output = subprocess.check_output([os.environ["ODBTCL"], script], text=True)
    return output.splitlines()[-1]


def test_the_printed_line_runs_from_a_folder_with_an_awkward_name(tmp_path):
    done = install(PACKAGE / "rowflip", XDG_DATA_HOME=str(tmp_path / "a $b [c]"))
    assert (tmp_path / "a $b [c]/rowflip/pkgIndex.tcl").is_file()
    assert route_of(done.stdout, tmp_path) == "extension"


def test_every_script_and_hook_is_installed():
    places = {
        "tcl": "",
        "flows/orfs": "flows/orfs",
        "flows/siliconcompiler": "flows/siliconcompiler",
        "python/librelane_plugin_rowflip": "flows/librelane/librelane_plugin_rowflip",
    }
    for source, target in places.items():
        files = [file for file in (PROJECT / source).iterdir() if file.is_file()]
        assert files
        for file in files:
            assert (PACKAGE / target / file.name).read_bytes() == file.read_bytes()


def test_an_executable_alone_installs_a_working_package_and_drops_an_old_extension(tmp_path):
    install(PACKAGE / "rowflip", "--dir", tmp_path / "package")
    alone = (tmp_path / "package/rowflip").rename(tmp_path / "rowflip")
    assert route_of(install(alone, "--dir", tmp_path / "package").stdout, tmp_path) == "executable"


def test_an_extension_that_does_not_load_is_passed_over(tmp_path):
    (tmp_path / "broken.so").write_text("not a library")
    words = ["--dir", tmp_path / "package", "--extension", tmp_path / "broken.so"]
    assert route_of(install(PACKAGE / "rowflip", *words).stdout, tmp_path) == "executable"


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    done = install(PACKAGE / "rowflip", "--dir", tmp_path / "file/package")
    assert done.returncode == 2
    assert "file/package" in done.stderr
    assert "--dir" in done.stderr
