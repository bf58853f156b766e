//! What the loop spares a flow: the router's work on orientations, and searches that would not pay.

use super::*;
use crate::design::Placement;
use crate::place::access::{self, Census};
use crate::testkit::Feature;

#[test]
fn a_price_on_orientations_leaves_fewer_in_use_and_most_of_the_gain() {
    let mut sums = [[0.0; 2]; 2];
    for seed in 0..12 {
        let recipe = Recipe::mixed(80).with(&[Feature::Metal]).utilisation(0.5);
        let mut case = random_design(seed, &recipe);
        // As many shapes as a real gate has.
        for pin in case.design.library.masters.iter_mut().flat_map(|master| &mut master.pins) {
            pin.shapes = pin.shapes.repeat(4);
        }
        let (design, prices) = (&case.design, access::prices(&case.design));
        for (sum, spares) in sums.iter_mut().zip([false, true]) {
            let best = finish(&case, None, |brief| brief.spares_orientations = spares).best;
            sum[0] += Census::of(design, &best.state.placement).cost(&prices);
            sum[1] += (hpwl(design, &case.placement) - hpwl(design, &best.state.placement)) as f64;
        }
    }
    let [[free_cost, free_gain], [cost, gain]] = sums;
    assert!(cost < 0.9 * free_cost && gain > 0.9 * free_gain, "{sums:?}");
}

#[test]
fn a_full_search_follows_a_cool_one_only_if_that_has_gained_much() {
    let mut case = random_design(1, &Recipe::plain(150).utilisation(0.5));
    let searches = |case: &Case| -> (usize, Placement) {
        let best =
            finish(case, None, |brief| (brief.is_searched, brief.settings) = (true, default()))
                .best;
        let stages = best.summary.stages.iter().filter(|stage| stage.0 == "search");
        (stages.count(), best.state.placement)
    };
    let (count, searched) = searches(&case);
    assert_eq!(count, 2);
    case.placement = searched;
    assert!(searches(&case).0 < 2);
}
