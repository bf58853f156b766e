//! A design with the place that it came from, before and after a run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::against;
use super::benchmark::BenchmarkFiles;
use super::job::Job;
use super::outcome::Outcome;
use super::pictures::write_reports;
use super::source::Source;
use crate::check::check;
use crate::design::{CellId, Change, Design, NetId, Placement, Pose, State, Status};
use crate::formats::bookshelf::{Benchmark, PlSource};
use crate::formats::destinations::{Inputs, vet};
use crate::formats::lefdef::{self, DefSource, Reader};
use crate::formats::output::write_file;
use crate::progress::{Progress, Silent};
use crate::report::{self, Report};
use crate::timing::write_netlist;
use crate::{Error, Result};

/// A placed design: read from files, made by a [`LayoutBuilder`](crate::LayoutBuilder), or left by
/// an earlier run.
pub struct Layout {
    state: State,
    /// What the source says, which earlier runs have not changed.
    stated: State,
    source: Origin,
    /// The files that it, and the runs on it so far, have read.
    inputs: Inputs,
    notes: Vec<String>,
    read_time: Duration,
}

/// A layout after a run. Its placement has passed the checker; nothing is written yet.
pub struct Finished {
    layout: Layout,
    outcome: Outcome,
}

pub enum Origin {
    Def(DefSource),
    Benchmark(PlSource),
    Memory,
}

impl Source for Origin {
    fn is_benchmark(&self) -> bool {
        matches!(self, Self::Benchmark(_))
    }

    fn at_cell(&self, cell: CellId, error: Error) -> Error {
        match self {
            Self::Def(def) => located(error, def, def.cell_line(cell)),
            Self::Benchmark(files) => files.at_cell(cell, error),
            Self::Memory => error,
        }
    }

    fn at_net(&self, net: NetId, error: Error) -> Error {
        match self {
            Self::Def(def) => located(error, def, def.net_line(net)),
            Self::Benchmark(files) => files.at_net(net, error),
            Self::Memory => error,
        }
    }

    fn intricate_nets(&self, _: &Design) -> Option<Vec<NetId>> {
        if let Self::Def(def) = self { Some(def.intricate_nets()) } else { None }
    }

    fn timing_cells(&self) -> Vec<CellId> {
        if let Self::Def(def) = self { def.timing_cells() } else { Vec::new() }
    }

    fn is_bare(&self) -> bool {
        matches!(self, Self::Benchmark(files) if files.is_bare())
    }
}

fn located(error: Error, def: &DefSource, line: Option<usize>) -> Error {
    line.into_iter().fold(error.in_file(def.path()), Error::at_line)
}

impl Layout {
    pub(super) fn new(design: Design, placement: Placement, source: Origin) -> Self {
        let (state, (inputs, notes, read_time)) =
            (State::new(design, placement), Default::default());
        Self { stated: state.clone(), state, source, inputs, notes, read_time }
    }

    /// Reads LEF files, the technology first, and a DEF. Names ending in `.gz` are unpacked.
    pub fn read(lefs: &[impl AsRef<Path>], def: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(Reader::Native, lefs, def)
    }

    pub(crate) fn read_with(
        reader: Reader,
        lefs: &[impl AsRef<Path>],
        def: impl AsRef<Path>,
    ) -> Result<Self> {
        let clock = Instant::now();
        log::info!("reading {}", def.as_ref().display());
        let lefs: Vec<PathBuf> = lefs.iter().map(|lef| lef.as_ref().to_owned()).collect();
        let lefdef::LefDef { design, placement, source, notes } =
            reader.read(&lefs, def.as_ref())?;
        let layout = Self::new(design, placement, Origin::Def(source));
        let inputs = Inputs { design: Some(def.as_ref().into()), others: lefs };
        Ok(Self { inputs, notes, read_time: clock.elapsed(), ..layout })
    }

    /// `None` if `files` names no design.
    pub(crate) fn read_benchmark(files: &BenchmarkFiles) -> Result<Option<Self>> {
        let clock = Instant::now();
        Ok(files.read()?.map(|Benchmark { design, placement, source, notes }| {
            let layout = Self::new(design, placement, Origin::Benchmark(source));
            Self { notes, read_time: clock.elapsed(), ..layout }
        }))
    }

