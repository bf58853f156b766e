//! From any placement to a legal one, with little displacement.
//!
//! Only cells that break a rule are taken off the rows. Tall ones, and short ones if they are few,
//! go back one by one and push their neighbours aside (`insert`). Otherwise piles are thinned
//! (`spread`), a flow between `bins` gives each cell a row (`flow`), and each stretch of a row is
//! packed (`pack`). The row programme then places and flips the cells that changed (`tidy`).

mod bins;
mod flow;
mod homes;
mod insert;
mod pack;
mod rearrange;
mod shortage;
mod spread;
#[cfg(test)]
mod tests;
mod tidy;
mod tolls;
mod unplaced;

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::grid::Grid;
use super::params;
use super::space::{GridLayout, Space};
use super::spot::Placed;
use crate::Result;
use crate::check::{Rule, check};
use crate::design::{
    CellId, Constraints, Design, Latitude, MasterClass, MetalKind, Placement, Status,
};
use bins::Bins;
use homes::Homes;
use insert::Inserter;
pub use rearrange::rearrange;
use tolls::Tolls;
pub use unplaced::start_from_nets;

/// Places every free cell that breaks a rule, and returns the latitude that this took. On an error
/// `placement` is unchanged.
pub fn legalize(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
) -> Result<Latitude> {
    legalize_priced(design, constraints, placement, Spares::default())
}

/// What a legaliser spares the router.
#[derive(Clone, Copy, Default)]
pub struct Spares {
    /// A cell that is put in singly prefers a place where track is not scarce.
    pub tracks: bool,
    /// No flip brings a new orientation of a master into use.
    pub orientations: bool,
}

/// The same as [`legalize`], with the router in mind.
pub fn legalize_priced(
    design: &Design,
    constraints: &Constraints,
    placement: &mut Placement,
    spares: Spares,
) -> Result<Latitude> {
    let loose = offenders(design, constraints, placement);
    if loose.is_empty() {
        return Ok(Latitude::Legalizer);
    }
    let (grids, stiffness) = (&Grid::all(design), &homes::stiffness(design));
    let (wired, mut stranded) = (&homes::wired_pins(design), loose[0]);
    let tolls = spares.tracks.then(|| Tolls::new(design, placement)).flatten();
    let has_rails = design.metal.iter().any(|metal| metal.kind == MetalKind::Rail);
    let has_doubtful_areas =
        has_rails || !design.regions.is_empty() || !design.blockages.is_empty();
    let latitudes = [
        Some(Latitude::Legalizer),
        (!constraints.settled.is_empty()).then_some(Latitude::Unsettling),
        has_doubtful_areas.then_some(Latitude::LastResort),
    ];
    for latitude in latitudes.into_iter().flatten() {
        let mut constraints = Constraints { latitude, ..constraints.clone() };
        for &cell in constraints.settled.iter().filter(|_| latitude < Latitude::Unsettling) {
            constraints.held[cell] |= loose.binary_search(&cell).is_err();
        }
        let run = Run {
            design,
            constraints: &constraints,
            grids,
            start: placement,
            stiffness,
            wired,
            tolls: tolls.as_ref(),
        };
        let is_last = latitudes.iter().all(|&later| later <= Some(latitude));
        // A proof that the cells do not fit holds only under the latitude that it was made with.
        match run
            .attempts(loose.clone())
            .or_else(|proof| if is_last { Err(proof) } else { Ok(Err(stranded)) })?
        {
            Ok(mut result) => {
                run.tidy(&mut result, spares.orientations);
                let goes_too_far = |result: &Placement| {
                    let mut faults = check(design, result, &constraints).into_iter();
                    faults.any(|v| {
                        matches!(v.rule, Rule::PartialBlockage | Rule::NoSupply)
                            && constraints.is_free(design, v.cell)
                    })
                };
                // Nothing but this check keeps the last resort to a partial blockage's density,
                // and in touch with the rails.
                if latitude < Latitude::LastResort || !goes_too_far(&result) {
                    *placement = result;
                    return Ok(latitude);
                }
            }
            Err(cell) => stranded = cell,
        }
    }
    Err(shortage::no_place(design, placement, stranded))
}

