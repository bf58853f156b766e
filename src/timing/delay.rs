//! Predicts the slacks of a placement from the timer's analysis of another.
//!
//! Only changes are modelled, so the model is exact where it was calibrated, with every exception,
//! clock and corner that the timer knows. A longer net loads its driver, and a sink further from the
//! driver waits for more wire. The change passes a cell once it exceeds the *margin* of that input,
//! which is how much more slack the input has than the output. Clocks are taken as unchanged.

mod forecast;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::analysis::{Analysis, Driver, Figures, Sense};
use super::terminals::Terminals;
use crate::check::measure::rough_tree_length;
use crate::design::{IdVec, NetId, Point};

/// Nanoseconds by which two of the timer's slacks on one path may differ.
const ROUNDING: f32 = 1e-4;

/// Where each terminal is.
pub type Points = [Option<Point>];

pub struct DelayModel {
    pub terminals: Terminals,
    /// Each comes after those that feed it.
    stages: Vec<Stage>,
    /// Each with its calibrated slacks.
    endpoints: Vec<(usize, [f32; 2])>,
    /// For one database unit of wire.
    pub kilohms: f32,
    pub picofarads: f32,
    /// The calibrated delay from each sink's driver to it.
    wire_delays: Vec<f32>,
}

/// A constrained net with the cell that drives it.
struct Stage {
    net: NetId,
    driver: Driver,
    /// When calibrated.
    length: f32,
    inputs: SmallVec<[Input; 4]>,
    /// For each edge, whether the latest signal starts here: at a port, or at a register's clock.
    starts: [bool; 2],
}

struct Input {
    terminal: usize,
    /// By the edge of the output, then by that of the input. Infinite where there is no arc.
    margins: [[f32; 2]; 2],
}

pub struct Prediction<'a> {
    model: &'a DelayModel,
    points: &'a Points,
    /// Of each stage.
    lengths: Vec<f32>,
    /// How much later than when calibrated a signal reaches each terminal.
    lateness: Vec<[f32; 2]>,
}

/// What one database unit more would cost, in nanoseconds weighed by the paths' shares.
pub struct Gradient {
    /// Of each net's tree.
    pub lengths: IdVec<NetId, f32>,
    /// Between each terminal and its driver.
    pub distances: Vec<f32>,
    /// The same for a nanosecond more at each sink.
    pub delays: Vec<f32>,
}

impl DelayModel {
    pub fn new(analysis: &Analysis, points: &Points, is_clock: &IdVec<NetId, bool>) -> Self {
        let terminals = analysis.terminals.clone();
        let mut stages = Vec::new();
        let mut is_done: IdVec<NetId, bool> = vec![false; is_clock.len()].into();
        for net in feeders_first(analysis, is_clock) {
            let by_slack = |a: &&Driver, b: &&Driver| {
                analysis.slack(a.terminal).total_cmp(&analysis.slack(b.terminal))
            };
            let driver = analysis.drivers_of(net).iter().min_by(by_slack);
            let is_timed =
                |d: &&Driver| analysis.slack(d.terminal).min(analysis.hold[d.terminal]).is_finite();
            if let Some(&driver) = driver.filter(is_timed) {
                let inputs = inputs(analysis, net, driver.terminal, &is_done);
                let starts = [0, 1].map(|edge| {
                    inputs.iter().flat_map(|input| input.margins[edge]).all(|ns| ns > 0.0)
                });
                stages.push(Stage { net, driver, length: 0.0, inputs, starts });
                is_done[net] = true;
            }
        }
        let endpoints = analysis.endpoints.iter().map(|&end| (end, analysis.setup[end]));
        let mut model = Self {
            endpoints: endpoints.filter(|&(end, _)| analysis.slack(end).is_finite()).collect(),
            kilohms: analysis.wire_kilohms,
            picofarads: 0.0,
            wire_delays: vec![0.0; points.len()],
            terminals,
            stages,
        };
        model.calibrate(points);
        model
    }

