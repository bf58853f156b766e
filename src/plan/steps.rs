//! The passes that a design gets at each stage of a flow.

use super::brief::{Brief, Stage};
use crate::check::measure::{hpwl, net_box};
use crate::design::{Constraints, NetId, State};
use crate::place::anneal::Heat;
use crate::place::cost::heavy_above;
use crate::place::params;

#[derive(Clone, Debug, PartialEq)]
pub enum Pass {
    Analytic,
    Anneal(Heat),
    Rows,
    Flips,
    Swaps,
    /// Sizes and buffers, and then legalising. It is told how many results have done harm.
    Resize(u8),
    /// The method that the brief names.
    Published,
    /// The cells of these nets go back to where the best state has them, and stay there.
    TakeBack(Vec<NetId>),
}

impl Pass {
    /// Whether it works on one grid at a time, with the cost of the search.
    pub fn is_on_grids(&self) -> bool {
        matches!(self, Self::Analytic | Self::Anneal(_) | Self::Rows)
    }

    /// As a share of a main search's.
    pub fn work(&self) -> f64 {
        match self {
            Self::Anneal(Heat::Molten | Heat::Hot) | Self::Published => 1.0,
            Self::Anneal(Heat::Cool) | Self::Swaps | Self::Resize(_) => params::COOL_SWEEPS,
            _ => 0.0,
        }
    }
}

/// Passes whose result the judge looks at.
#[derive(Clone, Default)]
pub struct Step {
    pub name: &'static str,
    pub passes: Vec<Pass>,
    /// Whether it only finds out if a search could pay.
    pub is_probe: bool,
    /// Whether it is worth its time only if the steps before it have gained much.
    pub follows_gain: bool,
    /// Nets of a greater weight are kept from growing, in place of being weighed in full.
    pub heavy_above: Option<u32>,
}

impl Step {
    pub fn resizes(&self) -> bool {
        matches!(self.passes[..], [Pass::Resize(_), ..])
    }

    pub fn is_only_flips(&self) -> bool {
        self.passes == [Pass::Flips]
    }
}

/// Annealing from `heat`, and the passes that finish its work. Exact flips go by length alone, so
/// they come only `with_flips`.
pub fn search(heat: Heat, with_flips: bool) -> Vec<Pass> {
    let first = (heat == Heat::Hot).then_some(Pass::Analytic);
    first
        .into_iter()
        .chain([Pass::Anneal(heat), Pass::Rows])
        .chain(with_flips.then_some(Pass::Flips))
        .collect()
}

/// `limits` are those that the search starts with.
pub fn plan(brief: &Brief, input: &State, limits: &Constraints, with_flips: bool) -> Vec<Step> {
    if brief.method.is_some() {
        return vec![Step { passes: vec![Pass::Published], ..Step::default() }];
    }
    let heavy_above = heavy_above(input.design());
    let step = |name, heat| Step {
        name,
        passes: search(heat, with_flips),
        heavy_above,
        ..Step::default()
    };
    let mut steps = Vec::new();
    if brief.must_pay_for_routes {
        if free_share(input, limits) < params::WORTH_REROUTING {
            return steps;
        }
        steps.push(Step { is_probe: true, ..step("first look", Heat::Cold) });
    }
    let is_touched_up = brief.is_searched
        && !brief.settings.congestion_driven
        && !brief.settings.effort.is_thorough();
    let (heat, count) = match (brief.stage, brief.most_growth) {
        (Stage::Unplaced, _) => (Heat::Molten, 1),
        (_, Some(_)) => (Heat::Brief, params::CAUTIOUS_STEPS),
        _ if is_touched_up => (Heat::Cool, 1),
        (Stage::Placed | Stage::Clocked | Stage::Routed, None) => (Heat::Hot, 1),
    };
    steps.extend(heavy_above.map(|_| Step { heavy_above: None, ..step("heavy nets", heat) }));
    steps.extend((0..count).map(|_| step("search", heat)));
    if heat == Heat::Cool {
        steps.push(Step { follows_gain: true, ..step("search", Heat::Hot) });
    }
    let resize = Step {
        passes: [vec![Pass::Resize(0)], search(Heat::Cool, with_flips)].concat(),
        ..step("search", Heat::Cool)
    };
    steps.extend(
        (0..params::RESIZE_ROUNDS).filter(|_| brief.resizing.is_some()).map(|_| resize.clone()),
    );
    let swap = Step {
        passes: [vec![Pass::Swaps], search(Heat::Cool, with_flips)].concat(),
        ..step("search", Heat::Cool)
    };
    steps.extend(
        (0..params::SWAP_ROUNDS[brief.settings.effort.rank()])
            .filter(|_| brief.swaps.is_some())
            .map(|_| swap.clone()),
    );
    steps.extend(with_flips.then(|| Step { passes: vec![Pass::Flips], ..step("flips", heat) }));
    steps
}

/// The share of HPWL that is on nets with a cell that may change.
fn free_share(state: &State, limits: &Constraints) -> f64 {
    let (design, placement) = (state.design(), &state.placement);
    let is_free =
        |&net: &NetId| design.netlist.pins(net).iter().any(|pin| limits.is_free(design, pin.cell));
    let free = design
        .netlist
        .nets
        .ids()
        .filter(is_free)
        .map(|net| net_box(design, placement, net).half_perimeter());
    free.sum::<i64>() as f64 / hpwl(design, placement).max(1) as f64
}
