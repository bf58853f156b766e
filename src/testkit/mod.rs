//! Designs for tests: small ones through [`Case`], and random legal ones.

mod case;
mod cells;
mod floor;
mod library;
mod metal;
mod nets;
mod recipe;
#[cfg(test)]
mod tests;

use fastrand::Rng;

pub use case::{Case, ROW, SITE};
pub use recipe::{Feature, Recipe};

/// A design that the checker finds legal. The same seed and recipe give the same design.
pub fn random_design(seed: u64, recipe: &Recipe) -> Case {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let features = recipe.choose(&mut rng);
    let mut draw = Draw { rng, features };
    let mut case = floor::rows(&mut draw, recipe);
    let masters = library::masters(&mut draw, &mut case);
    floor::mark_areas(&mut draw, &mut case);
    metal::draw_masters(&mut draw, &mut case, &masters);
    metal::lay_rails(&mut draw, &mut case);
    cells::populate(&mut draw, &mut case, &masters, recipe.utilisation);
    nets::connect(&mut draw, &mut case);
    cells::restrain(&mut draw, &mut case);
    metal::scatter(&mut draw, &mut case);
    case
}

/// The dice, and the features that this design has.
struct Draw {
    rng: Rng,
    features: Vec<Feature>,
}

impl Draw {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    /// True one time in `count`, if the design has `feature`.
    fn sometimes(&mut self, feature: Feature, count: u32) -> bool {
        self.has(feature) && self.one_in(count)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }
}
