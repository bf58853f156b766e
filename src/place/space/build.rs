//! Builds a [`Space`] and its [`GridLayout`] from a placement: who moves, and what is in the way.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{GridLayout, Piece, Space};
use crate::design::{
    CellId, Constraints, Design, IdVec, Latitude, MasterClass, Padding, Placement, Rect, RegionId,
    RegionKind,
};
use crate::place::grid::Grid;
use crate::place::rules::{Class, Object, PadsAgainst, Reach, RowFit, RuleSetup, Rules, span};
use crate::place::spot::Spot;

/// The blockages at the ends of each row reach this far, past anything else.
const OUTSIDE: i32 = 1 << 29;
/// Movers are numbered along bands of this many rows, which keeps neighbours close in memory.
const BAND_ROWS: i32 = 8;
/// Movers whose classes are worked out side by side, which bounds the memory.
const CLASSED_AT_ONCE: usize = 1 << 14;

/// The sites of one row that a cell covers.
type Cover = (Range<i32>, CellId);

impl<'a> Space<'a> {
    /// Makes a mover of every free cell that stands on `grid` without overlap, and of each cell
    /// in `loose`, which gets no spot. Taps, spacers and decaps stand still unless loose: they are where
    /// they are for reasons that no net shows.
    pub fn new(
        design: &'a Design,
        constraints: &'a Constraints,
        grid: &'a Grid,
        placement: &Placement,
        loose: &[CellId],
    ) -> (Self, GridLayout) {
        let mut is_loose: IdVec<CellId, bool> = vec![false; design.cells.len()].into();
        for &cell in loose {
            is_loose[cell] = true;
        }
        let present = |cell: CellId| design.takes_room(cell) && !is_loose[cell];
        let mut spots: IdVec<CellId, Option<Spot>> = (0..design.cells.len())
            .into_par_iter()
            .with_min_len(4096)
            .map(CellId::new)
            .map(|cell| {
                let master = design.master(cell);
                let wired = matches!(master.class, MasterClass::Core | MasterClass::Antenna)
                    && !master.has_only_supplies();
                let moves = wired && present(cell) && constraints.may_move(design, cell);
                moves.then(|| spot_of(design, grid, placement, cell)).flatten()
            })
            .collect::<Vec<_>>()
            .into();
        let (covers, blockages) =
            rayon::join(|| covers(design, grid, placement, present), || blockages(design, grid));
        for (covers, blockages) in covers.iter().zip(&blockages) {
            immobilize_overlapping(covers, blockages, &mut spots);
        }

        let mut standing: Vec<(CellId, Spot)> =
            spots.entries().filter_map(|(cell, spot)| Some((cell, (*spot)?))).collect();
        standing.par_sort_unstable_by_key(|&(_, s)| (s.row / BAND_ROWS, s.x, s.row));
        standing.extend(loose.iter().map(|&cell| {
            let mirrored = placement[cell].orientation.is_mirrored();
            (cell, Spot { mirrored, ..Spot::default() })
        }));
        let still = design.cells.ids().filter(|&cell| present(cell) && spots[cell].is_none());
        let mut space = Self {
            design,
            constraints,
            grid,
            movers: standing.iter().map(|&(cell, _)| cell).collect(),
            objects: Vec::new(),
            sizes: Vec::new(),
            implants: Vec::new(),
            classes: Vec::new(),
            row_fit: RowFit::new(design),
            rules: Rules::new(&RuleSetup {
                design,
                grid,
                placement,
                latitude: constraints.latitude,
                still: &still.collect::<Vec<_>>(),
            }),
            reach: 0,
            reach_rows: 0,
        };
        space.add_movers(&standing, placement);
        let rows = covers.iter().zip(&blockages).map(|(covers, blockages)| {
            space.add_still(covers.iter().filter(|(_, cell)| spots[*cell].is_none()), blockages)
        });
        let mut layout =
            GridLayout { rows: rows.collect(), spots: standing.iter().map(|s| s.1).collect() };
        layout.restack();
        Reach { sites: space.reach, rows: space.reach_rows } =
            space.rules.reach(grid, &space.objects);
        (space, layout)
    }

