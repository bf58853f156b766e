use super::*;
use crate::check::new_faults;
use crate::design::{Dbu, Orientation, Rect, RegionKind, Status, Tracks};
use crate::testkit::{Case, Feature, ROW, Recipe, SITE, random_design};

#[test]
fn scattered_cells_are_legalised_under_every_rule() {
    let mut refused = 0;
    for seed in 0..400 {
        let case =
            random_design(seed, &Recipe::mixed(60).utilisation(0.6).without(&[Feature::Windows]));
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
        // A cell must stay on the supply that it is found on, where there may be no room for it.
        for fault in new_faults(design, &case.placement, &placement, &case.constraints) {
            let is_astray =
                design.is_astray(fault.cell, design.cell_rect(fault.cell, placement[fault.cell]));
            if fault.rule == Rule::Contact && !is_astray {
                placement[fault.cell] = case.placement[fault.cell];
            }
        }
        let scattered = placement.clone();
        if legalize(design, &case.constraints, &mut placement).is_err() {
            refused += 1;
            continue;
        }
        let mut left = check(design, &placement, &case.constraints);
        left.extend(new_faults(design, &scattered, &placement, &case.constraints));
        left.retain(|fault| !fault.rule.binds_only_the_search());
        assert!(left.is_empty(), "seed {seed}: {}", left[0].describe(design, &placement));
    }
    // Packing a tight region or the rails of a second supply is hard in general, and the legaliser
    // may give up on one.
    assert!(refused <= 8, "{refused}");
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
    let region = case.region(&[area], RegionKind::Fence);
    for _ in 0..3 {
        let cell = case.cell(master, 12, 0);
        case.design.cells[cell].region = Some(region);
    }
    let mut after = case.placement.clone();
    let error = legalize(&case.design, &case.constraints, &mut after).unwrap_err().to_string();
    let name = &case.design.regions[region].name;
    let proof = format!("the region {name} has 10 free sites, and its 3 movable cells need 12");
    assert!(error.contains(&proof), "{error}");
    assert_eq!(after, case.placement);
}

#[test]
fn pockets_that_no_cell_can_leave_do_not_end_the_flow() {
    let mut case = Case::rows(40, 8);
    let masters = [4, 3, 2].map(|width| case.master("GATE", width, 1));
    // These overfill their row least, so their turn comes last.
    let free = [0, 1, 2].map(|at| case.cell(masters[at], 3 * at as Dbu, 30));
    let pockets = itertools::iproduct!(0..20, [0, 2, 4]);
    for cell in pockets.map(|(row, site)| case.cell(masters[0], site, row)).collect_vec() {
        let y = case.placement[cell].y;
        case.constraints.confine(cell, Rect::new(0, y, 8 * SITE, y));
    }
    let (design, grid) = (&case.design, &Grid::all(&case.design)[0]);
    let loose = design.cells.ids().collect_vec();
    let (space, mut layout) = Space::new(design, &case.constraints, grid, &case.placement, &loose);
    let centre = |&cell: &CellId| design.cell_rect(cell, case.placement[cell]).centre();
    let homes = Homes::around(&space, &space.movers.iter().map(centre).collect_vec());
    let movers = layout.lifted().collect_vec();
    assign_rows(&space, &mut layout, &homes, &movers);
    let left = layout.lifted().map(|mover| space.movers[mover as usize]).collect_vec();
    assert!(left.len() == 20 && !free.iter().any(|cell| left.contains(cell)), "{left:?}");
}

/// Rows of 120 sites with taps and double-height cells, packed so that `free` of each thousand
/// sites stay empty.
fn packed(rng: &mut fastrand::Rng, rows: Dbu, free: u32) -> Case {
    let mut case = Case::rows(rows, 120);
    let masters = [3, 4, 5, 7, 8, 11, 17].map(|width| (width, case.master("GATE", width, 1)));
    let (tap, tall) = (case.master("TAP", 1, 1), case.master("TALL", 6, 2));
    for row in 0..rows {
        let tap_at = 30 + 30 * (row % 2);
        let cell = case.cell(tap, tap_at, row);
        case.design.cells[cell].status = Status::Fixed;
        let has_tall = row % 8 < 2;
        if row % 8 == 0 {
            case.cell(tall, 90, row);
        }
        let ends = [(0, tap_at), (tap_at + 1, 90), (if has_tall { 96 } else { 90 }, 120)];
        for (mut x, end) in ends {
            x += (x..end).filter(|_| rng.u32(..1000) < free).count() as Dbu;
            while x < end {
                let (width, master) = masters[rng.usize(..masters.len())];
                if x + width == end || x + width + 3 <= end {
                    case.cell(master, x, row);
                    x += width;
                }
            }
        }
    }
    assert!(case.violations().is_empty());
    case
}

