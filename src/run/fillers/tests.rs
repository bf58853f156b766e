use super::*;
use crate::design::{Blockage, BlockageKind, MasterId, Owner, Padding, RegionKind};
use crate::testkit::{Case, Feature, ROW, Recipe, SITE, random_design};

fn filler(case: &mut Case, sites: Dbu, class: MasterClass) -> MasterId {
    let master = case.master(&format!("fill_{sites}"), sites, 1);
    case.edit(master).class = class;
    master
}

/// Takes the fillers out, changes the placement and refills. Asserts that the result is legal.
fn refilled(case: &mut Case, change: impl FnOnce(&Case) -> Placement) -> Refilled {
    let fillers = take_out(&mut case.design, &case.placement, &case.constraints);
    let mut after = change(case);
    let done = fillers.refill(&mut case.design, &case.placement, &mut after, &mut case.constraints);
    assert_eq!(case.faults(&after), [""; 0]);
    case.placement = after;
    let present = case.design.cells.ids().filter(|&cell| case.design.takes_room(cell));
    assert!(present.map(|cell| &case.design.cell_names[cell]).all_unique());
    done
}

fn moved(cell: CellId, site: Dbu, row: Dbu) -> impl FnOnce(&Case) -> Placement {
    move |case| {
        let mut after = case.placement.clone();
        after[cell] = Case::pose(site, row);
        after
    }
}

/// A row as text: `#` for a cell, `.` for a free site, and a filler's width at each of its sites.
fn drawn(case: &Case, row: Dbu) -> String {
    let fillers = find(&case.design, &case.placement);
    let symbol = |site| {
        let here = |&cell: &CellId| {
            let rect = case.design.cell_rect(cell, case.placement[cell]);
            case.design.takes_room(cell) && rect.overlaps(Case::area(site, row, 1, 1))
        };
        match case.placement.ids().find(here) {
            Some(c) if fillers.contains(&c) => (case.design.master(c).width / SITE).to_string(),
            Some(_) => "#".into(),
            None => ".".into(),
        }
    };
    (0..case.design.rows[0].count).map(symbol).collect()
}

/// Two rows of 12 sites with no one-site master. The lower reads `##2233322333`.
fn filled_row() -> (Case, CellId) {
    let mut case = Case::rows_without_gaps(2, 12);
    let gate = case.master("INV", 2, 1);
    let cell = case.cell(gate, 0, 0);
    let [two, three] = [2, 3].map(|sites| filler(&mut case, sites, MasterClass::Spacer));
    for (master, site) in [(two, 2), (three, 4), (two, 7), (three, 9)] {
        case.cell(master, site, 0);
    }
    (case, cell)
}

#[test]
fn a_filler_is_a_placed_unconnected_spacer_or_has_fill_in_its_name() {
    let mut case = Case::rows(1, 20);
    let [named, tap] = [MasterClass::Core, MasterClass::WellTap].map(|c| filler(&mut case, 1, c));
    let gate = case.master("INV", 1, 1);
    let masters = [MasterId(0), named, tap, named, named, named, gate];
    let [spacer, plain, _, held, wired, fixed, _] = masters.map(|m| case.cell(m, 0, 0));
    case.net(&[(wired, 0)], &[]);
    case.design.cells[fixed].status = Status::Fixed;
    case.constraints.held[held] = true;
    assert_eq!(find(&case.design, &case.placement), [spacer, plain, held]);
    assert_eq!(take_out(&mut case.design, &case.placement, &case.constraints).old, [spacer, plain]);
}

#[test]
fn nothing_changes_if_no_cell_moved() {
    let (mut case, _) = filled_row();
    let design = case.design.clone();
    let done = refilled(&mut case, |case| case.placement.clone());
    assert_eq!(done, Refilled { kept: 4, ..Refilled::default() });
    assert_eq!(case.design, design);
}

#[test]
fn old_fillers_stay_unless_they_would_leave_a_sliver() {
    let (mut case, cell) = filled_row();
    let done = refilled(&mut case, moved(cell, 4, 0));
    assert_eq!([drawn(&case, 0), drawn(&case, 1)], ["2222##333333", "............"]);
    assert_eq!(done, Refilled { removed: 2, kept: 2, added: 2, unfilled_sites: 0 });
}

