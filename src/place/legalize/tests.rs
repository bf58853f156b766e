use super::*;
use crate::check::new_faults;
use crate::testkit::{Case, Feature, ROW, Recipe, SITE, random_design};

#[test]
fn scattered_cells_are_legalised_under_every_rule() {
    let mut refused = 0;
    // A cell scattered out of a soft blockage may not go back, so those designs need not fit.
    for seed in 0..400 {
        let case = random_design(
            seed,
            &Recipe::mixed(60)
                .utilisation(0.6)
                .without(&[Feature::Windows, Feature::SoftBlockages]),
        );
        let (design, rng) = (&case.design, &mut fastrand::Rng::with_seed(seed));
        let mut placement = case.placement.clone();
        for cell in design.cells.ids().filter(|&cell| case.constraints.is_free(design, cell)) {
            placement[cell].x += rng.i64(-ROW..ROW);
            // Half of the designs keep their cells on rows, but on any row and either way up.
            placement[cell].y +=
                if seed % 2 == 0 { rng.i64(-ROW..ROW) } else { ROW * rng.i64(-1..2) };
            if seed % 2 == 1 && design.master(cell).symmetry.x && rng.bool() {
                placement[cell].orientation = placement[cell].orientation.flipped_top_bottom();
            }
        }
        let scattered = placement.clone();
        if legalize(design, &case.constraints, &mut placement).is_err() {
            refused += 1;
            continue;
        }
        let mut left = check(design, &placement, &case.constraints);
        left.extend(new_faults(design, &scattered, &placement, &case.constraints));
        assert!(left.is_empty(), "seed {seed}: {}", left[0].describe(design, &placement));
    }
    // Packing a tight region is hard in general, and the legaliser may give up on one.
    assert!(refused <= 4, "{refused}");
}

#[test]
fn a_pile_spreads_with_the_least_displacement_and_a_legal_placement_stays() {
    let mut case = Case::rows(1, 40);
    let master = case.master("INV", 4, 1);
    let cells = [0; 3].map(|_| case.cell(master, 18, 0));
    let mut after = case.placement.clone();
    legalize(&case.design, &case.constraints, &mut after).unwrap();
    let mut sites = cells.map(|cell| after[cell].x / SITE);
    sites.sort_unstable();
    assert_eq!(sites, [14, 18, 22]);
    let legal = after.clone();
    legalize(&case.design, &case.constraints, &mut after).unwrap();
    assert_eq!(after, legal);
}

#[test]
fn an_overfull_region_is_refused_by_name_and_nothing_changes() {
    let mut case = Case::rows(2, 40);
    let master = case.master("INV", 4, 1);
    let area: Rect = Case::area(10, 0, 10, 1);
    let region = case.region(&[area], true);
    for _ in 0..3 {
        let cell = case.cell(master, 12, 0);
        case.design.cells[cell].region = Some(region);
    }
    let mut after = case.placement.clone();
    let error = legalize(&case.design, &case.constraints, &mut after).unwrap_err().to_string();
    let name = &case.design.regions[region].name;
    assert!(error.contains(&format!("of region {name}; around it, at (1.2, 0) um")), "{error}");
    assert_eq!(after, case.placement);
}