#[test]
fn shaken_rows_end_legal_and_near_however_full_they_are() {
    for (seed, free) in (0..6).cartesian_product([30, 10, 2]) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let Case { design, placement, constraints } = &mut packed(rng, 32, free);
        for cell in design.cells.ids().filter(|&cell| design.is_movable(cell)) {
            placement[cell].x += rng.i64(-ROW..ROW);
            placement[cell].y += rng.i64(-ROW..ROW);
        }
        let shaken = placement.clone();
        legalize(design, constraints, placement).unwrap_or_else(|e| panic!("{seed}, {free}: {e}"));
        assert!(check(design, placement, constraints).is_empty());
        let moves =
            shaken.iter().zip(placement.iter()).map(|(a, b)| a.corner().distance(b.corner()));
        let mean = moves.sum::<Dbu>() / shaken.len() as Dbu;
        assert!(mean < 3 * ROW, "{seed}, {free}: {mean}");
    }
}

#[test]
fn a_large_pile_becomes_a_compact_heap() {
    let mut case = Case::rows(100, 1000);
    let masters = [3, 4, 8].map(|width| case.master("GATE", width, 1));
    let cells = (0..3000).map(|at| case.cell(masters[at % 3], 500, 50)).collect_vec();
    let mut after = case.placement.clone();
    legalize(&case.design, &case.constraints, &mut after).unwrap();
    assert!(check(&case.design, &after, &case.constraints).is_empty());
    let moved: Dbu =
        cells.iter().map(|&c| after[c].corner().distance(case.placement[c].corner())).sum();
    // No heap is tighter than a full diamond, in which the mean distance is two thirds of the radius.
    let radius = ((3000 * 5 * SITE * ROW / 2) as f64).sqrt();
    assert!((moved as f64 / 3000.0) < 1.1 * radius * 2.0 / 3.0, "{moved}");
}

#[test]
fn a_new_cell_disturbs_only_its_neighbours_and_the_lighter_of_them() {
    for heavy_side in [0, 1] {
        let mut case = Case::rows(1, 80);
        let master = case.master("INV", 4, 1);
        let far = [0, 8, 16, 60, 68, 76].map(|x| case.cell(master, x, 0));
        far.iter().for_each(|&cell| case.placement[cell].orientation = Orientation::FN);
        let sides = [34, 40].map(|x| case.cell(master, x, 0));
        let new = case.cell(master, 37, 0);
        case.placement[new].y += 1;
        let mut stiffness = vec![1; case.placement.len()];
        stiffness[sides[heavy_side].index()] = 8;
        let (design, constraints, start) = (&case.design, &case.constraints, &case.placement);
        let run = Run {
            design,
            constraints,
            grids: &Grid::all(design),
            start,
            stiffness: &stiffness,
            wired: &[],
            tolls: None,
        };
        let mut after = run.attempts(vec![sides[0], sides[1], new]).unwrap().unwrap();
        run.tidy(&mut after, false);
        let changed = after.ids().filter(|&cell| after[cell] != start[cell]).collect_vec();
        assert_eq!(changed, [sides[1 - heavy_side], new]);
    }
}

#[test]
fn a_cell_overhangs_the_end_of_its_rails_if_nothing_else_fits_but_never_leaves_them() {
    use crate::design::{LayerShape, Metal, Owner, SpecialNet};
    for (cells, fits) in [(1, true), (2, false)] {
        let mut case = Case::rows(1, 24);
        let master = case.master("WIDE", 12, 1);
        (0..cells).for_each(|_| _ = case.cell(master, 14, 0));
        for y in [0, ROW] {
            let net =
                case.design.special_nets.push(SpecialNet { name: format!("V{y}"), supply: None });
            let shape = LayerShape { level: 1, rect: Rect::new(0, y - 3, 8 * SITE, y + 3) };
            case.design.metal.push(Metal {
                shape,
                owner: Owner::Special(net),
                kind: MetalKind::Rail,
            });
        }
        let mut after = case.placement.clone();
        after.iter_mut().for_each(|pose| pose.x = -SITE);
        let latitude = legalize(&case.design, &case.constraints, &mut after).ok();
        assert_eq!(latitude, fits.then_some(Latitude::LastResort));
        assert_eq!(check(&case.design, &after, &case.constraints).is_empty(), fits);
    }
}

