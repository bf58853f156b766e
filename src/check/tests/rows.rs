//! Grid, site, orientation and rails.

use super::*;
use crate::design::Orientation::{self, E, FN, FS, N, S};
use crate::design::{MasterId, Point, Pose, Rail, Row, Site, SiteId};

/// The rules that a lone cell breaks at a place given in units.
fn at(case: &Case, master: MasterId, x: Dbu, y: Dbu, orientation: Orientation) -> Vec<Rule> {
    let mut case = case.clone();
    case.cell_at(master, Pose::new(x, y, orientation));
    case.violations().iter().map(|violation| violation.rule).collect()
}

fn site(case: &mut Case, width: Dbu, height: Dbu) -> SiteId {
    case.design.library.sites.push(Site { name: "other".into(), width, height })
}

#[test]
fn a_cell_lies_on_the_grid_wholly_on_rows_and_the_right_way_up() {
    let mut case = Case::rows(2, 10);
    let m = case.master("M", 3, 1);
    for (x, y, orientation) in [(0, 0, N), (70, 0, FN), (0, ROW, FS), (10, ROW, S)] {
        assert_eq!(at(&case, m, x, y, orientation), []);
    }
    assert_eq!(at(&case, m, 15, 0, N), [Rule::OffSite]);
    for (x, y) in [(80, 0), (-10, 0), (0, 1), (0, 2 * ROW), (0, -ROW)] {
        assert_eq!(at(&case, m, x, y, N), [Rule::OffRow]);
    }
    assert_eq!(at(&case, m, 0, 0, FS), [Rule::RowOrientation]);
    assert_eq!(at(&case, m, 0, ROW, FN), [Rule::RowOrientation]);
    assert!(at(&case, m, 0, 0, E).contains(&Rule::RowOrientation));
}

#[test]
fn a_cell_may_bridge_split_rows_only_if_they_abut_on_one_grid() {
    let bridged = |second_x, orientation| {
        let mut case = Case::rows(1, 5);
        let origin = Point::new(second_x, 0);
        case.design.rows.push(Row { origin, orientation, ..case.design.rows[0] });
        let master = case.master("M", 4, 1);
        at(&case, master, 30, 0, N)
    };
    assert_eq!(bridged(50, N), []);
    assert_eq!(bridged(60, N), [Rule::OffRow]);
    assert_eq!(bridged(45, N), [Rule::OffSite]);
    assert_eq!(bridged(50, FS), [Rule::RowOrientation]);
}

#[test]
fn the_grid_starts_at_a_negative_origin() {
    let mut case = Case::rows(1, 10);
    case.design.rows[0].origin = Point::new(-53, -7);
    let master = case.master("M", 2, 1);
    assert_eq!(at(&case, master, -13, -7, N), []);
    assert_eq!(at(&case, master, -10, -7, N), [Rule::OffSite]);
}

#[test]
fn a_tall_cell_needs_rows_under_all_of_it() {
    let mut case = Case::rows(3, 10);
    case.design.rows[1].count = 5;
    let double = case.master("D", 2, 2);
    assert_eq!(at(&case, double, 30, 0, N), []);
    assert_eq!(at(&case, double, 40, 0, N), [Rule::OffRow]);
    assert_eq!(at(&case, double, 0, 2 * ROW, N), [Rule::OffRow]);
}

#[test]
fn a_double_height_cell_meets_the_right_rails() {
    // From the bottom, the rails are ground, power, ground, power.
    let mut case = Case::rows(3, 10);
    let grounded = case.master("G", 2, 2);
    let [powered, unknown] = [Some(Rail::Power), None].map(|rail| {
        let master = case.master("P", 2, 2);
        (case.edit(master).bottom_rail, case.edit(master).top_rail) = (rail, rail);
        master
    });
    for orientation in [N, FS] {
        assert_eq!(at(&case, grounded, 0, 0, orientation), []);
        assert_eq!(at(&case, grounded, 0, ROW, orientation), [Rule::Rails]);
        assert_eq!(at(&case, powered, 0, 0, orientation), [Rule::Rails]);
        assert_eq!(at(&case, powered, 0, ROW, orientation), []);
        assert_eq!(at(&case, unknown, 0, ROW, orientation), []);
    }
}

#[test]
fn the_single_height_masters_decide_which_rail_is_which() {
    let mut case = Case::rows(3, 10);
    let single = case.edit(MasterId(0));
    (single.bottom_rail, single.top_rail) = (Some(Rail::Power), Some(Rail::Ground));
    let grounded = case.master("G", 2, 2);
    assert_eq!(at(&case, grounded, 0, 0, N), [Rule::Rails]);
    assert_eq!(at(&case, grounded, 0, ROW, N), []);
}

#[test]
fn a_triple_height_cell_turns_over_with_its_row() {
    let mut case = Case::rows(4, 10);
    let triple = case.master("T", 2, 3);
    assert_eq!(at(&case, triple, 0, 0, N), []);
    assert_eq!(at(&case, triple, 0, ROW, FS), []);
    assert_eq!(at(&case, triple, 0, ROW, N), [Rule::RowOrientation, Rule::Rails]);
}

#[test]
fn a_cell_whose_site_has_rows_stands_on_one_of_them() {
    let mut case = Case::rows(4, 10);
    let tall = site(&mut case, SITE, 2 * ROW);
    let double = case.master("D", 2, 2);
    case.edit(double).site = Some(tall);
    assert_eq!(at(&case, double, 0, 2 * ROW, N), []);
    case.design.rows.push(Row { site: tall, count: 6, ..case.design.rows[0] });
    assert_eq!(at(&case, double, 40, 0, N), []);
    assert_eq!(at(&case, double, 40, 0, FS), [Rule::RowOrientation]);
    assert_eq!(at(&case, double, 50, 0, N), [Rule::WrongSite]);
    assert_eq!(at(&case, double, 0, 2 * ROW, N), [Rule::WrongSite]);
}

#[test]
fn a_cell_whose_site_has_no_rows_needs_sites_of_that_width() {
    let mut case = Case::rows(1, 10);
    let master = case.master("M", 2, 1);
    case.edit(master).site = Some(site(&mut case, 2 * SITE, ROW));
    assert_eq!(at(&case, master, 0, 0, N), [Rule::WrongSite]);
}

#[test]
fn hybrid_rows_take_cells_of_their_own_height() {
    let mut case = Case::rows(2, 10);
    let wide = site(&mut case, SITE, ROW + 20);
    case.design.rows[1].site = wide;
    let [low, high] = [(); 2].map(|()| case.master("M", 2, 1));
    (case.edit(high).site, case.edit(high).height) = (Some(wide), ROW + 20);
    assert_eq!(at(&case, low, 0, 0, N), []);
    assert_eq!(at(&case, high, 0, ROW, FS), []);
    assert_eq!(at(&case, low, 0, ROW, FS), [Rule::WrongSite]);
    assert!(at(&case, high, 0, 0, N).contains(&Rule::WrongSite));
}