    /// Runs a verb with its options, spelt as on the command line: `["optimize", "--seed", "7"]`.
    ///
    /// The options that name the design and its output are not taken here. Warnings go to the
    /// `log` crate as they arise, and into the report.
    pub fn run(
        self,
        words: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    ) -> Result<Finished> {
        let job = Job::parse(words)?;
        let mut finished = self.run_job(&job, &Silent)?;
        finished.write_reports(&job, Duration::ZERO)?;
        Ok(finished)
    }

    pub(crate) fn run_job(mut self, job: &Job, progress: &dyn Progress) -> Result<Finished> {
        let Self { state, source, inputs, notes, read_time, .. } = &mut self;
        inputs.others.extend(job.inputs().filter(|path| path.is_file()).cloned());
        vet(&job.reports(), inputs)?;
        notes.iter().for_each(|note| log::warn!("{note}"));
        let mut outcome = super::execute::run(job, state, source, progress)?;
        outcome.report.warnings.splice(0..0, notes.drain(..));
        inputs.others.append(&mut outcome.sourced);
        vet(&job.reports(), inputs)?;
        outcome.report.seconds.read = read_time.as_secs_f64();
        Ok(Finished { layout: self, outcome })
    }

    /// Reports on both layouts, as if a run had made `other` from this one.
    pub(crate) fn compare(self, job: &Job, other: Self) -> Result<Finished> {
        let (mut first, second) = (self.run_job(job, &Silent)?, other.run_job(job, &Silent)?);
        against::merge(&mut first.outcome, second.outcome)?;
        Ok(first)
    }
}

impl Finished {
    /// What the run found and did.
    pub fn report(&self) -> &Report {
        &self.outcome.report
    }

    /// The name and the new pose of each cell, in the design's order.
    pub fn cells(&self) -> impl Iterator<Item = (&str, Pose)> {
        let (design, poses) = (self.outcome.state.design(), self.outcome.state.placement.entries());
        let present = poses.filter(|&(cell, _)| design.cells[cell].status != Status::Removed);
        present.map(|(cell, &pose)| (&design.cell_names[cell], pose))
    }

    /// The result as the input of another run. Renewed fillers, dropped wiring, a changed netlist and
    /// net weights carry over; every other option must be given again.
    pub fn into_layout(self) -> Layout {
        Layout { state: self.outcome.state, read_time: Duration::ZERO, ..self.layout }
    }

    /// Writes the input again with the changed cells in their new places. The file appears whole
    /// or not at all, and may be the input DEF itself, but no other input.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let (Layout { stated, source, .. }, state) = (&self.layout, &self.outcome.state);
        if let Origin::Memory = source {
            let cause = "the design was built in memory, so there is no file to write again";
            return Err(Error::input(cause, "take the result from `Finished::cells`"));
        }
        vet(&[("--output", path.as_ref())], self.inputs())?;
        write_file(path.as_ref(), |out| match source {
            Origin::Def(def) => def.write(stated, state, out),
            Origin::Benchmark(files) => files.write(state.design(), &state.placement, out),
            Origin::Memory => Ok(()),
        })
    }

    pub(crate) fn inputs(&self) -> &Inputs {
        &self.layout.inputs
    }

    pub(crate) fn write_tcl(&self, path: &Path) -> Result<()> {
        let change = Change::between(&self.layout.state, &self.outcome.state);
        if !change.unwired.is_empty() {
            log::warn!("place_inst drops no wiring: remove it in the host before routing again");
        }
        write_file(path, |out| report::tcl::write_change(self.outcome.state.design(), &change, out))
    }

    pub(crate) fn write_verilog(&self, path: &Path) -> Result<()> {
        write_file(path, |out| write_netlist(self.outcome.state.design(), out))
    }

    pub(crate) fn write_reports(&mut self, job: &Job, write_time: Duration) -> Result<()> {
        self.outcome.report.seconds.write = write_time.as_secs_f64();
        write_reports(job, &self.outcome)
    }

    /// How many violations the result has, those of the input included.
    pub(crate) fn violations(&self) -> usize {
        let Outcome { state, constraints, .. } = &self.outcome;
        check(state.design(), &state.placement, constraints).len()
    }
}