    /// The capacitance of wire is the timer's own mean, so it suits routed parasitics too.
    fn calibrate(&mut self, points: &Points) {
        let lengths = self.lengths(points);
        self.stages.iter_mut().zip(lengths).for_each(|(stage, length)| stage.length = length);
        let sum =
            |part: fn(&Stage) -> f32| self.stages.iter().map(part).map(f64::from).sum::<f64>();
        self.picofarads = (sum(|s| s.driver.wire_picofarads) / sum(|s| s.length).max(1.0)) as f32;
        for stage in &self.stages {
            for sink in self.terminals.of(stage.net) {
                self.wire_delays[sink] =
                    self.per_distance(stage, stage.length) * distance(points, stage, sink);
            }
        }
    }

    fn lengths(&self, points: &Points) -> Vec<f32> {
        let length = |stage: &Stage| {
            rough_tree_length(points[self.terminals.of(stage.net)].iter().flatten().copied()) as f32
        };
        self.stages.par_iter().with_min_len(256).map(length).collect()
    }

    /// Elmore's delay for each unit from the driver to a sink, if that sink's own load lies at the
    /// end and the rest of the net hangs evenly along the way.
    fn per_distance(&self, stage: &Stage, length: f32) -> f32 {
        let Driver { picofarads, wire_picofarads, .. } = stage.driver;
        let sinks = self.terminals.of(stage.net).len().max(2) - 1;
        let own = (picofarads - wire_picofarads) / sinks as f32;
        self.kilohms * (picofarads + self.picofarads * (length - stage.length) + own) / 2.0
    }

    /// Each constrained net, and the terminal that drives it.
    pub fn drivers(&self) -> impl Iterator<Item = (NetId, usize)> {
        self.stages.iter().map(|stage| (stage.net, stage.driver.terminal))
    }

    pub fn predict<'a>(&'a self, points: &'a Points) -> Prediction<'a> {
        self.predict_delayed(points, |_| 0.0)
    }

    /// With so many nanoseconds `more` at each sink.
    pub fn predict_delayed<'a>(
        &'a self,
        points: &'a Points,
        more: impl Fn(usize) -> f32,
    ) -> Prediction<'a> {
        let (lengths, mut lateness) = (self.lengths(points), vec![[0.0; 2]; points.len()]);
        for (stage, &length) in self.stages.iter().zip(&lengths) {
            let load = self.picofarads * (length - stage.length);
            let output = [0, 1].map(|edge| {
                let start = if stage.starts[edge] { 0.0 } else { f32::MIN };
                let latest =
                    stage.arrivals(edge, &lateness).map(|(.., at)| at).fold(start, f32::max);
                latest + stage.driver.kilohms[edge] * load
            });
            let per_distance = self.per_distance(stage, length);
            for sink in self.terminals.of(stage.net) {
                let wire = per_distance * distance(points, stage, sink) - self.wire_delays[sink];
                lateness[sink] = output.map(|late| late + wire + more(sink));
            }
        }
        Prediction { model: self, points, lengths, lateness }
    }
}

impl Stage {
    /// Each input and edge of it that can cause `edge`, and how late it would make that.
    fn arrivals(
        &self,
        edge: usize,
        lateness: &[[f32; 2]],
    ) -> impl Iterator<Item = (usize, usize, f32)> + Clone {
        let both = self.inputs.iter().flat_map(move |&Input { terminal, margins }| {
            [0, 1].map(|from| (terminal, from, lateness[terminal][from] - margins[edge][from]))
        });
        both.filter(|(.., at)| at.is_finite())
    }
}

