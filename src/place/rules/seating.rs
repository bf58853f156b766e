//! Builds a [`Space`] and its [`Layout`] from a placement: who moves, and what is in the way.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::barrier::{Barriers, Hazard};
use super::space::Keeps;
use super::spacing::EdgeSpacing;
use super::stance::{Class, Stances, span};
use super::{Body, Grid, Layout, Piece, Space, Spot};
use crate::design::{CellId, Constraints, Design, IdVec, MasterClass, Padding, Placement};

/// The walls at the ends of each level reach this far, past anything else.
const OUTSIDE: i32 = 1 << 29;
/// Movers are numbered along bands of this many levels, which keeps neighbours close in memory.
const BAND_LEVELS: u32 = 8;

/// The sites of one level that a cell covers.
type Cover = (Range<i32>, CellId);

impl<'a> Space<'a> {
    /// Makes a mover of every free cell that stands on `grid` without overlap, and of each cell
    /// in `loose`, which gets no spot. Taps and spacers stand still unless loose: they are where
    /// they are for reasons that no net shows.
    pub fn new(
        design: &'a Design,
        constraints: &'a Constraints,
        grid: &'a Grid,
        placement: &Placement,
        loose: &[CellId],
    ) -> (Self, Layout) {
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
                let wired =
                    matches!(design.master(cell).class, MasterClass::Core | MasterClass::Antenna);
                let moves = wired && present(cell) && constraints.is_free(design, cell);
                moves.then(|| spot_of(design, grid, placement, cell)).flatten()
            })
            .collect::<Vec<_>>()
            .into();
        let (covers, walls) = (covers(design, grid, placement, present), walls(design, grid));
        for (covers, walls) in covers.iter().zip(&walls) {
            unseat_overlapping(covers, walls, &mut spots);
        }

        let mut seated: Vec<(CellId, Spot)> =
            spots.entries().filter_map(|(cell, spot)| Some((cell, (*spot)?))).collect();
        seated.par_sort_unstable_by_key(|&(_, s)| (s.level / BAND_LEVELS, s.x, s.level));
        seated.extend(loose.iter().map(|&cell| {
            let mirrored = placement[cell].orientation.is_mirrored();
            (cell, Spot { mirrored, ..Spot::default() })
        }));
        let still = design.cells.ids().filter(|&cell| present(cell) && spots[cell].is_none());
        let mut space = Self {
            design,
            constraints,
            grid,
            movers: seated.iter().map(|&(cell, _)| cell).collect(),
            bodies: Vec::new(),
            classes: Vec::new(),
            stances: Stances::new(design),
            barriers: Barriers::new(design, grid),
            edges: EdgeSpacing::new(design, still.map(|cell| (cell, placement[cell]))),
            forbids_one_site_gaps: design.library.forbids_one_site_gaps(),
            reach: 0,
            reach_levels: 0,
        };
        space.add_movers(&seated, placement);
        let lanes = covers.iter().zip(&walls).map(|(covers, walls)| {
            space.add_still(covers.iter().filter(|(_, cell)| spots[*cell].is_none()), walls)
        });
        let mut layout =
            Layout { lanes: lanes.collect(), spots: seated.iter().map(|s| s.1).collect() };
        layout.restack();
        space.measure_reach();
        (space, layout)
    }

    fn body_of(&self, cell: CellId, width: i32) -> Body {
        let master = self.design.master(cell);
        let keeps = match master.class {
            MasterClass::Spacer | MasterClass::EndCap => Keeps::Nobody,
            MasterClass::WellTap => Keeps::AllButTaps,
            _ => Keeps::All,
        };
        let padded = master.class.is_core() && keeps != Keeps::Nobody;
        let padding = if padded { self.constraints.padding[cell] } else { Padding::default() };
        Body { width, padding, keeps, class: 0, may_flip: master.symmetry.y }
    }

    fn add_movers(&mut self, seated: &[(CellId, Spot)], placement: &Placement) {
        let mut straps: IdVec<CellId, u8> = vec![0; self.design.cells.len()].into();
        if !self.design.straps.is_empty() || !self.design.stubs.is_empty() {
            for &pin in self.design.netlist.all_pins() {
                let levels = self.design.master_pin(pin).levels;
                straps[pin.cell] |= ((levels | levels << 1) & 0b1100) as u8;
            }
        }
        let mut known: FxHashMap<Class, u32> = FxHashMap::default();
        for &(cell, spot) in seated {
            let class = Class { straps: straps[cell], ..self.class_of(cell, spot, placement) };
            let class = *known.entry(class).or_insert_with_key(|class| {
                self.classes.push(class.clone());
                self.classes.len() as u32 - 1
            });
            let width = self.grid.site_after(self.grid.origin + self.design.master(cell).width);
            self.bodies.push(Body { class, ..self.body_of(cell, width.max(1)) });
        }
    }

    fn class_of(&self, cell: CellId, spot: Spot, placement: &Placement) -> Class {
        let (master, pose) = (self.design.master(cell), placement[cell]);
        let levels =
            if spot.span > 0 { &self.grid.levels[spot.levels()][..1] } else { &self.grid.levels };
        let short = (levels.iter()).any(|level| {
            level.height == master.height && self.stances.suits(master.site, level.site)
        });
        let (rect, upside_down) = (master.rect(pose), pose.orientation.is_upside_down());
        let hazards =
            spot.levels().take(1).flat_map(|l| self.barriers.within(l, spot.x..spot.x + 1));
        let soft = hazards.filter_map(|(_, hazard)| match hazard {
            Hazard::Soft(at) if self.design.blockages[at as usize].rect.contains(rect) => Some(at),
            _ => None,
        });
        // On rows of its own height it is still a tall cell if the design has rows half as high.
        let even = short && self.stances.is_even(master.height);
        let under = self.grid.level_at(pose.y).map(|level| &self.grid.levels[level]);
        let footing = under.filter(|level| even && self.stances.suits(master.site, level.site));
        let kept_parity = footing.map(|level| level.upside_down);
        let class = Class {
            site: master.site,
            height: master.height,
            short,
            only_upside_down: (!master.symmetry.x).then_some(upside_down).or(kept_parity),
            rails: if short { [None; 2] } else { [master.bottom_rail, master.top_rail] },
            home: None,
            straps: 0,
            region: self.design.cells[cell].region,
            soft: soft.collect(),
        };
        // A loose cell that lies on the wrong rails has no relation to the rows worth keeping.
        let sound = |&level: &usize| {
            let left = self.grid.x(self.grid.site_before(rect.x0));
            let stance =
                || self.stances.stand(&class, self.grid, level, [left, left + rect.width()]);
            let either_way = self.stances.is_even(master.height);
            !short && (spot.span > 0 || stance().is_some_and(|s| either_way || s.1 == upside_down))
        };
        let home = self.grid.level_at(pose.y).filter(sound);
        Class {
            home: home.map(|level| [self.grid.levels[level].upside_down, upside_down]),
            ..class
        }
    }

    /// Adds the bodies that stand still on one level, and returns their pieces in no order.
    /// Overlapping cells become one body, and walls take what the cells leave of them.
    fn add_still<'c>(
        &mut self,
        covers: impl Iterator<Item = &'c Cover>,
        walls: &[Range<i32>],
    ) -> Vec<Piece> {
        let mut still: Vec<(i32, Body)> = Vec::new();
        for (sites, cell) in covers {
            let body = self.body_of(*cell, sites.end - sites.start);
            match still.last_mut() {
                Some((x, last)) if *x + last.width > sites.start => {
                    last.width = last.width.max(sites.end - *x);
                    last.keeps = last.keeps.max(body.keeps);
                    last.padding.left = last.padding.left.max(body.padding.left);
                    last.padding.right = last.padding.right.max(body.padding.right);
                }
                _ => still.push((sites.start, body)),
            }
        }
        let cells = still.len();
        for wall in walls {
            let mut next = still[..cells].partition_point(|(x, body)| x + body.width <= wall.start);
            let mut start = wall.start;
            while start < wall.end {
                let cell = still[..cells].get(next).map(|(x, body)| *x..x + body.width);
                let cell = cell.unwrap_or(wall.end..wall.end);
                let width = cell.start.min(wall.end) - start;
                if width > 0 {
                    let (padding, keeps) = (Padding::default(), Keeps::Nobody);
                    still.push((start, Body { width, padding, keeps, class: 0, may_flip: false }));
                }
                (start, next) = (cell.end, next + 1);
            }
        }
        let first = self.bodies.len() as u32;
        self.bodies.extend(still.iter().map(|&(_, body)| body));
        (first..).zip(still).map(|(body, (x, _))| Piece { x, body }).collect()
    }

    fn measure_reach(&mut self) {
        let most = |side: fn(&Body) -> u16| self.bodies.iter().map(side).max().map_or(0, i32::from);
        self.reach = most(|body| body.padding.left) + most(|body| body.padding.right);
        if self.forbids_one_site_gaps {
            self.reach = self.reach.max(2);
        }
        if let Some(edges) = &self.edges {
            self.reach = self.reach.max(self.grid.site_before(self.grid.origin + edges.reach) + 1);
            if edges.couples_rows {
                self.reach_levels = (edges.reach / self.grid.level_height() + 1) as usize;
            }
        }
    }
}

