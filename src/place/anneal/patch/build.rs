//! Copies one window of a grid into a [`Patch`]. Pins outside it stand where the round found them.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::board::{Bits, Board, FREE};
use super::kernel::{NOWHERE, NetBox, Nets, Sides, TICKS_PER_SITE};
use super::{Item, Patch, Row};
use crate::design::{Dbu, Point, Rect};
use crate::place::anneal::windows::{Window, Windows};
use crate::place::cost::{Model, Move, Outermost, Terms, Transform, View};
use crate::place::grid::WINDOW_SITES;
use crate::place::params;
use crate::place::space::{GridLayout, Space};
use crate::place::spot::Spot;

/// No pin lies further than this many ticks from its cell's centre, or counts from further
/// outside the window.
pub const MARGIN: i64 = 4000;

/// The chip at the start of a round.
pub struct Snapshot<'a> {
    space: &'a Space<'a>,
    layout: &'a GridLayout,
    transforms: &'a [Transform],
    model: &'a Model,
    terms: &'a Terms,
    windows: &'a Windows,
    /// The sides of each large wire, with the windows as their parts.
    large: FxHashMap<u32, [Outermost; 4]>,
}

fn reaches(r: Rect) -> [Dbu; 4] {
    [-r.x0, r.x1, -r.y0, r.y1]
}

impl<'a> Snapshot<'a> {
    pub fn new(
        space: &'a Space<'a>,
        layout: &'a GridLayout,
        transforms: &'a [Transform],
        model: &'a Model,
        terms: &'a Terms,
        windows: &'a Windows,
    ) -> Self {
        let wires = &model.wires;
        let large: Vec<usize> =
            (0..model.nets).filter(|&w| wires.terminals(w).len() > params::LARGE_NET).collect();
        let scan = |wire: usize| {
            let mut sides = reaches(wires.fixed(wire)).map(Outermost::new);
            for terminal in wires.terminals(wire) {
                let Point { x, y } = transforms[terminal.mover as usize].position(terminal);
                let owner = windows.owner(terminal.mover);
                sides
                    .iter_mut()
                    .zip([-x, x, -y, y])
                    .for_each(|(side, reach)| side.add(owner, reach));
            }
            (wire as u32, sides)
        };
        let large = large.into_par_iter().map(scan).collect();
        Self { space, layout, transforms, model, terms, windows, large }
    }

    /// How far the pins of `wire` that do not move with `window` reach.
    fn outside(&self, wire: u32, window: u32) -> [Dbu; 4] {
        let wires = &self.model.wires;
        if wires.terminals(wire as usize).len() > params::LARGE_NET {
            return self.large[&wire].map(|side| side.without(window));
        }
        reaches(
            wires.bounds_of(wire as usize, self.transforms, |m| self.windows.owner(m) != window),
        )
    }