/// The free cells that must leave their places, in order. Another cell gives way to a settled one.
fn offenders(design: &Design, constraints: &Constraints, placement: &Placement) -> Vec<CellId> {
    let is_free = |cell: &CellId| constraints.is_free(design, *cell);
    let is_settled = |cell: &CellId| constraints.settled.binary_search(cell).is_ok();
    let (mut loose, mut has_given_way) = (Vec::new(), false);
    for fault in check(design, placement, constraints) {
        let gives_way =
            |other: &CellId| is_settled(&fault.cell) && is_free(other) && !is_settled(other);
        let other = fault.other.filter(gives_way);
        has_given_way |= other.is_some();
        loose.extend(Some(other.unwrap_or(fault.cell)).filter(is_free));
    }
    // The checker need not name every cell that one offends against. So a settled cell is judged
    // again without those that have given way, which may have hidden another.
    if has_given_way {
        let mut rest = design.clone();
        let gone = loose.iter().filter(|cell| !is_settled(cell));
        gone.for_each(|&cell| rest.cells[cell].status = Status::Unplaced);
        let faulty = check(&rest, placement, constraints).into_iter().map(|fault| fault.cell);
        loose.extend(faulty.filter(is_settled).filter(is_free));
    }
    loose.into_iter().sorted_unstable().dedup().collect()
}

/// What all attempts share.
struct Run<'a> {
    design: &'a Design,
    constraints: &'a Constraints,
    grids: &'a [Grid],
    start: &'a Placement,
    /// By cell, the factor on the price of its displacement.
    stiffness: &'a [u8],
    /// By cell, how much wiring its move would break. Empty if there is none.
    wired: &'a [u8],
    tolls: Option<&'a Tolls>,
}

/// What one attempt does differently from the last.
#[derive(Default)]
struct Attempt {
    number: usize,
    /// The last attempt in which each cell found no place.
    urgency: FxHashMap<CellId, usize>,
}

