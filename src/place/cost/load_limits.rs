//! Limits on slew and capacitance, as a greatest length for each net that is near one.
//!
//! A net's price doubles in each round that finds it too long, and then fades slowly.

use rayon::prelude::*;

use super::model::Model;
use super::start::Start;
use super::term::Term;
use super::wires::{End, Transform};
use crate::check::measure::rough_tree_length;
use crate::design::Dbu;
use crate::place::params;

#[derive(Clone)]
pub struct LoadLimits(Vec<Limit>);

#[derive(Clone)]
struct Limit {
    wire: usize,
    ends: Vec<End>,
    longest: Dbu,
    /// In typical weights.
    price: f32,
}

impl Term for LoadLimits {
    type PerMove = ();

    fn new(&Start { space, placement, prices, .. }: &Start, model: &mut Model) -> Option<Self> {
        let goal = prices.timing.as_ref().filter(|goal| !goal.longest.is_empty())?;
        let (terminals, wires) = (&goal.model.terminals, model.wires_of_nets(space.design));
        let ends = End::all(space, placement, terminals);
        let limits = goal.longest.iter().filter_map(|&(net, longest)| {
            let ends = ends[terminals.of(net)].iter().flatten().copied().collect();
            Some(Limit { wire: wires[net]?, ends, longest, price: 0.0 })
        });
        Some(Self(limits.collect()))
    }

    fn refresh(&mut self, model: &mut Model, cells: &[Transform], _rebuild: bool) {
        let [first, most] = params::LOAD_PRICES;
        self.0.par_iter_mut().with_min_len(64).for_each(
            |Limit { ends, longest, price, .. }| {
                *price = match rough_tree_length(ends.iter().map(|end| end.position(cells)))
                    > *longest
                {
                    true => (2.0 * *price).clamp(first, most),
                    false => params::LOAD_PRICE_MEMORY * *price,
                };
            },
        );
        self.0.iter().for_each(|limit| model.add_price(limit.wire, limit.price * model.unit));
    }
}
