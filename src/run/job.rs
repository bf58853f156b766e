//! A verb with its options: what to do, apart from where the design comes from.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Command, FromArgMatches, Subcommand};

use super::options::floorplan::FloorplanOptions;
use super::options::library::LibraryOptions;
use super::options::search::{MethodOptions, SearchOptions};
use super::options::timing::{SlackOptions, TimerOptions, TimingOptions};
use super::options::{HoldOptions, MoveOptions, PaddingOptions, RunOptions};
use crate::{Error, Result};

#[derive(Subcommand, Clone, Debug)]
pub enum Job {
    /// Shorten the wires by flipping cells and moving them within and between rows
    Optimize(OptimizeJob),
    /// Choose the optimal flips; no cell moves
    Flip(FlipJob),
    /// Choose flips and positions; each cell keeps its row and its order
    Rows(RowsJob),
    /// Make the placement legal, moving cells as little as possible
    Legalize(LegalizeJob),
    /// List the violations of the placement rules
    Check(InspectJob),
    /// Give figures and pictures; change nothing
    Report(InspectJob),
    /// Make or take a packing of blocks, and shorten its wires at unchanged area
    Floorplan(FloorplanJob),
}

#[derive(Args, Clone, Debug)]
pub struct FloorplanJob {
    #[command(flatten)]
    pub packing: FloorplanOptions,
    #[command(flatten)]
    pub run: RunOptions,
}

#[derive(Args, Clone, Debug)]
pub struct OptimizeJob {
    #[command(flatten)]
    pub search: SearchOptions,
    #[command(flatten)]
    pub method: MethodOptions,
    #[command(flatten)]
    pub timing: TimingOptions,
    #[command(flatten)]
    pub moves: MoveOptions,
    #[command(flatten)]
    pub change: ChangeOptions,
}

#[derive(Args, Clone, Debug)]
pub struct FlipJob {
    #[command(flatten)]
    pub flipping: super::flip::Options,
    #[command(flatten)]
    pub change: ChangeOptions,
}

#[derive(Args, Clone, Debug)]
pub struct RowsJob {
    #[command(flatten)]
    pub rows: super::rows::Options,
    /// Let nets grow freely, although the design has a clock tree
    #[arg(long, help_heading = "Timing")]
    pub no_timing: bool,
    #[command(flatten)]
    pub moves: MoveOptions,
    #[command(flatten)]
    pub change: ChangeOptions,
}

#[derive(Args, Clone, Debug)]
#[command(mut_arg("legalize", |implied| implied.hide(true)))]
pub struct LegalizeJob {
    #[command(flatten)]
    pub slacks: SlackOptions,
    #[command(flatten)]
    pub moves: MoveOptions,
    #[command(flatten)]
    pub change: ChangeOptions,
}

/// What the verbs that change cells have in common.
#[derive(Args, Clone, Debug)]
pub struct ChangeOptions {
    #[command(flatten)]
    pub holds: HoldOptions,
    #[command(flatten)]
    pub common: InspectJob,
}

/// What all verbs on rows have in common.
#[derive(Args, Clone, Debug)]
pub struct InspectJob {
    #[command(flatten)]
    pub padding: PaddingOptions,
    #[command(flatten)]
    pub library: LibraryOptions,
    #[command(flatten)]
    pub timer: TimerOptions,
    #[command(flatten)]
    pub run: RunOptions,
}

impl Job {
    /// The grammar of a job: one subcommand for each verb.
    pub fn command() -> Command {
        Self::augment_subcommands(Command::new("rowflip")).subcommand_required(true)
    }

    /// Reads a verb and its options, as in `["optimize", "--effort", "fast"]`.
    pub fn parse(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Self> {
        let matches = Self::command().no_binary_name(true).try_get_matches_from(words);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|e| usage_error(&e))
    }

