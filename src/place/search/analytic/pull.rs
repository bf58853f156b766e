//! The pull of the model's wires on the centres of their cells.
//!
//! Each side of a box pulls inward with its weight. The pins near that side share the pull, so it
//! changes smoothly as one pin overtakes another. A box is `[-left, right, -bottom, top]`.

use rayon::prelude::*;
use wide::f32x4;

use super::{BATCH, Frame, Pair, Particle};
use crate::design::{Point, Rect};
use crate::place::cost::{Model, Wires};

pub struct Pull<'a> {
    wires: &'a Wires,
    boxes: Vec<Sides>,
    /// What is given of each wire: how far its still pins reach, and its weights.
    given: Vec<[f32x4; 2]>,
    smoothing: f32,
}

#[derive(Clone, Copy, Default)]
struct Sides {
    reach: f32x4,
    /// The pull on a pin that lies on the side.
    pull: f32x4,
}

#[inline]
fn reach([x, y]: Pair) -> f32x4 {
    f32x4::new([-x, x, -y, y])
}

/// About `exp(-depth / smoothing)`, in operations that round alike on every machine.
#[inline]
fn nearness(depth: f32x4, smoothing: f32) -> f32x4 {
    let root = (f32x4::ONE - depth * (0.25 / smoothing)).fast_max(f32x4::ZERO);
    (root * root) * (root * root)
}

impl<'a> Pull<'a> {
    /// Pins within about `smoothing` of a side share its pull.
    pub fn new(model: &'a Model, frame: Frame, smoothing: f32) -> Self {
        let given = |(fixed, weights): (&Rect, &[i16; 4])| {
            let still = if *fixed == Rect::EMPTY {
                f32x4::splat(-1e9)
            } else {
                let corner = |x, y| reach(frame.inward(Point::new(x, y)));
                corner(fixed.x0, fixed.y0).fast_max(corner(fixed.x1, fixed.y1))
            };
            [still, f32x4::new(weights.map(f32::from)) / model.unit]
        };
        let wires = model.wires.fixed.par_iter().zip(&model.weights).with_min_len(BATCH);
        let boxes = vec![Sides::default(); model.wires.count()];
        Self { wires: &model.wires, boxes, given: wires.map(given).collect(), smoothing }
    }

    /// About how fast the pull on `mover` can change as it moves.
    pub fn stiffness(&self, mover: usize) -> f32 {
        let weight = |&(wire, _): &(u32, _)| self.given[wire as usize][1].to_array().iter().sum::<f32>();
        self.wires.all_links(mover as u32).iter().map(weight).sum::<f32>() / 4.0 / self.smoothing
    }

    pub fn follow(&mut self, cells: &[Particle]) {
        let boxes = self.boxes.par_iter_mut().zip(&self.given).enumerate().with_min_len(BATCH);
        boxes.for_each(|(wire, (sides, &[still, weights]))| {
            let pins = self.wires.terminals(wire).iter();
            let pins = pins.map(|pin| reach(cells[pin.mover as usize].centre));
            let reach = pins.clone().fold(still, f32x4::fast_max);
            let share = |pin: f32x4| nearness(reach - pin, self.smoothing);
            *sides = Sides { reach, pull: weights / pins.fold(share(still), |sum, p| sum + share(p)) };
        });
    }

    #[inline]
    pub fn on(&self, mover: usize, centre: Pair) -> Pair {
        let (pin, links) = (reach(centre), self.wires.all_links(mover as u32).iter());
        let sum = links.map(|&(wire, _)| &self.boxes[wire as usize]).fold(f32x4::ZERO, |sum, sides| {
            sum + sides.pull * nearness(sides.reach - pin, self.smoothing)
        });
        let [left, right, bottom, top] = sum.to_array();
        [left - right, bottom - top]
    }
}
