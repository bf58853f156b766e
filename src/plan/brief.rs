//! What the loop is asked to do.

use crate::design::{Constraints, Dbu, Design, IdVec, Logics, NetId, Placement};
use crate::place::cost::Criticality;
use crate::place::resize::Resizing;
use crate::place::settings::Settings;
use crate::place::task::{Summary, Task};
use crate::progress::Progress;
use crate::timing::ClockTree;

/// How far a flow has taken a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The placement is a made-up start, and nothing of it is worth keeping.
    Unplaced,
    Placed,
    /// It has a clock tree, and its timing has been repaired.
    Clocked,
    /// It has global routes too.
    Routed,
}

impl Stage {
    /// That of a design which has a placement.
    pub fn of(design: &Design, clocks: &ClockTree) -> Self {
        match (design.has_global_routes, clocks.is_built) {
            (true, _) => Self::Routed,
            (false, true) => Self::Clocked,
            (false, false) => Self::Placed,
        }
    }
}

/// A published method that takes the place of rowflip's own search.
pub type Method<'a> = &'a (dyn Fn(Task, &mut Placement) -> Summary + Sync);

#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub settings: Settings,
    pub constraints: &'a Constraints,
    pub progress: &'a dyn Progress,
    pub stage: Stage,
    pub clocks: &'a ClockTree,
    /// Whether each change costs the flow new routes, so that a small gain is none.
    pub must_pay_for_routes: bool,
    /// Whether the router's work on each orientation of a master counts.
    pub spares_orientations: bool,
    /// Whether an earlier step of the flow has probably had the placement searched.
    pub is_searched: bool,
    /// By how much any net may grow, if the search has to be cautious.
    pub most_growth: Option<Dbu>,
    /// The critical nets by some timer's slacks, and how far they may reach out of their boxes.
    pub criticality: Option<(&'a Criticality, Dbu)>,
    pub timing: TimingRules,
    pub swaps: Option<&'a Swaps>,
    pub resizing: Option<&'a Resizing>,
    pub method: Option<Method<'a>>,
}

/// How a timer is used, if there is one.
#[derive(Clone, Copy, Default)]
pub struct TimingRules {
    /// The percent of wire that one percent of the period is worth.
    pub weight: Option<f64>,
    /// The most results of one step that it judges.
    pub rounds: Option<u8>,
    /// The hold slack that an endpoint keeps, in nanoseconds.
    pub hold_margin: Option<f64>,
}

pub struct Swaps {
    pub logics: Logics,
    /// The nets that keep their pins.
    pub locked: IdVec<NetId, bool>,
}
