//! The pull of the model's wires on the centres of their cells.
//!
//! Each side of a box pulls inward with its weight. The pins near that side share the pull, so it
//! changes smoothly as one pin overtakes another. A box is `[-left, right, -bottom, top]`.
//!
//! The anchors are half of the model's wires, but need no boxes. They are left out of the numbering.

use rayon::prelude::*;
use wide::f32x4;

use super::{BATCH, Frame, Pair, Particle};
use crate::design::{Point, Rect};
use crate::place::cost::Model;

pub struct Pull {
    /// The cells of each wire, and the wires of each cell.
    pins: Lists,
    links: Lists,
    /// What is given of each wire: how far its still pins reach, and its weights.
    given: Vec<[f32x4; 2]>,
    boxes: Vec<Sides>,
    /// The weight of each cell's anchor.
    anchor: f32,
    /// The depth behind a side at which a pin has no share of its pull, inverted.
    per_depth: f32x4,
}

#[derive(Clone, Copy, Default)]
struct Sides {
    reach: f32x4,
    /// The pull on a pin that lies on the side.
    pull: f32x4,
}

/// Lists of numbers in batches. Each batch is in order of length, so that loops are predictable.
struct Lists(Vec<Vec<u32>>);

impl Lists {
    fn new<I: Iterator<Item = u32>>(count: usize, list: impl Fn(usize) -> I + Sync) -> Self {
        let batch = |first: usize| {
            let mut order: Vec<_> =
                (first..count.min(first + BATCH)).map(|at| (list(at).count(), at)).collect();
            order.sort_unstable();
            let mut words = Vec::with_capacity(order.iter().map(|(length, _)| 2 + length).sum());
            for (length, at) in order {
                words.extend([(at - first) as u32, length as u32]);
                words.extend(list(at));
            }
            words
        };
        Self((0..count).into_par_iter().step_by(BATCH).map(batch).collect())
    }

    /// Calls `visit` with each index, its one of `items` and its list.
    #[inline]
    fn visit<T: Send>(&self, items: &mut [T], visit: impl Fn(usize, &mut T, &[u32]) + Sync) {
        items.par_chunks_mut(BATCH).zip(&self.0).enumerate().for_each(|(batch, (items, words))| {
            let mut words = &words[..];
            while let &[at, length, ref rest @ ..] = words {
                let list;
                (list, words) = rest.split_at(length as usize);
                visit(batch * BATCH + at as usize, &mut items[at as usize], list);
            }
        });
    }
}

#[inline]
fn reach([x, y]: Pair) -> f32x4 {
    f32x4::new([-x, x, -y, y])
}

/// Falls from one to zero much as an exponential does, in operations that round alike everywhere.
#[inline]
fn nearness(depth: f32x4) -> f32x4 {
    let root = (f32x4::ONE - depth).fast_max(f32x4::ZERO);
    (root * root) * (root * root)
}

fn in_model(model: &Model, wire: usize) -> usize {
    if wire < model.nets { wire } else { wire + model.anchors().len() }
}

impl Pull {
    /// [`Pull::weigh`] must follow.
    pub fn new(model: &Model) -> Self {
        let (wires, anchors) = (&model.wires, model.anchors());
        let count = wires.count() - anchors.len();
        let numbered = |&(wire, _): &(u32, _)| match wire as usize {
            at if at < anchors.start => Some(wire),
            at => (at >= anchors.end).then(|| wire - anchors.len() as u32),
        };
        let pins = |at| wires.terminals(in_model(model, at)).iter().map(|pin| pin.mover);
        let links = |mover| wires.all_links(mover as u32).iter().filter_map(numbered);
        Self {
            pins: Lists::new(count, pins),
            links: Lists::new(model.movers, links),
            given: vec![[f32x4::ZERO; 2]; count],
            boxes: vec![Sides::default(); count],
            anchor: model.weights[anchors.clone()].first().map_or(0.0, |w| w[0].into())
                / model.unit,
            per_depth: f32x4::ZERO,
        }
    }

    /// Takes the model's present weights. Pins within about `smoothing` of a side share its pull.
    pub fn weigh(&mut self, model: &Model, frame: Frame, smoothing: f32) {
        self.per_depth = f32x4::splat(0.25 / smoothing);
        self.pins.visit(&mut self.given, |wire, given, _| {
            let wire = in_model(model, wire);
            let (fixed, corner) =
                (model.wires.fixed(wire), |x, y| reach(frame.inward(Point::new(x, y))));
            let still = match fixed == Rect::EMPTY {
                true => f32x4::splat(-1e9),
                false => corner(fixed.x0, fixed.y0).fast_max(corner(fixed.x1, fixed.y1)),
            };
            *given = [still, f32x4::new(model.weights[wire].map(f32::from)) / model.unit];
        });
    }

    /// Calls `visit` with each cell and the sum of its wires' weights.
    pub fn weights(&self, cells: &mut [Particle], visit: impl Fn(&mut Particle, f32) + Sync) {
        self.links.visit(cells, |_, cell, wires| {
            let sum =
                wires.iter().fold(f32x4::ZERO, |sum, &wire| sum + self.given[wire as usize][1]);
            visit(cell, sum.to_array().iter().sum::<f32>() / 4.0 + self.anchor);
        });
    }

    pub fn follow(&mut self, cells: &[Particle]) {
        let (given, per_depth) = (&self.given, self.per_depth);
        self.pins.visit(&mut self.boxes, |wire, sides, pins| {
            let [still, weights] = given[wire];
            let pins = pins.iter().map(|&mover| reach(cells[mover as usize].centre));
            let reach = pins.clone().fold(still, f32x4::fast_max);
            let share = |pin: f32x4| nearness((reach - pin) * per_depth);
            *sides =
                Sides { reach, pull: weights / pins.fold(share(still), |sum, p| sum + share(p)) };
        });
    }

    /// Calls `visit` with each cell and the pull on it.
    #[inline]
    pub fn forces(&self, cells: &mut [Particle], visit: impl Fn(&mut Particle, Pair) + Sync) {
        self.links.visit(cells, |_, cell, wires| {
            let (pin, boxes) = (reach(cell.centre), wires.iter().map(|&w| &self.boxes[w as usize]));
            let away = (pin - reach(cell.home)) * (self.per_depth + self.per_depth);
            let tied = away.fast_max(f32x4::ZERO).fast_min(f32x4::ONE) * self.anchor;
            let sum = boxes.fold(tied, |sum, sides| {
                sum + sides.pull * nearness((sides.reach - pin) * self.per_depth)
            });
            let [left, right, bottom, top] = sum.to_array();
            visit(cell, [left - right, bottom - top]);
        });
    }
}
