//! How long the search runs and how it cools. Work is counted in sweeps, never in seconds.
//!
//! Temperatures and radii are in units of the distance between neighbouring cells, so that one
//! schedule serves every library. A longer run starts hotter, as it has time to settle again.

use super::{Effort, Settings, tune};

/// Designs with fewer cells get more sweeps, up to the given factor.
const SMALL: (f64, f64) = (10_000.0, 40.0);
const COLDEST: f64 = 0.03;

/// One round of annealing in fixed regions.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub sweeps: u32,
    pub temperature: f64,
    /// How far targets scatter.
    pub radius: f64,
    /// Whether the twigs are found again first.
    pub regrow: bool,
    /// Whether independent sets are matched afterwards.
    pub matching: bool,
    /// How many sweeps of the row programme follow.
    pub polish: usize,
}

impl Round {
    fn at(temperature: f64, sweeps: u32) -> Self {
        let radius = tune("RADIUS", 1.4) + temperature;
        Self { sweeps, temperature, radius, regrow: false, matching: false, polish: 0 }
    }

    /// The round that ends a search, taking gains only.
    fn last(sweeps: u32, effort: Effort) -> Self {
        let thorough = effort != Effort::Fast;
        Self {
            regrow: true,
            matching: thorough,
            polish: 1 + usize::from(thorough),
            ..Self::at(0.0, sweeps)
        }
    }
}

/// The rounds for a design with `cells` moving cells.
pub fn rounds(settings: &Settings, cells: usize) -> Vec<Round> {
    let base = match settings.effort {
        Effort::Fast => 24.0,
        Effort::Default => 280.0,
        Effort::Max => 6000.0,
    };
    let sweeps = tune("SWEEPS", base) * (SMALL.0 / cells as f64).clamp(1.0, SMALL.1);
    let count = (tune("ROUNDS", 1.3) * sweeps.sqrt()).round() as usize;
    let hottest = tune("T0", (0.35 * libm::pow(base / 24.0, 0.25)).min(1.0));
    let regrow = if settings.steiner { 1 } else { tune("REGROW", 4.0) as usize };
    let each = (sweeps / count as f64).ceil() as u32;
    let mut rounds = Vec::new();
    if settings.from_scratch {
        // From where cells cross the core freely, down to where the usual schedule starts.
        let melted = (cells as f64).sqrt().max(2.0) / 2.0;
        let temperature = |at| melted * libm::pow(hottest / melted, at as f64 / count as f64);
        rounds.extend((0..count).map(|at| Round::at(temperature(at), each)));
    }
    rounds.extend((0..count).map(|at| {
        let temperature = hottest + (COLDEST - hottest) * at as f64 / (count - 1) as f64;
        let polish = usize::from(at == count - 1 && settings.effort != Effort::Fast);
        Round { regrow: at % regrow == 0, polish, ..Round::at(temperature, each) }
    }));
    rounds.push(Round::last(each / 2, settings.effort));
    rounds
}

/// A few cool rounds that let raised prices take effect.
pub fn repair(settings: &Settings) -> [Round; 3] {
    [Round::at(0.1, 4), Round::at(0.05, 4), Round::last(4, settings.effort)]
}
