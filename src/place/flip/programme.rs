//! A linear programme, and a solver's answer. A build without the feature `highs` gets no answers.

/// One to minimise, some of whose columns may be whole numbers.
#[derive(Default)]
pub struct Programme {
    /// Each one's cost, its greatest value, and whether it is whole.
    pub(super) columns: Vec<(f64, f64, bool)>,
    /// Columns with their factors, and the least that they sum to.
    pub(super) rows: Vec<(Vec<(usize, f64)>, f64)>,
}

/// What is asked of the solver, with a limit on its work.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "highs"), expect(dead_code))]
pub enum Question {
    /// The optimum without whole columns, if so many pivots of the simplex reach it.
    Relaxation(u64),
    /// The best solution within so many nodes of branch and bound.
    Whole(u32),
}

/// The best solution found. It is in floating point: callers recheck it in integers.
pub struct Answer {
    pub values: Vec<f64>,
    /// No solution with whole numbers costs less. Meaningless if whole ones were asked for, but no column is whole.
    pub bound: f64,
}

impl Programme {
    /// Adds a column from 0 to `most`, and returns its index.
    pub fn column(&mut self, cost: f64, most: f64, whole: bool) -> usize {
        self.columns.push((cost, most, whole));
        self.columns.len() - 1
    }

    /// Requires that the sum of each column times its factor is at least `least`.
    pub fn at_least(&mut self, factors: impl IntoIterator<Item = (usize, f64)>, least: f64) {
        self.rows.push((factors.into_iter().collect(), least));
    }

    /// Without a solver there is no answer.
    #[cfg(not(feature = "highs"))]
    pub fn solve(self, _: Question) -> Option<Answer> {
        None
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
