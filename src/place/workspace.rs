//! One grid with its cells and their cost: what the analytic step, annealing and the row programme
//! work on in turn.

use super::cost::{Bins, Learnt, Model, Start, Terms, Transform};
use super::params;
use super::space::{GridLayout, Space};

#[derive(Clone)]
pub struct Workspace<'a> {
    pub space: &'a Space<'a>,
    pub layout: GridLayout,
    pub model: Model,
    pub terms: Terms,
    pub bins: Bins,
    /// How many cells a cell shared its bin with at the start, on average.
    pub cells_per_bin: f64,
    /// Whether the layout is that of the analytic step, which is good at large and poor in detail.
    pub is_from_analytic: bool,
}

impl<'a> Workspace<'a> {
    /// The terms go on from what earlier passes on this grid have `learnt`.
    pub fn new(space: &'a Space<'a>, start: &Start, learnt: &Learnt) -> Self {
        let (layout, bins, mut model) = (start.layout.clone(), start.bins, Model::new(start));
        let mut terms = Terms::new(start, &mut model);
        terms.resume(learnt);
        terms.restart(space, &layout);
        let counts = bins.totals(space, &layout, |_| 1).into_values();
        let squares: i64 = counts.map(|count| i64::from(count).pow(2)).sum();
        let cells_per_bin = squares as f64 / layout.spots.len() as f64;
        Self { space, layout, model, terms, bins, cells_per_bin, is_from_analytic: false }
    }

    /// The typical distance between neighbouring cells, in rows.
    pub fn pitch(&self) -> f64 {
        params::BIN_ROWS as f64 / self.cells_per_bin.sqrt()
    }

    pub fn transforms(&self) -> Vec<Transform> {
        Transform::all(self.space, &self.layout)
    }

    pub fn cost(&self) -> i128 {
        self.terms.cost(&self.model, &self.transforms())
    }
}
