"""Where a step finds rowflip's Tcl package."""

from pathlib import Path

HERE = Path(__file__).resolve().parent


def tcl_package(step_folder: str) -> str:
    # `rowflip init` puts it inside this plugin, and `rowflip install-tcl` around it.
    for folder in (HERE / "rowflip", *HERE.parents[2:3]):
        if (folder / "rowflip.tcl").is_file():
            return str(folder)
    # The wheel has it only within the executable.
    from rowflip import install_tcl

    return str(install_tcl(Path(step_folder).parent / "tmp/rowflip"))
