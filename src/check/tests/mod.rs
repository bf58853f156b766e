//! Small cases for every rule. Positions are in sites and rows unless they say so.

mod changes;
mod pairs;
mod rows;
mod spacing;

use super::{Rule, Violation};
use crate::design::{
    Blockage, BlockageKind, CellId, Dbu, LayerShape, MasterClass, Rect, RegionKind, Status,
};
use crate::testkit::{Case, ROW, SITE};

/// Each violation as its rule and the number of its cell.
fn broken(case: &Case) -> Vec<(Rule, u32)> {
    summary(&case.violations())
}

fn summary(violations: &[Violation]) -> Vec<(Rule, u32)> {
    let mut pairs: Vec<_> = violations.iter().map(|v| (v.rule, v.cell.0)).collect();
    pairs.dedup();
    pairs
}

fn sentences(case: &Case) -> Vec<String> {
    case.violations().iter().map(|v| v.describe(&case.design, &case.placement)).collect()
}

/// Adds a cell of a new master, two sites wide and one row high.
fn add(case: &mut Case, class: MasterClass, site: Dbu, row: Dbu) -> CellId {
    let master = case.master("M", 2, 1);
    case.edit(master).class = class;
    case.cell(master, site, row)
}

/// The sites of row 0 where cell `cell` breaks `rule`.
fn bad_sites(case: &Case, cell: CellId, rule: Rule) -> Vec<Dbu> {
    let mut case = case.clone();
    let sites = 0..case.design.rows[0].count - 1;
    let breaks = |site: &Dbu| {
        case.placement[cell].x = site * SITE;
        broken(&case).contains(&(rule, cell.0))
    };
    sites.filter(breaks).collect()
}

#[test]
fn unplaced_cells_are_named_and_removed_ones_ignored() {
    let mut case = Case::rows(1, 10);
    let [_, second, third] = [0; 3].map(|site| add(&mut case, MasterClass::Core, site, 0));
    case.design.cells[second].status = Status::Unplaced;
    case.design.cells[third].status = Status::Removed;
    assert_eq!(sentences(&case), ["c1 (M) is not placed"]);
}

#[test]
fn a_hard_blockage_spoils_every_site_it_enters_and_a_soft_one_none() {
    let mut case = Case::rows(1, 10);
    let cell = add(&mut case, MasterClass::Core, 4, 0);
    case.design
        .blockages
        .push(Blockage { rect: Rect::new(40, ROW - 1, 51, 200), kind: BlockageKind::Hard });
    case.design
        .blockages
        .push(Blockage { rect: Case::area(0, 0, 10, 1), kind: BlockageKind::Soft });
    assert_eq!(bad_sites(&case, cell, Rule::Blockage), [3, 4, 5]);
    let sentence = "c0 (M) at (0.4, 0) um lies in the placement blockage at (0.4, 0.79) um";
    assert_eq!(sentences(&case), [sentence]);
}

#[test]
fn a_member_lies_within_the_union_of_its_regions_rectangles() {
    for kind in [RegionKind::Untyped, RegionKind::Fence] {
        let mut case = Case::rows(1, 10);
        let cell = add(&mut case, MasterClass::Core, 0, 0);
        let region = case.region(&[Case::area(2, 0, 3, 1), Case::area(5, 0, 3, 1)], kind);
        case.design.cells[cell].region = Some(region);
        assert_eq!(bad_sites(&case, cell, Rule::OutsideRegion), [0, 1, 7, 8]);
        assert!(sentences(&case)[0].ends_with("not within its region region0"));
    }
}

#[test]
fn strangers_stay_out_of_a_fence_but_not_of_a_guide() {
    let mut case = Case::rows(1, 10);
    let cell = add(&mut case, MasterClass::Core, 6, 0);
    case.region(&[Case::area(0, 0, 3, 1)], RegionKind::Untyped);
    case.region(&[Case::area(6, 0, 2, 1)], RegionKind::Fence);
    assert_eq!(bad_sites(&case, cell, Rule::InsideFence), [5, 6, 7]);
    assert!(sentences(&case)[0].contains("fence region1"));
}

#[test]
fn a_strap_blocks_connected_pins_on_its_layer_and_the_one_below() {
    let blocked = |pin_level: u32, strap_level, connected| {
        let mut case = Case::rows(1, 10);
        let master = case.master("M", 2, 1);
        case.edit(master).pins[0].levels = 1 << pin_level;
        let cell = case.cell(master, 0, 0);
        if connected {
            case.net(&[(cell, 0)], &[]);
        }
        case.design.straps.push(LayerShape { level: strap_level, rect: Rect::new(42, 0, 50, 900) });
        bad_sites(&case, cell, Rule::UnderStrap)
    };
    for (pin, strap) in [(1, 2), (2, 2), (2, 3), (3, 3)] {
        assert_eq!(blocked(pin, strap, true), [3, 4]);
        assert_eq!(blocked(pin, strap, false), [0; 0]);
    }
    for (pin, strap) in [(1, 3), (3, 2), (4, 3)] {
        assert_eq!(blocked(pin, strap, true), [0; 0]);
    }
}
