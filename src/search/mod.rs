//! Moves between rows: annealing in regions, the exact row programme, and exact flips at the end.

mod anneal;
mod bins;
mod insert;
mod legalize;
mod model;
mod patch;
mod prices;
mod regions;
mod schedule;
#[cfg(test)]
mod tests;

use crate::cost::{DemandMap, hpwl, weighted_hpwl};
use crate::design::{Constraints, Dbu, Design, Placement};
use crate::progress::Progress;
use crate::rules::{Grid, Space};
use crate::{Result, flip, row};
use anneal::Annealer;
pub use legalize::legalize;

fn tune(name: &str, default: f64) -> f64 {
    std::env::var(format!("RF_{name}")).map_or(default, |v| v.parse().unwrap())
}

/// How long the search runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    Fast,
    #[default]
    Default,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub effort: Effort,
    pub seed: u64,
    /// The share of a bin's free sites that cells may cover, unless it starts fuller.
    pub max_density: Option<f64>,
    /// Whether density, routing demand and the inner pins of large nets count beside HPWL.
    pub guard: bool,
    /// Whether to shorten Steiner trees in place of bounding boxes.
    pub steiner: bool,
    /// Whether to lower the peak routing demand, and not only hold it.
    pub relieve_congestion: bool,
    /// Whether the placement is random, so that nothing of it is worth keeping.
    pub from_scratch: bool,
}

impl Settings {
    const DEFAULT: Self = Self {
        effort: Effort::Default,
        seed: 1,
        max_density: None,
        guard: true,
        steiner: false,
        relieve_congestion: false,
        from_scratch: false,
    };
}

impl Default for Settings {
    fn default() -> Self {
        Self::DEFAULT
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    /// The exact flipping that ended the search.
    pub flips: flip::Outcome,
    /// The HPWL after each stage.
    pub stages: Vec<(&'static str, Dbu)>,
}

/// Shortens the wires by every kind of move. The weighted HPWL never rises.
pub fn optimize(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Outcome> {
    let (start, grids) = (placement.clone(), Grid::all(design));
    let demand =
        (settings.guard || settings.relieve_congestion).then(|| DemandMap::new(design, placement));
    for grid in &grids {
        let (space, layout) = Space::new(design, constraints, grid, placement, &[]);
        if space.movers.is_empty() {
            continue;
        }
        let mut annealer = Annealer::new((&space, layout), placement, settings, demand.as_ref());
        let rounds = schedule::rounds(settings, space.movers.len());
        for (done, round) in (0..).zip(&rounds) {
            progress.update("search", done, rounds.len() as u64);
            annealer.round(round);
            if round.polish > 0 {
                annealer.polish(round.polish);
            }
        }
        annealer.layout.store(&space, placement);
    }
    let mut stages = vec![("search", hpwl(design, placement))];
    let mut flips = flip::exact(design, constraints, placement);
    if weighted_hpwl(design, placement) >= weighted_hpwl(design, &start) {
        *placement = start;
        row::settle(design, constraints, &grids, placement, &[&row::reorder, &row::joint]);
        stages = vec![("rows", hpwl(design, placement))];
        flips = flip::exact(design, constraints, placement);
    }
    stages.push(("flips", hpwl(design, placement)));
    Ok(Outcome { flips, stages })
}