#[test]
fn a_gap_that_cannot_be_full_keeps_two_sites_and_is_counted() {
    let mut case = Case::rows_without_gaps(1, 14);
    let (gate, two) = (case.master("INV", 2, 1), filler(&mut case, 2, MasterClass::Spacer));
    let cell = case.cell(gate, 0, 0);
    (1..7).for_each(|index| _ = case.cell(two, 2 * index, 0));
    let done = refilled(&mut case, moved(cell, 5, 0));
    assert_eq!(drawn(&case, 0).matches('2').count(), 6, "{}", drawn(&case, 0));
    assert_eq!(done.unfilled_sites, 6);
}

#[test]
fn rows_and_soft_blockages_that_were_open_stay_open() {
    let (mut case, cell) = filled_row();
    case.design.blockages.push(Blockage { rect: Case::area(0, 0, 2, 1), kind: BlockageKind::Soft });
    refilled(&mut case, moved(cell, 4, 1));
    assert_eq!([drawn(&case, 0), drawn(&case, 1)], ["..2233322333", "....##......"]);
}

#[test]
fn padding_is_filled_with_spacers_where_a_core_filler_may_not_go() {
    let mut case = Case::rows(1, 12);
    let (gate, decap) = (case.master("INV", 2, 1), filler(&mut case, 4, MasterClass::Core));
    let cell = case.cell(gate, 0, 0);
    case.constraints.padding[cell] = Padding { left: 2, right: 2 };
    for (master, site) in [(MasterId(0), 2), (MasterId(0), 3), (decap, 4), (decap, 8)] {
        case.cell(master, site, 0);
    }
    refilled(&mut case, moved(cell, 2, 0));
    assert_eq!(drawn(&case, 0), "11##11114444");
}

#[test]
fn a_filler_in_a_fence_takes_the_name_of_a_member_that_is_gone() {
    let (mut case, cell) = filled_row();
    let fence = case.region(&[Case::area(0, 0, 7, 1)], RegionKind::Fence);
    case.design.cells.iter_mut().take(3).for_each(|cell| cell.region = Some(fence));
    refilled(&mut case, moved(cell, 2, 0));
    assert_eq!(drawn(&case, 0), "22##33322333");
    let new = CellId(5);
    assert_eq!((&case.design.cell_names[new], case.design.cells[new].region), ("c1", Some(fence)));
}

#[test]
fn new_names_avoid_those_in_use() {
    let (mut case, cell) = filled_row();
    refilled(&mut case, moved(cell, 2, 0));
    refilled(&mut case, moved(cell, 7, 0));
    let names = [5, 6].map(|cell| &case.design.cell_names[CellId(cell)]);
    assert_eq!(names, ["FILLER_0", "FILLER_1"]);
}

#[test]
fn refilling_random_designs_breaks_no_rule() {
    let mut added = 0;
    for seed in 0..300 {
        let recipe = Recipe::mixed(60).utilisation(0.95).with(&[Feature::Spacers]);
        let mut case = random_design(seed, &recipe.without(&[Feature::Windows]));
        // Most gates become fillers of class CORE, with their edges and padding.
        case.design.netlist = Default::default();
        case.design.metal.retain(|metal| !matches!(metal.owner, Owner::Signal(_)));
        for master in case.design.library.masters.iter_mut().filter(|m| m.width < 5 * SITE) {
            master.name += "_FILL";
        }
        let shuffle = |case: &Case| {
            let (mut rng, mut after) = (fastrand::Rng::with_seed(seed), case.placement.clone());
            for cell in after.ids().filter(|&cell| case.constraints.is_free(&case.design, cell)) {
                let old = after[cell];
                after[cell].x += rng.i64(-6..=6) * SITE;
                after[cell].y += rng.i64(-1..=1) * 2 * ROW;
                if !case.faults(&after).is_empty() {
                    after[cell] = old;
                }
            }
            after
        };
        added += refilled(&mut case, shuffle).added;
    }
    assert!(added > 500, "{added}");
}
