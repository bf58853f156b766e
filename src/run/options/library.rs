//! The options that correct what the LEF files say of the masters.

use clap::{Args, ValueEnum};

use crate::design::{MasterClass, State, Symmetry};
use crate::report::Report;
use crate::run::pattern::Pattern;

const UNSTATED: Symmetry = Symmetry { x: false, y: false };

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Library")]
pub struct LibraryOptions {
    /// Masters that are fillers whatever their class, such as decaps; repeatable
    #[arg(long, value_name = "PATTERN")]
    pub filler_masters: Vec<String>,

    /// Take standard cells that state no SYMMETRY to have X and Y
    #[arg(long)]
    pub assume_symmetry: bool,

    /// Whether a gap of one site is legal [default: if some master is one site wide]
    #[arg(long, value_name = "CHOICE")]
    pub one_site_gaps: Option<Gaps>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    Allow,
    Forbid,
}

impl LibraryOptions {
    pub fn apply(&self, state: &mut State, report: &mut Report) {
        let no_gaps = self.one_site_gaps.map(|gaps| gaps == Gaps::Forbid);
        if self.filler_masters.is_empty()
            && !self.assume_symmetry
            && no_gaps == state.design().library.no_one_site_gaps
        {
            return;
        }
        let library = &mut state.edit().0.library;
        library.no_one_site_gaps = no_gaps;
        for text in &self.filler_masters {
            let pattern = Pattern::new(text);
            let mut named =
                library.masters.iter_mut().filter(|m| pattern.matches(&m.name)).peekable();
            if named.peek().is_none() {
                report.warn(format!("--filler-masters {text} matches no master"));
            }
            for master in named {
                master.is_filler = true;
                if master.class == MasterClass::Block && master.has_only_supplies() {
                    master.class = MasterClass::Spacer;
                }
            }
        }
        let masters = library.masters.iter_mut().filter(|_| self.assume_symmetry);
        for master in masters.filter(|m| m.class.is_core() && m.symmetry == UNSTATED) {
            master.symmetry = Symmetry { x: true, y: true };
        }
    }
}
