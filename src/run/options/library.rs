//! The options that correct what the LEF files say of the masters and layers.

use clap::{ArgAction, Args, ValueEnum};
use itertools::Itertools;

use crate::design::{Layer, MasterClass, State, Symmetry};
use crate::report::Report;
use crate::run::pattern::Pattern;
use crate::{Error, Result};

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

    /// The lowest and the highest layer that signals are routed on [default: all above the pins]
    #[arg(long, num_args = 2, action = ArgAction::Set, value_names = ["LOWEST", "HIGHEST"])]
    pub routing_layers: Vec<String>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    Allow,
    Forbid,
}

impl LibraryOptions {
    pub fn apply(&self, state: &mut State, report: &mut Report) -> Result<()> {
        let no_gaps = self.one_site_gaps.map(|gaps| gaps == Gaps::Forbid);
        if self.filler_masters.is_empty()
            && !self.assume_symmetry
            && self.routing_layers.is_empty()
            && no_gaps == state.design().library.no_one_site_gaps
        {
            return Ok(());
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
        self.close_layers(&mut library.layers)
    }

    /// Leaves the router no track on the layers outside `--routing-layers`.
    fn close_layers(&self, layers: &mut [Layer]) -> Result<()> {
        let find = |name: &String| {
            let is_named = |layer: &Layer| layer.name.eq_ignore_ascii_case(name);
            layers.iter().position(is_named).ok_or_else(|| {
                let names = layers.iter().map(|layer| &layer.name).join(", ");
                let cause = format!("--routing-layers names `{name}`, which is no routing layer");
                Error::input(cause, format!("give two of: {names}"))
            })
        };
        let ends: Vec<usize> = self.routing_layers.iter().map(find).try_collect()?;
        if let Some((&lowest, &highest)) = ends.iter().minmax().into_option() {
            let outside =
                layers.iter_mut().enumerate().filter(|(at, _)| !(lowest..=highest).contains(at));
            outside.for_each(|(_, layer)| layer.adjustment = Some(100));
        }
        Ok(())
    }
}
