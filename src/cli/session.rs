//! One verb on one design: read, run, write, summarise.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{ArgMatches, FromArgMatches};

use super::grammar::{Comparison, InputFiles, Manner, OutputFiles};
use super::terminal::{self, Bar};
use crate::formats::destinations::{self, Inputs};
use crate::formats::output::is_standard_output;
use crate::progress::{Progress, Silent};
use crate::run::BenchmarkFiles;
use crate::run::{self, Fillers, Finished, Job, Layout};
use crate::{Error, Result};

pub struct Session {
    job: Job,
    input: InputFiles,
    benchmark: BenchmarkFiles,
    output: OutputFiles,
    comparison: Comparison,
    manner: Manner,
}

impl Session {
    pub fn new(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let job = Job::from_arg_matches(matches)?;
        let given = matches.subcommand_matches(job.verb()).unwrap_or(matches);
        let (mut output, mut comparison) = Default::default();
        match job {
            Job::Check(_) => {}
            Job::Report(_) => comparison = Comparison::from_arg_matches(given)?,
            _ => output = OutputFiles::from_arg_matches(given)?,
        }
        let input = match job {
            Job::Floorplan(_) => InputFiles::default(),
            _ => InputFiles::from_arg_matches(given)?,
        };
        let manner = Manner::from_arg_matches(given)?;
        let benchmark = BenchmarkFiles::from_arg_matches(given)?;
        Ok(Self { job, input, benchmark, output, comparison, manner })
    }

    /// Returns false if `check` found violations.
    pub fn run(&self) -> Result<bool> {
        terminal::start_log(self.manner.quiet, self.manner.verbose);
        self.vet()?;
        let finished = run::contained(&self.job, || {
            let mut finished = self.work()?;
            self.write(&mut finished)?;
            Ok(finished)
        })?;
        let report = finished.report();
        let prints = matches!(self.job, Job::Check(_) | Job::Report(_))
            && !self.destinations().iter().any(|(_, path)| is_standard_output(path));
        match (self.manner.quiet, prints) {
            (true, _) => {}
            (false, true) => terminal::print(report)?,
            (false, false) => terminal::remark(report),
        }
        let passed = !matches!(self.job, Job::Check(_)) || report.is_legal() == Some(true);
        // The process is about to end, which frees a large design faster than dropping it would.
        std::mem::forget(finished);
        Ok(passed)
    }

    /// Finds what would fail only after the work is done.
    fn vet(&self) -> Result<()> {
        let refills = self.job.moves().is_some_and(|moves| moves.fillers == Fillers::Refill);
        if refills && self.output.emit_tcl.is_some() {
            let cause = "place_inst cannot remove fillers, so --emit-tcl excludes --fillers refill";
            return Err(Error::input(cause, "remove the fillers in the host first"));
        }
        if matches!(&self.job, Job::Optimize(job) if job.search.resize)
            && self.output.emit_tcl.is_some()
        {
            let cause =
                "place_inst cannot change masters or buffers, so --emit-tcl excludes --resize";
            return Err(Error::input(
                cause,
                "give -o, or run rowflip::optimize -resize in the host",
            ));
        }
        let Inputs { design, mut others } = self.benchmark.inputs()?;
        let single = [&self.comparison.against, &self.manner.config].into_iter().flatten();
        others.extend(self.input.lef.iter().chain(single).chain(self.job.inputs()).cloned());
        destinations::vet(
            &self.destinations(),
            &Inputs { design: self.input.def.clone().or(design), others },
        )
    }

    fn destinations(&self) -> Vec<(&'static str, &Path)> {
        let own = [
            ("--output", &self.output.output),
            ("--emit-tcl", &self.output.emit_tcl),
            ("--verilog", &self.output.verilog),
        ];
        let own = own.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?)));
        own.chain(self.job.reports()).collect()
    }

    fn work(&self) -> Result<Finished> {
        let progress: &dyn Progress = if self.manner.quiet { &Silent } else { &Bar };
        let layout = self.read(None)?;
        match &self.comparison.against {
            Some(other) => layout.compare(&self.job, self.read(Some(other))?),
            None => layout.run_job(&self.job, progress),
        }
    }

    /// The design, with its own placement or with that of the file `other`.
    fn read(&self, other: Option<&PathBuf>) -> Result<Layout> {
        let mut files = self.benchmark.clone();
        if self.input.def.is_none() {
            files.pl = other.cloned().or(files.pl);
        }
        match (Layout::read_benchmark(&files)?, other.or(self.input.def.as_ref())) {
            (Some(layout), _) => Ok(layout),
            (None, Some(def)) => Layout::read_with(self.input.reader, &self.input.lef, def),
            (None, None) => Err(Error::input("no design is given", "name one; see --help")),
        }
    }

    fn write(&self, finished: &mut Finished) -> Result<()> {
        // Only now is it known which files the timing constraints read.
        destinations::vet(&self.destinations(), finished.inputs())?;
        let clock = Instant::now();
        if let Some(path) = &self.output.output {
            log::info!("writing {}", path.display());
            finished.write(path)?;
        }
        if let Some(path) = &self.output.emit_tcl {
            finished.write_tcl(path)?;
        }
        self.output.verilog.iter().try_for_each(|path| finished.write_verilog(path))?;
        finished.write_reports(&self.job, clock.elapsed())
    }
}
