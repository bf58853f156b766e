//! What `new_faults` adds to the rules of one placement.

use super::*;
use crate::check::{check, new_faults, new_faults_among};
use crate::design::MasterClass::{Block, Core, EndCap, Spacer};
use crate::design::{MasterId, Orientation, Pose, Side, Symmetry};

/// The rules that giving cells new poses breaks.
fn moving(case: &Case, moves: &[(CellId, Pose)]) -> Vec<Rule> {
    let mut after = case.placement.clone();
    moves.iter().for_each(|&(cell, pose)| after[cell] = pose);
    let faults = new_faults(&case.design, &case.placement, &after, &case.constraints);
    assert_eq!(case.faults(&after).len(), faults.len());
    faults.iter().map(|fault| fault.rule).collect()
}

#[test]
fn only_placed_core_cells_that_are_not_held_change() {
    let mut case = Case::rows(4, 10);
    let [fixed, held, cap, block] =
        [(Core, 0), (Core, 1), (EndCap, 2), (Block, 3)].map(|(c, row)| add(&mut case, c, 0, row));
    case.design.cells[fixed].status = Status::Fixed;
    case.constraints.held[held] = true;
    for cell in [fixed, held, cap, block] {
        let rule = if cell == held { Rule::Hold } else { Rule::Status };
        let pose = case.placement[cell];
        assert_eq!(moving(&case, &[(cell, pose.flipped())]), [rule]);
        assert_eq!(moving(&case, &[(cell, Pose { x: SITE, ..pose })]), [rule]);
    }
}

#[test]
fn a_flip_needs_y_symmetry_and_a_change_of_row_x() {
    for (x, y) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut case = Case::rows(3, 10);
        let master = case.master("M", 2, 1);
        case.edit(master).symmetry = Symmetry { x, y };
        let cell = case.cell(master, 0, 0);
        let unless = |allowed| if allowed { vec![] } else { vec![Rule::Symmetry] };
        assert_eq!(moving(&case, &[(cell, Case::pose(0, 0).flipped())]), unless(y));
        assert_eq!(moving(&case, &[(cell, Case::pose(0, 1))]), unless(x));
        assert_eq!(moving(&case, &[(cell, Case::pose(0, 1).flipped())]), unless(x && y));
        assert_eq!(moving(&case, &[(cell, Case::pose(3, 2))]), []);
    }
}

#[test]
fn a_macro_flips_on_request_if_its_symmetry_allows() {
    let mut case = Case::rows(4, 20);
    let master = case.master("RAM", 4, 1);
    case.edit(master).class = Block;
    case.edit(master).symmetry = Symmetry { x: true, y: false };
    // It lies on its side, so the chip's left and right are its top and bottom.
    let block = case.cell_at(master, Pose::new(0, 0, Orientation::W));
    let asked = |pose| {
        let Case { design, placement, constraints } = &case;
        let after = vec![pose].into();
        let found = check(design, &after, constraints);
        summary(&new_faults_among(
            found,
            (design, placement),
            (design, &after),
            constraints,
            &[block],
        ))
    };
    assert_eq!(asked(Pose::new(0, 0, Orientation::FW)), []);
    assert_eq!(asked(Pose::new(0, 0, Orientation::FE)), [(Rule::Symmetry, 0)]);
    assert_eq!(asked(Pose::new(SITE, 0, Orientation::W)), [(Rule::Status, 0)]);
}

#[test]
fn the_displacement_limit_includes_its_border() {
    let mut case = Case::rows(3, 10);
    let cell = add(&mut case, Core, 0, 0);
    case.constraints.limit_displacement(&case.placement, 3 * SITE, ROW);
    assert_eq!(moving(&case, &[(cell, Case::pose(3, 1))]), []);
    assert_eq!(moving(&case, &[(cell, Case::pose(4, 0))]), [Rule::Displacement]);
    assert_eq!(moving(&case, &[(cell, Case::pose(0, 2))]), [Rule::Displacement]);
}

#[test]
fn a_tall_cell_with_unknown_rails_keeps_its_row_parity() {
    let mut case = Case::rows(4, 10);
    let master = case.master("D", 2, 2);
    (case.edit(master).bottom_rail, case.edit(master).top_rail) = (None, None);
    let cell = case.cell(master, 0, 0);
    assert_eq!(moving(&case, &[(cell, Case::pose(0, 1))]), [Rule::RowParity]);
    assert_eq!(moving(&case, &[(cell, Case::pose(0, 2))]), []);
}

#[test]
fn a_soft_blockage_may_trade_cells_but_gets_no_fuller() {
    let mut case = Case::rows(1, 20);
    case.design.blockages.push(Blockage { rect: Case::area(0, 0, 6, 1), kind: BlockageKind::Soft });
    let (inside, outside) = (add(&mut case, Core, 0, 0), add(&mut case, Core, 10, 0));
    assert_eq!(moving(&case, &[(inside, Case::pose(3, 0))]), []);
    assert_eq!(moving(&case, &[(outside, Case::pose(5, 0))]), [Rule::SoftBlockage]);
    assert_eq!(moving(&case, &[(outside, Case::pose(0, 0)), (inside, Case::pose(6, 0))]), []);
    let half_out = [(outside, Case::pose(0, 0)), (inside, Case::pose(5, 0))];
    assert_eq!(moving(&case, &half_out), [Rule::SoftBlockage]);
}

#[test]
fn old_violations_may_stay_but_not_spread() {
    let mut case = Case::rows(1, 20);
    let [a, _, c] = [0, 1, 8].map(|site| add(&mut case, Core, site, 0));
    case.placement[c].x += 1;
    assert_eq!(moving(&case, &[(a, Case::pose(2, 0))]), []);
    assert_eq!(moving(&case, &[(a, Case::pose(7, 0))]), [Rule::Overlap; 2]);
    assert_eq!(moving(&case, &[(a, Pose::new(41, 0, Orientation::N))]), [Rule::OffSite]);
}

#[test]
fn flips_alone_can_break_edge_spacing() {
    let mut case = Case::rows(1, 10);
    let master = case.master("M", 2, 1);
    case.edge(master, Side::Right, "1");
    case.edge_rule(["1", "1"], SITE, false);
    let [a, b] = [0, 2].map(|site| case.cell(master, site, 0));
    let [flip_a, flip_b] = [a, b].map(|cell| (cell, case.placement[cell].flipped()));
    assert_eq!(moving(&case, &[flip_b]), [Rule::EdgeSpacing; 2]);
    assert_eq!(moving(&case, &[flip_a, flip_b]), []);
}

#[test]
fn new_fillers_are_judged_too() {
    let mut case = Case::rows(1, 10);
    add(&mut case, Core, 0, 0);
    let old = add(&mut case, Spacer, 2, 0);
    case.design.cells[old].status = Status::Removed;
    let (before, constraints) = (case.placement.clone(), case.constraints.clone());
    let faults =
        |case: &Case| summary(&new_faults(&case.design, &before, &case.placement, &constraints));
    case.cell(MasterId(0), 2, 0);
    assert_eq!(faults(&case), []);
    case.cell(MasterId(0), 1, 0);
    assert_eq!(faults(&case), [(Rule::Overlap, 0), (Rule::Overlap, 3)]);
}
