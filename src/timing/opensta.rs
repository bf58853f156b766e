//! Runs OpenSTA on a placement, through a netlist and parasitics in a temporary folder.
//!
//! One process serves all placements of a netlist, and reads anew only the nets that have moved.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use tempfile::TempDir;

use super::child::Server;
use super::corners::{corners, mismatched_units};
use super::named::Named;
use super::naming::{Naming, respelt};
use super::timer::{Backend, CHECK_FILES, Extent};
use super::{Analysis, Survey, TerminalIndex, Watts, WireRc, lef, spef, verilog};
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
    /// For each corner, the indices of its libraries.
    corners: Vec<Vec<usize>>,
    server: Option<Server>,
    /// The state that the server has, and the names that it knows.
    shown: Option<(State, Naming)>,
    survey: Survey,
    /// What that server has warned of.
    warnings: Vec<String>,
}

impl Backend for OpenSta {
    fn analyse(&mut self, state: &State, extent: Extent) -> Result<Analysis> {
        self.show(state)?;
        let (answer, design) = (self.ask(&format!("survey {}", extent.name()))?, state.design());
        let (_, naming) = self.shown.as_ref().expect("a state has been shown");
        let index = || TerminalIndex::new(naming.terminals(design));
        Ok(Analysis {
            warnings: self.warnings.clone(),
            ..self.survey.read(&answer, design, index)?
        })
    }

    fn watts(&mut self, state: &State) -> Result<Option<Watts>> {
        if !self.shown.as_ref().is_some_and(|(shown, _)| state.connects_as(shown)) {
            self.analyse(state, Extent::Outline)?;
        }
        self.show(state)?;
        Survey::watts(&self.ask("power")?)
    }

    fn sourced(&self) -> Vec<PathBuf> {
        let list = read_text(&self.path("sourced.txt")).unwrap_or_default();
        list.lines().map(PathBuf::from).collect()
    }

    fn named(&self, design: &Design) -> Named {
        let sdc = read_text(&self.path("written.sdc")).unwrap_or_default();
        Named::new(&sdc, design, Naming::new(design).terminals(design), self.survey.units())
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
        let (libraries, sdc) = (libraries.to_vec(), sdc.into());
        let (server, shown, survey, warnings) = Default::default();
        let mut timer = Self {
            folder,
            libraries,
            sdc,
            wire,
            corners: Vec::new(),
            server,
            shown,
            survey,
            warnings,
        };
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

    /// Brings the server to `state`.
    fn show(&mut self, state: &State) -> Result<()> {
        let (design, placement) = (state.design(), &state.placement);
        let mut nets = design.netlist.nets.ids().collect_vec();
        let naming = match self.shown.take().filter(|(shown, _)| state.connects_as(shown)) {
            Some((shown, naming)) => {
                nets.retain(|&net| state.has_moved_on(net, &shown));
                naming
            }
            None => {
                let naming = Naming::new(design);
                self.write("design.v", |out| verilog::write(design, &naming, out))?;
                (self.server, self.warnings) = Default::default();
                self.server = Some(self.start(design)?);
                self.ask("read_design")?;
                naming
            }
        };
        if !nets.is_empty() {
            let wire = self.wire;
            self.write("design.spef", |out| {
                spef::write(design, placement, &nets, &naming, wire, out)
            })?;
            self.ask("read_wires")?;
        }
        self.shown = Some((state.clone(), naming));
        Ok(())
    }

    fn start(&self, design: &Design) -> Result<Server> {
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
        Server::start(command).map_err(|error| {
            let remedy = "put openroad on the PATH, or OpenSTA's sta (on Debian and Ubuntu: apt \
                          install opensta), or give another timer's slacks with --slacks";
            Error::input(format!("cannot start {program}, the timer: {error}"), remedy)
        })
    }

    /// The answer to `request`. OpenSTA goes on after most errors, so its words decide.
    fn ask(&mut self, request: &str) -> Result<String> {
        let failed = |cause| Error::input(format!("OpenSTA failed: {cause}"), CHECK_FILES);
        let server = self.server.as_mut().expect("a state has been shown");
        let (printed, end) = server.ask(request).map_err(|error| failed(error.to_string()))?;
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
        let crash = end.filter(|status| !status.success()).map(|status| status.to_string());
        // It only warns of a file that it has stopped reading.
        let rejected = said("Warning").find(|warning| warning.contains("syntax error"));
        if let Some(cause) = said("Error").next().or(rejected).or(crash) {
            return Err(failed(cause));
        }
        if end.is_some() {
            return Err(Error::input(
                "OpenSTA ended before it gave slacks",
                "take any exit out of --sdc",
            ));
        }
        self.warnings.extend(said("Warning"));
        read_text(&self.path("answer.json"))
    }
}

fn no_room(error: io::Error) -> Error {
    Error::input(
        format!("cannot write the timer's files: {error}"),
        "set TMPDIR to a folder with room",
    )
}