    fn object_of(&self, cell: CellId, width: i32) -> Object {
        let master = self.design.master(cell);
        let pads_against = match master.class {
            MasterClass::Spacer | MasterClass::EndCap => PadsAgainst::Nobody,
            MasterClass::WellTap => PadsAgainst::AllButTaps,
            _ => PadsAgainst::All,
        };
        let padded = master.class.is_core() && pads_against != PadsAgainst::Nobody;
        let padding = if padded { self.constraints.padding[cell] } else { Padding::default() };
        Object {
            width,
            padding,
            pads_against,
            class: 0,
            may_flip: self.constraints.may_flip(self.design, cell),
            is_confined: self.constraints.window(cell) != Rect::EVERYWHERE,
        }
    }

    fn add_movers(&mut self, standing: &[(CellId, Spot)], placement: &Placement) {
        let mut straps: IdVec<CellId, u8> = vec![0; self.design.cells.len()].into();
        if !self.design.straps.is_empty() || !self.design.stubs.is_empty() {
            for &pin in self.design.netlist.all_pins() {
                let layers = self.design.master_pin(pin).levels;
                straps[pin.cell] |= ((layers | layers << 1) & 0b1100) as u8;
            }
        }
        let mut known: FxHashMap<Class, u32> = FxHashMap::default();
        for batch in standing.chunks(CLASSED_AT_ONCE) {
            let describe = |&(cell, spot): &(CellId, Spot)| {
                let master = self.design.master(cell);
                let class = Class { straps: straps[cell], ..self.class_of(cell, spot, placement) };
                let width = self.grid.site_after(self.grid.origin + master.width);
                (class, self.object_of(cell, width.max(1)), master.size(), master.implants)
            };
            let described: Vec<_> = batch.par_iter().with_min_len(512).map(describe).collect();
            for (class, object, size, implants) in described {
                let class = *known.entry(class).or_insert_with_key(|class| {
                    self.classes.push(class.clone());
                    self.classes.len() as u32 - 1
                });
                self.objects.push(Object { class, ..object });
                self.sizes.push(size);
                self.implants.push([implants; 2]);
            }
        }
    }

    fn class_of(&self, cell: CellId, spot: Spot, placement: &Placement) -> Class {
        let (master, pose) = (self.design.master(cell), placement[cell]);
        let rows = if spot.span > 0 { &self.grid.rows[spot.rows()][..1] } else { &self.grid.rows };
        let short = (rows.iter())
            .any(|row| row.height == master.height && self.row_fit.suits(master.site, row.site));
        let (rect, upside_down) = (master.rect(pose), pose.orientation.is_upside_down());
        let keep_outs = self.rules.keep_outs.iter().filter(|_| spot.span > 0);
        let soft = keep_outs.flat_map(|all| all.soft_at(spot.row as usize, spot.x));
        let soft = soft.filter(|&at| self.design.blockages[at as usize].rect.contains(rect));
        // On rows of its own height it is still a tall cell if the design has rows half as high.
        let even = short && self.row_fit.is_even(master.height);
        let under = self.grid.row_at(pose.y).map(|row| &self.grid.rows[row]);
        let footing = under.filter(|row| even && self.row_fit.suits(master.site, row.site));
        let kept_parity = footing.map(|row| row.upside_down);
        let binds = |&id: &RegionId| match &self.design.regions[id] {
            region if region.kind != RegionKind::Guide => true,
            guide if spot.span > 0 => guide.covers(rect),
            _ => self.constraints.latitude < Latitude::LastResort,
        };
        let (metal, supply) = (self.rules.metal.as_ref(), self.rules.supply.as_ref());
        let class = Class {
            site: master.site,
            height: master.height,
            short,
            only_upside_down: (!master.symmetry.x).then_some(upside_down).or(kept_parity),
            rails: if short { [None; 2] } else { [master.bottom_rail, master.top_rail] },
            home: None,
            straps: 0,
            minds_metal: metal
                .is_some_and(|rule| rule.hazards.concern(self.design.cells[cell].master)),
            draws_current: master.signal_pins().next().is_some(),
            supplies: supply
                .filter(|_| !self.design.is_astray(cell, rect))
                .zip(self.grid.row_at(pose.y))
                .and_then(|(rule, row)| rule.supplies(row, self.grid.sites_under(rect))),
            region: self.design.cells[cell].region.filter(binds),
            soft: soft.collect(),
        };
        // A loose cell that lies on the wrong rails has no relation to the rows worth keeping.
        let sound = |&row: &usize| {
            let left = self.grid.x(self.grid.site_before(rect.x0));
            let fit = || self.row_fit.stand(&class, self.grid, row, [left, left + rect.width()]);
            let either_way = self.row_fit.is_even(master.height);
            !short && (spot.span > 0 || fit().is_some_and(|s| either_way || s.1 == upside_down))
        };
        let home = self.grid.row_at(pose.y).filter(sound);
        Class { home: home.map(|row| [self.grid.rows[row].upside_down, upside_down]), ..class }
    }

