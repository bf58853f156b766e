//! How long the search runs and how it cools. Work is counted in sweeps, never in seconds.
//!
//! Temperatures and radii are in units of the distance between neighbouring cells, so that one
//! schedule serves every library. A longer run starts hotter, as it has time to settle again.
//!
//! A small design is cheap, and too small for chance to average out. It gets more sweeps, a cool
//! run and a hot one side by side, and then reheats of the best result so far.

use super::{Effort, Settings};

/// Designs with fewer cells get more sweeps.
const SMALL: f64 = 10_000.0;
const COLDEST: f64 = 0.03;
/// How far targets scatter when cold.
const RADIUS: f64 = 1.4;
/// The twigs are found again after this many rounds.
const REGROW: usize = 4;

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

/// Runs from one placement, of which the best result is kept.
pub type Generation = Vec<Vec<Round>>;

impl Round {
    fn at(temperature: f64, sweeps: u32) -> Self {
        Self {
            sweeps,
            temperature,
            radius: RADIUS + temperature,
            regrow: false,
            matching: false,
            polish: 0,
        }
    }

    /// The round that ends a run, taking gains only.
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

/// The search for a design with `cells` moving cells.
pub fn generations(settings: &Settings, cells: usize) -> Vec<Generation> {
    let (sweeps, hottest): (f64, f64) = match settings.effort {
        Effort::Fast => (24.0, 0.35),
        Effort::Default => (220.0, 0.65),
        Effort::Max => (4200.0, 1.1),
    };
    let smallness = (SMALL / cells as f64).max(1.0);
    let first = sweeps * smallness.min(10.0);
    if settings.from_scratch {
        return vec![vec![[melt(cells, hottest, first), run(settings, hottest, first)].concat()]];
    }
    if smallness < 4.0 || settings.effort == Effort::Fast {
        return vec![vec![run(settings, hottest, first)]];
    }
    let pair =
        |temperatures: [f64; 2], sweeps| temperatures.map(|t| run(settings, t, sweeps)).to_vec();
    let reheats = std::iter::repeat_n(
        pair([0.2, 0.35], 4.0 * sweeps),
        (smallness / 4.0 - 1.0).min(2.0) as usize,
    );
    std::iter::once(pair([0.5 * hottest, 1.6 * hottest], sweeps * smallness.min(40.0)))
        .chain(reheats)
        .collect()
}

/// What follows `generations` when Steiner trees are the objective. Twigs bind each pin to its
/// present neighbours, which suits refining a placement but not finding one, so these runs come
/// second and are cooler.
pub fn for_steiner_trees(generations: &[Generation]) -> Vec<Generation> {
    let mut cooler = generations.to_vec();
    for round in cooler.iter_mut().flatten().flatten() {
        let Round { temperature, radius, .. } = Round::at(0.6 * round.temperature, round.sweeps);
        *round = Round { temperature, radius, regrow: true, ..*round };
    }
    cooler
}

/// The rounds of a run of about `sweeps`, and the sweeps of each. Copying regions costs about ten
/// sweeps, but fresh borders and prices are worth it; this balances the two.
fn divide(sweeps: f64) -> (usize, u32) {
    let rounds = (1.3 * sweeps.sqrt()).round();
    (rounds as usize, (sweeps / rounds).ceil() as u32)
}

fn run(settings: &Settings, hottest: f64, sweeps: f64) -> Vec<Round> {
    let (count, each) = divide(sweeps);
    let cooling = (0..count).map(|at| {
        let temperature = hottest + (COLDEST - hottest) * at as f64 / (count - 1) as f64;
        let polish = usize::from(at == count - 1 && settings.effort != Effort::Fast);
        Round { regrow: at % REGROW == 0, polish, ..Round::at(temperature, each) }
    });
    cooling.chain([Round::last(each / 2, settings.effort)]).collect()
}

/// Cools a random placement from where cells cross the core freely down to `coldest`.
fn melt(cells: usize, coldest: f64, sweeps: f64) -> Vec<Round> {
    let ((count, each), hottest) = (divide(sweeps), (cells as f64).sqrt() / 2.0 + coldest);
    let temperature = |at| hottest * libm::pow(coldest / hottest, at as f64 / count as f64);
    (0..count).map(|at| Round::at(temperature(at), each)).collect()
}

/// A few cool rounds that let raised prices take effect.
pub fn repair(settings: &Settings) -> [Round; 3] {
    [Round::at(0.1, 4), Round::at(0.05, 4), Round::last(4, settings.effort)]
}
