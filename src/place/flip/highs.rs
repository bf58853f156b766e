//! Runs HiGHS repeatably: silent, on one thread, with no gap and limits on work, not on time.

use good_lp::solvers::highs::HighsProblem;
use good_lp::{Constraint, Expression, ProblemVariables, SolverModel, Variable, variable};

/// A linear programme to minimise, some of whose columns may be whole numbers.
#[derive(Default)]
pub struct Programme {
    variables: ProblemVariables,
    columns: Vec<Variable>,
    objective: Expression,
    rows: Vec<Constraint>,
}

/// The best solution found. It is in floating point: callers recheck it in integers.
pub struct Answer {
    pub values: Vec<f64>,
    /// No solution with whole numbers costs less. Meaningless if `minimise` had no whole column.
    pub bound: f64,
}

impl Programme {
    /// Adds a column from 0 to `most`, and returns its index.
    pub fn column(&mut self, cost: f64, most: f64, whole: bool) -> usize {
        let definition = variable().min(0).max(most);
        let column = self.variables.add(if whole { definition.integer() } else { definition });
        self.objective.add_mul(cost, column);
        self.columns.push(column);
        self.columns.len() - 1
    }

    /// Requires that the sum of each column times its factor is at least `least`.
    pub fn at_least(&mut self, factors: impl IntoIterator<Item = (usize, f64)>, least: f64) {
        let mut sum = Expression::default();
        factors.into_iter().for_each(|(column, factor)| sum.add_mul(factor, self.columns[column]));
        self.rows.push(sum.geq(least));
    }

    /// The optimum of a programme without whole columns, if so many `pivots` of the simplex reach it.
    pub fn relax(self, pivots: u64) -> Option<Answer> {
        let mut model = self.into_problem().try_into_inner().ok()?;
        model.try_set_option("threads", 1).ok()?;
        model.try_set_option("solver", "simplex").ok()?;
        let pivots = i32::try_from(pivots).unwrap_or(i32::MAX);
        model.try_set_option("simplex_iteration_limit", pivots).ok()?;
        let solved = model.try_solve().ok()?;
        const OPTIMAL: i32 = 7;
        (solved.status() as i32 == OPTIMAL).then(|| Answer {
            values: solved.get_solution().columns().to_vec(),
            bound: solved.objective_value(),
        })
    }

    fn into_problem(self) -> HighsProblem {
        self.variables.minimise(self.objective).using(good_lp::highs).with_all(self.rows)
    }

    /// `None` if HiGHS fails, or finds no solution within `nodes` of branch and bound.
    pub fn minimise(self, nodes: u32) -> Option<Answer> {
        let mut model = self.into_problem().try_into_inner().ok()?;
        model.try_set_option("threads", 1).ok()?;
        // Our programmes are never short of feasible points, and this search for one has a fixed
        // cost that would be most of the time of a small group.
        model.try_set_option("mip_heuristic_run_feasibility_jump", false).ok()?;
        model.try_set_option("mip_rel_gap", 0.0).ok()?;
        model.try_set_option("mip_abs_gap", 0.0).ok()?;
        model.try_set_option("mip_max_nodes", i32::try_from(nodes).unwrap_or(i32::MAX)).ok()?;
        let solved = model.try_solve().ok()?;
        const FEASIBLE: i64 = 2;
        (solved.int_info_value(c"primal_solution_status") == Ok(FEASIBLE)).then(|| Answer {
            values: solved.get_solution().columns().to_vec(),
            bound: solved.double_info_value(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY),
        })
    }
}

impl Answer {
    /// Whether the column is nearer to 1 than to 0.
    pub fn is_on(&self, column: usize) -> bool {
        self.values[column] > 0.5
    }

    /// The column's value, unless it is a half.
    pub fn whole(&self, column: usize) -> Option<bool> {
        ((self.values[column] - 0.5).abs() > 0.25).then(|| self.is_on(column))
    }

    /// The bound for an objective that takes whole values, with room for HiGHS's rounding.
    pub fn whole_bound(&self) -> i128 {
        (self.bound - 0.01 - 1e-12 * self.bound.abs()).ceil().max(-1e30) as i128
    }
}