    /// Adds the objects that stand still on one row, and returns their pieces in no order.
    /// Overlapping cells become one object, and blockages take what the cells leave of them.
    fn add_still<'c>(
        &mut self,
        covers: impl Iterator<Item = &'c Cover>,
        blockages: &[Range<i32>],
    ) -> Vec<Piece> {
        let (mut still, mut implants) = (Vec::<(i32, Object)>::new(), Vec::new());
        for (sites, cell) in covers {
            let (object, master) =
                (self.object_of(*cell, sites.end - sites.start), self.design.master(*cell));
            let layers = if master.class.is_in_rows() { master.implants } else { 0 };
            match still.last_mut() {
                Some((x, last)) if *x + last.width > sites.start => {
                    last.width = last.width.max(sites.end - *x);
                    implants.last_mut().into_iter().for_each(|[all, any]: &mut [u64; 2]| {
                        (*all, *any) = (*all & layers, *any | layers)
                    });
                    last.pads_against = last.pads_against.max(object.pads_against);
                    last.padding.left = last.padding.left.max(object.padding.left);
                    last.padding.right = last.padding.right.max(object.padding.right);
                }
                _ => {
                    still.push((sites.start, object));
                    implants.push([layers; 2]);
                }
            }
        }
        let cells = still.len();
        for blockage in blockages {
            let mut next =
                still[..cells].partition_point(|(x, object)| x + object.width <= blockage.start);
            let mut start = blockage.start;
            while start < blockage.end {
                let cell = still[..cells].get(next).map(|(x, object)| *x..x + object.width);
                let cell = cell.unwrap_or(blockage.end..blockage.end);
                let width = cell.start.min(blockage.end) - start;
                if width > 0 {
                    let (padding, pads_against) = (Padding::default(), PadsAgainst::Nobody);
                    still.push((
                        start,
                        Object {
                            width,
                            padding,
                            pads_against,
                            class: 0,
                            may_flip: false,
                            is_confined: false,
                        },
                    ));
                }
                (start, next) = (cell.end, next + 1);
            }
        }
        let first = self.objects.len() as u32;
        self.objects.extend(still.iter().map(|&(_, object)| object));
        self.implants.extend(implants);
        self.implants.resize(self.objects.len(), [0; 2]);
        (first..).zip(still).map(|(object, (x, _))| Piece { x, object }).collect()
    }
}