/// The spot of `cell`, if it stands on a site of `grid` and is high enough for the level.
fn spot_of(design: &Design, grid: &Grid, placement: &Placement, cell: CellId) -> Option<Spot> {
    let (pose, master) = (placement[cell], design.master(cell));
    let (level, x) = (grid.level_at(pose.y)?, grid.site_before(pose.x));
    let upside_down = pose.orientation.is_upside_down();
    let base = &grid.levels[level];
    let stands = grid.x(x) == pose.x
        && !pose.orientation.is_turned()
        && master.width > 0
        && (master.height > base.height
            || master.height == base.height && upside_down == base.upside_down);
    let span = span(grid, level, master.height).filter(|_| stands)? as u8;
    Some(Spot {
        x,
        level: level as u32,
        span,
        mirrored: pose.orientation.is_mirrored(),
        upside_down,
    })
}

/// What the present cells cover of each level, from left to right.
fn covers(
    design: &Design,
    grid: &Grid,
    placement: &Placement,
    present: impl Fn(CellId) -> bool,
) -> Vec<Vec<Cover>> {
    let mut covers = vec![Vec::new(); grid.levels.len()];
    for cell in design.cells.ids().filter(|&cell| present(cell)) {
        let rect = design.cell_rect(cell, placement[cell]);
        let sites = grid.sites_under(rect);
        for level in covers[grid.levels_under(rect)].iter_mut().filter(|_| !sites.is_empty()) {
            level.push((sites.clone(), cell));
        }
    }
    covers
        .par_iter_mut()
        .for_each(|level| level.sort_unstable_by_key(|c: &Cover| (c.0.start, c.1)));
    covers
}

