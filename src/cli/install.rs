//! `rowflip install-tcl`: the Tcl package and the flow hooks, which the executable carries.
//!
//! The installed folder stands alone, with its own copy of the executable: it can be mounted into
//! a flow's container, and its scripts and its engine are always of one version.

use std::env;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use tempfile::NamedTempFile;

use crate::report::tcl::quoted;
use crate::{Error, Result};

macro_rules! embed {
    ($root:literal: $($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!("../../", $root, "/", $path)))),*]
    };
}

const PACKAGE: &[(&str, &str)] = embed!("tcl":
    "pkgIndex.tcl", "rowflip.tcl", "attach.tcl", "change.tcl", "dialect.tcl", "engine.tcl", "host.tcl", "json.tcl",
    "kept.tcl", "library.tcl", "log.tcl", "metal.tcl", "objects.tcl", "parasitics.tcl", "placer.tcl", "routes.tcl",
    "snapshot.tcl", "served.tcl", "survey.tcl",  "timing.tcl", "tracks.tcl", "undo.tcl",
    "watch.tcl",
);

const HOOKS: &[(&str, &str)] = embed!("flows":
    "orfs/rowflip.mk",
    "orfs/attach.tcl",
    "orfs/post_detail_place.tcl",
    "orfs/post_global_route.tcl",
    "siliconcompiler/attach.tcl",
    "siliconcompiler/lef_files.tcl",
    "siliconcompiler/post_detailed_placement.tcl",
);

const AT_THE_TOP: &[(&str, &str)] = embed!("flows": "siliconcompiler.tcl");

/// LibreLane imports every module whose name starts so.
pub const PLUGIN_NAME: &str = "librelane_plugin_rowflip";
const PLUGIN: &[(&str, &str)] = embed!("python/librelane_plugin_rowflip":
    "__init__.py", "flows.py", "step.py", "attach.tcl", "optimize.tcl",
);

#[derive(Args, Clone, Debug, Default)]
pub struct InstallArgs {
    /// The folder to install into [default: rowflip in $XDG_DATA_HOME or ~/.local/share]
    #[arg(long, value_name = "DIR")]
    pub dir: Option<PathBuf>,

    /// The loadable extension [default: the one beside this executable, if there is one]
    #[arg(long, value_name = "FILE")]
    pub extension: Option<PathBuf>,
}

/// Installs everything, and returns the text that tells the user what to add to a flow.
pub fn install_tcl(args: &InstallArgs) -> Result<String> {
    let folder = args.dir.clone().map_or_else(default_folder, Ok)?;
    let folder = std::path::absolute(&folder).map_err(|error| cannot_write(&folder, &error))?;
    let executable = env::current_exe()
        .map_err(|error| Error::internal(format!("cannot find this executable: {error}")))?;
    let library = format!("librowflip{}", env::consts::DLL_SUFFIX);
    let beside = Some(executable.with_file_name(&library)).filter(|file| file.is_file());
    let extension = args.extension.clone().or(beside).map(|file| read(&file)).transpose()?;

    let program = read(&executable)?;
    put_all(&folder, &[PACKAGE, AT_THE_TOP].concat())?;
    put_all(&folder.join("flows"), HOOKS)?;
    install_plugin(&folder.join("flows/librelane").join(PLUGIN_NAME))?;
    put(&folder.join("rowflip"), &program, 0o755)?;
    let library = folder.join(library);
    match &extension {
        Some(bytes) => put(&library, bytes, 0o755)?,
        // One from an earlier install would be of another version.
        None if library.exists() => {
            fs::remove_file(&library).map_err(|error| cannot_write(&library, &error))?;
        }
        None => {}
    }
    Ok(instructions(&folder, extension.is_some()))
}

pub fn install_plugin(folder: &Path) -> Result<()> {
    put_all(folder, PLUGIN)
}

fn put_all(folder: &Path, texts: &[(&str, &str)]) -> Result<()> {
    texts.iter().try_for_each(|(name, text)| put(&folder.join(name), text.as_bytes(), 0o644))
}

fn default_folder() -> Result<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data = variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")));
    let data = data.ok_or_else(|| Error::input("HOME is not set", "name a folder with --dir"))?;
    Ok(data.join("rowflip"))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(|error| Error::input(error.to_string(), "check the path").in_file(path))
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot write: {error}"), "name another folder with --dir").in_file(path)
}

/// Writes by rename, so that a flow that is running the old file is not disturbed.
fn put(path: &Path, bytes: &[u8], mode: u32) -> Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let write = || -> io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        let mut file = NamedTempFile::new_in(folder)?;
        file.write_all(bytes)?;
        file.as_file().set_permissions(Permissions::from_mode(mode))?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(|error| cannot_write(path, &error))
}

fn instructions(folder: &Path, has_extension: bool) -> String {
    let route = if has_extension { "with" } else { "without" };
    let (word, folder) = (quoted(&folder.to_string_lossy()), folder.display());
    format!(
        "Installed the Tcl package in {folder}, {route} the optional extension.\n\
         Start an OpenROAD script with this line, and rowflip serves each detailed_placement:\n\n  \
         lappend auto_path {word}; package require rowflip; rowflip::attach\n\n\
         In OpenROAD-flow-scripts, add this line to the design's config.mk:\n\n  \
         include {folder}/flows/orfs/rowflip.mk\n\n\
         The hooks for LibreLane and SiliconCompiler are in {folder}/flows.\n"
    )
}