impl Run<'_> {
    /// A legal placement, or a cell that found no place. An error is a proof that there is none.
    fn attempts(&self, mut loose: Vec<CellId>) -> Result<std::result::Result<Placement, CellId>> {
        let Self { design, constraints, grids, start, .. } = *self;
        let (mut attempt, mut first_stranded) = (Attempt::default(), None);
        for number in 0..params::LEGALIZE_ATTEMPTS {
            attempt.number = number;
            if number == params::ALL_LOOSE_FROM {
                let logic = design.cells.ids().filter(|&cell| {
                    let master = design.master(cell);
                    let is_logic = master.class == MasterClass::Core && !master.has_only_supplies();
                    is_logic && constraints.is_free(design, cell)
                });
                loose = loose.into_iter().merge(logic).dedup().collect();
            }
            let (mut result, mut stranded) = (start.clone(), loose.clone());
            // With several grids, each first takes only the cells that lie over its own rows.
            let turns = [false, true].into_iter().skip(usize::from(grids.len() == 1));
            for (anywhere, grid) in turns.cartesian_product(grids) {
                if stranded.is_empty() {
                    break;
                }
                let (space, mut layout) = Space::new(design, constraints, grid, &result, &stranded);
                if number == 0 && grids.len() == 1 {
                    shortage::rule_out(&space, &layout)?;
                }
                self.place_loose(&space, &mut layout, &attempt, anywhere);
                layout.store(&space, &mut result);
                stranded = layout.lifted().map(|mover| space.movers[mover as usize]).collect();
            }
            let Some(&first) = stranded.first() else { return Ok(Ok(result)) };
            first_stranded.get_or_insert(first);
            if stranded.len() >= params::MOST_STRANDED && number > params::ALL_LOOSE_FROM {
                break;
            }
            attempt.urgency.extend(stranded.into_iter().map(|cell| (cell, number)));
        }
        Ok(Err(first_stranded.unwrap_or_default()))
    }

    /// Places the movers that have no spot, if they lie over the grid or may go `anywhere`.
    fn place_loose(&self, space: &Space, layout: &mut GridLayout, try_: &Attempt, anywhere: bool) {
        let cell_of = |mover: u32| space.movers[mover as usize];
        let is_wanted = |&mover: &u32| {
            let rect = self.design.cell_rect(cell_of(mover), self.start[cell_of(mover)]);
            anywhere || space.grid.is_under(rect.centre())
        };
        let awkward_first = |layout: &GridLayout| {
            layout.lifted().filter(is_wanted).sorted_by_cached_key(|&mover| {
                let urgent = Reverse(try_.urgency.get(&cell_of(mover)));
                let roams = space.class(mover).region.is_none();
                (
                    urgent,
                    Reverse(self.wired.get(cell_of(mover).index())),
                    space.is_short(mover),
                    roams,
                    Reverse(space.object(mover).width),
                )
            })
        };
        if try_.number < params::ALL_LOOSE_FROM {
            let calm = |mover: &u32| !try_.urgency.contains_key(&cell_of(*mover));
            awkward_first(layout).filter(calm).for_each(|mover| self.restore(space, layout, mover));
        }

        let homes = Homes::new(space, self.start, self.stiffness, self.wired);
        let mut inserter = Inserter::new(space, &homes).paying(self.tolls);
        // The two methods fail for different reasons, so they take turns.
        if try_.number.is_multiple_of(2) {
            let (short, tall): (Vec<_>, Vec<_>) =
                awkward_first(layout).partition(|&mover| space.is_short(mover));
            inserter.insert_all(layout, tall, None);
            if short.len() * params::FEW_LOOSE <= space.movers.len() {
                // The flow would shift many cells a little, and so break their wiring.
                let reach = self.wired.is_empty().then_some(params::NEAR_ROWS);
                inserter.insert_all(layout, short.iter().copied(), reach);
            }
            assign_rows(space, layout, &homes, &short);
        }
        // Packing may have lifted cells that stood.
        inserter.insert_all(layout, awkward_first(layout), None);
        inserter.bring_back_strays(layout);
    }

    /// Puts `mover` back if it broke a rule only together with cells that are lifted now.
    fn restore(&self, space: &Space, layout: &mut GridLayout, mover: u32) {
        let pose = self.start[space.movers[mover as usize]];
        let (x, mirrored) = (space.grid.site_before(pose.x), pose.orientation.is_mirrored());
        let row = space.grid.row_at(pose.y);
        let spot = row.and_then(|row| space.legal_spot(mover, row, x, mirrored));
        let is_free = |&spot: &_| !layout.clashes(space, Placed { mover, spot }, |_| true);
        if let Some(spot) = spot.filter(|&spot| space.pose(spot) == pose).filter(is_free) {
            layout.put(mover, spot);
        }
    }
}

/// Places those of the `short` cells that are lifted, all of one kind together. Cells that this
/// leaves over are lifted.
fn assign_rows(space: &Space, layout: &mut GridLayout, homes: &Homes, short: &[u32]) {
    for kind in short.iter().map(|&mover| bins::kind(space, mover)).unique() {
        let mut loose = short.to_vec();
        loose.retain(|&mover| layout.is_lifted(mover) && bins::kind(space, mover) == kind);
        let Some(mut bins) = Bins::new(space, layout, homes.clone(), &loose) else { continue };
        spread::thin_piles(&mut bins, &loose);
        bins.enter_nearest(&loose);
        flow::relieve(&mut bins);
        pack::pack(&bins, layout);
    }
}
