//! Overlap, padding, gaps and edge spacing.

use super::*;
use crate::design::MasterClass::{Antenna, Block, Core, Cover, EndCap, Pad, Spacer, WellTap};
use crate::design::{Orientation, Padding, Side};

#[test]
fn tall_cells_overlap_in_any_of_their_rows() {
    let mut case = Case::rows(5, 10);
    let triple = case.master("T", 2, 3);
    case.cell(triple, 4, 0);
    case.cell(triple, 4, 2);
    let expected =
        ["c0 (T) at (0.4, 0) um overlaps c1 (T)", "c1 (T) at (0.4, 1.6) um overlaps c0 (T)"];
    assert_eq!(sentences(&case), expected);
}

#[test]
fn macros_and_pads_are_obstacles_to_cells_alone_and_covers_to_nothing() {
    for (class, expected) in [(Block, vec![3, 4, 5]), (Pad, vec![3, 4, 5]), (Cover, vec![])] {
        let mut case = Case::rows(1, 10);
        add(&mut case, class, 4, 0);
        add(&mut case, class, 4, 0);
        let cell = add(&mut case, Core, 0, 0);
        assert_eq!(broken(&case), []);
        assert_eq!(bad_sites(&case, cell, Rule::Overlap), expected);
    }
}

#[test]
fn a_pile_names_each_cell_but_not_each_pair() {
    let mut case = Case::rows(1, 10);
    let master = case.master("M", 2, 1);
    case.edge(master, Side::Left, "1");
    case.edge_rule(["1", "1"], SITE, false);
    (0..5000).for_each(|_| _ = case.cell(master, 0, 0));
    assert_eq!(broken(&case).len(), 2 * 5000);
    assert!(case.violations().len() < 20 * 5000);
}

/// The least free sites between a cell with two to its right and one with three to its left.
fn padded_gap(left: MasterClass, right: MasterClass) -> Dbu {
    let mut case = Case::rows(1, 20);
    let (a, b) = (add(&mut case, left, 0, 0), add(&mut case, right, 2, 0));
    case.constraints.padding[a] = Padding { left: 9, right: 2 };
    case.constraints.padding[b] = Padding { left: 3, right: 30 };
    case.placement[a] = case.placement[a].flipped();
    while !broken(&case).is_empty() {
        assert!(broken(&case).iter().all(|(rule, _)| *rule == Rule::Padding));
        case.placement[b].x += SITE;
    }
    case.placement[b].x / SITE - 2
}

#[test]
fn paddings_add_up_by_class_overhang_row_ends_and_do_not_swap_on_a_flip() {
    assert_eq!(padded_gap(Core, Core), 5);
    assert_eq!(padded_gap(Antenna, WellTap), 5);
    assert_eq!(padded_gap(Core, Block), 2);
    assert_eq!(padded_gap(Block, WellTap), 3);
    for (left, right) in [(WellTap, WellTap), (Core, Spacer), (EndCap, Core), (Block, Block)] {
        assert_eq!(padded_gap(left, right), 0);
    }
}

#[test]
fn padding_reaches_across_spacers_blockages_and_splits() {
    let mut case = Case::rows(1, 2);
    let first = add(&mut case, Core, 0, 0);
    let second = add(&mut case, Core, 4, 0);
    case.constraints.padding[first].right = 3;
    let mut rest = case.design.rows[0];
    (rest.origin.x, rest.count) = (4 * SITE, 10);
    case.design.rows.push(rest);
    let both = [(Rule::Padding, 0), (Rule::Padding, 1)];
    assert_eq!(broken(&case), both);
    case.design.rows[0].count = 4;
    let mut blocked = case.clone();
    blocked
        .design
        .blockages
        .push(Blockage { rect: Case::area(2, 0, 2, 1), kind: BlockageKind::Hard });
    assert_eq!(broken(&blocked), both);
    add(&mut case, Spacer, 2, 0);
    assert_eq!(broken(&case), both);
    case.placement[second].x += SITE;
    assert_eq!(broken(&case), []);
}

