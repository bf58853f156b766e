use itertools::Itertools;

use super::*;
use crate::check::measure::{
    DemandMap, DensityMap, TrackModel, peak_use, weighted_hpwl, weighted_steiner_length,
};
use crate::design::{CellId, GlobalCell, Placement, Point, Row, Site, Tracks};
use crate::place::cost::{Bins, Learnt, Start};
use crate::place::grid::Grid;
use crate::place::legalize::rearrange;
use crate::place::prices::Prices;
use crate::place::space::Space;
use crate::place::workspace::Workspace;
use crate::place::{analytic, flip};
use crate::testkit::{Feature, SITE};

fn optimized(case: &Case, settings: &Settings) -> Placement {
    let Trial { state, summary, .. } = finish(case, None, |brief| brief.settings = *settings).best;
    assert!(
        summary.stages.last().is_none_or(|last| last.1 == hpwl(&case.design, &state.placement))
    );
    state.placement
}

/// The analytic step alone, on each grid. Also returns on how many its layout was taken.
fn after_analytic(case: &Case, settings: &Settings) -> (Placement, usize) {
    let (mut after, mut taken, prices) = (case.placement.clone(), 0, &Prices::default());
    for grid in &Grid::all(&case.design) {
        let (space, layout) = Space::new(&case.design, &case.constraints, grid, &after, &[]);
        if !space.movers.is_empty() {
            let (homes, bins) = (Some(&case.placement), Bins::new(grid));
            let start = Start {
                space: &space,
                layout: &layout,
                placement: &after,
                homes,
                settings,
                prices,
                bins,
            };
            let mut work = Workspace::new(&space, &start, &Learnt::default());
            analytic::improve(&mut work, settings, |start| i128::from(!start.is_from_analytic));
            taken += usize::from(work.is_from_analytic);
            work.layout.store(&space, &mut after);
        }
    }
    (after, taken)
}

/// Tracks `step` apart on every layer, in both directions.
fn add_tracks(case: &mut Case, step: Dbu) {
    let design = &mut case.design;
    for (level, horizontal) in
        (1..=design.library.layers.len() as u8).cartesian_product([true, false])
    {
        design.tracks.push(Tracks {
            level,
            horizontal,
            start: design.die.x0.min(design.die.y0),
            count: 1 << 20,
            step,
        });
    }
}

fn changes_row(case: &Case, after: &Placement, tall: bool) -> usize {
    let is_tall = |cell: CellId| case.design.master(cell).height >= 2 * ROW;
    case.design
        .cells
        .ids()
        .filter(|&c| is_tall(c) == tall && after[c].y != case.placement[c].y)
        .count()
}

#[test]
fn every_kind_of_move_keeps_every_rule_and_never_worsens_the_objective() {
    let (mut short_moves, mut tall_moves) = (0, 0);
    for seed in 0..240 {
        let mut case = random_design(
            seed,
            &Recipe::mixed(40).utilisation([0.4, 0.7, 0.95][seed as usize % 3]),
        );
        if seed % 11 < 3 {
            add_tracks(&mut case, ROW / (1 + seed as Dbu % 11));
        }
        let (guard, steiner, relieve_congestion) = (seed % 4 != 0, seed % 5 == 0, seed % 7 == 0);
        let settings = Settings {
            seed,
            guard,
            steiner,
            prices_tracks: seed % 2 == 0,
            congestion_driven: relieve_congestion,
            ..fast()
        };
        let after = optimized(&case, &settings);
        assert_eq!(case.faults(&after), [""; 0], "seed {seed}");
        let design = &case.design;
        let measure = |placement| match (relieve_congestion, steiner) {
            (true, _) => DemandMap::new(design, placement).peak().into(),
            (false, true) => weighted_steiner_length(design, placement),
            (false, false) => weighted_hpwl(design, placement),
        };
        assert!(measure(&after) <= measure(&case.placement), "seed {seed}");
        let mut again = after.clone();
        flip::exact(design, &case.constraints, &mut again);
        let flips_would_harm = (steiner || relieve_congestion) && after == case.placement;
        assert!(again == after || flips_would_harm, "seed {seed}: the last flips are not optimal");
        short_moves += changes_row(&case, &after, false);
        tall_moves += changes_row(&case, &after, true);
    }
    assert!(short_moves > 1000 && tall_moves > 30, "{short_moves} and {tall_moves}");
}

#[test]
fn regions_keep_the_rules_across_their_borders_and_threads_change_nothing() {
    let coupled =
        [Feature::Padding, Feature::EdgeSpacing, Feature::TopBottomEdges, Feature::TallCells];
    for (seed, features) in (0..).zip([&coupled[..], &[Feature::NoOneSiteGaps]]) {
        let mut case = random_design(seed, &Recipe::mixed(2500).with(features));
        add_tracks(&mut case, SITE);
        let max_density = (seed == 0).then_some(0.8);
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                optimized(&case, &Settings { prices_tracks: true, max_density, ..fast() })
            })
        };
        let after = on(1);
        assert_eq!(case.faults(&after), [""; 0], "seed {seed}");
        assert!(after == on(5), "seed {seed}");
    }
}

