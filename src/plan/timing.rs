//! The timer as the loop uses it: its word on a state, and the prices and limits that follow from it.
//!
//! A timer that has the parasitics of routes cannot follow a change. The delay model, calibrated on
//! the input, then answers in its place.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::brief::{Brief, Stage};
use crate::Result;
use crate::check::measure::{net_box, rough_tree_length};
use crate::design::{
    Constraints, Dbu, Design, Direction, IdVec, NetId, Placement, Point, Rect, State,
};
use crate::place::params;
use crate::place::prices::TimingGoal;
use crate::place::resize::{Goal, Resizing, cell_area, fault_cost};
use crate::timing::{Analysis, ClockTree, DelayModel, Extent, Figures, Timer, Watts, harm};

pub struct TimingGuard<'a> {
    timer: &'a mut Timer,
    clocks: &'a ClockTree,
    input: &'a State,
    /// The timer's word on the input, and the model that it calibrates.
    pub floor: Arc<Analysis>,
    model: DelayModel,
    /// The percent of wire that one percent of the period is worth.
    pub weight: f32,
    /// The hold slack that an endpoint keeps, and how much of that it may still lose.
    hold_margin: f32,
    hold_tolerance: f32,
    /// The hold slack that the flow aims at, though it may have yet to repair that.
    final_hold_margin: f32,
    resizing: Option<&'a Resizing>,
    /// Present if cells may be resized, which may spend the setup slack beyond a margin.
    pub sizing: Option<Goal>,
}

impl<'a> TimingGuard<'a> {
    pub fn new(timer: &'a mut Timer, brief: &'a Brief, input: &'a State) -> Result<Self> {
        let (floor, clocks) = (timer.analyse(input)?, brief.clocks);
        let model = DelayModel::new(&floor, &points(&floor, input), &clocks.nets);
        let usual = params::HOLD_MARGIN[0].min(params::HOLD_MARGIN[1] * floor.period);
        let margin = brief.timing.hold_margin.map_or(usual, |ns| ns as f32);
        // Every flow repairs hold once it has built the clock tree, and that restores the margin. So if
        // hold fails before then, it is enough that no further endpoint does.
        let awaits_repair = brief.stage <= Stage::Placed
            && floor.endpoints.iter().any(|&end| floor.hold[end] < 0.0);
        let (hold_margin, hold_tolerance) = match awaits_repair {
            true => (0.0, f32::INFINITY),
            false => (margin, params::HOLD_TOLERANCE * margin),
        };
        let weight = brief.timing.weight.unwrap_or(params::TIMING_WEIGHT) as f32;
        let sizing = brief.resizing.map(|_| {
            let (figures, stage) = (floor.figures(), usize::from(brief.stage > Stage::Placed));
            let period = floor.period - figures.worst_slack.min(0.0) as f32;
            let margin = params::SETUP_MARGINS[stage] * period;
            let floor = Figures { worst_slack: figures.worst_slack.min(margin.into()), ..figures };
            Goal { period, margin, floor, cushion: 0.0, usable: params::USABLE_LIMITS[stage] }
        });
        if sizing.is_some() {
            // The timer remembers it, and has the input now.
            timer.watts(input)?;
        }
        Ok(Self {
            timer,
            clocks,
            input,
            floor,
            model,
            weight,
            hold_margin,
            hold_tolerance,
            final_hold_margin: margin,
            resizing: brief.resizing,
            sizing,
        })
    }

    pub fn analyse(&mut self, state: &State) -> Result<Arc<Analysis>> {
        if self.timer.backend.follows_placement() {
            return self.timer.analyse(state);
        }
        let is_rerouted = |net| state.has_moved_on(net, self.input);
        Ok(self.model.forecast(&self.floor, &points(&self.floor, state), is_rerouted).into())
    }

    /// All that judging `state` takes. Only new sizes, and finding the nets that are to blame for harm,
    /// take more than an outline.
    pub fn examine(&mut self, state: &State) -> Result<Arc<Analysis>> {
        if self.timer.backend.follows_placement() && self.sizing.is_none() {
            let outline = self.timer.analyse_to(state, Extent::Outline)?;
            if self.harm(state, &outline).iter().all(Vec::is_empty) {
                return Ok(outline);
            }
        }
        self.analyse(state)
    }

