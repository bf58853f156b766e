//! The choice of a search for `optimize`, and of the placement that it starts from.

use super::options::search::{Method, MethodOptions, Start};
use super::source::Source;
use crate::check::{Violation, check};
use crate::design::{Constraints, Placement, State};
use crate::papers::cheng_mao;

use crate::place::settings::{Effort, Settings};
use crate::place::task::{Summary, Task};
use crate::{Error, Result};

/// The default of `--local-optima`.
const LOCAL_OPTIMA: u32 = 30;

impl MethodOptions {
    /// Whether the input's placement is to be thrown away.
    pub fn starts_afresh(&self, source: &dyn Source) -> bool {
        self.start.map_or(source.is_bare(), |start| start != Start::Given)
    }

    pub fn is_anneal(&self) -> bool {
        self.method == Method::Anneal
    }

    pub fn is_ifdr(&self) -> bool {
        self.method == Method::Ifdr
    }

    /// Places the free cells anew, and has the checker confirm it.
    pub fn make_start(
        &self,
        state: &mut State,
        constraints: &Constraints,
        seed: u64,
    ) -> Result<()> {
        let (design, placement) = state.edit();
        let given = placement.clone();
        let seed = (self.start != Some(Start::Netlist)).then_some(seed);
        cheng_mao::scatter(design, constraints, placement, seed)?;
        let is_new = |v: &Violation| {
            [Some(v.cell), v.other].iter().flatten().any(|&c| placement[c] != given[c])
        };
        match check(design, placement, constraints).into_iter().find(is_new) {
            Some(fault) => {
                let fault = fault.describe(design, placement);
                Err(Error::internal(format!("the fresh start is not legal: {fault}")))
            }
            None => Ok(()),
        }
    }

    /// The published method that takes the place of rowflip's own search, if one is named.
    pub fn published(
        &self,
        settings: &Settings,
    ) -> Result<Option<impl Fn(Task, &mut Placement) -> Summary + Sync>> {
        if self.is_anneal() {
            return Ok(None);
        }
        let caps = [settings.max_density, settings.max_peak_demand, settings.displacement_weight];
        let is_for_routing = settings.steiner || settings.congestion_driven;
        if settings.effort != Effort::Default || caps != [None; 3] || is_for_routing {
            let cause = "ifdr and fdr shorten HPWL alone, and stop by their own rules";
            let remedy = "leave out --effort, --max-density, --max-peak-demand, \
                --displacement-weight, --objective and --congestion-driven";
            return Err(Error::input(cause, remedy));
        }
        let (local_optima, seed) = (self.local_optima.unwrap_or(LOCAL_OPTIMA), settings.seed);
        Ok(Some(move |task: Task, placement: &mut Placement| match self.is_ifdr() {
            true => cheng_mao::ifdr(task, placement, local_optima, seed),
            false => cheng_mao::fdr(task, placement),
        }))
    }
}
