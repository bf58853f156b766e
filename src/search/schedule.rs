//! How long the search runs and how it cools. Work is counted in sweeps, never in seconds.

use super::{Effort, Settings, tune};

/// One round of annealing in fixed regions.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub sweeps: u32,
    /// In row heights of an ordinary net.
    pub temperature: f64,
    /// How far targets scatter, in rows.
    pub radius: f64,
    /// Whether the twigs are found again first.
    pub regrow: bool,
    /// Whether independent sets are matched afterwards.
    pub matching: bool,
    /// How many sweeps of the row programme follow.
    pub polish: usize,
}

/// The rounds for a design with `cells` moving cells.
pub fn rounds(settings: &Settings, cells: usize) -> Vec<Round> {
    let base = match settings.effort {
        Effort::Fast => 50.0,
        Effort::Default => 400.0,
        Effort::Max => 7000.0,
    };
    let sweeps = tune("SWEEPS", base) * (10_000.0 / cells.max(1) as f64).clamp(1.0, 40.0);
    let count = (tune("ROUNDS", 1.3) * sweeps.sqrt()).round() as usize;
    let hottest = if settings.from_scratch { (cells as f64).sqrt() / 4.0 } else { tune("T0", 0.7) };
    let coldest = tune("T1", 0.03);
    let mut rounds: Vec<Round> = (0..count)
        .map(|at| {
            let done = at as f64 / (count - 1) as f64;
            let mix = tune("LIN", 1.0);
            let temperature = (1.0 - mix) * hottest * libm::pow(coldest / hottest, done)
                + mix * (hottest + (coldest - hottest) * done);
            Round {
                sweeps: (sweeps / count as f64).ceil() as u32,
                temperature,
                radius: tune("RADIUS", 1.4) + tune("RADT", 1.0) * temperature,
                regrow: at % tune("REGROW", 4.0) as usize == 0,
                matching: false,
                polish: usize::from(at % tune("POLEVERY", 1e6) as usize == 1),
            }
        })
        .collect();
    rounds[count - 1].polish = tune("POL1", 1.0) as usize;
    let last = rounds[count - 1];
    rounds.push(Round {
        temperature: 0.0,
        sweeps: last.sweeps / 2,
        regrow: true,
        matching: tune("MATCH", 1.0) > 0.0,
        polish: tune("POL2", 2.0) as usize,
        ..last
    });
    rounds
}
