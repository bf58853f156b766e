//! Runs OpenSTA on a placement, through a netlist and parasitics in a temporary folder.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use tempfile::TempDir;

use super::naming::{Naming, respelt};
use super::{NetIndex, Slacks, WireRc, child, spef, verilog};
use crate::design::{Design, Placement};
use crate::formats::input::{read_file, read_text};
use crate::formats::list::entries;
use crate::formats::output::scratch_folder;
use crate::{Error, Result};

/// Setup timing over all endpoints, in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub worst_slack: f64,
    pub total_negative_slack: f64,
    pub failing: usize,
    pub endpoints: usize,
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub figures: Figures,
    pub slacks: Slacks,
    /// What the timer warned of.
    pub warnings: Vec<String>,
}

pub struct Timer {
    folder: TempDir,
    libraries: Vec<PathBuf>,
    sdc: PathBuf,
    wire: WireRc,
    naming: Naming,
    /// The placements timed so far, as a run asks for some of them twice.
    known: Vec<(Placement, Analysis)>,
}

impl Timer {
    pub fn new(design: &Design, libraries: &[PathBuf], sdc: &Path, wire: WireRc) -> Result<Self> {
        let constraints = respelt(design, &read_text(sdc)?);
        let folder = scratch_folder().map_err(no_room)?;
        let (libraries, naming) = (libraries.to_vec(), Naming::new(design));
        let timer = Self { folder, libraries, sdc: sdc.into(), wire, naming, known: Vec::new() };
        // Copied, because not every build of OpenSTA unpacks them.
        for (index, library) in timer.libraries.iter().enumerate() {
            let text = read_file(library)?;
            timer.write(&format!("{index}.lib"), |out| out.write_all(&text))?;
        }
        // The copy acts from where the original lies, and its lines keep their numbers.
        timer.write("design.sdc", |out| writeln!(out, "rowflip_sta::go_to_sdc; {constraints}"))?;
        timer.write("design.v", |out| verilog::write(design, &timer.naming, out))?;
        timer.write("run.tcl", |out| out.write_all(include_bytes!("opensta.tcl")))?;
        Ok(timer)
    }

    pub fn analyse(&mut self, design: &Design, placement: &Placement) -> Result<Analysis> {
        if let Some((_, analysis)) = self.known.iter().find(|(known, _)| known == placement) {
            return Ok(analysis.clone());
        }
        let (naming, wire) = (&self.naming, self.wire);
        self.write("design.spef", |out| spef::write(design, placement, naming, wire, out))?;
        let warnings = self.run(design)?;
        let names = naming.nets.iter().map(|name| name.spelt(name.base.clone())).collect_vec();
        let index = NetIndex::new(naming.nets.ids().zip(names.iter().map(String::as_str)));
        let (slacks, _) = Slacks::parse(design, &index, &read_text(&self.path("nets.txt"))?)?;
        let analysis = Analysis { figures: self.figures(&warnings)?, slacks, warnings };
        self.known.push((placement.clone(), analysis.clone()));
        Ok(analysis)
    }

    /// The files that the constraints have read by `source` or `read_sdc`.
    pub fn sourced(&self) -> Vec<PathBuf> {
        let list = read_text(&self.path("sourced.txt")).unwrap_or_default();
        list.lines().map(PathBuf::from).collect()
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
        let mut command = Command::new("sta");
        // Older releases of OpenSTA cannot take a path with a blank.
        command.args(["-no_init", "-no_splash", "-exit", "run.tcl"]).current_dir(&self.folder);
        command.env("ROWFLIP_STA_FOLDER", std::env::current_dir().unwrap_or_default());
        command
            .env("ROWFLIP_STA_SDC", &self.sdc)
            .env("ROWFLIP_STA_TOP", verilog::module_name(design));
        let (status, printed) = child::run(command).map_err(|error| {
            let remedy = "install it (on Debian and Ubuntu: apt install opensta) and put it on \
                          the PATH, or give another timer's slacks with --slacks";
            Error::input(format!("cannot start sta, the program of OpenSTA: {error}"), remedy)
        })?;
        let mut log = String::from_utf8_lossy(&printed).into_owned();
        let libraries =
            self.libraries.iter().enumerate().rev().map(|(n, path)| (format!("{n}.lib"), path));
        for (copy, original) in libraries.chain([("design.sdc".into(), &self.sdc)]) {
            log = log.replace(&format!(" {copy}"), &format!(" {}", original.display()));
        }
        log::debug!("OpenSTA said:\n{log}");
        let said = |kind: &'static str| {
            let lines = log.lines().filter_map(move |line| line.strip_prefix(kind));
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

    fn figures(&self, warnings: &[String]) -> Result<Figures> {
        let path = self.path("endpoints.txt");
        let text = read_text(&path).map_err(|_| {
            Error::input("OpenSTA ended before it gave slacks", "take any exit out of --sdc")
        })?;
        std::fs::remove_file(path).map_err(no_room)?;
        // Whole femtoseconds, so that the sum does not depend on the order of the endpoints.
        let slacks = entries(&text, "slack")?.into_iter().map(|entry| entry.value);
        let slacks = slacks.filter(|slack| slack.abs() < 1e9).map(|ns| (ns * 1e6).round() as i64);
        let slacks = slacks.collect_vec();
        let Some(&worst) = slacks.iter().min() else {
            let clue = warnings.first().map(|first| format!(", and warned: {first}"));
            let cause = format!("OpenSTA found no constrained path{}", clue.unwrap_or_default());
            return Err(Error::input(cause, CHECK_FILES));
        };
        let failing = || slacks.iter().filter(|&&slack| slack < 0).map(|&slack| i128::from(slack));
        Ok(Figures {
            worst_slack: worst as f64 / 1e6,
            total_negative_slack: failing().sum::<i128>() as f64 / 1e6,
            failing: failing().count(),
            endpoints: slacks.len(),
        })
    }
}

const CHECK_FILES: &str =
    "check that --liberty has the design's cells, and that --sdc has its clock";

fn no_room(error: io::Error) -> Error {
    Error::input(
        format!("cannot write the timer's files: {error}"),
        "set TMPDIR to a folder with room",
    )
}
