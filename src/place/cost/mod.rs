//! What the search minimises: the wires' [`Model`], and one [`Term`] a file.
//!
//! To add a cost, write its file and add a line to the list at the end of this one.

mod bins;
mod congestion;
mod critical_nets;
mod criticality;
mod crowding;
mod density;
mod displacement;
mod heavy_nets;
mod load_limits;
mod model;
mod moves;
mod orientations;
mod period;
mod price_map;
mod start;
mod term;
mod timing;
mod tree_edges;
mod wires;

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub use bins::Bins;
pub use criticality::{Criticality, weighted};
pub use density::{BinRoom, Density};
pub use displacement::anchors;
pub use heavy_nets::heavy_above;
pub use model::{Model, typical_weight};
use moves::MoveCost;
pub use moves::{Move, View};
pub use period::Period;
pub use start::Start;
pub use term::{ANYWHERE, Term};
pub use wires::{NetBoxes, Outermost, Terminal, Transform};

use super::prices::Prices;
use super::space::{GridLayout, Space};
use super::spot::Placed;
use super::task::Task;
use crate::design::{Constraints, Placement};

/// Makes [`Terms`] and [`MoveCosts`], which pass each call on to every term that is on, in the
/// order of the list. The calls are direct, so a term costs nothing where it overrides nothing.
macro_rules! terms {
    ($($name:ident: $term:ty,)*) => {
        #[derive(Clone)]
        pub struct Terms {
            $(pub $name: Option<$term>,)*
        }

        /// The constraints of `task`, narrowed by each [`Term::limit`].
        pub fn limits<'a>(task: Task<'a>, prices: &Prices, placements: [&Placement; 2])
        -> Cow<'a, Constraints> {
            let mut limits = Cow::Borrowed(task.constraints);
            $(<$term>::limit(task.design, prices, placements, &mut limits);)*
            limits
        }

        impl Terms {
            pub fn new(start: &Start, model: &mut Model) -> Self {
                Self { $($name: <$term>::new(start, model),)* }
            }

            pub fn refresh(&mut self, model: &mut Model, cells: &[Transform], rebuild: bool) {
                if rebuild {
                    model.drop_temporary();
                }
                $(self.$name.iter_mut().for_each(|term| term.refresh(model, cells, rebuild));)*
                model.link();
            }

            pub fn restart(&mut self, space: &Space, layout: &GridLayout) {
                $(self.$name.iter_mut().for_each(|term| term.restart(space, layout));)*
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
            pub fn by_flip(&self, step: Move) -> [i32; 2] {
                let all = [$(self.$name.as_ref().map_or([0; 2], |cost| cost.by_flip(step)),)*];
                all.into_iter().fold([0; 2], |sum, more| [sum[0] + more[0], sum[1] + more[1]])
            }

            #[inline]
            pub fn enter(&mut self, step: Move) -> i32 {
                0 $(+ self.$name.as_mut().map_or(0, |cost| cost.enter(step)))*
            }

            #[inline]
            pub fn allows(&self, step: Move) -> bool {
                $(self.$name.as_ref().is_none_or(|cost| cost.allows(step)))&&*
            }
        }
    };
}

/// What the terms of one grid have found out, which later passes go on from.
#[derive(Clone, Default)]
pub struct Learnt {
    pub congestion: Option<congestion::Congestion>,
    density: Option<Density>,
}

impl Terms {
    pub fn learnt(self) -> Learnt {
        Learnt { congestion: self.congestion, density: self.density }
    }

    pub fn resume(&mut self, learnt: &Learnt) {
        self.congestion.iter_mut().zip(&learnt.congestion).for_each(|(own, old)| own.resume(old));
        self.density = learnt.density.clone().or(self.density.take());
    }
}

terms! {
    displacement: displacement::Displacement,
    timing: timing::Timing,
    load_limits: load_limits::LoadLimits,
    tree_edges: tree_edges::TreeEdges,
    congestion: congestion::Congestion,
    density: density::Density,
    crowding: crowding::Crowding,
    orientations: orientations::Orientations,
    critical_nets: critical_nets::CriticalNets,
    heavy_nets: heavy_nets::HeavyNets,
}
