//! How long the search runs and how it cools. Work is counted in sweeps, never in seconds.
//!
//! Temperatures and radii are in units of the distance between neighbouring cells, so that one
//! schedule serves every library. A longer run starts hotter, as it has time to settle again.
//!
//! A small design is cheap, and too small for chance to average out. It gets more sweeps, a cool
//! run and a hot one side by side, and then reheats of the best result so far.

use crate::place::params;
use crate::place::settings::{Effort, Settings};

/// One round of annealing in fixed windows.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub sweeps: u32,
    pub temperature: f64,
    /// How far targets scatter.
    pub radius: f64,
    /// Whether the cost terms first redo their dearer work, such as finding tree edges.
    pub rebuild: bool,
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
            radius: params::COLD_RADIUS + temperature,
            rebuild: false,
            matching: false,
            polish: 0,
        }
    }

    /// The round that ends a run, taking gains only.
    fn last(sweeps: u32, effort: Effort) -> Self {
        let thorough = effort != Effort::Fast;
        Self {
            rebuild: true,
            matching: thorough,
            polish: 1 + usize::from(thorough),
            ..Self::at(0.0, sweeps)
        }
    }
}

/// The search for a design with `cells` moving cells.
pub fn generations(settings: &Settings, cells: usize) -> Vec<Generation> {
    let effort = settings.effort as usize;
    let (sweeps, hottest) = (params::knob("SWEEPS", params::SWEEPS[effort]), params::knob("HOT", params::HOTTEST[effort]));
    let smallness = (params::knob("SMALL", params::SMALL_DESIGN) / cells as f64).max(1.0);
    let [first, paired] = params::MOST_EXTRA_SWEEPS.map(|most| sweeps * smallness.min(most));
    if settings.from_scratch {
        return vec![vec![[melt(cells, hottest, first), run(settings, hottest, first)].concat()]];
    }
    if settings.refining {
        return vec![vec![run(
            settings,
            params::MENDING_TEMPERATURE,
            params::MENDING_SWEEPS * first,
        )]];
    }
    if smallness < params::PAIRED_FROM || settings.effort == Effort::Fast {
        return vec![vec![run(settings, hottest, first)]];
    }
    let pair =
        |temperatures: [f64; 2], sweeps| temperatures.map(|t| run(settings, t, sweeps)).to_vec();
    let reheat = pair(params::REHEAT_TEMPERATURES, params::PAIRED_FROM * sweeps);
    let reheats = (smallness / params::PAIRED_FROM - 1.0).min(params::MOST_REHEATS) as usize;
    let first = pair(params::PAIR_TEMPERATURES.map(|factor| factor * hottest), paired);
    std::iter::once(first).chain(std::iter::repeat_n(reheat, reheats)).collect()
}

/// What follows `generations` when Steiner trees are the objective. Tree edges bind each pin to
/// its present neighbours, which suits refining a placement but not finding one, so these runs come
/// second and are cooler.
pub fn for_steiner_trees(generations: &[Generation]) -> Vec<Generation> {
    let mut cooler = generations.to_vec();
    for round in cooler.iter_mut().flatten().flatten() {
        let Round { temperature, radius, .. } =
            Round::at(params::STEINER_COOLING * round.temperature, round.sweeps);
        *round = Round { temperature, radius, rebuild: true, ..*round };
    }
    cooler
}

/// The rounds of a run of about `sweeps`, and the sweeps of each. Copying windows costs about ten
/// sweeps, but fresh borders and prices are worth it; this balances the two.
fn divide(sweeps: f64) -> (usize, u32) {
    let rounds = (params::ROUNDS_PER_ROOT * sweeps.sqrt()).round();
    (rounds as usize, (sweeps / rounds).ceil() as u32)
}

fn run(settings: &Settings, hottest: f64, sweeps: f64) -> Vec<Round> {
    let (count, each) = divide(sweeps);
    let cooling = (0..count).map(|at| {
        let temperature = hottest + (params::COLDEST - hottest) * at as f64 / (count - 1) as f64;
        let polish = usize::from(at == count - 1 && settings.effort != Effort::Fast);
        Round { rebuild: at % params::REBUILD_ROUNDS == 0, polish, ..Round::at(temperature, each) }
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
    let [warm, cool] = params::REPAIR_TEMPERATURES.map(|t| Round::at(t, params::REPAIR_SWEEPS));
    [warm, cool, Round::last(params::REPAIR_SWEEPS, settings.effort)]
}
