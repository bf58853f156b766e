//! Where a cell may stand, as the optimisers see it: one [`Rule`] a file.
//!
//! Where a rule leaves doubt these err on the strict side; the checker judges the result by its own
//! logic. [`RowFit`] is not in the list below, as it makes the spot that the others then judge.

mod edge_spacing;
mod growth;
mod implants;
mod keep_out;
mod metal;
mod object;
mod one_site_gap;
mod padding;
mod region;
mod row_fit;
pub mod special;
mod supply;

use std::ops::Range;

pub use edge_spacing::EdgeSpacing;
pub use growth::Growth;
pub use implants::Occupant;
pub use metal::Hazards;
pub use object::{Class, Object, PadsAgainst};
pub use row_fit::{RowFit, span};

use super::grid::Grid;
use crate::design::{CellId, Design, Latitude, Master, Placement, Pose};

/// What a rule is made from.
pub struct RuleSetup<'a> {
    pub design: &'a Design,
    pub grid: &'a Grid,
    pub placement: &'a Placement,
    pub latitude: Latitude,
    /// The cells that do not move.
    pub still: &'a [CellId],
}

/// A cell at a place that is to be judged.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub cell: CellId,
    pub master: &'a Master,
    pub pose: Pose,
}

impl<'a> Candidate<'a> {
    pub fn new(design: &'a Design, cell: CellId, pose: Pose) -> Self {
        Self { cell, master: design.master(cell), pose }
    }
}

/// Objects with at least this many sites, or rows, between them never break a rule together.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub sites: i32,
    pub rows: usize,
}

/// A rule overrides the questions that concern it; every default allows everything.
pub trait Rule: Sized {
    /// `None` if the design is not subject to the rule.
    fn new(setup: &RuleSetup) -> Option<Self>;

    /// The stretches among `sites` of `row` that cells of `class` must not touch.
    fn closed(&self, _: &Class, _row: usize, _: Range<i32>) -> impl Iterator<Item = Range<i32>> {
        std::iter::empty()
    }

    /// Whether [`Rule::allows`] must be asked for cells of `class` on those sites of those rows.
    fn binds(&self, _: &Class, _rows: Range<usize>, _sites: Range<i32>) -> bool {
        false
    }

    /// Whether `cell` may stand there, whatever the other movable cells do.
    fn allows(&self, _: &Design, _: &Class, _cell: Candidate) -> bool {
        true
    }

    /// Whether two neighbours in a row may have `gap` free sites between them.
    fn allows_gap(&self, _left: &Object, _right: &Object, _gap: i32) -> bool {
        true
    }

    /// Whether the rule has an [`Rule::allows_pair`], which ties the flips of neighbours together.
    const JUDGES_PAIRS: bool = false;

    /// Whether two movable cells may stand so.
    fn allows_pair(&self, _: Candidate, _: Candidate) -> bool {
        true
    }

    /// How far apart two of `objects` can be and still break the rule.
    fn reach(&self, _: &Grid, _objects: &[Object]) -> Reach {
        Reach::default()
    }
}

/// Makes [`Rules`], which asks each rule of the list by a direct call.
macro_rules! rules {
    ($($name:ident: $rule:ty,)*) => {
        pub struct Rules {
            $(pub $name: Option<$rule>,)*
        }

        impl Rules {
            pub fn new(setup: &RuleSetup) -> Self {
                Self { $($name: <$rule>::new(setup),)* }
            }

            pub fn closed(&self, class: &Class, row: usize, sites: Range<i32>)
            -> impl Iterator<Item = Range<i32>> {
                let of = std::iter::empty();
                $(let rule = self.$name.as_ref().map(|r| r.closed(class, row, sites.clone()));
                let of = of.chain(rule.into_iter().flatten());)*
                of
            }

            pub fn bind(&self, class: &Class, rows: Range<usize>, sites: Range<i32>) -> bool {
                $(self.$name.as_ref().is_some_and(|rule| rule.binds(class, rows.clone(), sites.clone())))||*
            }

            pub fn allow(&self, design: &Design, class: &Class, cell: Candidate) -> bool {
                $(self.$name.as_ref().is_none_or(|rule| rule.allows(design, class, cell)))&&*
            }

            #[inline]
            pub fn allow_gap(&self, left: &Object, right: &Object, gap: i32) -> bool {
                $(self.$name.as_ref().is_none_or(|rule| rule.allows_gap(left, right, gap)))&&*
            }

            #[inline]
            pub fn judge_pairs(&self) -> bool {
                $(<$rule>::JUDGES_PAIRS && self.$name.is_some())||*
            }

            pub fn allow_pair(&self, a: Candidate, b: Candidate) -> bool {
                $(self.$name.as_ref().is_none_or(|rule| rule.allows_pair(a, b)))&&*
            }

            pub fn reach(&self, grid: &Grid, objects: &[Object]) -> Reach {
                let all = [$(self.$name.as_ref().map(|rule| rule.reach(grid, objects)),)*];
                all.into_iter().flatten().fold(Reach::default(), |a, b| {
                    Reach { sites: a.sites.max(b.sites), rows: a.rows.max(b.rows) }
                })
            }
        }
    };
}

rules! {
    keep_outs: keep_out::KeepOuts,
    regions: region::Regions,
    padding: padding::PaddingRule,
    one_site_gaps: one_site_gap::OneSiteGaps,
    edge_spacing: EdgeSpacing,
    metal: metal::MetalRule,
    supply: supply::SupplyRule,
    implants: implants::Implants,
}
