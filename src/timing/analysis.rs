//! What the timer says of one placement. Times are in nanoseconds, pairs are for a rising and a
//! falling signal, and an unconstrained slack is infinite.

use itertools::Itertools;
use serde::Deserialize;

use super::table::Slacks;
use super::terminals::Terminals;
use crate::design::{Design, NetId};

#[derive(Clone, Debug)]
pub struct Analysis {
    /// Its name and release.
    pub timer: String,
    pub terminals: Terminals,
    /// The slacks of each terminal, in the worst corner.
    pub setup: Vec<[f32; 2]>,
    pub hold: Vec<f32>,
    /// In the order of their terminals.
    pub drivers: Vec<Driver>,
    /// Sorted.
    pub arcs: Vec<TimingArc>,
    pub endpoints: Vec<usize>,
    /// For each kind of limit on slew or capacitance, the tightest terminals, with the share of it
    /// that they use.
    pub limits: Vec<Vec<(usize, f32)>>,
    /// Of the fastest clock.
    pub period: f32,
    /// For one database unit of length.
    pub wire_kilohms: f32,
    /// The masters of the design that the timer has no library for, in order.
    pub untimed: Vec<String>,
    /// What the timer warned of.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Driver {
    pub terminal: usize,
    pub kilohms: [f32; 2],
    /// The whole load, and the wire's part of it.
    pub picofarads: f32,
    pub wire_picofarads: f32,
    /// Transitions in a second.
    pub toggles: f32,
}

/// A way through a cell, between two terminals. None leads from a register's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimingArc {
    pub to: usize,
    pub from: usize,
    pub sense: Sense,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sense {
    #[serde(rename = "positive_unate")]
    Positive,
    #[serde(rename = "negative_unate")]
    Negative,
    #[serde(other)]
    NonUnate,
}

/// Over all constrained endpoints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub worst_slack: f64,
    pub total_negative_slack: f64,
    pub failing: usize,
    pub endpoints: usize,
}

impl Figures {
    /// In whole femtoseconds, so that the sum does not depend on the order of the `slacks`.
    pub fn of(slacks: impl Iterator<Item = f32>) -> Self {
        let slacks = slacks.filter(|slack| slack.is_finite());
        let slacks = slacks.map(|ns| (f64::from(ns) * 1e6).round() as i64).collect_vec();
        let failing = || slacks.iter().filter(|&&slack| slack < 0).map(|&slack| i128::from(slack));
        Self {
            worst_slack: slacks.iter().min().map_or(f64::INFINITY, |&worst| worst as f64 / 1e6),
            total_negative_slack: failing().sum::<i128>() as f64 / 1e6,
            failing: failing().count(),
            endpoints: slacks.len(),
        }
    }

    pub fn is_worse_than(&self, other: &Self) -> bool {
        self.worst_slack < other.worst_slack
            || self.total_negative_slack < other.total_negative_slack
    }
}

impl Analysis {
    pub fn unconstrained(design: &Design, terminals: Terminals) -> Self {
        Self {
            timer: String::new(),
            setup: vec![[f32::INFINITY; 2]; terminals.nets.len()],
            hold: vec![f32::INFINITY; terminals.nets.len()],
            drivers: Vec::with_capacity(design.netlist.nets.len()),
            arcs: Vec::new(),
            endpoints: Vec::new(),
            limits: Vec::new(),
            period: 0.0,
            wire_kilohms: 0.0,
            untimed: Vec::new(),
            warnings: Vec::new(),
            terminals,
        }
    }

