//! From slacks to what the search understands: net weights, and a list of critical nets.
//!
//! A net's criticality falls from one at the worst slack to zero at the end of the tightest share
//! of the nets. It is measured by rank and by value alike, so it needs neither a unit nor a clock
//! period, and one path far worse than the rest does not hide them. Criticality adds up over the
//! rounds, so that a path that has become faster is not let go again.

use itertools::Itertools;

use crate::design::{Design, IdVec, MOST_WEIGHT, NetId};
use crate::place::params;
use crate::timing::Slacks;

pub struct Criticality {
    sums: IdVec<NetId, f64>,
    /// A clock pin has the slack of the paths that it launches, but a shorter clock net speeds none up.
    is_clock: IdVec<NetId, bool>,
}

impl Criticality {
    pub fn new(is_clock: IdVec<NetId, bool>) -> Self {
        Self { sums: vec![0.0; is_clock.len()].into(), is_clock }
    }

    pub fn add(&mut self, slacks: &Slacks) {
        let nets = slacks.constrained().filter(|&(net, _)| !self.is_clock[net]);
        let nets = nets.sorted_by(|a, b| a.1.total_cmp(&b.1)).collect_vec();
        let count = (nets.len() as f64 * params::CRITICAL_SHARE).ceil() as usize;
        let Some(&(_, worst)) = nets.first() else { return };
        let easy = nets[count.min(nets.len() - 1)].1;
        let mut tighter = 0;
        // The nets of one path have one slack, and so share a rank.
        for equals in nets.chunk_by(|a, b| a.1 == b.1) {
            let slack = equals[0].1;
            if tighter >= count {
                break;
            }
            let by_value = if easy > worst { (easy - slack) / (easy - worst) } else { 1.0 };
            let mean = (by_value + 1.0 - tighter as f64 / count as f64) / 2.0;
            equals.iter().for_each(|&(net, _)| self.sums[net] += mean * mean);
            tighter += equals.len();
        }
    }

    /// The nets whose growth is capped.
    pub fn critical(&self) -> impl Iterator<Item = NetId> {
        self.sums.ids().filter(|&net| self.sums[net] >= params::CAPPED_CRITICALITY)
    }

    /// What each net's weight is to be multiplied by.
    pub fn factors(&self) -> IdVec<NetId, f32> {
        self.sums.iter().map(|sum| (1.0 + params::CRITICAL_PULL * sum) as f32).collect()
    }
}

/// A copy of `design` with each net's weight multiplied by its one of `factors`, for the methods
/// that know no prices.
pub fn weighted(design: &Design, factors: &IdVec<NetId, f32>) -> Design {
    let mut design = design.clone();
    for (net, factor) in design.netlist.nets.iter_mut().zip(factors.iter()) {
        net.weight = ((net.weight as f32 * factor).round() as u32).min(MOST_WEIGHT);
    }
    design
}
