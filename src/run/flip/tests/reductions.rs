//! The instances with which Ahn and Sahni prove flipping NP-hard. Each must reach its bound
//! exactly when its formula can be satisfied.

use fastrand::Rng;

use super::Sketch;
use crate::check::measure::hpwl_xy;
use crate::design::*;
use crate::run::flip::Options;
use crate::run::flip::options::{Axes, Method, Objective};

/// Three different variables in rising order, each with whether it is uncomplemented.
type Clause = [(usize, bool); 3];

const VARIABLES: usize = 4;

/// Runs `reaches_bound` on random formulas, of which many must fall on either side.
fn compare(not_all_equal: bool, reaches_bound: impl Fn(&[Clause]) -> bool) {
    let mut verdicts = [0; 2];
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let clause = |_| {
            let absent = rng.usize(..VARIABLES);
            [0, 1, 2].map(|i| (i + usize::from(i >= absent), rng.bool()))
        };
        let formula: Vec<Clause> = (0..if not_all_equal { 9 } else { 24 }).map(clause).collect();
        let satisfies = |values: u32, clause: &Clause| {
            let true_literals =
                clause.iter().filter(|&&(v, plain)| (values >> v & 1 == 1) == plain);
            (1..if not_all_equal { 3 } else { 4 }).contains(&true_literals.count())
        };
        let satisfiable = (0..1 << VARIABLES).any(|v| formula.iter().all(|c| satisfies(v, c)));
        assert_eq!(reaches_bound(&formula), satisfiable, "seed {seed}");
        verdicts[usize::from(satisfiable)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 4), "{verdicts:?}");
}

/// A column of modules of unit height, a unit apart, the first on top.
fn column(count: usize, width: Dbu) -> (Sketch, Vec<CellId>) {
    let mut sketch = Sketch::default();
    sketch.design.dbu_per_micron = 1;
    let cells = (0..count as Dbu).map(|i| sketch.cell(0, -2 * i - 2, width, 1)).collect();
    (sketch, cells)
}

/// Adds a path from the top boundary through three pairs of pins to the bottom boundary.
fn path(sketch: &mut Sketch, x: Dbu, [a, b, c]: [[Pin; 2]; 3]) {
    sketch.net(&[a[0]], &[(x, 0, Direction::Input)]);
    sketch.net(&[a[1], b[0]], &[]);
    sketch.net(&[b[1], c[0]], &[]);
    sketch.net(&[c[1]], &[(x, -2 * VARIABLES as Dbu - 1, Direction::Output)]);
}

/// The pins by which the clause `index` enters and leaves a module, apart from all other clauses.
fn slice(sketch: &mut Sketch, cell: CellId, index: usize, x: Dbu, downward: bool) -> [Pin; 2] {
    let pins = sketch.through(cell, (x, downward.into()), (x, (!downward).into()));
    for (pin, name) in pins.into_iter().zip(["in", "out"]) {
        sketch.master(cell).pins[pin.index as usize].name = format!("{name}[{index}]");
    }
    pins
}

fn least_delay(sketch: &Sketch, axes: Axes) -> Dbu {
    let options = Options {
        objective: Objective::MaxDelay,
        method: Some(Method::Exact),
        axes: Some(axes),
        cell_delay: Some(1.0),
        // The masters of a sketch all have the empty name.
        sliced: vec![String::new()],
        ..Options::default()
    };
    let report = sketch.try_run(&options).unwrap().1;
    assert!(report.proof.proven_optimal);
    report.longest.unwrap().longest_after_dbu
}

#[test]
fn theorems_1_and_2_max_delay_decides_not_all_equal_3sat() {
    for axes in [Axes::X, Axes::Both] {
        compare(true, |formula| {
            let (m, n) = (formula.len() as Dbu, VARIABLES as Dbu);
            let (mut sketch, cells) = column(VARIABLES, 7 * (m + 1));
            for (index, clause) in formula.iter().enumerate() {
                // The path zigzags if its literals are equal. Pins lie in the middle of their
                // part of the module, which is where the paper's distances hold exactly.
                let slices = [0, 1, 2].map(|i| {
                    let x = if clause[i].1 == (i == 1) { 13 } else { 1 } * (m + 1) / 2;
                    slice(&mut sketch, cells[clause[i].0], index, x, true)
                });
                path(&mut sketch, 7 * (m + 1) / 2, slices);
            }
            let (delay, bound) = (least_delay(&sketch, axes), 18 * m + 2 * n + 19);
            assert!([bound, 12 * m + 2 * n + 13, 6 * m + 2 * n + 7].contains(&delay));
            delay < bound
        });
    }
}

#[test]
fn theorem_3_max_delay_decides_3sat() {
    compare(false, |formula| {
        let (mut sketch, cells) = column(VARIABLES, formula.len() as Dbu + 1);
        for (index, clause) in formula.iter().enumerate() {
            let x = index as Dbu + 1;
            let slices = clause.map(|(v, plain)| slice(&mut sketch, cells[v], index, x, plain));
            path(&mut sketch, x, slices);
        }
        least_delay(&sketch, Axes::Y) <= 2 * VARIABLES as Dbu + 5
    });
}

/// Two wires from the bottom of `upper` to the top of `lower`, `x` from either end.
fn tie(sketch: &mut Sketch, upper: CellId, lower: CellId, x: Dbu, straight: bool) {
    for x in [x, 5 - x] {
        let pins =
            [sketch.pin(upper, x, 0), sketch.pin(lower, if straight { x } else { 5 - x }, 1)];
        sketch.net(&pins, &[]);
    }
}

#[test]
fn theorems_4_and_5_wirelength_decides_not_all_equal_3sat() {
    for axes in [Axes::X, Axes::Both] {
        compare(true, |formula| {
            let (mut sketch, cells) = column(4 * formula.len(), 5);
            let mut last_use = [None; VARIABLES];
            for (clause, block) in formula.iter().zip(cells.chunks(4)) {
                block.windows(2).for_each(|pair| tie(&mut sketch, pair[0], pair[1], 2, false));
                tie(&mut sketch, block[0], block[3], 1, true);
                for (&(variable, plain), &cell) in clause.iter().zip(block) {
                    if let Some((above, was_plain)) = last_use[variable].replace((cell, plain)) {
                        tie(&mut sketch, above, cell, 0, plain == was_plain);
                    }
                }
            }
            let (placement, report) = sketch.run(Objective::Hpwl, Method::Exact, axes);
            let [before, after] =
                [&sketch.placement, &placement].map(|p| hpwl_xy(&sketch.design, p));
            assert!(report.proof.proven_optimal && after.y == before.y);
            after.x == 2 * formula.len() as Dbu
        });
    }
}
