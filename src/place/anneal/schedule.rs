//! How long the search runs and how it cools. Work is counted in sweeps, never in seconds.
//!
//! Temperatures and radii are in units of the distance between neighbouring cells, so that one
//! schedule serves every library. A longer run starts hotter, as it has time to settle again.
//!
//! A small design is cheap, and too small for chance to average out. It gets a cool run and a hot
//! one side by side, and then ever longer such pairs from the best result, until the gain levels off.

use std::iter::successors;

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
    /// Whether independent sets are matched afterwards. That is dear, and adds little.
    pub thorough: bool,
}

/// How much of the placement a run undoes before it settles again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heat {
    /// All: the placement is random.
    Molten,
    /// Much: the main search.
    Hot,
    /// Little, so that cells follow new prices or new connections.
    Cool,
    /// As little, in a part of that time: one of several runs between which the limits change.
    Brief,
    /// Next to nothing: a few rounds that let a raised price on congestion take effect.
    Cold,
    /// As much as the main search, in a small part of its time, to see how good a start is.
    Probe,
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
            thorough: false,
        }
    }

    /// The round that ends a run, taking gains only.
    fn last(sweeps: u32, effort: Effort) -> Self {
        Self { rebuild: true, thorough: effort.is_thorough(), ..Self::at(0.0, sweeps) }
    }
}

/// The search for a design with `cells` moving cells: on bounding boxes, and then on Steiner trees.
///
/// Tree edges bind each pin to its present neighbours, which suits refining a placement but not
/// finding one. So they follow the analytic step, if that has been taken,
/// or else come cooler after the boxes.
pub fn phases(
    settings: &Settings,
    heat: Heat,
    cells: usize,
    is_from_analytic: bool,
) -> [Vec<Generation>; 2] {
    let boxes = generations(settings, heat, cells, is_from_analytic);
    if !settings.steiner {
        return [boxes, Vec::new()];
    }
    // The shorter pairs serve to find a placement, which the boxes have then done.
    let skipped = if settings.effort.is_thorough() { 0 } else { boxes.len() - 1 };
    let mut trees = boxes[skipped..].to_vec();
    let is_refining = !matches!(heat, Heat::Molten | Heat::Hot);
    let is_found = is_refining || is_from_analytic && boxes[0].len() == 1;
    let cooling =
        if is_found && !is_refining || heat == Heat::Cold { 1.0 } else { params::STEINER_COOLING };
    for round in trees.iter_mut().flatten().flatten() {
        let Round { temperature, radius, .. } =
            Round::at(cooling * round.temperature, round.sweeps);
        *round = Round { temperature, radius, rebuild: true, ..*round };
    }
    [if is_found { Vec::new() } else { boxes }, trees]
}

fn generations(
    settings: &Settings,
    heat: Heat,
    cells: usize,
    is_from_analytic: bool,
) -> Vec<Generation> {
    let (effort, after) = (settings.effort.rank(), usize::from(is_from_analytic));
    let (sweeps, hottest) = (params::SWEEPS[after][effort], params::HOTTEST[after][effort]);
    let smallness = (params::SMALL_DESIGN / cells as f64).max(1.0);
    let [single, paired] = params::MOST_EXTRA_SWEEPS[usize::from(settings.effort.is_thorough())]
        .map(|most| sweeps * smallness.min(most));
    let cool = |share| run(settings, params::COOL_TEMPERATURE, share * single);
    let rounds = match heat {
        Heat::Molten => {
            Some([melt(cells, hottest, single), run(settings, hottest, single)].concat())
        }
        Heat::Hot => None,
        Heat::Probe => Some(run(settings, hottest, params::PROBE_SWEEPS)),
        Heat::Cool => Some(cool(params::COOL_SWEEPS)),
        Heat::Brief => Some(cool(1.0 / params::CAUTIOUS_STEPS as f64)),
        Heat::Cold => {
            let [warm, cool] = params::COLD_TEMPERATURES.map(|t| Round::at(t, params::COLD_SWEEPS));
            Some(vec![warm, cool, Round::last(params::COLD_SWEEPS, settings.effort)])
        }
    };
    if let Some(rounds) = rounds {
        return vec![vec![rounds]];
    }
    if smallness < params::PAIRED_FROM || settings.effort == Effort::Fast {
        return vec![vec![run(settings, hottest, single)]];
    }
    let lengths = successors(Some(paired), |&longer| {
        Some(longer / params::SWEEP_GROWTH).filter(|&s| s >= params::FIRST_SWEEPS[effort])
    });
    let pair = |sweeps| params::PAIR_TEMPERATURES.map(|t| run(settings, t, sweeps)).to_vec();
    let mut pairs: Vec<Generation> = lengths.map(pair).collect();
    pairs.reverse();
    pairs
}

/// The rounds of a run of about `sweeps`, and the sweeps of each. Copying windows costs about ten
/// sweeps, but fresh borders and prices are worth it; this balances the two.
fn divide(sweeps: f64) -> (usize, u32) {
    let rounds = (params::ROUNDS_PER_ROOT * sweeps.sqrt()).round().max(2.0);
    (rounds as usize, (sweeps / rounds).ceil() as u32)
}

fn run(settings: &Settings, hottest: f64, sweeps: f64) -> Vec<Round> {
    let (count, each) = divide(sweeps);
    let cooling = (0..count).map(|at| {
        let temperature = hottest + (params::COLDEST - hottest) * at as f64 / (count - 1) as f64;
        Round { rebuild: at % params::REBUILD_ROUNDS == 0, ..Round::at(temperature, each) }
    });
    cooling.chain([Round::last(each / 2, settings.effort)]).collect()
}

/// Cools a random placement from where cells cross the core freely down to `coldest`.
fn melt(cells: usize, coldest: f64, sweeps: f64) -> Vec<Round> {
    let ((count, each), hottest) = (divide(sweeps), (cells as f64).sqrt() / 2.0 + coldest);
    let temperature = |at| hottest * libm::pow(coldest / hottest, at as f64 / count as f64);
    (0..count).map(|at| Round::at(temperature(at), each)).collect()
}