    fn view(&self, window: &'a Window) -> View<'a> {
        let (Self { space, layout, .. }, Window { sites, rows, movers, .. }) = (self, window);
        let top = (rows.end + space.reach_rows).min(layout.rows.len());
        let outer_rows = rows.start.saturating_sub(space.reach_rows)..top;
        // One more column at each end holds the blockage that ends every scan.
        let outer_sites = sites.start - space.reach - 1..sites.end + space.reach + 1;
        View {
            space,
            layout,
            movers,
            sites: sites.clone(),
            rows: rows.clone(),
            outer_sites,
            outer_rows,
            wire_cost: TICKS_PER_SITE as f32 * self.model.unit
                / (space.grid.step << space.grid.coarseness) as f32,
        }
    }

    pub fn patch(&self, window: &'a Window) -> Patch<'a> {
        let (space, view, scale) = (self.space, self.view(window), Scale::new(self.space, window));
        let rows = (space.grid.rows[view.outer_rows.clone()].iter())
            .map(|row| Row { y: scale.along(1, row.y), upside_down: row.upside_down });
        let mut patch = Patch {
            space,
            corner: [view.outer_sites.start, view.outer_rows.start as i32],
            tick_column: window.sites.start - view.outer_sites.start,
            coarseness: space.grid.coarseness,
            items: Vec::new(),
            cells: window.movers.len() as u32,
            rows: rows.collect(),
            board: Board::new(view.outer_rows.len(), view.outer_sites.len()),
            closed: Vec::new(),
            nets: Nets::default(),
            costs: self.terms.per_move(&view),
            steps: Vec::new(),
            fee: 0,
            lean: 0,
            pairs: false,
        };
        self.add_cells(&mut patch, window, &scale);
        self.add_surroundings(&mut patch, window);
        patch.nets = self.nets(&patch, window, &scale);
        patch
    }

    /// Panics unless all that `patch` has updated move by move is as if built where its cells are.
    pub fn check(&self, window: &'a Window, patch: &Patch) {
        let (mut fresh, cells) = (self.patch(window), 0..patch.cells);
        cells.clone().for_each(|cell| fresh.board.fill(&fresh.items[cell as usize], FREE));
        for cell in cells {
            let (item, from) = (patch.item(cell), fresh.item(cell).spot);
            fresh.costs.enter(Move { cell, width: item.object.width, from, to: item.spot });
            fresh.board.fill(item, cell);
        }
        assert!(fresh.board == patch.board, "the board is out of date");
        assert!(fresh.costs == patch.costs, "a cost term is out of date");
        let nets = self.nets(patch, window, &Scale::new(self.space, window));
        assert!(nets == patch.nets, "the bounding boxes are out of date");
    }

    fn item(&self, patch: &Patch, id: u32, x: i32, grid_row: usize) -> Item {
        let spot = self.layout.spots.get(id as usize).copied().unwrap_or_default();
        let grid_row = if self.space.is_mover(id) { spot.row as usize } else { grid_row };
        let spot = Spot {
            x: x - patch.corner[0],
            row: grid_row as i32 - patch.corner[1],
            span: spot.span.max(1),
            ..spot
        };
        let object = *self.space.object(id);
        Item {
            spot,
            id,
            object,
            limits: [[0; 2]; 2],
            half: [0; 2],
            pushable: false,
            plain: false,
            closed: None,
        }
    }

    fn add_cells(&self, patch: &mut Patch, window: &Window, scale: &Scale) {
        let (space, [column, row]) = (self.space, patch.corner);
        let mut of_class: FxHashMap<u32, (Option<u16>, bool)> = FxHashMap::default();
        for (index, &mover) in (0..).zip(&window.movers) {
            let spot = self.layout.spots[mover as usize];
            let mut item = self.item(patch, mover, spot.x, 0);
            let ((sites, grid_rows), size) = (space.limits(mover), space.size(mover));
            let last_site = (window.sites.end - item.object.width).min(*sites.end());
            let last_row =
                (window.rows.end + 1 - usize::from(spot.span)).min(grid_rows.end) as i32 - 1;
            let around = |here: i32, first: i32, last: i32| [first.min(here), last.max(here)];
            item.limits = [
                around(spot.x, window.sites.start.max(*sites.start()), last_site)
                    .map(|x| x - column),
                around(spot.row, window.rows.start.max(grid_rows.start) as i32, last_row)
                    .map(|l| l - row),
            ];
            item.half = [size.x, size.y].map(|length| scale.halves(length));
            item.pushable = space.is_short(mover);
            (item.closed, item.plain) = *of_class.entry(item.object.class).or_insert_with(|| {
                (
                    patch.close(mover),
                    space.is_plain(mover, window.rows.clone(), window.sites.clone()),
                )
            });
            patch.board.fill(&item, index);
            patch.items.push(item);
        }
    }

    /// Adds everything near the window that does not move with it.
    fn add_surroundings(&self, patch: &mut Patch, window: &Window) {
        let ([column, first_row], columns) = (patch.corner, patch.board.columns);
        // The end columns borrow the last object, a blockage, and are too far off to crowd a cell.
        let blockage = patch.items.len() as u32;
        patch.items.push(self.item(patch, self.space.objects.len() as u32 - 1, column, 0));
        for row in 0..patch.rows.len() as i32 {
            let grid_row = (first_row + row) as usize;
            let mut cover = |sites: std::ops::Range<i32>, item| {
                patch.board.busy.set(row, sites.clone());
                patch.board.assign(row, sites, item);
            };
            cover(0..1, blockage);
            cover(columns - 1..columns, blockage);
            for piece in self.layout.pieces(self.space, grid_row, column + 1..column + columns - 1)
            {
                if !self.space.is_mover(piece.object)
                    || self.windows.owner(piece.object) != window.id
                {
                    let item = self.item(patch, piece.object, piece.x, grid_row);
                    let sites = item.sites(item.spot);
                    let sites = sites.start.max(1)..sites.end.min(columns - 1);
                    patch.board.busy.set(row, sites.clone());
                    patch.board.assign(row, sites, patch.items.len() as u32);
                    patch.items.push(item);
                }
            }
        }
    }

    fn nets(&self, patch: &Patch, window: &Window, scale: &Scale) -> Nets {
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
                    let outside = scale.sides(self.outside(wire, window.id))?;
                    wires.push(NetBox { outside, weights, pins: 0 });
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
        let centres = cells.iter().map(|cell| patch.centre(cell, cell.spot));
        Nets::new(&wires, centres.zip(ends.windows(2).map(|end| &pins[end[0]..end[1]])))
    }
}

impl Patch<'_> {
    /// Records the sites closed to the class of `mover`, if there are any.
    fn close(&mut self, mover: u32) -> Option<u16> {
        let ([column, first_row], columns) = (self.corner, self.board.columns);
        let mut bits = None;
        for row in 0..self.rows.len() as i32 {
            for sites in
                self.space.closed(mover, (first_row + row) as usize, column..column + columns)
            {
                bits.get_or_insert_with(|| Bits::new(self.rows.len(), columns as usize))
                    .set(row, (sites.start - column).max(0)..(sites.end - column).min(columns));
            }
        }
        self.closed.push(bits?);
        Some(self.closed.len() as u16 - 1)
    }
}

/// Turns the chip's units into ticks from a window's lower left corner.
struct Scale {
    area: Rect,
    /// Ticks for each unit, with 24 binary places.
    factor: i64,
}

impl Scale {
    fn new(space: &Space, window: &Window) -> Self {
        let (grid, top) = (space.grid, &space.grid.rows[window.rows.end - 1]);
        let (left, right) = (grid.x(window.sites.start), grid.x(window.sites.end));
        let area = Rect::new(left, grid.rows[window.rows.start].y, right, top.y + top.height);
        Self { area, factor: (i64::from(TICKS_PER_SITE) << 24) / (grid.step << grid.coarseness) }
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
        ticks.clamp(-MARGIN, i64::from(WINDOW_SITES * TICKS_PER_SITE) + MARGIN) as i16
    }

    /// The box that reaches so far, or `None` if it encloses the window and so cannot change.
    fn sides(&self, reach: [Dbu; 4]) -> Option<Sides> {
        if reach == reaches(Rect::EMPTY) {
            return Some([NOWHERE; 4]);
        }
        let encloses = reach.iter().zip(reaches(self.area)).all(|(&wire, window)| wire >= window);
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
