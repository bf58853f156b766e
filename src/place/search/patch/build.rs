//! Copies one region of a grid into a [`Patch`]. Pins outside it stand where the round found them.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::board::{Bits, Board};
use super::nets::{NOWHERE, Nets, Sides, TICKS_PER_SITE, Wire};
use super::{Item, Patch, Place, Row};
use crate::design::{Dbu, Point, Rect};
use crate::place::rules::{Layout, Space};
use crate::place::search::bins::Bins;
use crate::place::search::model::Model;
use crate::place::search::regions::{Region, Regions};
use crate::place::wires::Frame;

/// Wires with more terminals are scanned once a round, not once for each region that they touch.
const LARGE: usize = 48;
/// No pin lies further than this many ticks from its cell's centre, or counts from further
/// outside the region.
const MARGIN: i64 = 4000;

/// The chip at the start of a round.
pub struct Snapshot<'a> {
    space: &'a Space<'a>,
    layout: &'a Layout,
    frames: &'a [Frame],
    model: &'a Model,
    bins: &'a Bins,
    regions: &'a Regions,
    /// For each side of a large wire: the region of its furthest pin, that pin's reach, and the
    /// furthest reach outside that region.
    large: FxHashMap<u32, [(u32, Dbu, Dbu); 4]>,
}

fn reaches(r: Rect) -> [Dbu; 4] {
    [-r.x0, r.x1, -r.y0, r.y1]
}

impl<'a> Snapshot<'a> {
    pub fn new(
        (space, layout, frames): (&'a Space<'a>, &'a Layout, &'a [Frame]),
        model: &'a Model,
        bins: &'a Bins,
        regions: &'a Regions,
    ) -> Self {
        let wires = &model.wires;
        let large: Vec<usize> =
            (0..model.nets).filter(|&w| wires.terminals(w).len() > LARGE).collect();
        let scan = |wire: usize| {
            let mut sides = reaches(wires.fixed[wire]).map(|reach| (u32::MAX, reach, reach));
            for terminal in wires.terminals(wire) {
                let (Point { x, y }, owner) = (
                    frames[terminal.mover as usize].position(terminal),
                    regions.owner(terminal.mover),
                );
                for ((region, first, second), reach) in sides.iter_mut().zip([-x, x, -y, y]) {
                    *second =
                        if owner == *region { *second } else { reach.min(*first).max(*second) };
                    (*region, *first) =
                        if reach > *first { (owner, reach) } else { (*region, *first) };
                }
            }
            (wire as u32, sides)
        };
        Self {
            space,
            layout,
            frames,
            model,
            bins,
            regions,
            large: large.into_par_iter().map(scan).collect(),
        }
    }

    /// How far the pins of `wire` that do not move with `region` reach.
    fn outside(&self, wire: u32, region: u32) -> [Dbu; 4] {
        let terminals = self.model.wires.terminals(wire as usize);
        if terminals.len() > LARGE {
            return self.large[&wire]
                .map(|(owner, first, second)| if owner == region { second } else { first });
        }
        let others = terminals.iter().filter(|t| self.regions.owner(t.mover) != region);
        let points = others.map(|t| self.frames[t.mover as usize].position(t));
        reaches(points.fold(self.model.wires.fixed[wire as usize], Rect::including))
    }