impl Prediction<'_> {
    /// Of each constrained endpoint.
    pub fn slacks(&self) -> impl Iterator<Item = f32> + Clone {
        self.model.endpoints.iter().map(|&(end, [rise, fall])| {
            (rise - self.lateness[end][0]).min(fall - self.lateness[end][1])
        })
    }

    pub fn figures(&self) -> Figures {
        Figures::of(self.slacks())
    }

    /// How the sum of each endpoint's delay times its share in `shares` changes with the wires. A
    /// share flows back to the latest inputs; one that is `softness` earlier gets 1/e as much.
    pub fn gradient(&self, shares: &[f32], softness: f32) -> Gradient {
        let Self { model, points, lengths, lateness } = self;
        let mut flows = vec![[0.0; 2]; points.len()];
        for (&(end, slacks), &share) in model.endpoints.iter().zip(shares) {
            let edges = [0, 1].map(|edge| (end, edge, lateness[end][edge] - slacks[edge]));
            divide(share, edges.into_iter(), softness, &mut flows);
        }
        let nets = model.terminals.nets.last().map_or(0, |net| net.index() + 1);
        let zeros = || vec![0.0; points.len()];
        let mut gradient =
            Gradient { lengths: vec![0.0; nets].into(), distances: zeros(), delays: zeros() };
        for (stage, &length) in model.stages.iter().zip(lengths).rev() {
            let (mut through, mut resistance) = ([0.0; 2], 0.0);
            for sink in model.terminals.of(stage.net) {
                let [rise, fall] = flows[sink];
                through = [through[0] + rise, through[1] + fall];
                gradient.delays[sink] = rise + fall;
                gradient.distances[sink] = (rise + fall) * model.per_distance(stage, length);
                resistance += (rise + fall) * model.kilohms * distance(points, stage, sink) / 2.0;
            }
            for (edge, flow) in through.into_iter().enumerate() {
                resistance += flow * stage.driver.kilohms[edge];
                // What flows to the driver itself ends there.
                let start = stage.starts[edge].then_some((stage.driver.terminal, edge, 0.0));
                divide(flow, stage.arrivals(edge, lateness).chain(start), softness, &mut flows);
            }
            gradient.lengths[stage.net] = resistance * model.picofarads;
        }
        gradient
    }
}

/// Adds `flow` to the `flows` of the terminals and edges in `arrivals`, most to the latest.
fn divide(
    flow: f32,
    arrivals: impl Iterator<Item = (usize, usize, f32)> + Clone,
    softness: f32,
    flows: &mut [[f32; 2]],
) {
    if flow > f32::MIN_POSITIVE.sqrt() {
        let latest = arrivals.clone().map(|(.., at)| at).fold(f32::MIN, f32::max);
        let parts: SmallVec<[f32; 8]> =
            arrivals.clone().map(|(.., at)| libm::expf((at - latest) / softness)).collect();
        let whole: f32 = parts.iter().sum();
        for ((terminal, edge, _), part) in arrivals.zip(parts) {
            flows[terminal][edge] += flow * part / whole;
        }
    }
}

fn distance(points: &Points, stage: &Stage, sink: usize) -> f32 {
    points[stage.driver.terminal].zip(points[sink]).map_or(0.0, |(a, b)| a.distance(b) as f32)
}

/// The nets other than clocks, each after those that feed it, unless they form a loop.
fn feeders_first(analysis: &Analysis, is_clock: &IdVec<NetId, bool>) -> Vec<NetId> {
    let (mut is_seen, mut order) = (is_clock.clone(), Vec::new());
    let mut open = is_clock.ids().map(|net| (net, false)).collect_vec();
    while let Some((net, is_fed)) = open.pop() {
        if is_fed {
            order.push(net);
        } else if !std::mem::replace(&mut is_seen[net], true) {
            open.push((net, true));
            let feeders = analysis.arcs_into(net).iter().map(|a| analysis.terminals.nets[a.from]);
            open.extend(feeders.map(|net| (net, false)));
        }
    }
    order
}

/// The inputs that lead to `net` from nets that are done. One of a cell with several outputs may
/// owe its slack to another, so its margin is a lower bound.
fn inputs(
    analysis: &Analysis,
    net: NetId,
    driver: usize,
    is_done: &IdVec<NetId, bool>,
) -> SmallVec<[Input; 4]> {
    let arcs = analysis.arcs_into(net).iter();
    let arcs = arcs.filter(|arc| is_done[analysis.terminals.nets[arc.from]]);
    let mut inputs: SmallVec<[Input; 4]> = SmallVec::new();
    for arc in arcs {
        let margin = |to: usize, from: usize| {
            let margin = analysis.setup[arc.from][from] - analysis.setup[driver][to];
            let barred = if to == from { Sense::Negative } else { Sense::Positive };
            match margin.is_finite() && arc.sense != barred {
                true if margin > ROUNDING => margin,
                true => 0.0,
                false => f32::INFINITY,
            }
        };
        let margins = [0, 1].map(|to| [0, 1].map(|from| margin(to, from)));
        inputs.push(Input { terminal: arc.from, margins });
    }
    inputs
}