#[test]
fn one_site_gaps_are_forbidden_unless_a_master_could_fill_them() {
    let mut case = Case::rows_without_gaps(1, 16);
    add(&mut case, Core, 7, 0);
    let cell = add(&mut case, Core, 0, 0);
    assert_eq!(bad_sites(&case, cell, Rule::OneSiteGap), [4, 10]);
    assert_eq!(bad_sites(&case, cell, Rule::RowEndGap), [1, 13]);
    case.master("NARROW", 1, 1);
    assert_eq!(bad_sites(&case, cell, Rule::OneSiteGap), [0; 0]);
    assert_eq!(bad_sites(&case, cell, Rule::RowEndGap), [0; 0]);
}

#[test]
fn a_macro_off_the_grid_spoils_whole_sites_and_a_blockage_makes_no_gap() {
    let mut case = Case::rows_without_gaps(1, 16);
    let block = add(&mut case, Block, 7, 0);
    case.placement[block].x += 3;
    let cell = add(&mut case, Core, 0, 0);
    assert_eq!(bad_sites(&case, cell, Rule::OneSiteGap), [4, 11]);
    case.design.cells[block].status = Status::Removed;
    case.design.blockages.push(Blockage { rect: Case::area(7, 0, 2, 1), kind: BlockageKind::Hard });
    assert_eq!(bad_sites(&case, cell, Rule::OneSiteGap), [0; 0]);
}

/// Two cells with type `1` on the right and `DEFAULT` on the left, the first at site 6.
fn typed_pair() -> (Case, CellId) {
    let mut case = Case::rows(3, 16);
    let master = case.master("M", 2, 1);
    case.edge(master, Side::Right, "1");
    case.edge(master, Side::Left, "DEFAULT");
    case.cell(master, 6, 0);
    let second = case.cell(master, 0, 0);
    (case, second)
}

#[test]
fn a_flip_swaps_the_edges_of_a_cell() {
    let (mut case, second) = typed_pair();
    case.edge_rule(["1", "1"], 2 * SITE, false);
    // The first cell's typed edge lies at site 8; the second's at its right, then at its left.
    assert_eq!(bad_sites(&case, second, Rule::EdgeSpacing), [5, 6, 7]);
    case.placement[second].orientation = Orientation::FN;
    assert_eq!(bad_sites(&case, second, Rule::EdgeSpacing), [7, 8, 9]);
}

#[test]
fn an_exact_rule_forbids_one_distance_and_default_is_a_type() {
    let (mut case, second) = typed_pair();
    case.edge_rule(["DEFAULT", "1"], 3 * SITE, true);
    // Its left edge three sites from site 8, or its right edge three from site 6.
    assert_eq!(bad_sites(&case, second, Rule::EdgeSpacing), [1, 5, 7, 11]);
}

#[test]
fn an_edge_rule_holds_whichever_way_the_edges_face_and_whatever_lies_between() {
    let (mut case, second) = typed_pair();
    case.edge_rule(["1", "1"], 5 * SITE, false);
    add(&mut case, Spacer, 8, 0);
    case.placement[second].x = 10 * SITE;
    assert_eq!(broken(&case), [(Rule::EdgeSpacing, 0), (Rule::EdgeSpacing, 1)]);
    case.placement[second] = Case::pose(6, 1);
    assert_eq!(broken(&case), [], "edges that only meet at a corner");
}

#[test]
fn top_and_bottom_edges_couple_rows_and_turn_over_with_the_cell() {
    let mut case = Case::rows(3, 16);
    let master = case.master("M", 4, 1);
    case.edge(master, Side::Top, "lid");
    case.edit(master).edges[0].to = SITE;
    case.edge_rule(["lid", "lid"], ROW, false);
    case.cell(master, 6, 1);
    let below = case.cell(master, 0, 0);
    assert_eq!(bad_sites(&case, below, Rule::EdgeSpacing), [6]);
    case.placement[below].orientation = Orientation::FN;
    assert_eq!(bad_sites(&case, below, Rule::EdgeSpacing), [3]);
    case.placement[below] = Case::pose(6, 2);
    assert_eq!(broken(&case), []);
}
