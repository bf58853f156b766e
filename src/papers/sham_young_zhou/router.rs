//! A maze router on a grid of square tiles, to judge a packing by more than its HPWL.
//!
//! Each net grows as a tree: its nearest open pin joins by the cheapest path, where a border that
//! is full costs more. Short nets go first, as they have the fewest good routes, and every net is
//! then routed once more in sight of all the others. Wires may cross blocks.

use itertools::Itertools;
use pathfinding::directed::astar::astar;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::check::measure;
use crate::design::{Dbu, Design, NetId, Placement, Point, Rect};

/// What crossing a full border costs, in steps of detour.
const OVERFLOW_COST: u64 = 2;
/// The default capacity over the mean load of a border.
const HEADROOM: f64 = 2.0;
const PASSES: usize = 2;

/// A grid with its capacity, to be used on all the packings that are compared.
#[derive(Clone, Copy, Debug)]
pub struct Router {
    origin: Point,
    pub pitch: Dbu,
    pub columns: Dbu,
    pub rows: Dbu,
    /// The wires that may cross the border of two tiles.
    pub capacity: u32,
}

#[derive(Serialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Routed {
    pub length_dbu: Dbu,
    /// The wires over capacity, summed over all borders.
    pub overflow: u64,
    /// The tiles whose right or upper border is over capacity.
    pub overflow_tiles: usize,
}

impl Router {
    /// A grid over blocks and pads with `tiles` along its longer side. Without a `capacity`, it
    /// takes a multiple of the load that this placement's HPWL would give if spread evenly.
    pub fn new(design: &Design, placement: &Placement, tiles: u16, capacity: Option<u32>) -> Self {
        let rects = placement.entries().map(|(cell, &pose)| design.cell_rect(cell, pose));
        let frame = rects.reduce(Rect::union).unwrap_or_default();
        let pitch = frame.width().max(frame.height()) / Dbu::from(tiles) + 1;
        let (columns, rows) = (frame.width() / pitch + 1, frame.height() / pitch + 1);
        let load = measure::hpwl(design, placement) as f64 / (2 * columns * rows * pitch) as f64;
        let capacity = capacity.unwrap_or((HEADROOM * load).ceil().max(1.0) as u32);
        Self { origin: Point::new(frame.x0, frame.y0), pitch, columns, rows, capacity }
    }

    pub fn route(&self, design: &Design, placement: &Placement) -> Routed {
        let mut nets: Vec<_> =
            design.netlist.nets.ids().map(|net| self.pin_tiles(design, placement, net)).collect();
        nets.sort_by_key(|tiles| Rect::around(tiles.iter().copied()).half_perimeter());
        let mut load = vec![0; 2 * (self.columns * self.rows) as usize];
        let mut routes = vec![Vec::new(); nets.len()];
        for _ in 0..PASSES {
            for (tiles, route) in nets.iter().zip(&mut routes) {
                route.iter().for_each(|&border: &usize| load[border] -= 1);
                *route = self.tree(tiles, &load);
                route.iter().for_each(|&border| load[border] += 1);
            }
        }
        let over = |&load: &u32| u64::from(load.saturating_sub(self.capacity));
        Routed {
            length_dbu: routes.iter().map(Vec::len).sum::<usize>() as Dbu * self.pitch,
            overflow: load.iter().map(over).sum(),
            overflow_tiles: load.chunks(2).filter(|tile| tile.iter().any(|l| over(l) > 0)).count(),
        }
    }

    fn pin_tiles(&self, design: &Design, placement: &Placement, net: NetId) -> Vec<Point> {
        let tile = |p: Point| {
            let along = |offset: Dbu, count: Dbu| (offset / self.pitch).clamp(0, count - 1);
            Point::new(
                along(p.x - self.origin.x, self.columns),
                along(p.y - self.origin.y, self.rows),
            )
        };
        measure::net_points(design, placement, net).map(tile).sorted().dedup().collect()
    }

    /// The border between two neighbouring tiles: each tile owns its right and its upper one.
    fn border(&self, a: Point, b: Point) -> usize {
        let owner = a.min(b);
        2 * (owner.y * self.columns + owner.x) as usize + usize::from(a.x == b.x)
    }

    /// The borders that a tree over `pins` crosses.
    fn tree(&self, pins: &[Point], load: &[u32]) -> Vec<usize> {
        let Some((&root, rest)) = pins.split_first() else { return Vec::new() };
        let mut tree: FxHashSet<Point> = [root].into_iter().collect();
        let mut frame = Rect::around([root]);
        let mut open: Vec<(Dbu, Point)> =
            rest.iter().map(|&pin| (pin.distance(root), pin)).collect();
        let mut borders = Vec::new();
        while let Some(nearest) = open.iter().position_min() {
            let path = self.path(open.swap_remove(nearest).1, &tree, frame, load);
            borders.extend(path.iter().tuple_windows().map(|(&a, &b)| self.border(a, b)));
            for tile in path {
                tree.insert(tile);
                frame = frame.including(tile);
                open.iter_mut().for_each(|(far, pin)| *far = pin.distance(tile).min(*far));
            }
        }
        borders
    }

    /// The cheapest path from `pin` to `tree`, which lies within `frame`.
    fn path(&self, pin: Point, tree: &FxHashSet<Point>, frame: Rect, load: &[u32]) -> Vec<Point> {
        let steps = |&from: &Point| {
            [(1, 0), (-1, 0), (0, 1), (0, -1)]
                .into_iter()
                .map(move |(x, y)| Point::new(from.x + x, from.y + y))
                .filter(|to| (0..self.columns).contains(&to.x) && (0..self.rows).contains(&to.y))
                .map(move |to| {
                    let is_full = load[self.border(from, to)] >= self.capacity;
                    (to, 1 + OVERFLOW_COST * u64::from(is_full))
                })
        };
        let to_frame =
            |&p: &Point| (frame.including(p).half_perimeter() - frame.half_perimeter()) as u64;
        astar(&pin, steps, to_frame, |tile| tree.contains(tile)).expect("the grid is connected").0
    }
}