    pub fn patch(&self, region: &Region) -> Patch<'a> {
        let (space, grid) = (self.space, self.space.grid);
        let levels = region.levels.start.saturating_sub(space.reach_levels)
            ..(region.levels.end + space.reach_levels).min(grid.levels.len());
        // One more column at each end holds the wall that ends every scan.
        let sites = region.sites.start - space.reach - 1..region.sites.end + space.reach + 1;
        let scale = Scale::new(space, region);
        let room = self.bins.room(space, self.layout, region, (sites.clone(), levels.clone()));
        let rows = (grid.levels[levels.clone()].iter())
            .map(|level| Row { y: scale.along(1, level.y), upside_down: level.upside_down });
        let mut patch = Patch {
            space,
            corner: [sites.start, levels.start as i32],
            tick_column: region.sites.start - sites.start,
            items: Vec::new(),
            cells: region.movers.len() as u32,
            rows: rows.collect(),
            board: Board::new(levels.len(), sites.len()),
            closed: Vec::new(),
            nets: Nets::default(),
            room,
            pin_room: (self.bins.pins.as_ref()).and_then(|pins| {
                pins.room(space, self.layout, region, (sites.clone(), levels.clone()))
            }),
            steps: Vec::new(),
            fee: 0,
            lean: 0,
            pairs: false,
        };
        self.add_cells(&mut patch, region, &scale);
        self.add_surroundings(&mut patch, region);
        patch.nets = self.nets(&patch, region, &scale);
        patch
    }

    fn item(&self, patch: &Patch, id: u32, x: i32, level: usize) -> Item {
        let spot = self.layout.spots.get(id as usize).copied().unwrap_or_default();
        let level = if self.space.is_mover(id) { spot.level as usize } else { level };
        let place = Place {
            x: x - patch.corner[0],
            row: level as i32 - patch.corner[1],
            span: spot.span.max(1),
            mirrored: spot.mirrored,
            upside_down: spot.upside_down,
        };
        let body = *self.space.body(id);
        Item {
            place,
            id,
            body,
            limits: [[0; 2]; 2],
            half: [0; 2],
            pushable: false,
            plain: false,
            closed: None,
            pins: 0,
        }
    }

    fn add_cells(&self, patch: &mut Patch, region: &Region, scale: &Scale) {
        let (space, [column, row]) = (self.space, patch.corner);
        let mut closed_of_class: FxHashMap<u32, Option<u16>> = FxHashMap::default();
        for (index, &mover) in (0..).zip(&region.movers) {
            let spot = self.layout.spots[mover as usize];
            let mut item = self.item(patch, mover, spot.x, 0);
            let ((sites, levels), size) = (space.window(mover), space.master(mover).size());
            let last_site = (region.sites.end - item.body.width).min(*sites.end());
            let last_level =
                (region.levels.end + 1 - usize::from(spot.span)).min(levels.end) as i32 - 1;
            let around = |here: i32, first: i32, last: i32| [first.min(here), last.max(here)];
            item.limits = [
                around(spot.x, region.sites.start.max(*sites.start()), last_site)
                    .map(|x| x - column),
                around(spot.level as i32, region.levels.start.max(levels.start) as i32, last_level)
                    .map(|l| l - row),
            ];
            item.half = [size.x, size.y].map(|length| scale.halves(length));
            (item.pushable, item.plain) = (space.is_short(mover), space.is_plain(mover));
            item.pins = self.bins.pins.as_ref().map_or(0, |pins| pins.pins_of(mover));
            item.closed =
                *closed_of_class.entry(item.body.class).or_insert_with(|| patch.close(mover));
            for row in item.place.rows() {
                patch.board.busy.set(row, item.sites(item.place));
                patch.board.assign(row, item.sites(item.place), index);
            }
            patch.items.push(item);
        }
    }

    /// Adds everything near the region that does not move with it.
    fn add_surroundings(&self, patch: &mut Patch, region: &Region) {
        let ([column, first_level], columns) = (patch.corner, patch.board.columns);
        // The walls at the ends are the last body, itself a wall, and too far off to crowd a cell.
        let wall = patch.items.len() as u32;
        patch.items.push(self.item(patch, self.space.bodies.len() as u32 - 1, column, 0));
        for row in 0..patch.rows.len() as i32 {
            let level = (first_level + row) as usize;
            let mut cover = |sites: std::ops::Range<i32>, item| {
                patch.board.busy.set(row, sites.clone());
                patch.board.assign(row, sites, item);
            };
            cover(0..1, wall);
            cover(columns - 1..columns, wall);
            for piece in self.layout.pieces(self.space, level, column + 1..column + columns - 1) {
                if !self.space.is_mover(piece.body) || self.regions.owner(piece.body) != region.id {
                    let item = self.item(patch, piece.body, piece.x, level);
                    let sites = item.sites(item.place);
                    let sites = sites.start.max(1)..sites.end.min(columns - 1);
                    patch.board.busy.set(row, sites.clone());
                    patch.board.assign(row, sites, patch.items.len() as u32);
                    patch.items.push(item);
                }
            }
        }
    }

    fn nets(&self, patch: &Patch, region: &Region, scale: &Scale) -> Nets {
        let cells = &patch.items[..patch.cells as usize];
        let mut known: FxHashMap<u32, Option<u32>> = FxHashMap::default();
        known.reserve(3 * cells.len());
        let (mut wires, mut pins, mut ends) = (Vec::new(), Vec::new(), vec![0]);
        for cell in cells {
            for terminals in self.model.wires.links(cell.id) {
                let wire = terminals[0].0;
                let local = *known.entry(wire).or_insert_with(|| {
                    let weights =
                        Some(self.model.weights[wire as usize]).filter(|&w| w != [0; 4])?;
                    let outside = scale.sides(self.outside(wire, region.id))?;
                    wires.push(Wire { outside, weights, pins: 0 });
                    Some(wires.len() as u32 - 1)
                });
                if let Some(local) = local {
                    // Two pins of one cell on one wire are rare, and count as one between them.
                    let (first, last) = (terminals[0].1, terminals[terminals.len() - 1].1);
                    let offset = [0, 1]
                        .map(|a| scale.halves((Dbu::from(first[a]) + Dbu::from(last[a])) / 2));
                    wires[local as usize].pins += 1;
                    pins.push((local, offset));
                }
            }
            ends.push(pins.len());
        }
        let centres = cells.iter().map(|cell| patch.centre(cell, cell.place));
        Nets::new(&wires, centres.zip(ends.windows(2).map(|end| &pins[end[0]..end[1]])))
    }
}