/// A square mesh of cells on every second row, tied to ports along its left side. Its shortest
/// placement is far from here: every cell has to travel.
fn stretched_mesh(side: i64) -> Case {
    let mut case = Case::rows(2 * side, 16 * side);
    let master = case.master("INV", 4, 1);
    let mut below: Vec<CellId> = Vec::new();
    for row in 0..side {
        let cells = (0..side).map(|at| case.cell(master, 16 * at, 2 * row)).collect_vec();
        case.net(&[(cells[0], 0)], &[Point::new(0, 2 * row * ROW)]);
        for (&a, &b) in cells.iter().tuple_windows().chain(cells.iter().zip(&below)) {
            case.net(&[(a, 1), (b, 0)], &[]);
        }
        below = cells;
    }
    case
}

#[test]
fn limits_that_nothing_reaches_cost_no_gain_and_tight_ones_are_kept() {
    let length = |reach: Option<Dbu>, max_density| {
        let mut case = stretched_mesh(36);
        reach.inspect(|&reach| case.constraints.limit_displacement(&case.placement, reach, reach));
        hpwl(&case.design, &optimized(&case, &Settings { guard: false, max_density, ..fast() }))
    };
    let free = length(None, None);
    assert_eq!(length(Some(1 << 30), None), free);
    assert!(length(None, Some(1.0)) < free * 11 / 10);
    assert!(length(Some(8 * ROW), None) > free * 4 / 3);
}

#[test]
fn a_price_on_displacement_holds_the_analytic_step_back() {
    let case = stretched_mesh(36);
    let travel = |weight| {
        let settings = Settings { guard: false, displacement_weight: Some(weight), ..fast() };
        let (start, (after, taken)) = (&case.placement, after_analytic(&case, &settings));
        assert_eq!(taken, 1, "{weight}");
        let ways = after.ids().map(|c| Rect::around([start[c].corner(), after[c].corner()]));
        ways.map(|way| way.half_perimeter()).sum::<Dbu>()
    };
    let [free, light, heavy] = [0.0, 0.05, 0.3].map(travel);
    assert!(free > light && light > 2 * heavy, "{free} {light} {heavy}");
}

#[test]
fn cells_that_may_hardly_move_do_not_stop_the_analytic_step() {
    let mut case = stretched_mesh(36);
    for cell in case.design.cells.ids().filter(|cell| cell.index() % 36 < 3) {
        case.constraints.confine(cell, Rect::around([case.placement[cell].corner()]));
    }
    let grid = &Grid::all(&case.design)[0];
    let (space, old) = Space::new(&case.design, &case.constraints, grid, &case.placement, &[]);
    let heap = vec![Point::new(0, 36 * ROW); space.movers.len()];
    let mut after = case.placement.clone();
    rearrange(&space, &old, &heap, None).unwrap().store(&space, &mut after);
    assert_eq!(case.faults(&after), [""; 0]);
    assert!(changes_row(&case, &after, false) > 1000);
}

#[test]
fn the_analytic_step_keeps_every_rule() {
    let mut taken = 0;
    for seed in 0..24 {
        let recipe = Recipe::mixed(1600).utilisation([0.4, 0.7, 0.9][seed as usize % 3]);
        let (case, settings) = (random_design(seed, &recipe), Settings { seed, ..fast() });
        let (after, grids) = after_analytic(&case, &settings);
        taken += grids;
        assert_eq!(case.faults(&after), [""; 0], "seed {seed}");
    }
    assert!(taken > 8, "{taken}");
}

/// Cells spread over the core, all of them pulled to its middle.
fn pulled_together() -> Case {
    let mut case = Case::rows(24, 192);
    let master = case.master("INV", 4, 1);
    for (row, site) in itertools::iproduct!(0..24, (0..192).step_by(16)) {
        let cell = case.cell(master, site, row);
        case.net(&[(cell, 0)], &[Point::new(96 * SITE, 12 * ROW)]);
    }
    case
}

#[test]
fn the_density_cap_holds_where_wirelength_alone_would_pack_solid() {
    let case = pulled_together();
    let densest = |settings| {
        let map = DensityMap::new(&case.design, &optimized(&case, &settings));
        map.values().iter().copied().fold(0.0, f64::max)
    };
    assert!(densest(Settings { guard: false, ..fast() }) > 0.95);
    // Cells count in the bin of their middle, so up to half a cell a row lies over each border.
    let capped = densest(Settings { guard: false, max_density: Some(0.5), ..fast() });
    assert!((0.45..0.5 + 4.0 / 64.0).contains(&capped), "{capped}");
}

