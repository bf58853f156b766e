//! The families of Ahn and Sahni, and the work that their algorithms take on them.

use fastrand::Rng;
use itertools::iproduct;

use super::Sketch;
use crate::check::measure::hpwl;
use crate::design::*;
use crate::place::flip::Axis;
use crate::run::flip::Options;
use crate::run::flip::options::{Axes, Method, Objective::Hpwl};

const SIZE: Dbu = 100;

fn wire(sketch: &mut Sketch, rng: &mut Rng, ends: [CellId; 2]) {
    let pins = ends.map(|cell| {
        let size = sketch.master(cell).size();
        sketch.pin(cell, rng.i64(0..=size.x), rng.i64(0..=size.y))
    });
    sketch.net(&pins, &[]);
}

/// Wires join the modules of a row or column up to `k` apart, and any others at random.
fn matrix(seed: u64, rows: Dbu, columns: Dbu, k: Dbu) -> Sketch {
    let (rng, mut sketch) = (&mut Rng::with_seed(seed), Sketch::default());
    let mut places: Vec<_> = iproduct!(0..rows, 0..columns).collect();
    rng.shuffle(&mut places);
    let cells: Vec<_> =
        places.iter().map(|&(r, c)| (r, c, sketch.cell(110 * c, 110 * r, SIZE, SIZE))).collect();
    for (a, b) in iproduct!(&cells, &cells).filter(|(a, b)| a < b) {
        let (down, along) = ((a.0 - b.0).abs(), (a.1 - b.1).abs());
        let in_line = down == 0 || along == 0;
        if if in_line { down + along <= k && rng.u8(..8) > 0 } else { rng.usize(..cells.len()) < 2 }
        {
            wire(&mut sketch, rng, [a.2, b.2]);
        }
    }
    sketch
}

/// Columns of `p` modules of any height, each wired to every module of the next column.
fn standard_cells(seed: u64, columns: Dbu, p: usize) -> Sketch {
    let (rng, mut sketch) = (&mut Rng::with_seed(seed), Sketch::default());
    let mut previous = Vec::new();
    for column in 0..columns {
        let mut top = rng.i64(0..SIZE);
        let mut stack = || {
            let height = rng.i64(SIZE / 4..3 * SIZE);
            top += height;
            sketch.cell(200 * column, top - height, SIZE, height)
        };
        let cells: Vec<_> = (0..p).map(|_| stack()).collect();
        iproduct!(&previous, &cells).for_each(|(&a, &b)| wire(&mut sketch, rng, [a, b]));
        previous = cells;
    }
    sketch
}

fn assert_optimal(sketch: &Sketch, method: Method, axes: Axes) {
    let along: Vec<_> = Axis::BOTH.into_iter().filter(|&axis| axes.include(axis)).collect();
    let cost = |placement: &Placement| hpwl(&sketch.design, placement);
    let (placement, report) = sketch.run(Hpwl, method, axes);
    assert!(report.proof.proven_optimal);
    assert_eq!(
        Some(cost(&placement)),
        sketch.reachable(&sketch.all_free(&along)).iter().map(cost).min()
    );
}

#[test]
fn each_algorithm_agrees_with_brute_force_on_its_family() {
    for seed in 0..20 {
        assert_optimal(&matrix(seed, 8, 1, 8), Method::SingleColumn, Axes::Y);
        assert_optimal(&matrix(seed, 2, 3, 2), Method::ModuleMatrix, Axes::Both);
        assert_optimal(&standard_cells(seed, 3, 3), Method::StandardCell, Axes::Y);
    }
}

#[test]
fn a_single_column_takes_constant_work_a_module_however_it_is_wired() {
    let sketch = matrix(1, 100, 1, 100);
    let (placement, report) = sketch.run(Hpwl, Method::ModuleMatrix, Axes::Y);
    assert_eq!(report.table_entries, Some(2 * 100));
    assert_eq!(sketch.run(Hpwl, Method::SingleColumn, Axes::Y).0, placement);
}

#[test]
fn layouts_outside_a_family_are_refused() {
    let column = matrix(1, 60, 1, 60);
    for (method, cause) in [(Method::SingleColumn, "overlap"), (Method::ModuleMatrix, "too wide")] {
        let refusal = column.try_run(&Options { method: Some(method), ..Options::default() });
        assert!(refusal.unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_module_matrix_takes_work_of_order_m_n_two_to_the_k() {
    for (side, k) in iproduct!([12, 24], [1, 2, 4, 8]) {
        let sketch = matrix(7, side, side, k);
        let (placement, report) = sketch.run(Hpwl, Method::ModuleMatrix, Axes::Both);
        let entries = report.table_entries.unwrap() as Dbu;
        assert!(entries <= (2 * 4 * side * side) << k, "{entries} for side {side}, k {k}");
        let exact = sketch.run(Hpwl, Method::Exact, Axes::Both).0;
        assert_eq!(hpwl(&sketch.design, &placement), hpwl(&sketch.design, &exact));
    }
}

#[test]
fn standard_cells_take_work_of_order_m_two_to_the_two_p() {
    for (columns, p) in iproduct!([10, 100], [1, 2, 4, 6]) {
        let report = standard_cells(3, columns, p).run(Hpwl, Method::StandardCell, Axes::Y).1;
        let entries = report.table_entries.unwrap() as Dbu;
        assert!(entries <= (4 * columns) << (2 * p), "{entries} for {columns} columns of {p}");
    }
}