    /// Its slacks and limits on the terminals and arcs of `later`, which is of a changed netlist.
    /// `earlier` has for each of those terminals the one that it was; a new one was unconstrained.
    pub fn renumbered(&self, later: &Self, earlier: &[Option<usize>]) -> Self {
        let mut places = vec![None; self.setup.len()];
        earlier
            .iter()
            .enumerate()
            .for_each(|(now, was)| was.iter().for_each(|&was| places[was] = Some(now)));
        let moved = |&(at, share): &(usize, f32)| Some((places[at]?, share));
        Self {
            setup: earlier
                .iter()
                .map(|was| was.map_or([f32::INFINITY; 2], |was| self.setup[was]))
                .collect(),
            hold: earlier
                .iter()
                .map(|was| was.map_or(f32::INFINITY, |was| self.hold[was]))
                .collect(),
            limits: self
                .limits
                .iter()
                .map(|used| used.iter().filter_map(moved).collect())
                .collect(),
            ..later.clone()
        }
    }

    /// The worse of its two setup slacks.
    pub fn slack(&self, terminal: usize) -> f32 {
        self.setup[terminal][0].min(self.setup[terminal][1])
    }

    pub fn figures(&self) -> Figures {
        Figures::of(self.endpoints.iter().map(|&end| self.slack(end)))
    }

    pub fn is_constrained(&self) -> bool {
        self.endpoints.iter().any(|&end| self.slack(end).is_finite())
    }

    pub fn hold_figures(&self) -> Figures {
        Figures::of(self.endpoints.iter().map(|&end| self.hold[end]))
    }

    /// A net has the slack of its worst terminal.
    pub fn net_slacks(&self, design: &Design) -> Slacks {
        let terminals = self.terminals.nets.iter().enumerate();
        Slacks::new(design, terminals.map(|(at, &net)| (net, self.slack(at).into())))
    }

    /// Those that end at a driver of `net`.
    pub fn arcs_into(&self, net: NetId) -> &[TimingArc] {
        let range = self.terminals.of(net);
        let first = |terminal| self.arcs.partition_point(|arc| arc.to < terminal);
        &self.arcs[first(range.start)..first(range.end)]
    }

    pub fn drivers_of(&self, net: NetId) -> &[Driver] {
        let range = self.terminals.of(net);
        let first = |terminal| self.drivers.partition_point(|driver| driver.terminal < terminal);
        &self.drivers[first(range.start)..first(range.end)]
    }

    /// How much later a signal may reach each terminal before any path fails, fails by more, or
    /// becomes the worst.
    pub fn spare_times(&self) -> Vec<f32> {
        let floor = self.figures().worst_slack.max(0.0) as f32;
        let mut beyond = vec![None; self.setup.len()];
        for arc in &self.arcs {
            beyond[arc.from] = Some(self.slack(arc.to).min(beyond[arc.from].unwrap_or(floor)));
        }
        let spare = |(at, beyond): (usize, Option<f32>)| self.slack(at) - beyond.unwrap_or(floor);
        beyond.into_iter().enumerate().map(spare).map(|ns| ns.max(0.0)).collect()
    }

    /// The part of its driver's delay that is owed to the load of `net`.
    pub fn load_delay(&self, net: NetId) -> f32 {
        let delay = |d: &Driver| d.kilohms[0].max(d.kilohms[1]) * d.picofarads;
        self.drivers_of(net).iter().map(delay).fold(0.0, f32::max)
    }

    /// The terminals of the worst path to each of the `count` worst endpoints, from its end back.
    pub fn worst_paths(&self, count: usize) -> Vec<Vec<usize>> {
        let by_slack = |a: &usize, b: &usize| self.slack(*a).total_cmp(&self.slack(*b));
        let ends = self.endpoints.iter().copied().filter(|&end| self.slack(end).is_finite());
        let path = |end| {
            let mut path = vec![end];
            loop {
                let net = self.terminals.nets[path[path.len() - 1]];
                path.extend(self.drivers_of(net).iter().map(|d| d.terminal).min_by(by_slack));
                match self.arcs_into(net).iter().map(|arc| arc.from).min_by(by_slack) {
                    Some(input) if !path.contains(&input) => path.push(input),
                    _ => return path,
                }
            }
        };
        ends.sorted_by(by_slack).take(count).map(path).collect()
    }
}