    pub fn watts(&mut self, state: &State) -> Result<Option<Watts>> {
        self.timer.watts(state)
    }

    /// The timer's word on the input, on the terminals of `state`, of which it says `now`.
    fn floor_for(&self, state: &State, now: &Analysis) -> Cow<'_, Analysis> {
        let Some(Goal { margin, .. }) = self.sizing else { return Cow::Borrowed(&self.floor) };
        let earlier =
            now.terminals.earlier(state.design(), (self.input.design(), &self.floor.terminals));
        let mut floor = self.floor.renumbered(now, &earlier);
        floor
            .setup
            .iter_mut()
            .flatten()
            .filter(|slack| slack.is_finite())
            .for_each(|slack| *slack = slack.min(margin));
        Cow::Owned(floor)
    }

    /// The nets that `state` has made too slow, overloaded, and too short for hold.
    pub fn harm(&self, state: &State, now: &Analysis) -> [Vec<NetId>; 3] {
        let floor = self.floor_for(state, now);
        [
            harm::to_setup(&floor, now),
            harm::to_limits(&floor, now),
            harm::to_hold(&floor, &now.hold, self.hold_margin, self.hold_tolerance),
        ]
    }

    /// For each terminal of `state`, the hold slack that new sizes are to leave it: what it has, up to
    /// a little over the margin. One that has too little is to get back what the input had.
    pub fn hold_targets(&self, state: &State, now: &Analysis) -> Vec<f32> {
        let (floor, margin) = (self.floor_for(state, now), self.hold_margin);
        let enough = params::HOLD_CUSHION * self.final_hold_margin;
        let target = |(&had, &has): (&f32, &f32)| match has
            < harm::least_hold(had, margin, self.hold_tolerance)
        {
            true => had.min(enough),
            false => has.min(enough),
        };
        floor.hold.iter().zip(&now.hold).map(target).collect()
    }

    /// What the area, the power, the slack and the violated limits of `state` cost more than the input's, as
    /// a share of the wire. `None` unless cells may be resized.
    pub fn size_share(&mut self, state: &State, now: &Analysis) -> Result<Option<f64>> {
        let Some((goal, resizing)) = self.sizing.zip(self.resizing) else { return Ok(None) };
        let faults = |state: &State, analysis| fault_cost(state.design(), resizing, analysis, goal);
        let faults = faults(state, now) - faults(self.input, &self.floor);
        let area = cell_area(state.design()) / cell_area(self.input.design()) - 1.0;
        let watts =
            self.watts(state)?.zip(self.watts(self.input)?).filter(|(_, old)| old.whole > 0.0);
        let power = watts.map_or(0.0, |(new, old)| new.whole / old.whole - 1.0);
        let delay = goal.delay_cost(&now.figures()) - goal.delay_cost(&self.floor.figures());
        Ok(Some(
            (params::AREA_WORTH * area + params::POWER_WORTH * power + delay + faults)
                / params::LENGTH_WORTH,
        ))
    }

    /// What the change in delay from the input to `now` is worth, as a share of the wire.
    pub fn delay_share(&self, now: &Analysis) -> f64 {
        let (old, new) = (self.floor.figures(), now.figures());
        let lost = old.worst_slack - new.worst_slack
            + (old.total_negative_slack - new.total_negative_slack) / old.failing.max(1) as f64;
        let achieved = f64::from(self.floor.period) - old.worst_slack;
        if achieved > 0.0 { f64::from(self.weight) * lost / 2.0 / achieved } else { 0.0 }
    }

    /// Keeps the cells from doing harm that no price could undo.
    pub fn restrain(&self, limits: &mut Constraints) {
        let design = self.input.design();
        keep_near_ports(design, &self.input.placement, limits);
        // Where no timer can look at the result, a net may lose all its wire.
        let share =
            if self.timer.backend.follows_placement() { params::EXPECTED_SHRINKAGE } else { 1.0 };
        let shrunk = self.model.hold_after_shrinking(&self.floor, |_| share);
        let at_risk = harm::to_hold(&self.floor, &shrunk, self.hold_margin, self.hold_tolerance);
        let cells = at_risk.iter().flat_map(|&net| design.netlist.pins(net)).map(|pin| pin.cell);
        self.clocks
            .with_leaves(design, cells.collect())
            .into_iter()
            .for_each(|cell| limits.held[cell] = true);
    }

    /// The goal of a search from `state`, with so much `weight` on the period. Its model is calibrated
    /// on that state, if the timer can time it.
    pub fn goal(&mut self, state: &State, weight: f32) -> (Arc<Analysis>, Arc<TimingGoal>) {
        let timed = self.timer.backend.follows_placement().then(|| self.timer.analyse(state).ok());
        let (now, state) =
            timed.flatten().map_or((self.floor.clone(), self.input), |now| (now, state));
        let (points, floor) = (points(&now, state), &self.floor);
        let model = DelayModel::new(&now, &points, &self.clocks.nets);
        let longest = longest(&self.floor_for(state, &now), &now, &points, &model);
        (
            now,
            Arc::new(TimingGoal {
                model,
                floor: floor.figures(),
                period: floor.period,
                weight,
                longest,
            }),
        )
    }

    /// What each net's weight is multiplied by for its switching power.
    pub fn net_factors(&self) -> IdVec<NetId, f32> {
        let (design, input) = (self.input.design(), &*self.floor);
        let toggles = |net| input.drivers_of(net).iter().map(|d| d.toggles).fold(0.0, f32::max);
        let (mut wire, mut switched) = (0.0, 0.0);
        for net in design.netlist.nets.ids() {
            let length = net_box(design, &self.input.placement, net).half_perimeter() as f64;
            (wire, switched) = (wire + length, switched + length * f64::from(toggles(net)));
        }
        let (mean, share) = ((switched / wire) as f32, params::POWER_SHARE);
        let factor = |net| match mean > 0.0 {
            true => (1.0 - share + share * toggles(net) / mean).min(params::MOST_POWER_FACTOR),
            false => 1.0,
        };
        design.netlist.nets.ids().map(factor).collect_vec().into()
    }
}