/// The spot of `cell`, if it stands on a site of `grid` and is high enough for the row.
fn spot_of(design: &Design, grid: &Grid, placement: &Placement, cell: CellId) -> Option<Spot> {
    let (pose, master) = (placement[cell], design.master(cell));
    let (row, x) = (grid.row_at(pose.y)?, grid.site_before(pose.x));
    let upside_down = pose.orientation.is_upside_down();
    let base = &grid.rows[row];
    let stands = grid.x(x) == pose.x
        && !pose.orientation.is_turned()
        && master.width > 0
        && (master.height > base.height
            || master.height == base.height && upside_down == base.upside_down);
    let span = span(grid, row, master.height).filter(|_| stands)? as u8;
    Some(Spot { x, row: row as i32, span, mirrored: pose.orientation.is_mirrored(), upside_down })
}

/// What the present cells cover of each row, from left to right.
fn covers(
    design: &Design,
    grid: &Grid,
    placement: &Placement,
    present: impl Fn(CellId) -> bool,
) -> Vec<Vec<Cover>> {
    let mut covers = vec![Vec::new(); grid.rows.len()];
    let cells = design.cells.ids().filter(|&cell| present(cell));
    for (cell, rect) in cells.flat_map(|c| design.cell_shapes(c, placement[c]).map(move |r| (c, r)))
    {
        let sites = grid.sites_under(rect);
        for row in covers[grid.rows_under(rect)].iter_mut().filter(|_| !sites.is_empty()) {
            row.push((sites.clone(), cell));
        }
    }
    covers.par_iter_mut().for_each(|row| row.sort_unstable_by_key(|c: &Cover| (c.0.start, c.1)));
    covers
}

/// The sites of each row that are missing or under a hard blockage, in order.
fn blockages(design: &Design, grid: &Grid) -> Vec<Vec<Range<i32>>> {
    let mut blockages: Vec<Vec<Range<i32>>> = (grid.rows.iter())
        .map(|row| {
            let starts = std::iter::once(-OUTSIDE).chain(row.runs.iter().map(|run| run.end));
            let ends = row.runs.iter().map(|run| run.start).chain([OUTSIDE + 1]);
            starts.zip(ends).map(|(start, end)| start..end).collect()
        })
        .collect();
    for blockage in design.blockages.iter().filter(|blockage| blockage.kind.is_obstacle()) {
        for row in &mut blockages[grid.rows_under(blockage.rect)] {
            row.push(grid.sites_under(blockage.rect));
        }
    }
    for (row, grid_row) in blockages.iter_mut().zip(&grid.rows) {
        row.retain(|blockage| !blockage.is_empty());
        row.sort_unstable_by_key(|blockage| blockage.start);
        row.dedup_by(|next, last| {
            let joins = next.start <= last.end;
            last.end = if joins { last.end.max(next.end) } else { last.end };
            joins
        });
        // Split at each end of the row: the one-site rule counts from there, even under a blockage.
        for end in grid_row.runs.iter().flat_map(|run| [run.start, run.end]) {
            let at = row.partition_point(|blockage| blockage.end <= end);
            if row[at].start < end {
                let start = std::mem::replace(&mut row[at].start, end);
                row.insert(at, start..end);
            }
        }
    }
    blockages
}

/// Takes the spot from every cell of one row that overlaps another cell or a blockage.
fn immobilize_overlapping(
    covers: &[Cover],
    blockages: &[Range<i32>],
    spots: &mut IdVec<CellId, Option<Spot>>,
) {
    let (mut furthest, mut blockages) = (i32::MIN, blockages.iter().peekable());
    for (at, (sites, cell)) in covers.iter().enumerate() {
        while blockages.next_if(|blockage| blockage.end <= sites.start).is_some() {}
        let next_cell = covers.get(at + 1).map(|next| &next.0);
        let ahead = next_cell.into_iter().chain(blockages.peek().copied());
        if furthest > sites.start || ahead.into_iter().any(|next| next.start < sites.end) {
            spots[*cell] = None;
        }
        furthest = furthest.max(sites.end);
    }
}
