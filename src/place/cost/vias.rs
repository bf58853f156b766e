//! Vias: a pull on near pins into line.
//!
//! A wire that runs straight along the lowest layer above the pins needs no further via. One that
//! steps aside must change layer, and that costs the same however long the step is. So a wire's
//! extent across that layer has a price which levels off. The search sees that as a surcharge on
//! the wires that are nearly straight, renewed each round.

use super::model::Model;
use super::start::Start;
use super::term::Term;
use super::wires::Transform;
use crate::design::{Dbu, Rect};
use crate::place::params;

#[derive(Clone)]
pub struct Vias {
    /// The axis across the second routing layer; the pins and rails take up the first.
    axis: usize,
    /// The step aside from which a change of layer is as good as certain.
    certain: f32,
    /// What such a change costs, as a length of wire.
    price: f32,
}

impl Term for Vias {
    type PerMove = ();

    fn new(&Start { space, settings, .. }: &Start, _: &mut Model) -> Option<Self> {
        let layer = space.design.library.layers.get(1).filter(|_| settings.vias)?;
        let row = space.grid.row_height() as f32;
        let [certain, price] = [params::BEND_ROWS, params::BEND_PRICE].map(|rows| rows * row);
        Some(Self { axis: layer.horizontal.into(), certain, price })
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], _: bool) {
        // The slope of the cost below.
        let slope = |bounds| {
            let square = 1.0 + self.step(bounds) * self.step(bounds);
            self.price / (self.certain * square * square.sqrt())
        };
        model.charge_bends(self.axis, cells, slope);
    }

    fn cost(&self, model: &Model, cells: &[Transform]) -> i128 {
        let bends = |step: f32| step / (1.0 + step * step).sqrt();
        model.weighted_sum(cells, |bounds| (self.price * bends(self.step(bounds))) as Dbu)
    }
}

impl Vias {
    fn step(&self, bounds: Rect) -> f32 {
        [bounds.width(), bounds.height()][self.axis] as f32 / self.certain
    }
}