/// The sites of each level that are missing or under a hard blockage, in order.
fn walls(design: &Design, grid: &Grid) -> Vec<Vec<Range<i32>>> {
    let mut walls: Vec<Vec<Range<i32>>> = (grid.levels.iter())
        .map(|level| {
            let starts = std::iter::once(-OUTSIDE).chain(level.runs.iter().map(|run| run.end));
            let ends = level.runs.iter().map(|run| run.start).chain([OUTSIDE + 1]);
            starts.zip(ends).map(|(start, end)| start..end).collect()
        })
        .collect();
    for blockage in design.blockages.iter().filter(|blockage| !blockage.soft) {
        for level in &mut walls[grid.levels_under(blockage.rect)] {
            level.push(grid.sites_under(blockage.rect));
        }
    }
    for (level, rows) in walls.iter_mut().zip(&grid.levels) {
        level.retain(|wall| !wall.is_empty());
        level.sort_unstable_by_key(|wall| wall.start);
        level.dedup_by(|next, last| {
            let joins = next.start <= last.end;
            last.end = if joins { last.end.max(next.end) } else { last.end };
            joins
        });
        // A row's end stays the edge of a wall, as the one-site rule looks for it past a blockage.
        for end in rows.runs.iter().flat_map(|run| [run.start, run.end]) {
            let at = level.partition_point(|wall| wall.end <= end);
            if level[at].start < end {
                let start = std::mem::replace(&mut level[at].start, end);
                level.insert(at, start..end);
            }
        }
    }
    walls
}

/// Takes the spot from every cell of one level that overlaps another cell or a wall.
fn unseat_overlapping(
    covers: &[Cover],
    walls: &[Range<i32>],
    spots: &mut IdVec<CellId, Option<Spot>>,
) {
    let (mut furthest, mut walls) = (i32::MIN, walls.iter().peekable());
    for (at, (sites, cell)) in covers.iter().enumerate() {
        while walls.next_if(|wall| wall.end <= sites.start).is_some() {}
        let next_cell = covers.get(at + 1).map(|next| &next.0);
        let ahead = next_cell.into_iter().chain(walls.peek().copied());
        if furthest > sites.start || ahead.into_iter().any(|next| next.start < sites.end) {
            spots[*cell] = None;
        }
        furthest = furthest.max(sites.end);
    }
}