    pub fn verb(&self) -> &'static str {
        match self {
            Self::Optimize(_) => "optimize",
            Self::Flip(_) => "flip",
            Self::Rows(_) => "rows",
            Self::Legalize(_) => "legalize",
            Self::Check(_) => "check",
            Self::Report(_) => "report",
            Self::Floorplan(_) => "floorplan",
        }
    }

    /// Whether the aim is one that HPWL does not show.
    pub fn is_for_routing(&self) -> bool {
        matches!(self, Self::Optimize(job) if job.search.is_for_routing())
    }

    pub fn run_options(&self) -> &RunOptions {
        self.common().map_or_else(|floorplan| &floorplan.run, |common| &common.run)
    }

    /// `None` for the verb that has no rows.
    pub fn padding(&self) -> Option<&PaddingOptions> {
        self.common().ok().map(|common| &common.padding)
    }

    /// `None` for the verb that has no rows.
    pub fn library(&self) -> Option<&LibraryOptions> {
        self.common().ok().map(|common| &common.library)
    }

    /// Whether the verb moves cells, but not those of a built clock tree.
    pub fn keeps_clock_tree(&self) -> bool {
        self.moves().is_some_and(|moves| !moves.move_clock)
    }

    pub fn legalizes(&self) -> bool {
        matches!(self, Self::Legalize(_)) || self.moves().is_some_and(|moves| moves.legalize)
    }

    /// `None` for the verb that has no rows.
    pub fn timer_options(&self) -> Option<&TimerOptions> {
        self.common().ok().map(|common| &common.timer)
    }

    pub(super) fn slack_options(&self) -> Option<&SlackOptions> {
        match self {
            Self::Optimize(job) => Some(&job.timing.source),
            Self::Legalize(job) => Some(&job.slacks),
            _ => None,
        }
    }

    /// The files that the options name for reading.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let timer = self.timer_options().into_iter();
        let slacks = match self {
            Self::Optimize(job) => job.timing.source.slacks.as_ref(),
            Self::Legalize(job) => job.slacks.slacks.as_ref(),
            _ => None,
        };
        let held = self.holds().and_then(|holds| holds.hold_list.as_ref());
        timer
            .flat_map(|t| t.liberty.iter().chain(&t.sdc).chain(&t.weights))
            .chain(slacks)
            .chain(held)
    }

    /// The reports that the job writes, with their flags.
    pub fn reports(&self) -> Vec<(&'static str, &Path)> {
        let files = self.run_options();
        let all = [("--json", &files.json), ("--html", &files.html), ("--svg", &files.svg)];
        all.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?))).collect()
    }

    fn common(&self) -> std::result::Result<&InspectJob, &FloorplanJob> {
        match self {
            Self::Optimize(OptimizeJob { change, .. })
            | Self::Flip(FlipJob { change, .. })
            | Self::Legalize(LegalizeJob { change, .. })
            | Self::Rows(RowsJob { change, .. }) => Ok(&change.common),
            Self::Check(common) | Self::Report(common) => Ok(common),
            Self::Floorplan(floorplan) => Err(floorplan),
        }
    }

    /// `None` for the verbs that change no cell of a row.
    pub fn holds(&self) -> Option<&HoldOptions> {
        match self {
            Self::Optimize(OptimizeJob { change, .. })
            | Self::Flip(FlipJob { change, .. })
            | Self::Legalize(LegalizeJob { change, .. })
            | Self::Rows(RowsJob { change, .. }) => Some(&change.holds),
            Self::Check(_) | Self::Report(_) | Self::Floorplan(_) => None,
        }
    }

    /// `None` for the verbs that move nothing.
    pub fn moves(&self) -> Option<&MoveOptions> {
        match self {
            Self::Optimize(OptimizeJob { moves, .. })
            | Self::Legalize(LegalizeJob { moves, .. })
            | Self::Rows(RowsJob { moves, .. }) => Some(moves),
            Self::Flip(_) | Self::Check(_) | Self::Report(_) | Self::Floorplan(_) => None,
        }
    }
}

/// The parser's complaint as one line, with its tip as the remedy.
pub fn usage_error(error: &clap::Error) -> Error {
    let text = error.render().to_string();
    let mut paragraphs = text.split("\n\n").map(|p| itertools::join(p.split_whitespace(), " "));
    let cause = paragraphs.next().unwrap_or_default();
    let tip = paragraphs.find_map(|p| p.strip_prefix("tip: ").map(str::to_owned));
    let remedy = tip.unwrap_or_else(|| "see the verb's help".to_owned());
    Error::input(cause.trim_start_matches("error: "), remedy)
}
