//! What the search minimises: the wires' [`Model`], and one [`Term`] a file.
//!
//! To add a cost, write its file and add a line to the list at the end of this one.

mod bins;
mod congestion;
mod critical_nets;
mod criticality;
mod density;
mod displacement;
mod heavy_nets;
mod load_limits;
mod model;
mod period;
mod pin_density;
mod price_map;
mod term;
mod timing;
mod tree_edges;
mod vias;
mod wires;

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub use bins::Bins;
pub use criticality::Criticality;
pub use displacement::anchors;
pub use heavy_nets::heavy_above;
pub use model::Model;
pub use period::Period;
pub use term::{ANYWHERE, Move, Start, View};
use term::{MoveCost, Term};
pub use timing::TOO_SLOW;
pub use wires::{Outermost, Terminal, Transform, Wires};

use super::settings::Settings;
use super::space::Space;
use super::spot::Placed;
use super::stage::Task;
use crate::design::{Constraints, Design, Placement};

/// Makes [`Terms`] and [`MoveCosts`], which pass each call on to every term that is on, in the
/// order of the list. The calls are direct, so a term costs nothing where it overrides nothing.
macro_rules! terms {
    ($($name:ident: $term:ty,)*) => {
        #[derive(Clone)]
        pub struct Terms {
            $(pub $name: Option<$term>,)*
        }

        /// The constraints of `task`, narrowed by each [`Term::limit`].
        pub fn limits<'a>(task: Task<'a>, settings: &Settings, start: &Placement)
        -> Cow<'a, Constraints> {
            let mut limits = Cow::Borrowed(task.constraints);
            $(<$term>::limit(task.design, settings, start, &mut limits);)*
            limits
        }

        impl Terms {
            pub fn new(start: &Start, model: &mut Model) -> Self {
                Self { $($name: <$term>::new(start, model),)* }
            }

            pub fn refresh(&mut self, model: &mut Model, cells: &[Transform], rebuild: bool) {
                model.level();
                if rebuild {
                    model.drop_passing();
                }
                $(self.$name.iter_mut().for_each(|term| term.refresh(model, cells, rebuild));)*
                model.link();
            }

            pub fn restart(&mut self, start: &Start) {
                $(self.$name.iter_mut().for_each(|term| term.restart(start));)*
            }

            /// The whole cost: that of the wires of `model`, and what the terms add.
            pub fn cost(&self, model: &Model, cells: &[Transform]) -> i128 {
                model.cost(cells) $(+ self.$name.as_ref().map_or(0, |term| term.cost(model, cells)))*
            }

            pub fn per_move(&self, view: &View) -> MoveCosts {
                MoveCosts { $($name: self.$name.as_ref().and_then(|term| term.per_move(view)),)* }
            }

            pub fn confine(&self, space: &Space, cell: Placed) -> RangeInclusive<i32> {
                let all = [$(self.$name.as_ref().map(|term| term.confine(space, cell)),)*];
                let common = |a: RangeInclusive<i32>, b: RangeInclusive<i32>| {
                    *a.start().max(b.start())..=*a.end().min(b.end())
                };
                all.into_iter().flatten().fold(ANYWHERE, common)
            }

            pub fn review(&mut self, design: &Design, result: &Placement) -> Vec<String> {
                let all = [$(self.$name.as_mut().and_then(|term| term.review(design, result)),)*];
                all.into_iter().flatten().collect()
            }
        }

        #[derive(PartialEq)]
        pub struct MoveCosts {
            $($name: Option<<$term as Term>::PerMove>,)*
        }

        impl MoveCosts {
            #[inline]
            pub fn may_carry(&self, from: [i32; 2], to: [i32; 2], sites: i32) -> bool {
                $(self.$name.as_ref().is_none_or(|cost| cost.may_carry(from, to, sites)))&&*
            }

            #[inline]
            pub fn enter(&mut self, step: Move) {
                $(self.$name.iter_mut().for_each(|cost| cost.enter(step));)*
            }

            #[inline]
            pub fn price(&self, step: Move) -> Option<i32> {
                Some(0 $(+ self.$name.as_ref().map_or(Some(0), |cost| cost.price(step))?)*)
            }
        }
    };
}

terms! {
    displacement: displacement::Displacement,
    timing: timing::Timing,
    load_limits: load_limits::LoadLimits,
    tree_edges: tree_edges::TreeEdges,
    congestion: congestion::Congestion,
    density: density::Density,
    pin_density: pin_density::PinDensity,
    critical_nets: critical_nets::CriticalNets,
    heavy_nets: heavy_nets::HeavyNets,
    vias: vias::Vias,
}
