//! Which nets a change has harmed, by the timer's word on the placements before and after.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use crate::design::NetId;

/// The nets with a violation of slew or capacitance that is new, or worse than the worst of its
/// kind was.
pub fn to_limits(before: &Analysis, after: &Analysis) -> Vec<NetId> {
    let over = |used: &Vec<(usize, f32)>| {
        used.iter()
            .map(|&(at, share)| (at, 1.0 - share))
            .filter(|&(_, slack)| slack < 0.0)
            .collect_vec()
    };
    let kinds = before.limits.iter().zip(&after.limits);
    let pins = kinds.flat_map(|(old, new)| worsened(&over(old), &over(new)));
    pins.map(|at| after.terminals.nets[at]).unique().collect()
}

/// The hold slack that an endpoint must keep: what it `had`, up to `margin`, less a `tolerance` that
/// never makes it fail.
pub fn least_hold(had: f32, margin: f32, tolerance: f32) -> f32 {
    if had < 0.0 { had - tolerance } else { (had.min(margin) - tolerance).max(0.0) }
}

/// The nets of the paths to each endpoint that has less than its [`least_hold`]. `after` has the slack of each terminal.
pub fn to_hold(before: &Analysis, after: &[f32], margin: f32, tolerance: f32) -> Vec<NetId> {
    let least = |end: usize| least_hold(before.hold[end], margin, tolerance);
    let ends = before.endpoints.iter().copied().filter(|&end| after[end] < least(end)).collect();
    fan_in(before, ends, |at| after[at] < before.hold[at].min(margin))
}

/// The nets of each path whose setup slack is below the worst that there was. If only the total is
/// worse, those of each failing path that got slower.
pub fn to_setup(before: &Analysis, after: &Analysis) -> Vec<NetId> {
    let (old, new) = (before.figures(), after.figures());
    if !new.is_worse_than(&old) {
        return Vec::new();
    }
    let worst = before.endpoints.iter().map(|&end| before.slack(end)).fold(f32::MAX, f32::min);
    let is_harmed = |at| match new.worst_slack < old.worst_slack {
        true => after.slack(at) < worst,
        false => after.slack(at) < before.slack(at).min(0.0),
    };
    fan_in(
        after,
        after.endpoints.iter().copied().filter(|&end| is_harmed(end)).collect(),
        is_harmed,
    )
}

/// The nets to blame for harm to `nets`. A gate's delay depends on the slew at each of its inputs. So if
/// none of `nets` has changed, the blame passes to the inputs of their gates, and then to all that lead there.
pub fn causes(
    analysis: &Analysis,
    nets: Vec<NetId>,
    has_changed: impl Fn(&NetId) -> bool,
) -> Vec<NetId> {
    if nets.iter().any(&has_changed) {
        return nets;
    }
    let inputs = nets.iter().flat_map(|&net| analysis.arcs_into(net)).map(|arc| arc.from);
    let outputs = nets.iter().map(|&net| analysis.terminals.of(net).start);
    let ends = inputs.chain(outputs).collect_vec();
    let near = fan_in(analysis, ends.clone(), |_| false);
    if near.iter().any(has_changed) { near } else { fan_in(analysis, ends, |_| true) }
}

fn worsened(old: &[(usize, f32)], new: &[(usize, f32)]) -> Vec<usize> {
    let worst = old.iter().map(|&(_, slack)| slack).fold(0.0, f32::min);
    let old: FxHashSet<_> = old.iter().map(|&(at, _)| at).collect();
    let worse = new.iter().filter(|(at, slack)| !old.contains(at) || *slack < worst);
    worse.map(|&(at, _)| at).collect()
}

/// The nets of `ends`, and those that lead to them through inputs for which `follow` holds.
fn fan_in(analysis: &Analysis, mut ends: Vec<usize>, follow: impl Fn(usize) -> bool) -> Vec<NetId> {
    let (mut seen, mut nets) = (FxHashSet::default(), Vec::new());
    while let Some(terminal) = ends.pop() {
        let net = analysis.terminals.nets[terminal];
        if seen.insert(net) {
            nets.push(net);
            ends.extend(
                analysis.arcs_into(net).iter().map(|arc| arc.from).filter(|&at| follow(at)),
            );
        }
    }
    nets
}