#[test]
fn the_users_density_cap_holds_across_the_borders_of_bins() {
    // The larger one has the analytic step, and several windows.
    for case in [pulled_together(), stretched_mesh(40)] {
        let after = optimized(&case, &Settings { guard: false, max_density: Some(0.5), ..fast() });
        let (core, side) = (case.design.die, 8 * ROW);
        let middles = after.iter().map(|pose| Point::new(pose.x + 2 * SITE, pose.y)).collect_vec();
        let starts = |end: Dbu| (0..=end - side).step_by(side as usize / 4);
        let fullest = starts(core.x1).cartesian_product(starts(core.y1)).map(|(x, y)| {
            let is_inside =
                |at: &&Point| (x..x + side).contains(&at.x) && (y..y + side).contains(&at.y);
            middles.iter().filter(is_inside).count() as Dbu * 4 * SITE * ROW
        });
        let share = fullest.max().unwrap() as f64 / (side * side) as f64;
        assert!((0.45..=0.5).contains(&share), "{share}");
    }
}

#[test]
fn scarce_track_keeps_pins_apart_and_plenty_of_it_changes_nothing() {
    for (side, step) in [(16, 1), (16, ROW / 6), (36, ROW / 6)] {
        let mut case = stretched_mesh(side);
        add_tracks(&mut case, step);
        let [blind, priced] = [false, true].map(|prices_tracks| {
            optimized(&case, &Settings { guard: false, prices_tracks, ..default() })
        });
        let model = TrackModel::new(&case.design, &case.placement).unwrap();
        let peak = |placement| {
            let used = model.measure_all(&case.design, placement);
            peak_use(model.occupied(&case.design, placement).into_iter().map(|at| used.fullest(at)))
        };
        let peaks = [&blind, &priced].map(peak);
        assert!(if step == 1 { blind == priced } else { peaks[1] < 0.7 * peaks[0] }, "{peaks:?}");
        assert!(hpwl(&case.design, &priced) < hpwl(&case.design, &case.placement));
    }
}

#[test]
fn an_input_that_only_longer_wire_would_relieve_gets_no_longer() {
    let mut case = stretched_mesh(16);
    case.placement = optimized(&case, &Settings { guard: false, ..fast() });
    add_tracks(&mut case, ROW / 5);
    let after = optimized(&case, &Settings { prices_tracks: true, ..default() });
    assert!(hpwl(&case.design, &after) <= hpwl(&case.design, &case.placement));
}

#[test]
fn a_repeater_does_not_drift_along_its_net() {
    let mut case = pulled_together();
    let master = case.master("BUF", 1, 1);
    let repeater = case.cell(master, 40, 3);
    case.net(&[(repeater, 0)], &[Point::new(0, 0)]);
    case.net(&[(repeater, 1)], &[Point::new(190 * SITE, 23 * ROW)]);
    let after = optimized(&case, &default());
    assert!(after[repeater].corner().distance(case.placement[repeater].corner()) <= ROW);
}

#[test]
fn cells_twice_as_high_as_the_shortest_row_keep_their_parity() {
    let mut case = pulled_together();
    let low = Site { name: "low".into(), width: SITE, height: ROW / 2 };
    let site = case.design.library.sites.push(low);
    case.design.rows.push(Row { site, origin: Point::new(0, -ROW), ..case.design.rows[0] });
    let after = optimized(&case, &fast());
    assert_eq!(case.faults(&after), [""; 0]);
    assert!(changes_row(&case, &after, false) > 0);
}

#[test]
fn relief_starts_from_the_routers_own_map() {
    let mut case = random_design(2, &Recipe::mixed(1500).utilisation(0.5));
    add_tracks(&mut case, SITE);
    let grid = DemandMap::new(&case.design, &case.placement).grid();
    let hot = grid.tile_at(case.design.die.centre()) + 1;
    let demand = |case: &Case| {
        let after = optimized(case, &Settings { congestion_driven: true, ..default() });
        DemandMap::new(&case.design, &after).values()[hot]
    };
    let unaware = demand(&case);
    // A router that is short of tracks in one tile, of which the estimate shows nothing.
    let cells = (0..grid.tiles()).map(|tile| {
        let [column, row] =
            [tile % grid.columns, tile / grid.columns].map(|at| at as Dbu * grid.side);
        let (x, y) = (grid.origin.x + column, grid.origin.y + row);
        let taken = [if tile == hot { 120 } else { 10 }; 2];
        GlobalCell { rect: Rect::new(x, y, x + grid.side, y + grid.side), taken, tracks: [100; 2] }
    });
    case.design.global_cells = cells.collect();
    let aware = demand(&case);
    assert!(aware < unaware * 9 / 10, "{aware} against {unaware}");
}
