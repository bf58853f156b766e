//! The sweeps against a comparison of every pair of cells, on disturbed random designs.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::*;
use crate::check::{Scene, edges};
use crate::design::MasterClass::{Antenna, Core, EndCap, Spacer, WellTap};
use crate::design::Rect;
use crate::testkit::{Feature, Recipe, random_design};

fn disturbed(seed: u64) -> Case {
    let rules = [Feature::Padding, Feature::EdgeSpacing, Feature::Taps, Feature::TopBottomEdges];
    let mut case = random_design(seed, &Recipe::mixed(80).with(&rules).utilisation(0.9));
    let mut rng = fastrand::Rng::with_seed(seed);
    for cell in case.placement.ids().filter(|&cell| case.design.is_movable(cell)) {
        let pose = &mut case.placement[cell];
        match rng.u32(..8) {
            0 => pose.x += rng.i64(-2..=2) * SITE,
            1 => *pose = pose.flipped(),
            _ => {}
        }
    }
    case
}

fn too_close(case: &Case, left: CellId, right: CellId) -> bool {
    let shapes = |cell| case.design.cell_shapes(cell, case.placement[cell]);
    let classes = [left, right].map(|cell| case.design.master(cell).class);
    let pads = [case.constraints.padding[left].right, case.constraints.padding[right].left];
    let own = (0..2).filter(|&i| matches!(classes[i], Core | Antenna | WellTap));
    let needed: Dbu = own.map(|i| Dbu::from(pads[i]) * SITE).sum();
    let exempt = classes.iter().any(|c| matches!(c, Spacer | EndCap)) || classes == [WellTap; 2];
    let is_near =
        |a: Rect, b: Rect| a.y0 < b.y1 && b.y0 < a.y1 && (0..needed).contains(&(b.x0 - a.x1));
    !exempt && shapes(left).any(|a| shapes(right).any(|b| is_near(a, b)))
}

#[test]
fn sweeps_name_the_same_cells_as_all_pairs_do() {
    let mut seen = 0;
    for seed in 0..400 {
        let case = disturbed(seed);
        let scene = Scene { design: &case.design, placement: &case.placement };
        let shapes = |cell| case.design.cell_shapes(cell, case.placement[cell]);
        let mut expected = BTreeSet::new();
        for (a, b) in case.placement.ids().cartesian_product(case.placement.ids().collect_vec()) {
            let rules = [
                (Rule::Overlap, shapes(a).any(|a| shapes(b).any(|b| a.overlaps(b)))),
                (Rule::Padding, too_close(&case, a, b) || too_close(&case, b, a)),
                (Rule::EdgeSpacing, edges::clash(scene, a, b)),
            ];
            let rules = rules.into_iter().filter(|rule| rule.1 && a != b && scene.is_in_rows(a));
            expected.extend(rules.map(|(rule, _)| (rule, a.0)));
        }
        let all = broken(&case);
        // Padding is not spelt out for a cell that overlaps, nor counted off the rows.
        let off_rows = all.iter().any(|(rule, _)| *rule == Rule::OffRow);
        let compared = |&(rule, cell): &(Rule, u32)| match rule {
            Rule::Padding => !off_rows && !all.contains(&(Rule::Overlap, cell)),
            _ => matches!(rule, Rule::Overlap | Rule::EdgeSpacing),
        };
        let expected = expected.into_iter().filter(compared).collect_vec();
        assert_eq!(all.iter().copied().filter(compared).collect_vec(), expected, "seed {seed}");
        seen += expected.len();
    }
    assert!(seen > 2000, "{seen}");
}
