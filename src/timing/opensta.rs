//! Runs OpenSTA on a placement, through a netlist and parasitics in a temporary folder.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use tempfile::TempDir;

use super::corners::{corners, mismatched_units};
use super::named::Named;
use super::naming::{Naming, respelt};
use super::timer::{Backend, CHECK_FILES};
use super::{Analysis, Survey, TerminalIndex, WireRc, child, lef, spef, verilog};
use crate::design::{Design, State};
use crate::formats::input::{read_file, read_text};
use crate::formats::liberty::Contents;
use crate::formats::output::scratch_folder;
use crate::{Error, Result};

const SCRIPT: &str = concat!(
    include_str!("../../tcl/json.tcl"),
    include_str!("../../tcl/dialect.tcl"),
    include_str!("../../tcl/survey.tcl"),
    include_str!("opensta.tcl"),
);

pub struct OpenSta {
    folder: TempDir,
    libraries: Vec<PathBuf>,
    sdc: PathBuf,
    wire: WireRc,
    /// The timer's units of time and load.
    units: [f32; 2],
    /// For each corner, the indices of its libraries.
    corners: Vec<Vec<usize>>,
}

impl Backend for OpenSta {
    fn analyse(&mut self, state: &State) -> Result<Analysis> {
        let (design, placement) = (state.design(), &state.placement);
        let (naming, wire) = (&Naming::new(design), self.wire);
        self.write("design.v", |out| verilog::write(design, naming, out))?;
        self.write("design.spef", |out| spef::write(design, placement, naming, wire, out))?;
        let (warnings, path) = (self.run(design)?, self.path("survey.json"));
        let text = read_text(&path).map_err(|_| {
            Error::input("OpenSTA ended before it gave slacks", "take any exit out of --sdc")
        })?;
        std::fs::remove_file(path).map_err(no_room)?;
        let index = TerminalIndex::new(naming.terminals(design));
        let survey = Survey::parse(&text)?;
        self.units = survey.units();
        Ok(Analysis { warnings, ..survey.analysis(design, &index)? })
    }

    fn sourced(&self) -> Vec<PathBuf> {
        let list = read_text(&self.path("sourced.txt")).unwrap_or_default();
        list.lines().map(PathBuf::from).collect()
    }

    fn named(&self, design: &Design) -> Named {
        let sdc = read_text(&self.path("written.sdc")).unwrap_or_default();
        Named::new(&sdc, design, Naming::new(design).terminals(design), self.units)
    }
}

impl OpenSta {
    /// What the user should know of the libraries goes to `notes`.
    pub fn new(
        design: &Design,
        libraries: &[PathBuf],
        sdc: &Path,
        wire: WireRc,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let constraints = respelt(design, &read_text(sdc)?);
        let folder = scratch_folder().map_err(no_room)?;
        let (libraries, units) = (libraries.to_vec(), [1.0; 2]);
        let mut timer =
            Self { folder, libraries, sdc: sdc.into(), wire, units, corners: Vec::new() };
        let mut contents = Vec::new();
        // Copied, because not every build of OpenSTA unpacks them.
        for (index, library) in timer.libraries.iter().enumerate() {
            let text = read_file(library)?;
            timer.write(&format!("{index}.lib"), |out| out.write_all(&text))?;
            let is_alone = timer.libraries.len() == 1;
            contents.push(if is_alone {
                Contents::default()
            } else {
                Contents::of(&String::from_utf8_lossy(&text))
            });
        }
        timer.corners = corners(&contents);
        notes.extend(mismatched_units(&contents, &timer.libraries));
        // The copy acts from where the original lies, and its lines keep their numbers.
        timer.write("design.sdc", |out| writeln!(out, "rowflip_sta::go_to_sdc; {constraints}"))?;
        timer.write("run.tcl", |out| out.write_all(SCRIPT.as_bytes()))?;
        timer.write("design.lef", |out| lef::write(design, out))?;
        Ok(timer)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, body: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = BufWriter::new(File::create(self.path(name)).map_err(no_room)?);
        body(&mut out).and_then(|()| out.flush()).map_err(no_room)
    }

    /// Returns the warnings. OpenSTA's exit status is 0 after most errors, so its words decide.
    fn run(&self, design: &Design) -> Result<Vec<String>> {
        // OpenROAD carries a recent OpenSTA, while a system's own `sta` is often years old.
        let path = std::env::var_os("PATH").unwrap_or_default();
        let has_openroad = std::env::split_paths(&path).any(|at| at.join("openroad").is_file());
        let program = if has_openroad { "openroad" } else { "sta" };
        let mut command = Command::new(program);
        command.env("ROWFLIP_STA_OHMS_PER_METRE", (self.wire.ohms * 1e6).to_string());
        let corners = self.corners.iter().map(|corner| format!("{{{}}}", corner.iter().join(" ")));
        command.env("ROWFLIP_STA_CORNERS", corners.format(" ").to_string());
        // Older releases of OpenSTA cannot take a path with a blank.
        command.args(["-no_init", "-no_splash", "-exit", "run.tcl"]).current_dir(&self.folder);
        command.env("ROWFLIP_STA_FOLDER", std::env::current_dir().unwrap_or_default());
        command
            .env("ROWFLIP_STA_SDC", &self.sdc)
            .env("ROWFLIP_STA_TOP", verilog::module_name(design));
        let (status, printed) = child::run(command).map_err(|error| {
            let remedy = "put openroad on the PATH, or OpenSTA's sta (on Debian and Ubuntu: apt \
                          install opensta), or give another timer's slacks with --slacks";
            Error::input(format!("cannot start {program}, the timer: {error}"), remedy)
        })?;
        let mut log = String::from_utf8_lossy(&printed).into_owned();
        let libraries =
            self.libraries.iter().enumerate().rev().map(|(n, path)| (format!("{n}.lib"), path));
        for (copy, original) in libraries.chain([("design.sdc".into(), &self.sdc)]) {
            log = log.replace(&format!(" {copy}"), &format!(" {}", original.display()));
        }
        log::debug!("OpenSTA said:\n{log}");
        let said = |kind: &'static str| {
            // OpenROAD writes `[WARNING STA-0123]` for OpenSTA's `Warning`.
            let tag = format!("[{} ", kind.to_uppercase());
            let lines = log.lines().filter_map(move |line| {
                line.strip_prefix(kind)
                    .or(line.strip_prefix(&tag).and_then(|l| Some(l.split_once(']')?.1)))
            });
            lines.map(|rest| rest.trim_start_matches([':', ' ']).trim_end_matches('.').to_owned())
        };
        let crash = (!status.success()).then(|| status.to_string());
        // It only warns of a file that it has stopped reading.
        let rejected = said("Warning").find(|warning| warning.contains("syntax error"));
        match said("Error").next().or(rejected).or(crash) {
            None => Ok(said("Warning").collect()),
            Some(cause) => Err(Error::input(format!("OpenSTA failed: {cause}"), CHECK_FILES)),
        }
    }
}

fn no_room(error: io::Error) -> Error {
    Error::input(
        format!("cannot write the timer's files: {error}"),
        "set TMPDIR to a folder with room",
    )
}