#[test]
fn a_priced_cell_leaves_a_place_where_track_is_scarce() {
    let mut case = Case::rows(24, 192);
    let master = case.master("INV", 2, 1);
    for (level, horizontal) in [(2, false), (3, true)] {
        case.design.tracks.push(Tracks { level, horizontal, start: 0, count: 1000, step: 11 });
    }
    // A clump of cells with a hole near its edge, and a new cell just beside the hole.
    let places =
        (8..16).cartesian_product((60..124).step_by(2)).filter(|&place| place != (12, 114));
    let cells = places.map(|(row, site)| case.cell(master, site, row)).collect_vec();
    cells.iter().tuple_windows().for_each(|(&a, &b)| _ = case.net(&[(a, 1), (b, 0)], &[]));
    cells.iter().for_each(|&cell| case.constraints.held[cell] = true);
    let free = (0..8).map(|row| case.cell(master, 0, row)).collect_vec();
    let new = case.cell(master, 115, 12);
    free.iter().for_each(|&other| _ = case.net(&[(new, 1), (other, 0)], &[]));
    let site = |tracks| {
        let mut after = case.placement.clone();
        legalize_priced(
            &case.design,
            &case.constraints,
            &mut after,
            Spares { tracks, orientations: false },
        )
        .unwrap();
        after[new].x / SITE
    };
    assert_eq!(site(false), 114);
    assert!(site(true) >= 124, "{}", site(true));
}

#[test]
fn a_legaliser_that_spares_orientations_mirrors_no_master_that_was_not() {
    let mut free_flips = 0;
    for seed in 0..20 {
        let case = random_design(seed, &Recipe::plain(60).utilisation(0.6));
        let (mut start, rng) = (case.placement.clone(), &mut fastrand::Rng::with_seed(seed));
        for pose in start.iter_mut() {
            pose.x += rng.i64(-ROW..ROW);
            pose.orientation = Orientation::in_row(false, pose.orientation.is_upside_down());
        }
        let flips = |orientations| {
            let (mut after, spares) = (start.clone(), Spares { tracks: false, orientations });
            legalize_priced(&case.design, &case.constraints, &mut after, spares).unwrap();
            after.iter().filter(|pose| pose.orientation.is_mirrored()).count()
        };
        assert_eq!(flips(true), 0);
        free_flips += flips(false);
    }
    assert!(free_flips > 100, "{free_flips}");
}

#[test]
fn a_settled_cell_moves_if_the_one_that_gives_way_has_hidden_a_fixed_one() {
    let mut case = Case::rows(2, 60);
    let [wide, narrow] = [10, 1].map(|sites| case.master(&format!("w{sites}"), sites, 1));
    let [register, _, tap] =
        [(wide, 0), (wide, 5), (narrow, 8)].map(|(master, site)| case.cell(master, site, 0));
    case.design.cells[tap].status = Status::Fixed;
    case.constraints.settled = vec![register];
    let mut after = case.placement.clone();
    legalize(&case.design, &case.constraints, &mut after).unwrap();
    assert_eq!(check(&case.design, &after, &case.constraints), []);
}

#[test]
fn piles_of_settled_fixed_and_other_cells_are_legalised() {
    for seed in 0..200 {
        let recipe = Recipe::plain(40).with(&[Feature::Taps, Feature::Padding]).utilisation(0.4);
        let mut case = random_design(seed, &recipe);
        let (design, rng) = (&case.design, &mut fastrand::Rng::with_seed(seed));
        let free =
            design.cells.ids().filter(|&c| case.constraints.is_free(design, c)).collect_vec();
        free.iter().for_each(|&cell| case.placement[cell].x += SITE * rng.i64(-6..7));
        case.constraints.settled = free.into_iter().filter(|_| rng.bool()).collect();
        legalize(design, &case.constraints, &mut case.placement).unwrap();
        assert_eq!(check(design, &case.placement, &case.constraints), [], "seed {seed}");
    }
}