/// The length at which each tight net uses as much of its limit as it may: nearly all, or what
/// it used in the input. Slew and capacitance both grow with the driver's load.
fn longest(
    floor: &Analysis,
    now: &Analysis,
    points: &[Option<Point>],
    model: &DelayModel,
) -> Vec<(NetId, Dbu)> {
    // For each net, the factor by which its load may grow.
    let mut growths = Vec::new();
    for (given, used) in floor.limits.iter().zip(&now.limits) {
        let given: FxHashMap<_, _> = given.iter().copied().collect();
        growths.extend(used.iter().map(|&(at, share)| {
            let over = given.get(&at).filter(|&&share| share > 1.0);
            (now.terminals.nets[at], params::LOAD_TARGET * over.unwrap_or(&1.0) / share)
        }));
    }
    growths.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    growths.dedup_by_key(|growth| growth.0);
    let longest = |(net, growth): (NetId, f32)| {
        let load = now.drivers_of(net).first().map_or(0.0, |driver| driver.picofarads);
        let length = rough_tree_length(points[now.terminals.of(net)].iter().flatten().copied());
        let more = load * (growth - 1.0) / model.picofarads;
        // No search makes a net several times as long.
        (more < params::MOST_GROWTH * length as f32).then(|| (net, length + more as Dbu))
    };
    growths.into_par_iter().with_min_len(64).filter_map(longest).collect()
}

fn points(analysis: &Analysis, state: &State) -> Vec<Option<Point>> {
    analysis.terminals.points(state.design(), &state.placement)
}

/// Keeps a cell that drives nothing but an output port from moving away from it. The load beyond
/// the port is unknown, so the timer would find a long wire to it harmless.
fn keep_near_ports(design: &Design, start: &Placement, limits: &mut Constraints) {
    let margin = params::CRITICAL_MARGIN_ROWS * design.row_height();
    for net in design.netlist.nets.ids() {
        if let ([pin], Some(port)) =
            (design.netlist.pins(net), design.netlist.port_points(net).next())
            && design.master_pin(*pin).direction == Direction::Output
        {
            let corner = start[pin.cell].corner();
            let reach = (corner.x - port.x).abs().max((corner.y - port.y).abs()) + margin;
            let window = Rect::new(port.x - reach, port.y - reach, port.x + reach, port.y + reach);
            limits.confine(pin.cell, window);
        }
    }
}