impl Patch<'_> {
    /// Records the sites closed to the class of `mover`, if there are any.
    fn close(&mut self, mover: u32) -> Option<u16> {
        let ([column, first_level], columns) = (self.corner, self.board.columns);
        let mut bits = None;
        for row in 0..self.rows.len() as i32 {
            for sites in
                self.space.closed(mover, (first_level + row) as usize, column..column + columns)
            {
                bits.get_or_insert_with(|| Bits::new(self.rows.len(), columns as usize))
                    .set(row, (sites.start - column).max(0)..(sites.end - column).min(columns));
            }
        }
        self.closed.push(bits?);
        Some(self.closed.len() as u16 - 1)
    }
}

/// Turns the chip's units into ticks from a region's lower left corner.
struct Scale {
    area: Rect,
    /// Ticks for each unit, with 24 binary places.
    factor: i64,
}

impl Scale {
    fn new(space: &Space, region: &Region) -> Self {
        let (grid, top) = (space.grid, &space.grid.levels[region.levels.end - 1]);
        let (left, right) = (grid.x(region.sites.start), grid.x(region.sites.end));
        let area = Rect::new(left, grid.levels[region.levels.start].y, right, top.y + top.height);
        Self { area, factor: (i64::from(TICKS_PER_SITE) << 24) / grid.step }
    }

    fn ticks(&self, length: Dbu) -> i64 {
        (length.saturating_mul(self.factor).saturating_add(1 << 23)) >> 24
    }

    /// A length given in half units.
    fn halves(&self, halves: Dbu) -> i16 {
        (self.ticks(halves) / 2).clamp(-MARGIN / 2, MARGIN / 2) as i16
    }

    /// A coordinate on `axis`. Far ones are drawn in, which changes no cost but by a constant.
    fn along(&self, axis: usize, at: Dbu) -> i16 {
        let ticks = self.ticks(at - [self.area.x0, self.area.y0][axis]);
        ticks.clamp(-MARGIN, i64::from(Region::MOST_SITES * TICKS_PER_SITE) + MARGIN) as i16
    }

    /// The box that reaches so far, or `None` if it encloses the region and so cannot change.
    fn sides(&self, reach: [Dbu; 4]) -> Option<Sides> {
        if reach == reaches(Rect::EMPTY) {
            return Some([NOWHERE; 4]);
        }
        let encloses = reach.iter().zip(reaches(self.area)).all(|(&wire, region)| wire >= region);
        let [left, right, bottom, top] = reach;
        (!encloses).then(|| {
            [
                -self.along(0, -left),
                self.along(0, right),
                -self.along(1, -bottom),
                self.along(1, top),
            ]
        })
    }
}
